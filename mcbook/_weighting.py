"""Importance sampling: draw from one law, and weight to stand for another."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np

from mcbook._callbacks import evaluate, evaluate_where
from mcbook._diagnostics import about_importance, about_ratio, about_weights
from mcbook._distributions import Law, as_law
from mcbook._pointwise import Pointwise
from mcbook._prng import Rng, RngLike
from mcbook._proposals import (
    require_comparable,
    require_normalized,
    require_proportional,
    require_tails_covered,
)
from mcbook._results import Estimate, estimate_of_mean, issued
from mcbook._streams import chunk_by_chunk, doubts_about_generator, summarize
from mcbook._summaries import Summary
from mcbook._validation import Array, Callback, show_point, whole_number
from mcbook._weighted_summaries import ImportanceSummary, RatioSummary
from mcbook._workers import Workers

_NAMES = "log_target", "The log density of proposal"


def importance(
    f: Callback,
    proposal: Any,
    n: int,
    target: Any = None,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate the integral of ``f``, or its mean under ``target``, by weighting.

    Parameters
    ----------
    f : callable
        Takes an array of points and returns one value for each. It is not called
        where the target's density is zero.
    proposal : distribution
        The law q to draw from, with a normalized ``logpdf`` or ``logpmf``. Without
        a target, the integral (or sum) runs over where q is positive.
    n : int
        The number of points, at least 2.
    target : distribution, optional
        The law p. Without it the result is the mean of f/q, and ``ess`` is that of
        the weights abs(f)/q. With it the result is the mean of f p/q, and ``ess``
        is that of p/q, which may rightly be tiny for a rare event.
    rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> tail = importance(lambda x: x > 6, stats.norm(6), 10**6, stats.norm(), rng=1)
    >>> print(f"{tail.value:.0e}")
    1e-09
    """
    f = Pointwise(f, "f")
    law, n = as_law(proposal, "proposal"), whole_number(n, "n", minimum=2)
    require_normalized(law)
    target_law = None if target is None else as_law(target, "target")
    if target_law:
        require_normalized(target_law)
        require_comparable(f, target_law, law)
    log_target = target_law.log_density if target_law else None
    chunk = functools.partial(_importance_chunk, f, log_target, law)
    summary = summarize(chunk_by_chunk(chunk), n, law.dimension, rng, workers, progress)
    if target_law:
        _require_some_weight(summary.weights, "The density of target")
    doubts = about_importance(summary) + doubts_about_generator(rng, n * law.dimension)
    ess = summary.weights.effective_size
    result = estimate_of_mean(
        summary.terms, doubts, ess=ess, accuracy=summary.terms.rounding
    )
    if target_law:
        require_tails_covered(f, target_law, law, result.stderr)
    return result


def self_normalized(
    f: Callback,
    log_target: Callback,
    proposal: Any,
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate the mean of ``f`` under a density that is known up to a constant.

    The estimate is sum(w f) / sum(w), whose bias falls like 1/n. Its standard error
    is by the delta method, and ``ess`` is sum(w)**2 / sum(w**2).

    Parameters
    ----------
    f : callable
        As for `importance`. It is not called where the target is zero.
    log_target : callable
        The log of the unnormalized density, and ``-np.inf`` where that is zero.
    proposal : distribution
        Where it is zero, the target is taken to be zero too, so make it cover all
        of the target that you mean.
    n, rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> mean = self_normalized(np.abs, lambda x: -np.abs(x), stats.t(3), 10**6, rng=1)
    >>> round(mean.value, 1)
    1.0
    """
    f = Pointwise(f, "f")
    log_target = Pointwise(log_target, "log_target")
    law, n = as_law(proposal, "proposal"), whole_number(n, "n", minimum=2)
    chunk = functools.partial(_ratio_chunk, f, log_target, law)
    summary = summarize(chunk_by_chunk(chunk), n, law.dimension, rng, workers, progress)
    _require_some_weight(summary.weights, "log_target")
    doubts = about_ratio(summary) + doubts_about_generator(rng, n * law.dimension)
    value, ess = summary.by_weight.mean, summary.weights.effective_size
    stderr = summary.stderr and max(summary.stderr, 4 * math.ulp(value))
    return Estimate(value, stderr, n, warnings=issued(doubts), ess=ess)


def log_normalizer(
    log_target: Callback,
    proposal: Any,
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate log Z, where Z is the integral of ``exp(log_target)``.

    The mean weight is unbiased for Z, so its log is a little too low on average.
    The standard error is that of the mean weight, relative to its size. The
    arguments are as for `self_normalized`.

    Examples
    --------
    >>> from scipy import stats
    >>> log_z = log_normalizer(lambda x: 1000 - x**2 / 2, stats.t(3), 10**6, rng=1)
    >>> round(log_z.value, 1)
    1000.9
    """
    log_target = Pointwise(log_target, "log_target")
    law = as_law(proposal, "proposal")
    require_normalized(law)
    return _log_mean_weight(
        log_target, law.log_density, _NAMES, law, n, rng, workers, progress
    )


def log_normalizer_ratio(
    log_target: Callback,
    log_reference: Callback,
    reference: Any,
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate log(Z_target / Z_reference), when neither constant is known.

    Parameters
    ----------
    log_target, log_reference : callable
        The logs of the two unnormalized densities. The reference must be positive
        wherever the target is, and should be the wider of the two.
    reference : distribution
        Draws from the density proportional to ``exp(log_reference)``. It needs no
        ``logpdf``, but without one the match is taken on trust.
    n, rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> narrow, wide = (lambda x: -2 * x**2), (lambda x: -(x**2) / 2)
    >>> ratio = log_normalizer_ratio(narrow, wide, stats.norm(), 10**6, rng=1)
    >>> round(math.exp(ratio.value), 2)
    0.5
    """
    log_target = Pointwise(log_target, "log_target")
    log_reference = Pointwise(log_reference, "log_reference")
    law, names = as_law(reference, "reference"), ("log_target", "log_reference")
    require_proportional(log_reference, "log_reference", law)
    return _log_mean_weight(
        log_target, log_reference, names, law, n, rng, workers, progress
    )


def free_energy_difference(
    log_target: Callback,
    log_reference: Callback,
    reference: Any,
    n: int,
    *,
    rng: RngLike = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Estimate:
    """Estimate F_target - F_reference, where F = -log Z.

    This is minus `log_normalizer_ratio`, with the same arguments. For an energy H
    at the inverse temperature beta, the log density is ``-beta * H(x)``.

    Examples
    --------
    >>> from scipy import stats
    >>> cold, hot = (lambda x: -4 * x**2 / 2), (lambda x: -1 * x**2 / 2)
    >>> round(free_energy_difference(cold, hot, stats.norm(), 10**6, rng=1).value, 1)
    0.7
    """
    ratio = log_normalizer_ratio(
        log_target,
        log_reference,
        reference,
        n,
        rng=rng,
        workers=workers,
        progress=progress,
    )
    return dataclasses.replace(ratio, value=-ratio.value)


def _log_mean_weight(
    log_top: Callback,
    log_bottom: Callback,
    names: tuple[str, str],
    law: Law,
    n: int,
    rng: RngLike,
    workers: Workers,
    progress: bool,
) -> Estimate:
    n = whole_number(n, "n", minimum=2)
    chunk = functools.partial(_weights_chunk, log_top, log_bottom, names, law)
    weights = summarize(chunk_by_chunk(chunk), n, law.dimension, rng, workers, progress)
    _require_some_weight(weights, "log_target")
    mean, std = weights.moments.mean, weights.moments.std
    doubts = about_weights(weights) + doubts_about_generator(rng, n * law.dimension)
    return Estimate(
        math.log(mean) + weights.exponent * math.log(2),
        max(std / mean / math.sqrt(n), weights.rounding),
        n,
        warnings=issued(doubts),
        ess=weights.effective_size,
    )


def _log_weights(
    log_top: Callback | None, log_bottom: Callback, names: tuple[str, str], x: Array
) -> Array:
    top = (
        np.zeros(len(x))
        if log_top is None
        else evaluate(log_top, x, names[0], log=True)
    )
    bottom = evaluate(log_bottom, x, names[1], log=True)
    if top.max() == np.inf:
        raise ValueError(
            f"{names[0]} is inf at x = {show_point(x[top.argmax()])}. Give the log of "
            "the density directly, rather than np.log of something that overflows."
        )
    impossible = (bottom == -np.inf) & (top > -np.inf)
    if impossible.any():
        raise ValueError(
            f"{names[1]} is -inf at x = {show_point(x[impossible][0])}, yet that point "
            "was drawn. The draws and the density must belong to the same law."
        )
    with np.errstate(invalid="ignore"):
        return np.where(top == -np.inf, -np.inf, top - bottom)


def _weights_chunk(
    log_top: Callback,
    log_bottom: Callback,
    names: tuple[str, str],
    law: Law,
    size: int,
    rng: Rng,
) -> Summary:
    log_weights = _log_weights(log_top, log_bottom, names, law.sample(size, rng))
    return Summary.of_weighted(1.0, log_weights)


def _weighted_values(
    f: Callback, log_target: Callback | None, law: Law, size: int, rng: Rng
) -> tuple[Array, Array]:
    x = law.sample(size, rng)
    log_weights = _log_weights(log_target, law.log_density, _NAMES, x)
    alive = log_weights > -np.inf
    return evaluate_where(f, x[alive], alive)[0], log_weights


def _importance_chunk(
    f: Callback, log_target: Callback | None, law: Law, size: int, rng: Rng
) -> ImportanceSummary:
    values, log_weights = _weighted_values(f, log_target, law, size, rng)
    weights = Summary.of_weighted(1.0 if log_target else np.abs(values), log_weights)
    return ImportanceSummary(
        Summary.of_weighted(values, log_weights), weights, (values.min(), values.max())
    )


def _ratio_chunk(
    f: Callback, log_target: Callback, law: Law, size: int, rng: Rng
) -> RatioSummary:
    return RatioSummary.of(*_weighted_values(f, log_target, law, size, rng))


def _require_some_weight(weights: Summary, name: str) -> None:
    if not weights.nonzero:
        raise ValueError(
            f"{name} gave zero density (-inf) at all {weights.moments.n} draws. Choose "
            "a proposal that reaches the places where the target is positive."
        )
