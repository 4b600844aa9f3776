"""Plain Monte Carlo: means (Chapter 1) and integrals (Chapter 6).

Each estimator has a small function that draws one chunk of points and evaluates them.
`run.summarize` calls it on every chunk, and returns the n, mean and std of all the
values together. The chapters' integrand g is the argument f.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook._checks.arguments import Array, Callback, require_function
from mcbook._checks.functions import (
    Vectorized,
    one_value_each,
    scatter,
    taking_rng_second,
)
from mcbook._engine.executors import Workers
from mcbook._engine.plans import Independent
from mcbook._engine.run import Run
from mcbook._methods.quasi_monte_carlo import sobol
from mcbook._methods.variance_reduction import antithetic, stratified
from mcbook._methods.warnings import about_integrand
from mcbook._random.adapter import Adapter, adapt
from mcbook._random.domains import Domain
from mcbook._random.rng import Rng, RngLike, position, require_used
from mcbook._results.diagnostics import about_values
from mcbook._results.estimate import Estimate, Mean
from mcbook._results.summaries import Values, times_exp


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
    run = Run(n, rng, workers, progress)
    outcomes = partial(_outcomes, taking_rng_second(experiment))
    y = run.summarize(outcomes, Independent(run.n, 1))
    mean = Mean(y, y.mean, y.std / math.sqrt(y.n), about_values(y))
    return mean.estimate(run.warnings)


def _outcomes(experiment: Callable[[int, Any], Any], n: int, rng: Rng) -> Values:
    start, advice = position(rng), "Return the outcome of every trial, not their mean."
    y = one_value_each(experiment(n, rng), n, "experiment", advice)
    if not np.isfinite(y).all():
        raise ValueError(
            f"experiment returned {y[~np.isfinite(y)][0]}, and so has no mean. Look "
            "for a division by zero or a log of zero in it."
        )
    require_used(rng, start, y, "experiment")
    return Values(y)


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
        The distribution of X, as for `sample`.
    n, rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(expectation(np.square, stats.norm(0, 2), 10**6, rng=1).value, 1)
    4.0
    """
    f, dist = Vectorized(f, "f"), adapt(dist, "dist")
    run = Run(n, rng, workers, progress)
    y = run.summarize(partial(_at_draws, f, dist), Independent(run.n, dist.dimension))
    mean = Mean(y, y.mean, y.std / math.sqrt(y.n), about_values(y))
    return mean.estimate(run.warnings)


def _at_draws(f: Vectorized, dist: Adapter, n: int, rng: Rng) -> Values:
    x = dist.sample(n, rng)
    return Values(f(x))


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
    f = Vectorized(f, "f", disposable=True)
    _require_valid(domain, method, replicates)
    run, d = Run(n, rng, workers, progress), domain._dimension
    if method == "random":
        plan = Independent(run.n, d, long_chunks=True)
        y = run.summarize(partial(_at_random_points, f, domain), plan)
        mean = Mean(y, y.mean, y.std / math.sqrt(y.n), about_integrand(y, domain))
    elif method == "antithetic":
        mean = antithetic(partial(_at_uniforms, f, domain), d, run)
    elif method == "stratified":
        mean = stratified(partial(_at_uniforms, f, domain), d, run)
    else:
        mean = sobol(partial(_at_uniforms, f, domain), d, run, replicates)
    # Unequal weights have errors of their own, which no averaging removes.
    rounding = 0.0 if domain._equal_weights else mean.y.relative_rounding
    accuracy = max(domain._accuracy, rounding)
    # The integral is the volume times the mean.
    return mean.estimate(run.warnings, scale=domain._volume, accuracy=accuracy)


def _at_random_points(f: Vectorized, domain: Domain, n: int, rng: Rng) -> Values:
    x, log_w = domain._draw(n, rng)  # in a box: low + (high - low) * rng.random(...)
    return _weigh(f(x), log_w, domain)


def _at_uniforms(f: Vectorized, domain: Domain, u: Array) -> Values:
    x, log_w = domain._map(u)
    return _weigh(f(x), log_w, domain)


def _weigh(y: Array, log_w: Array | None, domain: Domain) -> Values:
    """Multiply by the weights: 1 in a finite box, 0 outside a region, or a Jacobian."""
    if log_w is None:
        return Values(y)
    y = scatter(y, log_w > -np.inf)
    return Values(y) if domain._equal_weights else times_exp(y, log_w)


def _require_valid(domain: Any, method: Any, replicates: int | None) -> None:
    if not isinstance(domain, Domain):
        raise TypeError(
            f"domain must be a Box(low, high), Region, Sphere or Surface, not "
            f"{domain!r:.60}. For a mean under a distribution, use expectation."
        )
    if method not in ("random", "antithetic", "stratified", "sobol"):
        raise ValueError(
            'method must be "random", "antithetic", "stratified" or "sobol", not '
            f"{method!r:.60}."
        )
    if replicates is not None and method != "sobol":
        raise ValueError(f'replicates is for method="sobol", not for "{method}".')
