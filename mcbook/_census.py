"""What sorting all the values would show, found without keeping them."""

import math

import numpy as np

from mcbook._validation import Array

TAIL_SIZE = 1001  # values kept from each end
_MOST_UNSORTED = 2**16


class Census:
    """Finds the two tails of a stream, its zeros, and whether the rest are all equal.

    ``earlier`` is the tails of other values, which must not be hit-or-miss. Whatever
    cannot get into the tails of both together is then left out.
    """

    def __init__(self, earlier: Array | None = None) -> None:
        self.zeros, self.hit_or_miss, self._hit = 0, earlier is None, 0.0
        self._trues = self._falses = self._waiting = 0
        self._sorted: Array = np.empty(0)
        self._unsorted: list[Array] = []
        # Once these are finite, no value from one to the other can matter to the tails.
        self._low, self._high = math.inf, -math.inf
        if earlier is not None:
            self._tighten(earlier)

    def add(self, y: Array) -> None:
        """Take in finite floats, or booleans."""
        if y.dtype == bool:
            trues = int(np.count_nonzero(y))
            self._trues += trues
            self._falses += len(y) - trues
            return
        low, high = self._low, self._high
        kept = y.take(((y < low) | (y > high)).nonzero()[0]) if low <= high else y
        zeros = int(np.count_nonzero((y if low <= 0 <= high else kept) == 0))
        self.zeros += zeros
        if self.hit_or_miss and zeros < len(y):
            self._hit = self._hit or y[(y != 0).argmax()]
            self.hit_or_miss = int(np.count_nonzero(y == self._hit)) == len(y) - zeros
        self._waiting += len(kept)
        if self._waiting >= _MOST_UNSORTED:
            self._sort(kept)
        elif len(kept):  # the caller may write into y again
            self._unsorted.append(y.copy() if kept is y else kept)

    def finish(self) -> Array:
        """Complete the counts, and return the tails as `ends` does."""
        if self._trues or self._falses:  # enough of each to fill both tails will do
            counts = [min(k, 2 * TAIL_SIZE) for k in (self._falses, self._trues)]
            self.zeros += self._falses - counts[0]
            self.add(np.repeat([0.0, 1.0], counts))
        if self._waiting:
            self._sort()
        return self._sorted

    def _sort(self, *more: Array) -> None:
        self._sorted = ends(np.concatenate([self._sorted, *self._unsorted, *more]))
        self._unsorted, self._waiting = [], 0
        self._tighten(self._sorted)

    def _tighten(self, tails: Array) -> None:
        if len(tails) == 2 * TAIL_SIZE:
            self._low = min(self._low, float(tails[TAIL_SIZE - 1]))
            self._high = max(self._high, float(tails[TAIL_SIZE]))


def ends(y: Array) -> Array:
    """Return the TAIL_SIZE least and greatest values, in order."""
    if len(y) > 12 * TAIL_SIZE:
        y = _without_middle(y)
    ordered = np.sort(y)
    if len(y) <= 2 * TAIL_SIZE:
        return ordered
    return np.concatenate([ordered[:TAIL_SIZE], ordered[-TAIL_SIZE:]])


def _without_middle(y: Array) -> Array:
    """Drop most of the values that are in neither tail, to save sorting them."""
    # Each of a sample stands for `step` values, so these cut off about 1.5 tails.
    step = min(len(y) // 1024, 64)
    sample, rank = np.sort(y[::step]), 3 * TAIL_SIZE // (2 * step) + 8
    low, high = sample[rank], sample[-rank - 1]
    if low == high:  # nearly constant: one set of ties has to serve both tails
        ties = min(int(np.count_nonzero(y == low)), 2 * TAIL_SIZE)
        return np.concatenate([y.compress(y != low), np.full(ties, low)])
    kept = [y.compress((y < low) | (y > high))]
    for cut, beyond in ((low, kept[0] < low), (high, kept[0] > high)):
        if (missing := TAIL_SIZE - np.count_nonzero(beyond)) > 0:
            if np.count_nonzero(y == cut) < missing:
                return y  # the sample misled us
            kept.append(np.full(missing, cut))
    return np.concatenate(kept)
