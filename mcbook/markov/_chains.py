"""The output of a sampler, and the mean of its values with an error bar."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcbook._checks.arguments import Array, Callback, renamed
from mcbook._checks.functions import Vectorized
from mcbook._results.diagnostics import Warnings
from mcbook._results.estimate import Estimate, issued
from mcbook._results.moments import Moments
from mcbook.markov._checks import as_chains
from mcbook.markov._mixing import correlation_time
from mcbook.markov._warnings import about_chains, about_constant_chains


@dataclass(frozen=True, eq=False)
class Chains:
    """The output of `metropolis`.

    Attributes
    ----------
    x : ndarray
        The states after the burn-in: ``x[c, t]`` is that of chain c at step t.
    acceptance_rate : float
        The fraction of the proposals after the burn-in that were accepted.
    """

    x: Array
    acceptance_rate: float
    _warnings: Warnings = field(default=(), repr=False, kw_only=True)

    def estimate(self, f: Callback) -> Estimate:
        """Estimate the mean of ``f`` under the target, as `chain_mean` does.

        ``f`` is given an array of states, one a row, and returns one value for each.
        """
        states = self.x.reshape(-1, *self.x.shape[2:])
        values = Vectorized(f, "f")(states).reshape(self.x.shape[:2])
        return mean_of_chains(as_chains(values), "values", self._warnings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(renamed(state, _doubts="_warnings"))


def chain_mean(values: ArrayLike) -> Estimate:
    """Estimate the mean of ``values`` from independent chains, one a row.

    The standard error allows for correlation along a chain, and the interval for the
    error in that allowance. There is a warning if the chains are too short, stuck,
    still drifting or in disagreement, or if a few rare values carry the variance.

    Examples
    --------
    >>> each_ten_times = np.random.default_rng(1).random((4, 5000)).repeat(10, axis=1)
    >>> result = chain_mean(each_ten_times)
    >>> round(result.value, 1), round(result.stderr, 3)
    (0.5, 0.002)
    """
    return mean_of_chains(as_chains(values), "values")


def mean_of_chains(values: Array, noun: str, warnings: Warnings = ()) -> Estimate:
    """Estimate the mean of ``values``, one row a chain, and issue every warning."""
    n, moments = values.size, Moments.of(values.ravel())
    if np.all(values == values.flat[0]):
        warnings = issued(warnings + about_constant_chains(n, noun))
        value = float(values.flat[0])
        return Estimate(value, 0.0, n, warnings=warnings, ess=1.0, _degrees=0.0)
    z = (values - moments.mean) / moments.std
    time, lags = correlation_time(z)
    return Estimate(
        moments.mean,
        moments.std * math.sqrt(time / n),
        n,
        warnings=issued(warnings + about_chains(values, z, time, noun)),
        ess=n / time,
        # A sum of k autocovariances has a relative variance of about 2k / n.
        _degrees=max(n / lags, 1.0),
    )
