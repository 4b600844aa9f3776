"""Importance sampling (Chapter 7): draw from q, and weight each point by p/q.

The chapter's integrand g is the argument f.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from mcbook._checks.arguments import Array, Callback
from mcbook._checks.functions import Vectorized, scatter
from mcbook._engine.executors import Workers
from mcbook._engine.plans import Independent
from mcbook._engine.run import Run
from mcbook._methods.proposals import (
    require_comparable,
    require_finite_weights,
    require_normalized,
    require_some_weight,
    require_tails_covered,
)
from mcbook._methods.warnings import about_importance
from mcbook._random.adapter import Adapter, adapt
from mcbook._random.rng import Rng, RngLike
from mcbook._results.estimate import Estimate, Mean
from mcbook._results.moments import Moments
from mcbook._results.summaries import Values, times_exp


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
        The distribution q to draw from, with a normalized ``logpdf`` or ``logpmf``.
        Without a target, the integral (or sum) runs over where q is positive.
    n : int
        The number of points, at least 2.
    target : distribution, optional
        The distribution p. Without it the result is the mean of f/q, and ``ess`` is
        that of the weights abs(f)/q. With it the result is the mean of f p/q, and
        ``ess`` is that of p/q, which may rightly be tiny for a rare event.
    rng, workers, progress
        As for `estimate`.

    Examples
    --------
    >>> from scipy import stats
    >>> tail = importance(lambda x: x > 6, stats.norm(6), 10**6, stats.norm(), rng=1)
    >>> print(f"{tail.value:.0e}")
    1e-09
    """
    f, q = Vectorized(f, "f"), adapt(proposal, "proposal")
    run = Run(n, rng, workers, progress)
    require_normalized(q)
    p = None if target is None else adapt(target, "target")
    if p:
        require_normalized(p)
        require_comparable(f, p, q)

    of_chunk = partial(_weighted_values, f, p, q)
    terms, w, unweighted = run.summarize(of_chunk, Independent(run.n, q.dimension))
    stderr = terms.std / math.sqrt(terms.n)
    mean = Mean(terms, terms.mean, stderr, about_importance(terms, unweighted))

    if p:
        require_some_weight(w, "The density of target")
    ess, accuracy = w.effective_size, terms.relative_rounding
    result = mean.estimate(run.warnings, ess=ess, accuracy=accuracy)
    if p:
        require_tails_covered(f, p, q, result.stderr)
    return result


def _weighted_values(
    f: Vectorized, p: Adapter | None, q: Adapter, n: int, rng: Rng
) -> tuple[Values, Values, Moments]:
    """Draw from q, and weigh. The weights give the ESS, and f alone a warning."""
    x = q.sample(n, rng)
    log_p = p.log_density(x) if p else np.zeros(n)  # with no target, p is 1
    log_w = log_weights(x, log_p, q.log_density(x))
    alive = log_w > -np.inf
    y = scatter(f(x[alive]), alive)  # f(x), or 0 where the weight is 0
    terms = times_exp(y, log_w)  # f(x) w(x), without overflow
    weights = times_exp(1 if p else np.abs(y), log_w)
    return terms, weights, Moments.of(y)


def log_weights(
    x: Array, log_p: Array, log_q: Array, q_name: str = "The log density of proposal"
) -> Array:
    """Return the log of w = p/q, which is 0 wherever p is."""
    require_finite_weights(x, log_p, log_q, q_name)
    with np.errstate(invalid="ignore"):
        return np.where(log_p == -np.inf, -np.inf, log_p - log_q)
