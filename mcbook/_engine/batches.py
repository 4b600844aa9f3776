"""Proposing in batches until enough proposals have been accepted."""

import math
from collections.abc import Callable

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._engine.plans import chunk_size
from mcbook._engine.progress import progress_bar
from mcbook._engine.run import keep_freed_memory
from mcbook._results.estimate import Draws

_FIRST_BATCH = 1024  # enough to test an envelope even when one draw is wanted
_CHUNKS_PER_BATCH = 4  # since each call to SciPy has a cost of its own


def until_accepted(
    propose: Callable[[int], tuple[Array, Array]],
    n: int,
    min_acceptance: float,
    remedy: str,
    progress: bool = False,
) -> Draws:
    """Call ``propose(size)``, for points and whether to keep each, until n are kept."""
    keep_freed_memory()
    kept, count, proposals, size = np.zeros(0), 0, 0, _FIRST_BATCH
    with progress_bar(n, progress) as tick:
        while count < n:
            points, accept = propose(size)
            chosen = np.flatnonzero(accept)[: n - count]
            if not proposals:
                kept = np.zeros((n, *points.shape[1:]), points.dtype)
            kept = kept.astype(np.result_type(kept, points), copy=False)  # int to float
            kept[count : count + len(chosen)] = points.take(chosen, axis=0)
            count += len(chosen)
            tick(len(chosen))
            proposals += size if count < n else int(chosen[-1]) + 1
            expected = proposals * min_acceptance
            if count < n and count < expected - 6 * math.sqrt(expected):
                raise ValueError(
                    f"Only {count} of {proposals} proposals were accepted, an "
                    f"acceptance rate of {count / proposals:.2g}. {remedy}"
                )
            size = min(2 * size, _CHUNKS_PER_BATCH * chunk_size(points[0].size))
    return Draws(kept, n / proposals, proposals)
