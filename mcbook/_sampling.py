"""Draws from a distribution: directly, or by throwing some proposals away."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mcbook._callbacks import evaluate
from mcbook._distributions import as_law
from mcbook._pointwise import Pointwise
from mcbook._prng import Rng, RngLike, TeachingGenerator, as_generator
from mcbook._progress import Tick, ignore, progress_bar
from mcbook._results import Draws
from mcbook._streams import chunk_size, keep_freed_memory
from mcbook._validation import (
    Array,
    Callback,
    fraction,
    real_number,
    show_point,
    whole_number,
)

_FIRST_BATCH = 1024  # enough to test the envelope even when one draw is wanted
_CHUNKS_PER_BATCH = 4  # since each call to SciPy has a cost of its own


def sample(dist: Any, n: int, *, rng: RngLike = None) -> Array:
    """Return ``n`` independent draws from ``dist``, one a row.

    Parameters
    ----------
    dist : distribution
        A SciPy distribution of either style, one of ours, or any object with a
        method ``sample(n, rng=)``.
    n : int
        The number of draws.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        The source of randomness, or a seed for one. A teaching generator's
        outputs go through the inverse CDF.

    Examples
    --------
    >>> from scipy import stats
    >>> from mcbook import LCG
    >>> sample(stats.binom(10, 0.5), 3, rng=LCG(1))
    array([1, 6, 5])
    """
    return as_law(dist, "dist").sample(whole_number(n, "n"), as_generator(rng))


def polar(n: int, *, rng: RngLike = None) -> Draws:
    """Return ``n`` standard normals by the polar method of Marsaglia and Bray.

    A proposal is a point of the square, made from two consecutive uniforms. About
    pi/4 of them are accepted, and each of those gives two consecutive normals.

    Examples
    --------
    >>> polar(5).x.shape
    (5,)
    """
    n, generator = whole_number(n, "n"), as_generator(rng)

    def propose(size: int) -> tuple[Array, Array]:
        v = 2 * generator.random((size, 2)) - 1
        w = v[:, 0] ** 2 + v[:, 1] ** 2
        return v, (w > 0) & (w < 1)

    remedy = "The generator's pairs avoid the disk: use a better one."
    pairs = _collect(propose, (n + 1) // 2, 1e-4, remedy)
    w = (pairs.x**2).sum(axis=1, keepdims=True)
    normals = pairs.x * np.sqrt(-2 * np.log(w) / w)
    return Draws(normals.ravel()[:n], pairs.acceptance_rate, pairs.proposals)


def rejection(
    log_target: Callback,
    proposal: Any,
    n: int,
    *,
    log_bound: float,
    rng: RngLike = None,
    min_acceptance: float = 1e-4,
    progress: bool = False,
) -> Draws:
    """Return exactly ``n`` draws from a density f, by rejection under C g.

    Every proposal is checked against the envelope, and one with f > C g is an
    error. No check can see a region that is never proposed, so g must be positive
    wherever f is.

    Parameters
    ----------
    log_target : callable
        log f, vectorized, and ``-np.inf`` where f is zero. f need not be normalized.
    proposal : distribution
        The law g, as for `sample`, with a ``logpdf`` or ``logpmf``.
    n : int
        The number of draws to accept.
    log_bound : float
        log C, where f <= C g everywhere.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        The source of randomness. Proposals come in batches, so the generator may
        end up beyond the last accepted one.
    min_acceptance : float
        Give up with an error once the acceptance rate is clearly below this.
    progress : bool
        Whether to show a progress bar, which counts the accepted draws.

    Examples
    --------
    >>> from scipy import stats
    >>> draws = rejection(np.log, stats.uniform(), 10**5, log_bound=0.0)
    >>> round(draws.acceptance_rate, 1), round(float(draws.x.mean()), 1)
    (0.5, 0.7)
    """
    log_target = Pointwise(log_target, "log_target")
    law = as_law(proposal, "proposal")
    n, generator = whole_number(n, "n"), as_generator(rng)
    log_bound = real_number(log_bound, "log_bound")
    min_acceptance = fraction(min_acceptance, "min_acceptance")
    is_teaching = isinstance(generator, TeachingGenerator)

    def propose(size: int) -> tuple[Array, Array]:
        y, u = law.sample_with_uniforms(size, int(is_teaching), generator)
        log_f = evaluate(log_target, y, "log_target", log=True)
        log_ratio = _log_ratio(log_f, law.log_density(y), y, log_bound)
        log_ratio -= log_bound
        if is_teaching:
            return y, u[:, 0] < np.exp(log_ratio)
        return y, _coins(log_ratio, generator)

    remedy = (
        "Choose a proposal more like the target, or lower log_bound if it is above the "
        "largest value of log f - log g. To wait regardless, lower min_acceptance."
    )
    with progress_bar(n, progress) as tick:
        return _collect(propose, n, min_acceptance, remedy, tick)


def _coins(log_chance: Array, rng: Rng) -> Array:
    """Return U < exp(log_chance) for new uniforms U, with as few digits as it takes.

    The first 16 bits of U and a single-precision exp, which is several times faster,
    nearly always decide. The close calls are then made in full precision.
    """
    assert isinstance(rng, np.random.Generator)
    words = rng.integers(2**64, size=-(-len(log_chance) // 4), dtype=np.uint64)
    first_bits = words.view(np.uint16)[: len(log_chance)]
    with np.errstate(all="ignore"):
        lead = np.exp(log_chance.astype(np.float32))
    lead *= 2**16
    lead -= first_bits  # with an error far below 0.5
    heads = lead > 1.5
    for i in np.flatnonzero((lead > -0.5) ^ heads).tolist():  # about 1 in 30,000
        chance = math.exp(log_chance[i]) * 2**16 - int(first_bits[i])  # given those
        heads[i] = chance >= 1 or (chance > 0 and rng.random() < chance)
    return heads


def _log_ratio(log_f: Array, log_g: Array, y: Array, log_bound: float) -> Array:
    """Return log f/g at the proposals ``y``, having checked it against the bound."""
    with np.errstate(invalid="ignore"):
        log_ratio = log_f - log_g
    worst = log_ratio.argmax()
    if np.isnan(log_ratio[worst]):  # argmax finds a NaN if there is one
        log_ratio[log_f == -np.inf] = -np.inf
        log_ratio[np.isnan(log_ratio)] = log_bound  # a pole of both, hit by rounding
        worst = log_ratio.argmax()
    needed = log_ratio[worst]
    if needed == np.inf:
        raise ValueError(
            f"At x = {show_point(y[worst])}, log_target is {log_f[worst]:g} and the "
            f"proposal's log density is {log_g[worst]:g}, so no bound can hold. "
            "Change the proposal."
        )
    # An envelope that touches the target may dip below it by rounding.
    if needed > log_bound + 1e-9 + 1e-14 * abs(log_bound):
        raise ValueError(
            f"The envelope is below the target at x = {show_point(y[worst])}: "
            f"log_bound is {log_bound:.10g}, but must be at least {needed:.10g}. "
            "That is only the worst point seen, so leave a margin. If no margin is "
            "ever enough, the proposal's tails are too light."
        )
    return log_ratio


def _collect(
    propose: Callable[[int], tuple[Array, Array]],
    n: int,
    min_acceptance: float,
    remedy: str,
    tick: Tick = ignore,
) -> Draws:
    """Call ``propose(size)``, for points and whether to keep each, until n are kept."""
    keep_freed_memory()
    kept, count, proposals, size = np.empty(0), 0, 0, _FIRST_BATCH
    while count < n:
        points, accept = propose(size)
        chosen = np.flatnonzero(accept)[: n - count]
        if not proposals:
            kept = np.empty((n, *points.shape[1:]), points.dtype)
        elif points.dtype != kept.dtype:  # integers at first, say, and then floats
            kept = _widened(kept, count, points.dtype)
        # In its default mode, take would go by way of a copy.
        room = kept[count : count + len(chosen)]
        points.astype(kept.dtype, copy=False).take(chosen, 0, room, mode="clip")
        count += len(chosen)
        tick(len(chosen))
        proposals += size if count < n else int(chosen[-1]) + 1
        expected = proposals * min_acceptance
        if count < n and count < expected - 6 * math.sqrt(expected):
            raise ValueError(
                f"Only {count} of {proposals} proposals were accepted, an acceptance "
                f"rate of {count / proposals:.2g}. {remedy}"
            )
        size = min(2 * size, _CHUNKS_PER_BATCH * chunk_size(points[0].size))
    return Draws(kept, n / proposals, proposals)


def _widened(kept: Array, count: int, dtype: np.dtype[Any]) -> Array:
    """Return the first ``count`` rows in an array that can also hold ``dtype``."""
    wider = np.empty_like(kept, np.result_type(kept, dtype))
    if wider.dtype == kept.dtype:
        return kept
    wider[:count] = kept[:count]
    return wider
