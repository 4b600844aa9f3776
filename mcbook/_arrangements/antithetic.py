"""Pairs of points from the uniforms u and 1 - u. The pairs are independent."""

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
from mcbook._prng import Rng, RngLike
from mcbook._results import Estimate
from mcbook._streams import (
    chunk_by_chunk,
    chunk_size,
    doubts_about_generator,
    summarize,
)
from mcbook._transforms import off_the_ends
from mcbook._validation import whole_number
from mcbook._workers import Workers


def antithetic(
    integrand: Integrand, n: int, rng: RngLike, workers: Workers, progress: bool
) -> Estimate:
    pairs = whole_number(n, 'With method="antithetic", n', minimum=4) // 2
    d = integrand.domain._dimension
    chunks = chunk_by_chunk(functools.partial(_pairs, integrand))
    both = summarize(
        chunks, 2 * pairs, d, rng, workers, progress, chunk=2 * chunk_size(d)
    )
    raw, means = both.settled()
    stderr = means.moments.std / math.sqrt(pairs)
    if raw.nonzero and means.moments.std <= 4 * rounding(raw):
        doubts, stderr = nothing_varied("Every pair had the same mean"), 0.0
    else:
        doubts = about_values(means, "pair means") or about_values(raw)
    doubts += doubts_about_generator(rng, pairs * d)
    return integrand.estimate(raw, means.moments.mean, stderr, pairs - 1, doubts)


def _pairs(integrand: Integrand, size: int, rng: Rng) -> Grouped:
    u = rng.random((size // 2, integrand.domain._dimension))
    mirrored = 1 - u if u.all() else off_the_ends(1 - u)
    heights = integrand.at(lambda: np.concatenate([u, mirrored]))
    first, second = np.split(heights.y, 2)
    return Grouped.of(heights, first / 2 + second / 2)
