"""An integral as the mean of a function of uniforms."""

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mcbook._callbacks import evaluate_chunk, evaluate_where
from mcbook._domains import Domain
from mcbook._results import Estimate, estimate_of_mean
from mcbook._summaries import Chunk, Summary, scaled_values
from mcbook._validation import Array, Callback


@dataclass(frozen=True)
class Grouped:
    """The heights of points that come in independent groups."""

    raw: Summary
    groups: Summary  # of one number a group, from which the error is measured
    # On a line, the largest change from one point to the next, in the units of raw.
    # A jump adds nothing to the measured error if all the groups fall on one side.
    step: float = 0.0

    @classmethod
    def of(cls, heights: Chunk, groups: Array, step: float = 0.0) -> "Grouped":
        """Summarize some heights, and the numbers that their groups give."""
        per_group = Chunk.of(groups, heights.boolean, heights.exponent)
        return cls(Summary.of_chunks([heights]), Summary.of_chunks([per_group]), step)

    def merge(self, other: "Grouped") -> "Grouped":
        raw = self.raw.merge(other.raw)
        steps = (
            math.ldexp(part.step, min(part.raw.exponent - raw.exponent, 0))
            for part in (self, other)
        )
        return Grouped(raw, self.groups.merge(other.groups), max(steps))

    def settled(self) -> tuple[Summary, Summary]:
        """Return both summaries in one unit. Batches of heights may rightly differ."""
        return replace(self.raw, drift=0.0), self.groups._in_units(self.raw.exponent)


@dataclass(frozen=True)
class Integrand:
    f: Callback
    domain: Domain

    def at(self, uniforms: Callable[[], Array]) -> Chunk:
        """Return the heights, weight times f, at the points made from ``uniforms()``.

        That array is used up. An error message asks for it again, to save a copy.
        """
        x, log_weights = self.domain._map(uniforms())
        if log_weights is None:
            return evaluate_chunk(self.f, x, lambda: self.domain._map(uniforms())[0])
        y, boolean = evaluate_where(self.f, x, log_weights > -np.inf)
        if self.domain._equal_weights:
            return Chunk.of(y, boolean)
        y, exponent = scaled_values(y, log_weights)
        return Chunk.of(y, exponent=exponent)

    def summary(self, heights: Iterable[Chunk], earlier: Summary | None) -> Summary:
        """Summarize heights as `Summary.of_chunks` does, whatever their units."""
        if self.domain._equal_weights:
            return Summary.of_chunks(heights, earlier)
        summaries = (Summary.of_chunks([chunk]) for chunk in heights)
        return functools.reduce(Summary.merge, summaries)

    def estimate(
        self,
        raw: Summary,
        mean: float,
        stderr: float,
        degrees: float,
        doubts: tuple[str, ...],
    ) -> Estimate:
        """Return a mean and its error, which are given in the units of ``raw``."""
        volume = self.domain._volume
        if not raw.nonzero:  # no hits, which bounds a probability as it always does
            return estimate_of_mean(raw, doubts, scale=volume)
        if not stderr:
            degrees = 0  # nothing varied, so nothing bounds the error
        stderr = max(stderr, rounding(raw), self.domain._accuracy * abs(mean))
        return estimate_of_mean(
            raw, doubts, scale=volume, measured=(mean, stderr, degrees)
        )


def rounding(raw: Summary) -> float:
    """Return the error that floating point alone leaves in a mean of these values."""
    return raw.rounding * math.hypot(raw.moments.mean, raw.moments._spread)


def nothing_varied(what: str) -> tuple[str, ...]:
    return (
        f"{what}, so there is no error to measure. Either the method is exact for "
        "this function, or the points have missed a jump or a peak. Compare with "
        'method="random".',
    )
