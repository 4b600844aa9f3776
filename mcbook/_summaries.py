"""What is kept of a stream of values: enough to estimate, and to judge the estimate.

Every summary has a bounded size, and can be merged with the next one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mcbook._census import Census, ends
from mcbook._moments import Moments, quick_moments
from mcbook._validation import Array

_LOG_2 = math.log(2)


class Chunk(NamedTuple):
    """Some values y in units of 2**exponent, as floats or booleans."""

    y: Array
    moments: Moments
    boolean: bool | None  # as for `Summary`
    exponent: int

    @classmethod
    def of(cls, y: Array, boolean: bool | None = False, exponent: int = 0) -> "Chunk":
        """Find the moments, and so raise a ValueError if any value is not finite."""
        return cls(y, quick_moments(y), boolean, exponent)


@dataclass(frozen=True)
class Summary:
    """A summary of the values y, all held in units of 2**exponent."""

    moments: Moments
    extremes: Array  # sorted: all the values, or those at the two ends
    nonzero: int
    hit_or_miss: bool  # whether all the nonzero values are equal
    # Whether they are known to be 1, even if none was seen. None: f was never called.
    boolean: bool | None = False
    exponent: int = 0
    drift: float = 0.0  # the most standard errors by which two batches have differed

    @classmethod
    def of(cls, y: Array, *, boolean: bool | None = False) -> "Summary":
        return cls.of_chunks([Chunk(y, Moments.of(y), boolean, 0)])

    @classmethod
    def of_chunks(
        cls, chunks: Iterable[Chunk], earlier: "Summary | None" = None
    ) -> "Summary":
        """Summarize chunks that have one unit, faster than by merging their summaries.

        With ``earlier``, it leaves out what that makes needless, and means nothing
        until the two are merged.
        """
        census = Census(
            earlier.extremes if earlier and not earlier.hit_or_miss else None
        )
        moments, boolean, drift = None, None, 0.0
        for chunk in chunks:
            census.add(chunk.y)
            if moments:
                drift = max(drift, _standard_errors_apart(moments, chunk.moments))
            moments = moments.merge(chunk.moments) if moments else chunk.moments
            boolean = _both_boolean(boolean, chunk.boolean)
        assert moments
        tails, nonzero = census.finish(), moments.n - census.zeros
        return cls(
            moments, tails, nonzero, census.hit_or_miss, boolean, chunk.exponent, drift
        )

    @classmethod
    def of_weighted(cls, values: Array | float, log_weights: Array) -> "Summary":
        """Summarize values * exp(log_weights), where no factor need fit in a float."""
        y, exponent = scaled_values(values, log_weights)
        return cls.of_chunks([Chunk.of(y, exponent=exponent)])

    @property
    def hit_value(self) -> float:
        return float(self.extremes[-1] or self.extremes[0] or bool(self.boolean))

    @property
    def rounding(self) -> float:
        """The relative error of values that were computed through their logs."""
        return (4 + abs(self.exponent)) * math.ulp(1.0)

    @property
    def is_flat(self) -> bool:
        """Whether the values are equal and not 0, but for rounding in their logs."""
        return bool(np.ptp(self.extremes) < 1e-11 * abs(self.moments.mean))

    @property
    def effective_size(self) -> float:
        """Kish's (sum of y)**2 / (sum of y**2), for values that are weights."""
        if not self.nonzero:
            return 0.0
        return self.moments.n / (1 + (self.moments._spread / self.moments.mean) ** 2)

    def merge(self, other: "Summary") -> "Summary":
        exponent = max((s.exponent for s in (self, other) if s.nonzero), default=0)
        a, b = self._in_units(exponent), other._in_units(exponent)
        hit_or_miss = a.hit_or_miss and b.hit_or_miss
        if hit_or_miss and a.nonzero and b.nonzero:
            hit_or_miss = a.hit_value == b.hit_value
        return Summary(
            a.moments.merge(b.moments),
            ends(np.concatenate([a.extremes, b.extremes])),
            a.nonzero + b.nonzero,
            hit_or_miss,
            _both_boolean(a.boolean, b.boolean),
            exponent,
            max(a.drift, b.drift, _standard_errors_apart(a.moments, b.moments)),
        )

    def _in_units(self, exponent: int) -> "Summary":
        if exponent == self.exponent or not self.nonzero:
            return self
        factor, m = 2.0 ** max(self.exponent - exponent, -2000), self.moments
        moments = Moments(m.n, m.mean * factor, _spread=m._spread * factor)
        return replace(self, moments=moments, extremes=self.extremes * factor)


def scaled_values(values: Array | float, log_weights: Array) -> tuple[Array, int]:
    """Return values * exp(log_weights) in units of 2**exponent, and that exponent."""
    with np.errstate(divide="ignore"):
        logs = np.log(np.abs(values)) + log_weights
    largest = float(logs.max())
    exponent = round(largest / _LOG_2) if math.isfinite(largest) else 0
    # The clip matters only for logs so large that their rounding exceeds 700.
    return np.sign(values) * np.exp(np.minimum(logs - exponent * _LOG_2, 700)), exponent


def _both_boolean(a: bool | None, b: bool | None) -> bool | None:
    return b if a is None else a and b is not False


def _standard_errors_apart(a: Moments, b: Moments) -> float:
    if min(a.n, b.n) < 1000 or a.mean == b.mean:
        return 0.0
    stderr = max(a.std, b.std) * math.sqrt(1 / a.n + 1 / b.n)
    return abs(a.mean - b.mean) / stderr if stderr else math.inf
