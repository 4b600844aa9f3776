"""Judging an estimator by its bias and the honesty of its error bar."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats

from mcbook._checks.arguments import Array, real_number, whole_number
from mcbook._checks.functions import taking_rng_second
from mcbook._random.rng import Rng, RngLike, as_generator, position
from mcbook._results import Estimate
from mcbook._results.moments import Moments
from mcbook.exercises._verdict import (
    DEFAULT_SEED,
    FALSE_FAILURE_RATE,
    IGNORES_RNG,
    Mistake,
    Verdict,
    call,
    judge,
    require_reproducible,
    value_and_error,
)

_POINTS = 2500
_RUNS = 400
_MOST_ROUNDS = 24  # of _RUNS each, for an error bar that is in doubt
_TESTS = 6  # bias, the bar's size both ways, coverage, and max_sd twice
# A standard error is itself approximate, so these are not held against it.
_VARIANCE_SLACK = 1.1
_VARIANCE_TO_CATCH = 1.21  # a standard error that is off by 10%
_WORST_HONEST_MISS_RATE = 0.3  # as with a few hits, or a few batches
_BAR_ADVICE = (
    "Is it scaled by the same constant as the estimate, is it a standard deviation "
    "and not a variance, and are the values behind it independent?"
)


def check_estimator(
    estimator: Callable[[int, Any], Any],
    exact: float,
    *,
    n: int = _POINTS,
    rng: RngLike = DEFAULT_SEED,
    max_sd: float | None = None,
    max_bias: float = 0.0,
) -> Verdict:
    """Judge whether ``estimator(n, rng)`` estimates ``exact`` with an honest error.

    The estimator is run 400 times. A correct one fails with a nominal probability
    of one in a million, provided that ``n`` is large enough for its estimates to be
    roughly normal. An error bar that is off by a factor of 1.5 is caught.

    Parameters
    ----------
    estimator : callable
        Returns ``(value, stderr)`` or an `Estimate`.
    exact : float
        The true value.
    n : int
        The number of points in each run, at least 10.
    rng : None, int, numpy.random.Generator, LCG or GlibcRandom
        What the estimator draws from. The default seed is fixed.
    max_sd : float, optional
        The largest standard deviation allowed for one point, which is the standard
        error times sqrt(n). It keeps plain sampling from passing, though the
        check must take it on trust that a run uses no more than n points.
    max_bias : float
        The bias allowed at this ``n``, as a ratio estimator needs.

    Examples
    --------
    >>> def mean_of_uniform(n, rng):
    ...     u = rng.random(n)
    ...     return u.mean(), u.std(ddof=1) / np.sqrt(n)
    >>> check_estimator(mean_of_uniform, 0.5)
    ✓ Passed.
    """
    exact, max_bias = real_number(exact, "exact"), real_number(max_bias, "max_bias")
    n, generator = whole_number(n, "n", minimum=10), as_generator(rng)
    if max_bias < 0 or (max_sd is not None and real_number(max_sd, "max_sd") <= 0):
        raise ValueError("max_sd must be positive, and max_bias cannot be negative.")
    return judge(
        lambda: require_estimator(
            estimator,
            exact,
            generator,
            n=n,
            max_sd=max_sd,
            max_bias=max_bias,
            more_runs=False,  # a homework test must take a foreseeable time
        ),
        estimator,
    )


def require_estimator(
    estimator: Any,
    exact: float,
    rng: Rng,
    *,
    n: int = _POINTS,
    max_sd: float | None = None,
    max_bias: float = 0.0,
    parts: int = 1,
    suspects: Mapping[str, float] | None = None,
    bar_advice: str = _BAR_ADVICE,
    more_runs: bool = True,
) -> None:
    """Raise a `Mistake` unless the estimator is right.

    ``parts`` is how many random checks share one exercise's false-failure rate.
    ``suspects`` maps advice to the value that a known slip converges to.
    ``bar_advice`` is given when the estimate is right and its error is not.
    ``more_runs`` allows further runs, to see a bar that is only slightly wrong.
    """
    estimator = taking_rng_second(estimator)
    level = FALSE_FAILURE_RATE / (parts * (_TESTS + 2 * more_runs))
    require_reproducible(lambda generator: _run(estimator, n, generator), rng)
    start = position(rng)
    runs = np.array([_run(estimator, n, rng) for _ in range(_RUNS)])
    if position(rng) == start and (runs == runs[0]).all():
        raise Mistake(IGNORES_RNG)

    # In units near the answer's own size, squares neither overflow nor vanish.
    unit = max(abs(exact) or max_sd or 1.0, float(np.abs(runs).max()))
    errors, bars = (runs[:, 0] - exact) / unit, runs[:, 1] / unit
    only_rounding = max(errors.std(), bars.max()) < 1e-14  # as from a perfect proposal
    allowance = max_bias / unit + (1e-10 if only_rounding else 1e-15)
    noise = stats.t.isf(level / 2, _RUNS - 1) * errors.std(ddof=1) / math.sqrt(_RUNS)
    if abs(errors.mean()) > allowance + noise:
        raise Mistake(_describe_bias(runs[:, 0], noise * unit, exact, suspects or {}))
    if only_rounding:
        return

    _require_honest_bars(errors, bars, allowance, n, level, bar_advice)
    if max_sd is not None:
        _require_small_variance(errors, bars, max_sd / unit, unit, n, level)
    typical_bar = math.sqrt(np.mean(bars**2)) * unit
    if all(_run(estimator, 9 * n, rng)[1] > 0.75 * typical_bar for _ in range(12)):
        raise Mistake("the error does not shrink as n grows. Do you use n points?")
    if not more_runs:
        return

    # Stopping early can only pass an answer, and the rounds share one level.
    for _ in range(_MOST_ROUNDS - 1):
        if min(_variance_test(errors, np.mean(bars**2), _VARIANCE_TO_CATCH)) > 0.999:
            return
        runs = np.array([_run(estimator, n, rng) for _ in range(_RUNS)])
        errors = np.append(errors, (runs[:, 0] - exact) / unit)
        bars = np.append(bars, runs[:, 1] / unit)
        _require_bar_size(errors, bars, n, level / _MOST_ROUNDS, bar_advice)


def _run(estimator: Any, n: int, rng: Rng) -> Array:
    pair = value_and_error(call(estimator, n, rng))
    if pair[1] < 0:
        raise Mistake(f"the standard error is {pair[1]:.3g}; it cannot be negative.")
    return pair


def _describe_bias(
    values: Array, noise: float, exact: float, suspects: Mapping[str, float]
) -> str:
    moments = Moments.of(values)
    mean, stderr = moments.mean, moments.std / math.sqrt(moments.n)
    guesses = {**suspects, "Is a sign lost?": -exact}
    for k in (2, 3, 4, 8):
        guesses[f"It is {k} times too large: check the constant in front."] = exact * k
        guesses[f"It is {k} times too small: is a volume left out?"] = exact / k
    tolerance = noise + 1e-9 * abs(mean)
    advice = [text for text, value in guesses.items() if abs(mean - value) < tolerance]
    seen = Estimate(mean, stderr if stderr > 1e-12 * abs(mean) else 0.0, _RUNS)
    return f"your estimates average {seen}, not {exact:.7g}. " + (
        advice[0] if advice else "Check the formula and the range of your draws."
    )


def _variance_test(
    errors: Array, claimed: float, slack: float = _VARIANCE_SLACK
) -> tuple[float, float]:
    """Return p-values for a variance that is at most, and at least, ``claimed``.

    Each allows for a factor of ``slack``.
    """
    variance = errors.var(ddof=1)
    if variance == 0 or claimed == 0:
        return float(variance == 0), float(claimed == 0)
    # Heavy tails make a sample variance noisier, as if it had fewer degrees.
    dof = (len(errors) - 1) / (1 + max(stats.kurtosis(errors), 0) / 2)
    statistic = dof * variance / claimed
    return (
        stats.chi2.sf(statistic / slack, dof),
        stats.chi2.cdf(statistic * slack, dof),
    )


def _require_bar_size(
    errors: Array, bars: Array, n: int, level: float, advice: str
) -> None:
    claimed = float(np.mean(bars**2))
    if min(_variance_test(errors, claimed)) < level:
        spread = float(errors.std(ddof=1))
        raise Mistake(_describe_bar(math.sqrt(claimed), spread, n, advice))


def _require_honest_bars(
    errors: Array, bars: Array, allowance: float, n: int, level: float, advice: str
) -> None:
    _require_bar_size(errors, bars, n, level, advice)
    reach = stats.t.isf(0.025, n - 1) * bars + allowance
    misses = int((np.abs(errors) > reach).sum())
    if stats.binom.sf(misses - 1, _RUNS, _WORST_HONEST_MISS_RATE) < level:
        raise Mistake(
            f"your 95% intervals cover the answer in only {1 - misses / _RUNS:.0%} of "
            "runs: the error bar is often far too small."
        )


def _describe_bar(bar: float, spread: float, n: int, advice: str) -> str:
    if bar == 0:
        return "your standard error is 0, but your estimates vary from run to run."
    if spread < 1e-9 * bar:
        return "your estimate never varies, yet you report an error for it."
    ratio = bar / spread
    if 0.75 < ratio / math.sqrt(n) < 1.33:
        advice = "Did you forget to divide it by sqrt(n)?"
    elif 0.75 < ratio * math.sqrt(n) < 1.33:
        advice = "Did you divide by n instead of sqrt(n)?"
    size = (
        f"{ratio:.3g} times too large"
        if ratio > 1
        else f"{1 / ratio:.3g} times too small"
    )
    return f"the estimate is right, but its standard error is about {size}. {advice}"


def _require_small_variance(
    errors: Array, bars: Array, max_sd: float, unit: float, n: int, level: float
) -> None:
    limit, claims = max_sd**2 / n, bars**2
    noise = stats.t.isf(level, _RUNS - 1) * claims.std(ddof=1) / math.sqrt(_RUNS)
    admits_it = claims.mean() - noise > limit * (1 + 1e-9)
    if admits_it or _variance_test(errors, limit)[0] < level:
        sd = math.sqrt(n * (claims.mean() if admits_it else errors.var())) * unit
        raise Mistake(
            "the standard deviation per "
            f"point is {sd:.3g}, and the aim is at most {max_sd * unit:.3g}. "
            "More points will not help: change what you draw, or what you average."
        )
