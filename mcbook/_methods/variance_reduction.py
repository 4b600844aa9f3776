"""Antithetic variates and stratified sampling (Chapter 11).

Each estimates the mean of g(u) over the unit cube, and so serves every domain.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mcbook._checks.arguments import Array, whole_number
from mcbook._engine.plans import Pairs
from mcbook._engine.run import Run
from mcbook._methods.warnings import about_pairs, about_strata
from mcbook._random.rng import Rng
from mcbook._random.transforms import LARGEST_BELOW_ONE, off_the_ends
from mcbook._results.diagnostics import Warnings
from mcbook._results.estimate import Mean
from mcbook._results.summaries import Largest, Summary, Values

Integrand = Callable[[Array], Values]  # of uniforms, which it may overwrite


def antithetic(g: Integrand, d: int, run: Run) -> Mean:
    """Average g over pairs u and 1 - u. The means of the pairs are independent."""
    pairs = whole_number(run.n, 'With method="antithetic", n', minimum=4) // 2
    plan = Pairs(pairs, d, uniforms_each=d)
    y, means = run.summarize(partial(_pair_means, g, d), plan)
    means = means.in_units(y.exponent)
    stderr = means.std / math.sqrt(pairs) if means.std > 4 * y.rounding else 0.0
    return of_groups(y, means.mean, stderr, pairs - 1, about_pairs(y, means, stderr))


def _pair_means(g: Integrand, d: int, pairs: range, rng: Rng) -> tuple[Values, Values]:
    u = rng.random((len(pairs), d))
    values = g(np.concatenate([u, 1 - u if u.all() else off_the_ends(1 - u)]))
    first, second = np.split(values.y, 2)
    return values, Values(first / 2 + second / 2, values.exponent)


def stratified(g: Integrand, d: int, run: Run) -> Mean:
    """Average g over two points in each of many equal boxes, the strata.

    Half the difference between a stratum's two values is called its gap. The square of
    the gap is an unbiased estimate of the variance of their mean.
    """
    cuts = grid(whole_number(run.n, 'With method="stratified", n', minimum=4) // 2, d)
    strata = math.prod(cuts)
    plan = Pairs(strata, d, uniforms_each=2 * d)
    y, gaps, step = run.summarize(partial(_gaps, g, cuts), plan)
    gaps = gaps.in_units(y.exponent)
    stderr, carriers = 0.0, 0.0
    if (typical_gap := gaps.moments._root_mean_square) > 4 * y.rounding:
        stderr = typical_gap / math.sqrt(strata)
        # How many strata carry the variance: (sum of gap**2)**2 / (sum of gap**4).
        carriers = 1 / float(np.sum((gaps.tails / (stderr * strata)) ** 4))
    degrees = min(float(strata), 3 * carriers)  # Satterthwaite's, for normal gaps
    warnings = about_strata(y, stderr, carriers, step.in_units(y.exponent))
    return of_groups(y, y.mean, stderr, degrees, warnings)


def _gaps(
    g: Integrand, cuts: list[int], strata: range, rng: Rng
) -> tuple[Values, Values, Largest]:
    """Return the values, the gaps and, on a line, the largest step between strata."""
    values = g(_into_strata(rng.random((len(strata), 2, len(cuts))), strata, cuts))
    first, second = values.y[::2] / 2, values.y[1::2] / 2
    step = np.abs(np.diff(first + second)).max(initial=0) if len(cuts) == 1 else 0
    unit = values.exponent
    return values, Values(first - second, unit), Largest(step, unit)


def _into_strata(u: Array, strata: range, cuts: list[int]) -> Array:
    """Move the two points of each row into that row's stratum."""
    number = np.arange(strata.start, strata.stop)
    for axis, slices in enumerate(cuts):
        if slices > 1:
            number, place = np.divmod(number, slices)
            for point in (0, 1):
                u[:, point, axis] = (place + u[:, point, axis]) / slices
    return np.minimum(u, LARGEST_BELOW_ONE, out=u).reshape(-1, len(cuts))


def grid(most: int, dimension: int) -> list[int]:
    """Return the number of slices of each axis; the first axes get any extra ones."""
    cuts = []
    for axes in range(dimension, 0, -1):
        slices = round(most ** (1 / axes))
        slices -= slices**axes > most
        cuts.append(slices)
        most //= slices
    return cuts[::-1]


def of_groups(
    y: Summary, mean: float, stderr: float, degrees: float, warnings: Warnings
) -> Mean:
    """Return a mean whose error was measured on independent groups of the values."""
    if not y.nonzero:  # no hits, which bounds a probability as it always does
        return Mean(y, 0.0, 0.0, warnings)
    # If nothing varied, then nothing bounds the error.
    return Mean(y, mean, max(stderr, y.rounding), warnings, degrees if stderr else 0)
