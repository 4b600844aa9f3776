"""Two points in each of many equal boxes. Their differences measure the error."""

import functools
import math

import numpy as np

from mcbook._arrangements.integrand import (
    Grouped,
    Integrand,
    nothing_varied,
    rounding,
)
from mcbook._diagnostics import about_values
from mcbook._prng import RngLike
from mcbook._results import Estimate
from mcbook._streams import Block, chunk_size, doubts_about_generator, summarize
from mcbook._transforms import LARGEST_BELOW_ONE
from mcbook._validation import Array, whole_number
from mcbook._workers import Workers

_FEW_STRATA = 10


def stratified(
    integrand: Integrand, n: int, rng: RngLike, workers: Workers, progress: bool
) -> Estimate:
    d = integrand.domain._dimension
    cuts = grid(whole_number(n, 'With method="stratified", n', minimum=4) // 2, d)
    strata = math.prod(cuts)
    blocks = functools.partial(_block, integrand, cuts)
    summary = summarize(
        blocks, 2 * strata, d, rng, workers, progress, chunk=2 * chunk_size(d)
    )
    # A gap is half the difference between the two values in a stratum. Its square is
    # an unbiased estimate of the variance of their mean.
    raw, gaps = summary.settled()
    size = math.hypot(gaps.moments.mean, gaps.moments._spread) * math.sqrt(strata)
    doubts, degrees = about_values(raw), float(strata)
    if size <= 4 * rounding(raw) * math.sqrt(strata):
        doubts = doubts or nothing_varied("The two values in every stratum were equal")
        size = 0.0
    else:
        carriers = 1 / float(np.sum((gaps.extremes / size) ** 4))
        degrees = min(degrees, 3 * carriers)  # Satterthwaite's, for normal gaps
        hides_jump = strata >= 100 and summary.step > 3 * size
        if hides_jump or carriers < min(_FEW_STRATA, strata / 20):
            doubts = doubts or (
                f"A handful of the {strata} strata carry the error, and two points in "
                "each cannot measure it. The function has a jump, a peak or a "
                'singularity: split the range there, or use method="random".',
            )
    doubts += doubts_about_generator(rng, 2 * strata * d)
    return integrand.estimate(raw, raw.moments.mean, size / strata, degrees, doubts)


def grid(most: int, dimension: int) -> list[int]:
    """Return the number of slices of each axis; the first axes get any extra ones."""
    cuts = []
    for axes in range(dimension, 0, -1):
        slices = round(most ** (1 / axes))
        slices -= slices**axes > most
        cuts.append(slices)
        most //= slices
    return cuts[::-1]


def _block(integrand: Integrand, cuts: list[int], block: Block) -> Grouped:
    start, parts = block.start // 2, []
    for size in block.chunks():
        u = block.rng.random((size // 2, 2, len(cuts)))
        parts.append(_chunk(integrand, _into_strata(u, start, cuts)))
        start += size // 2
    return functools.reduce(Grouped.merge, parts)


def _into_strata(u: Array, first: int, cuts: list[int]) -> Array:
    """Move the two points of each row into the stratum numbered ``first`` + row."""
    number = np.arange(first, first + len(u))
    for axis, slices in enumerate(cuts):
        if slices > 1:
            number, place = np.divmod(number, slices)
            for point in (0, 1):
                u[:, point, axis] = (place + u[:, point, axis]) / slices
    return np.minimum(u, LARGEST_BELOW_ONE, out=u).reshape(-1, len(cuts))


def _chunk(integrand: Integrand, u: Array) -> Grouped:
    heights = integrand.at(u.copy)
    first, second = heights.y[::2] / 2, heights.y[1::2] / 2
    step = np.abs(np.diff(first + second)).max(initial=0) if u.shape[1] == 1 else 0
    return Grouped.of(heights, first - second, step)
