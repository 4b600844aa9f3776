"""Guessing, from a sample with the wrong distribution, which slip produced it."""

import math
from typing import Any

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._random.scipy_adapter import method_of


def from_moments(x: Array, dist: Any) -> str:
    """Describe a clearly wrong mean or spread, or return "" if both look right."""
    mean, sd = _moment(dist, "mean"), _moment(dist, "standard_deviation")
    if not (math.isfinite(mean) and 0 < sd < math.inf):
        return ""
    with np.errstate(all="ignore"):
        seen_mean, seen_sd = float(x.mean()), float(x.std())
        if not np.mean(((x - seen_mean) / (seen_sd or 1)) ** 4) < 50:
            return ""  # with tails this heavy, a sample's moments mislead
    noise = 5 * max(sd, seen_sd) / math.sqrt(len(x))

    def near(value: float) -> bool:
        return abs(seen_mean - value) < noise

    def sd_near(value: float) -> bool:
        return abs(seen_sd - value) < 0.03 * value

    if not near(mean):
        guess = "."
        if mean != 0 and near(1 / mean) and sd_near(sd / mean**2):
            guess = ": rate and scale swapped?"
        elif near(-mean):
            guess = ": a sign lost?"
        elif (near(mean + 1) or near(mean - 1)) and sd_near(sd):
            guess = ": off by one?"
        elif near(1 - mean) and sd_near(sd):
            guess = ": p and 1 - p swapped?"
        elif x.min() >= 0 and mean == 0:
            guess = ": no value is negative. Is a random sign missing?"
        return f"the mean is {_contrast(seen_mean, mean)}{guess}"
    if not sd_near(sd):
        guess = "."
        if sd_near(sd**2) or sd_near(math.sqrt(sd)):
            guess = ": variance and standard deviation swapped?"
        elif sd_near(1 / sd):
            guess = ": rate and scale swapped?"
        elif sd_near(sd * math.sqrt(2)) or sd_near(sd / math.sqrt(2)):
            guess = ": a factor of 2 astray under a square root?"
        return f"the standard deviation is {_contrast(seen_sd, sd)}{guess}"
    return ""


def from_cdf(x: Array, cdf_at_x: Array) -> str:
    """Describe the point where the sample's CDF is farthest from the true one."""
    values, first, counts = np.unique(x, return_index=True, return_counts=True)
    seen, exact = np.cumsum(counts) / len(x), cdf_at_x[first]
    worst = np.abs(seen - exact).argmax()
    return (
        f"the fraction of values at or below {values[worst]:.4g} is "
        f"{_contrast(seen[worst], exact[worst])}. Plot a histogram against the "
        "distribution."
    )


def _moment(dist: Any, name: str) -> float:
    method = method_of(dist, name)
    return float(method()) if callable(method) else math.nan


def _contrast(seen: float, exact: float) -> str:
    """Return "2.0, not 0.5", with the fewest digits that tell the two apart well."""
    for digits in range(2, 17):
        a, b = (float(f"{number:.{digits}g}") for number in (seen, exact))
        if abs(a - seen) + abs(b - exact) <= 0.2 * abs(seen - exact):
            break
    return f"{a}, not {b}"
