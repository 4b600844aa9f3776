"""Judging a sampler by the distribution and the independence of its draws."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcbook._checks.arguments import Array, real_array, whole_number
from mcbook._checks.functions import taking_rng_second
from mcbook._random.adapter import adapt
from mcbook._random.rng import Rng, RngLike, as_generator
from mcbook._results import Draws
from mcbook.exercises._against_cdf import fits, require_cdf
from mcbook.exercises._against_draws import require_like_draws
from mcbook.exercises._verdict import (
    DEFAULT_SEED,
    FALSE_FAILURE_RATE,
    IGNORES_RNG,
    Mistake,
    Verdict,
    call,
    judge,
    numbers,
    require_reproducible,
)

_DRAWS = 200_000
_TRIAL_DRAWS = 1001  # odd, to catch a sampler that works in pairs


def check_sampler(
    sampler: Callable[[int, Any], Any],
    dist: Any,
    *,
    n: int = _DRAWS,
    rng: RngLike = DEFAULT_SEED,
) -> Verdict:
    """Judge whether ``sampler(n, rng)`` returns n independent draws from ``dist``.

    It tests the shape, the use of ``rng``, dependence at every lag, the bulk and
    both tails. Any correct method passes, but for one chance in a million.

    Parameters
    ----------
    sampler : callable
        Returns shape ``(n,)``, or ``(n, d)`` in d dimensions; or `Draws`.
    dist : distribution or callable
        A distribution, or its CDF as a function; continuous, discrete or mixed.
        A distribution without a CDF is compared with its own draws, and a multivariate
        one through projections.
    n : int
        The number of draws to judge by, at least 1000. The default sees an error
        of about 0.01 in the CDF.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        What the sampler draws from. The default seed is fixed.

    Examples
    --------
    >>> from scipy import stats
    >>> check_sampler(lambda n, rng: -np.log(rng.random(n)), stats.expon())
    ✓ Passed.
    >>> check_sampler(lambda n, rng: rng.exponential(2, n), stats.expon(scale=0.5))
    ✗ Not right yet: the mean is 2.0, not 0.5: rate and scale swapped?
    """
    n, generator = whole_number(n, "n", minimum=1000), as_generator(rng)
    return judge(lambda: require_sampler(sampler, dist, generator, n=n), sampler)


def require_sampler(
    sampler: Any,
    dist: Any,
    rng: Rng,
    *,
    n: int = _DRAWS,
    parts: int = 1,
    suspects: Mapping[str, Any] | None = None,
) -> None:
    """Raise a `Mistake` unless the sampler is right.

    ``parts`` is how many random checks share one exercise's false-failure rate.
    ``suspects`` maps advice to the univariate distribution that a known slip produces.
    """
    level = FALSE_FAILURE_RATE / parts
    noise = np.random.default_rng(int(rng.random() * 2**53))
    distribution = None if _is_only_a_cdf(dist) else adapt(dist, "dist")
    point_shape = (
        real_array(distribution.sample(2, noise), "dist").shape[1:]
        if distribution
        else ()
    )
    sampler = taking_rng_second(sampler)

    def draw(size: int, generator: Rng) -> Array:
        return _draws(sampler, (size, *point_shape), generator)

    require_reproducible(lambda generator: draw(_TRIAL_DRAWS, generator), rng)
    trial = draw(_TRIAL_DRAWS, rng)
    varied = (trial != np.median(trial, axis=0)).reshape(len(trial), -1).any(axis=1)
    if varied.sum() > 50 and np.array_equal(trial, draw(_TRIAL_DRAWS, rng)):
        raise Mistake(IGNORES_RNG)

    x = draw(n, rng)
    if distribution and (point_shape or not hasattr(dist, "cdf")):
        require_like_draws(x, distribution, noise, level)
        return
    try:
        require_cdf(x, dist, noise, level)
    except Mistake:
        for advice, suspect in (suspects or {}).items():
            if fits(x, suspect, noise):
                raise Mistake(advice) from None
        raise


def _is_only_a_cdf(dist: Any) -> bool:
    draws = hasattr(dist, "sample") or hasattr(dist, "rvs")
    return not draws and (callable(dist) or hasattr(dist, "cdf"))


def _draws(sampler: Any, shape: tuple[int, ...], rng: Rng) -> Array:
    result = call(sampler, shape[0], rng)
    if isinstance(result, Draws):
        result = result.x
    x = numbers(result, "your sample")
    if x.shape != shape:
        got = f"shape {x.shape}" if x.ndim else "a single number"
        raise Mistake(
            f"asked for {shape[0]} draws, your function returned {got}; it should "
            f"return shape {shape}."
        )
    # Single precision stays so, because it sets how exactly an atom can be hit.
    return x.astype(np.float32) if np.asarray(result).dtype == np.float32 else x
