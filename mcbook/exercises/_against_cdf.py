"""Comparing a sample with a CDF, whether continuous, discrete or mixed."""

from typing import Any

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._checks.functions import evaluate
from mcbook._random.scipy_adapter import cdf_of, is_discrete
from mcbook.exercises import _diagnosis, _evidence
from mcbook.exercises._verdict import FALSE_FAILURE_RATE, Mistake


def require_cdf(x: Array, dist: Any, noise: np.random.Generator, level: float) -> None:
    _evidence.require_independent(x, noise, level / 2)
    bottom, top = _cdf_steps(x, dist)
    u = _spread_over_steps(bottom, top, noise)
    impossible = (top == 0) | (bottom == 1) | (is_discrete(dist) & (top == bottom))
    findings = [*_evidence.uniformity(u), *_evidence.single_values(x, u, top - bottom)]
    failed = _evidence.significant(findings, level / 2)
    # A tie where the distribution has next to no mass is a reused value, not luck.
    off_atoms = x[top - bottom < 0.01 / len(x)]
    repeats = len(off_atoms) - len(np.unique(off_atoms))
    too_many_repeats = repeats > 10 + 0.1 * len(x)
    if not (failed or too_many_repeats or impossible.any()):
        return

    if guess := _diagnosis.from_moments(x.astype(float), dist):
        raise Mistake(guess)
    if impossible.any():
        raise Mistake(
            f"your sample holds {x[impossible][0]:.6g}, which this distribution "
            "cannot produce."
        )
    if too_many_repeats:
        raise Mistake(
            f"{repeats} of {len(x)} values repeat an earlier one, where the "
            "distribution is continuous. Are draws rounded, clipped or used twice?"
        )
    bulk_is_wrong = np.abs(np.sort(u) - np.linspace(0, 1, len(u))).max() > 0.02
    specific = [message for message in failed if message and not bulk_is_wrong]
    raise Mistake(specific[0] if specific else _diagnosis.from_cdf(x, top))


def fits(x: Array, dist: Any, noise: np.random.Generator) -> bool:
    u = _spread_over_steps(*_cdf_steps(x, dist), noise)
    return not _evidence.significant(_evidence.uniformity(u), FALSE_FAILURE_RATE)


def _cdf_steps(x: Array, dist: Any) -> tuple[Array, Array]:
    """Return P(X < x) and P(X <= x), allowing x to miss an atom by rounding."""
    slack = 4 * np.spacing(np.abs(x)).astype(float)
    if is_discrete(dist):
        spread = np.ptp(np.quantile(x, [0.01, 0.99]))
        slack += min(1000 * np.finfo(x.dtype).eps * spread, 0.01)
    cdf = cdf_of(dist)

    def height(t: Array) -> Array:
        return np.nan_to_num(cdf(t), nan=-1.0)

    bottom, top = (evaluate(height, x + step, "The CDF") for step in (-slack, slack))
    # A formula for a CDF may hold only on the support, and run wild outside it.
    outside = (top < -1e-9) | (bottom > 1 + 1e-9) | (top < bottom - 1e-9)
    return np.where(outside, 0, bottom.clip(0, 1)), np.where(outside, 0, top.clip(0, 1))


def _spread_over_steps(bottom: Array, top: Array, noise: np.random.Generator) -> Array:
    """Return F(X), spread evenly over any jump: uniform for any distribution."""
    return bottom + noise.random(len(top)) * (top - bottom)
