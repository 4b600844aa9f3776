"""The tail order statistics of a sample that is too large to keep."""

import numpy as np

from mcbook._checks.arguments import Array

TAIL_SIZE = 1001  # values kept from each end


def tails_of(y: Array, earlier: Array | None = None) -> Array:
    """Return the TAIL_SIZE least and greatest of ``y``, in order.

    Given the ``earlier`` tails of other values, it leaves out whatever cannot get into
    the tails of both together, which saves sorting nearly all of a long run.
    """
    if y.dtype == bool:  # enough of each value to fill both tails will do
        trues = np.count_nonzero(y)
        y = np.repeat([0.0, 1.0], np.minimum([len(y) - trues, trues], 2 * TAIL_SIZE))
    if earlier is not None and len(earlier) == 2 * TAIL_SIZE:
        y = y.compress((y < earlier[TAIL_SIZE - 1]) | (y > earlier[TAIL_SIZE]))
    y = np.sort(y)
    if len(y) <= 2 * TAIL_SIZE:
        return y
    return np.concatenate([y[:TAIL_SIZE], y[-TAIL_SIZE:]])


def merged_tails(first: Array, second: Array) -> Array:
    return tails_of(np.concatenate([first, second])) if len(second) else first
