"""The self-normalized estimate of one chunk, and how two such estimates are merged."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._results.tails import TAIL_SIZE


@dataclass(frozen=True)
class Ratio:
    """A mean of values y with normalized weights W, which sum to 1."""

    log_total: float  # of the weights before they were normalized
    mean: float  # the sum of W y
    stderr: float  # the root of the sum of W**2 (y - mean)**2
    # These two say how the standard error changes when the mean moves.
    cross: float  # the sum of W**2 (y - mean)
    squares: float  # the sum of W**2
    # The points with most influence, for the warnings.
    log_w: Array
    y: Array

    @property
    def influence(self) -> Array:
        """The influence values W (y - mean) of the points that were kept."""
        return np.exp(self.log_w - self.log_total) * (self.y - self.mean)

    def merge(self, other: "Ratio") -> "Ratio":
        heavy, light = sorted((self, other), key=lambda part: -part.log_total)
        if light.log_total == -math.inf:
            return heavy
        odds = math.exp(light.log_total - heavy.log_total)
        mean = heavy.mean + (light.mean - heavy.mean) * odds / (1 + odds)
        a = heavy._as_part(1 / (1 + odds), mean)
        b = light._as_part(odds / (1 + odds), mean)
        return Ratio(
            heavy.log_total + math.log1p(odds),
            mean,
            math.hypot(a.stderr, b.stderr),
            a.cross + b.cross,
            a.squares + b.squares,
            np.concatenate([self.log_w, other.log_w]),
            np.concatenate([self.y, other.y]),
        ).pruned()

    def _as_part(self, share: float, mean: float) -> "Ratio":
        """Return the sums about a new ``mean``, with every W times ``share``."""
        gap = self.mean - mean
        unit = max(self.stderr, abs(gap)) or 1.0  # so that the squares stay in range
        s, c, g = self.stderr / unit, self.cross / unit, gap / unit
        variance = s**2 + 2 * g * c + g**2 * self.squares
        return replace(
            self,
            stderr=share * unit * math.sqrt(max(variance, 0)),
            cross=share * (share * (self.cross + gap * self.squares)),
            squares=share**2 * self.squares,
        )

    def pruned(self) -> "Ratio":
        if len(self.y) <= 2 * TAIL_SIZE:
            return self
        # A heavy point is kept too, since it gains influence when the mean moves.
        keep = np.zeros(len(self.y), bool)
        for score in (np.abs(self.influence), self.log_w):
            keep[np.argpartition(score, -TAIL_SIZE)[-TAIL_SIZE:]] = True
        return replace(self, log_w=self.log_w[keep], y=self.y[keep])


NO_WEIGHT = Ratio(-math.inf, 0.0, 0.0, 0.0, 0.0, np.zeros(0), np.zeros(0))


def root_sum_of_squares(terms: Array) -> float:
    """Return the root of the sum of squares, even if the squares would overflow."""
    unit = np.abs(terms).max() or 1.0
    return float(unit * np.sqrt(np.sum((terms / unit) ** 2)))
