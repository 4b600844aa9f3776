"""Means and integrals, with their standard errors."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook._arrangements.antithetic import antithetic
from mcbook._arrangements.integrand import Integrand
from mcbook._arrangements.sobol import sobol
from mcbook._arrangements.stratified import stratified
from mcbook._callbacks import (
    evaluate_chunk,
    evaluate_where,
    is_boolean,
    one_value_each,
    taking_rng_second,
)
from mcbook._diagnostics import about_values, all_equal
from mcbook._distributions import Law, as_law
from mcbook._domains import Domain
from mcbook._pointwise import Pointwise
from mcbook._prng import Rng, RngLike, bookmark, position
from mcbook._results import Estimate, estimate_of_mean
from mcbook._streams import Block, chunk_by_chunk, doubts_about_generator, summarize
from mcbook._summaries import Chunk, Summary
from mcbook._validation import Callback, require_function, whole_number
from mcbook._workers import Workers


def estimate(
    experiment: Callable[[int, Any], ArrayLike],
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate the mean outcome of a random experiment.

    Parameters
    ----------
    experiment : callable
        ``experiment(size, rng)`` returns ``size`` independent outcomes, numbers or
        booleans, and takes all its randomness from the ``rng`` that it is given.
        It is called many times, so that memory does not grow with ``n``.
    n : int
        The number of outcomes, at least 2.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        The source of randomness, or a seed for one.
    workers : int or concurrent.futures.Executor
        The number of threads, or an executor. It never changes the result. A
        teaching generator has one stream, and so always runs on one worker.
    progress : bool
        Whether to show a progress bar.

    Examples
    --------
    >>> six = estimate(lambda size, rng: rng.integers(1, 7, size) == 6, 10**6)
    >>> abs(six.value - 1 / 6) < 6 * six.stderr
    True
    """
    require_function(experiment, "experiment")
    n = whole_number(n, "n", minimum=2)
    outcomes = functools.partial(_outcomes, taking_rng_second(experiment))
    summary = summarize(outcomes, n, 1, rng, workers, progress)
    return estimate_of_mean(
        summary, about_values(summary) + doubts_about_generator(rng, n)
    )


def integrate(
    f: Callback,
    domain: Domain,
    n: int,
    method: str = "random",
    *,
    replicates: int | None = None,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate the integral of ``f`` over a set, with respect to its volume or area.

    Parameters
    ----------
    f : callable
        Takes an array of points, one a row, and returns one value for each.
    domain : Box, Region, Sphere or Surface
        Where to integrate.
    n : int
        The most points to use, at least 2. The result's ``n`` is how many were used.
    method : {"random", "antithetic", "stratified", "sobol"}
        How the uniforms behind the points are chosen. "random": independently.
        "antithetic": in pairs u and 1 - u, which on a sphere are opposite points.
        "stratified": two in each box of the finest grid that n allows. "sobol": as 8
        to 63 independent scrambles of a Sobol' net, whose size is a power of two.
        Each method has its own standard error. The last two serve the first
        coordinates best, so put those that matter most first.
    replicates : int, optional
        For "sobol", the number of scrambles, at least 2. Fewer give a smaller error,
        and more a steadier error bar. Unless ``n`` is this times a power of two, up to
        half of it goes unused.
    rng, workers, progress
        As for `estimate`. The coordinates of a point are consecutive outputs of a
        teaching generator.

    Examples
    --------
    >>> from mcbook import Box
    >>> area = integrate(np.sin, Box(0, np.pi), 10**6)
    >>> abs(area.value - 2) < 6 * area.stderr
    True
    >>> finer = integrate(np.sin, Box(0, np.pi), 10**6, "sobol", rng=1)
    >>> finer.n, finer.stderr < area.stderr / 1000
    (999424, True)
    """
    f = Pointwise(f, "f")
    if not isinstance(domain, Domain):
        raise TypeError(
            f"domain must be a Box(low, high), Region, Sphere or Surface, not "
            f"{domain!r:.60}. For a mean under a distribution, use expectation."
        )
    n = whole_number(n, "n", minimum=2)
    if method not in ("random", "antithetic", "stratified", "sobol"):
        raise ValueError(
            'method must be "random", "antithetic", "stratified" or "sobol", not '
            f"{method!r:.60}."
        )
    if method == "sobol":
        return sobol(Integrand(f, domain), n, replicates, rng, workers, progress)
    if replicates is not None:
        raise ValueError(f'replicates is for method="sobol", not for "{method}".')
    if method != "random":
        arranged = antithetic if method == "antithetic" else stratified
        return arranged(Integrand(f, domain), n, rng, workers, progress)
    if domain._equal_weights:
        heights: Callable[[Block], Summary] = functools.partial(_heights, f, domain)
    else:
        heights = chunk_by_chunk(functools.partial(_weighted_heights, f, domain))
    summary = summarize(heights, n, domain._dimension, rng, workers, progress)
    # Weights that exactly make up for f leave nothing to examine but rounding.
    flat = not domain._equal_weights and summary.is_flat
    doubts = (all_equal(n),) if flat else about_values(summary)
    doubts += doubts_about_generator(rng, n * domain._dimension)
    accuracy = 0.0 if domain._equal_weights else max(domain._accuracy, summary.rounding)
    return estimate_of_mean(summary, doubts, scale=domain._volume, accuracy=accuracy)


def expectation(
    f: Callback,
    dist: Any,
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate the mean of ``f(X)`` from ``n`` independent draws of X.

    Parameters
    ----------
    f : callable
        Takes an array of points, one a row, and returns one value for each.
    dist : distribution
        The law of X, as for `sample`.
    n, rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(expectation(np.square, stats.norm(0, 2), 10**6, rng=1).value, 1)
    4.0
    """
    f = Pointwise(f, "f")
    law, n = as_law(dist, "dist"), whole_number(n, "n", minimum=2)
    summary = summarize(
        functools.partial(_draws, f, law), n, law.dimension, rng, workers, progress
    )
    doubts = about_values(summary) + doubts_about_generator(rng, n * law.dimension)
    return estimate_of_mean(summary, doubts)


def _outcomes(experiment: Callable[[int, Any], ArrayLike], block: Block) -> Summary:
    chunks = (_trials(experiment, size, block.rng) for size in block.chunks())
    return Summary.of_chunks(chunks, block.earlier)


def _trials(experiment: Callable[[int, Any], ArrayLike], size: int, rng: Rng) -> Chunk:
    start = position(rng)
    advice = "Return the outcome of every trial, not their mean."
    result = experiment(size, rng)
    values = one_value_each(result, size, "experiment", advice)
    try:
        chunk = Chunk.of(values, is_boolean(result))
    except ValueError:
        raise ValueError(
            f"experiment returned {values[~np.isfinite(values)][0]}, and so has no "
            "mean. Look for a division by zero or a log of zero in it."
        ) from None
    # One that seeds itself would give every batch the same outcomes.
    if position(rng) == start and values.min() != values.max():
        raise ValueError(
            "experiment did not use the rng that it was given. Take every random "
            "number from that argument, and pass the seed to estimate as rng=."
        )
    return chunk


def _heights(f: Callback, domain: Domain, block: Block) -> Summary:
    # Longer chunks spend less time in Python, where threads must take turns. The first
    # block keeps short ones, so that even a small run has batches to compare.
    joined = 8 if domain._dimension == 1 else 16  # up to 2**17 points
    sizes = block.chunks(joined if block.index else 1)
    chunks = (_at_new_points(f, domain, size, block.rng) for size in sizes)
    return Summary.of_chunks(chunks, block.earlier)


def _at_new_points(f: Callback, domain: Domain, size: int, rng: Rng) -> Chunk:
    rewound = bookmark(rng)
    x, log_weights = domain._draw(size, rng)
    if log_weights is None:
        return evaluate_chunk(f, x, lambda: domain._draw(size, rewound())[0])
    return Chunk.of(*evaluate_where(f, x, log_weights > -np.inf))


def _weighted_heights(f: Callback, domain: Domain, size: int, rng: Rng) -> Summary:
    x, log_weights = domain._draw(size, rng)
    assert log_weights is not None
    values, _ = evaluate_where(f, x, log_weights > -np.inf)
    return Summary.of_weighted(values, log_weights)


def _draws(f: Callback, law: Law, block: Block) -> Summary:
    points = (law.sample(size, block.rng) for size in block.chunks())
    chunks = (evaluate_chunk(f, x.copy(), x.view) for x in points)
    return Summary.of_chunks(chunks, block.earlier)
