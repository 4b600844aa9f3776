"""Mergeable summaries for importance sampling: weights, and what they multiply."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mcbook._census import TAIL_SIZE
from mcbook._summaries import Summary
from mcbook._validation import Array


@dataclass(frozen=True)
class WeightedMoments:
    """The mean and root mean squared deviation of values with unequal weights."""

    log_total: float = -math.inf
    mean: float = 0.0
    spread: float = 0.0

    @classmethod
    def of(cls, values: Array, log_weights: Array) -> "WeightedMoments":
        if not len(values):
            return cls()
        heaviest = log_weights.argmax()
        weights = np.exp(log_weights - log_weights[heaviest])
        total = weights.sum()
        shares, centre = weights / total, values[heaviest]
        mean = centre + np.sum(shares * (values - centre))
        terms = np.sqrt(shares) * (values - mean)
        unit = np.abs(terms).max() or 1.0  # so that the squares stay in range
        spread = unit * np.sqrt(np.sum((terms / unit) ** 2))
        return cls(float(log_weights[heaviest] + np.log(total)), mean, spread)

    def merge(self, other: "WeightedMoments") -> "WeightedMoments":
        heavy, light = sorted((self, other), key=lambda part: -part.log_total)
        if light.log_total == -math.inf:
            return heavy
        ratio, gap = (
            math.exp(light.log_total - heavy.log_total),
            light.mean - heavy.mean,
        )
        major, minor = 1 / (1 + ratio), ratio / (1 + ratio)
        spread = math.hypot(
            heavy.spread * math.sqrt(major),
            light.spread * math.sqrt(minor),
            gap * math.sqrt(major * minor),
        )
        log_total = heavy.log_total + math.log1p(ratio)
        return WeightedMoments(log_total, heavy.mean + minor * gap, spread)


@dataclass(frozen=True)
class RatioSummary:
    """A summary for the ratio (sum of w f) / (sum of w)."""

    weights: Summary
    by_weight: WeightedMoments
    by_square: WeightedMoments  # weighted by w**2, for the standard error
    log_weights: Array  # of the points that pull hardest on the ratio
    values: Array

    @classmethod
    def of(cls, values: Array, log_weights: Array) -> "RatioSummary":
        weights, alive = Summary.of_weighted(1.0, log_weights), log_weights > -np.inf
        values, log_weights = values[alive], log_weights[alive]
        by_weight = WeightedMoments.of(values, log_weights)
        by_square = WeightedMoments.of(values, 2 * log_weights)
        return cls(weights, by_weight, by_square, log_weights, values)._pruned()

    def merge(self, other: "RatioSummary") -> "RatioSummary":
        return RatioSummary(
            self.weights.merge(other.weights),
            self.by_weight.merge(other.by_weight),
            self.by_square.merge(other.by_square),
            np.concatenate([self.log_weights, other.log_weights]),
            np.concatenate([self.values, other.values]),
        )._pruned()

    @property
    def pulls(self) -> Array:
        """The terms w (f - ratio) / (sum of w) of the points that were kept."""
        shares = np.exp(self.log_weights - self.by_weight.log_total)
        return shares * (self.values - self.by_weight.mean)

    @property
    def stderr(self) -> float:
        """The delta method's standard error: the root sum of squares of all pulls."""
        gap = self.by_square.mean - self.by_weight.mean
        size = math.exp(self.by_square.log_total / 2 - self.by_weight.log_total)
        return size * math.hypot(self.by_square.spread, gap)

    def _pruned(self) -> "RatioSummary":
        if len(self.values) <= 2 * TAIL_SIZE:
            return self
        # A heavy point is kept too, since it pulls hard as soon as the ratio moves.
        keep = np.zeros(len(self.values), bool)
        for score in (np.abs(self.pulls), self.log_weights):
            keep[np.argpartition(score, -TAIL_SIZE)[-TAIL_SIZE:]] = True
        return replace(
            self, log_weights=self.log_weights[keep], values=self.values[keep]
        )


@dataclass(frozen=True)
class ImportanceSummary:
    """The terms w f whose mean is wanted, beside the weights."""

    terms: Summary
    weights: Summary
    range_of_f: tuple[float, float]

    def merge(self, other: "ImportanceSummary") -> "ImportanceSummary":
        limits = self.range_of_f + other.range_of_f
        return ImportanceSummary(
            self.terms.merge(other.terms),
            self.weights.merge(other.weights),
            (min(limits), max(limits)),
        )
