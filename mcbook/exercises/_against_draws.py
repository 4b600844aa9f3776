"""Comparing a sample with a distribution's own draws, one projection at a time."""

import itertools
from collections.abc import Iterator

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._random.adapter import Adapter
from mcbook.exercises import _evidence
from mcbook.exercises._verdict import Mistake

_MOST_PAIRS = 10
_JOINT_ADVICE = " Each column passes alone, so look at how they depend on each other."


def require_like_draws(
    x: Array, distribution: Adapter, noise: np.random.Generator, level: float
) -> None:
    n = len(x)
    pooled = (
        np.concatenate([x, distribution.sample(n, noise)])
        .reshape(2 * n, -1)
        .astype(float)
    )
    views = list(_projections(pooled, noise))
    share = level / (2 * len(views))
    for name, view, advice in views:
        # Blurring hides rounding, by which two correct methods differ on a sphere.
        blurred = view + 1e-5 * noise.standard_normal(2 * n)
        _evidence.require_independent(blurred[:n], noise, share)
        ranks = _evidence.rank_uniforms(blurred, noise)
        if failed := _evidence.significant(
            _evidence.same_distribution(ranks, n), share
        ):
            detail = failed[0] or _compare_middles(view[:n], view[n:]) + advice
            raise Mistake(f"{name} has the wrong distribution: {detail}")

    with np.errstate(over="ignore"):  # single precision makes near ties into ties
        halves = np.split(pooled[:, :5].astype(np.float32), 2)
    ours, theirs = (len(np.unique(half)) for half in halves)
    if theirs > n / 2 and ours < 0.7 * theirs:
        raise Mistake("many numbers occur more than once. Is a draw used twice?")


def _projections(
    pooled: Array, noise: np.random.Generator
) -> Iterator[tuple[str, Array, str]]:
    """Yield a name, a view that treats both halves of the pool alike, and advice."""
    centred = pooled - np.median(pooled, axis=0)
    scale = np.quantile(np.abs(centred), 0.9, axis=0)
    z = centred / np.where(scale > 0, scale, 1)
    d = z.shape[1]
    if d == 1:
        yield "your sample", z[:, 0], ""
        return
    for i in range(d):
        yield f"column {i}", z[:, i], ""
    for i, j in itertools.islice(itertools.combinations(range(d), 2), _MOST_PAIRS):
        yield f"the sum of columns {i} and {j}", z[:, i] + z[:, j], _JOINT_ADVICE
        yield f"the difference of columns {i} and {j}", z[:, i] - z[:, j], _JOINT_ADVICE
    yield "the distance from the centre", np.linalg.norm(z, axis=1), _JOINT_ADVICE
    for _ in range(2):
        yield "a random projection", z @ noise.standard_normal(d), _JOINT_ADVICE


def _compare_middles(ours: Array, theirs: Array) -> str:
    (low, middle, high), (true_low, true_middle, true_high) = (
        np.quantile(view, [0.1, 0.5, 0.9]) for view in (ours, theirs)
    )
    width, true_width = high - low, true_high - true_low
    if abs(middle - true_middle) > 0.03 * true_width:
        return f"it is too {'large' if middle > true_middle else 'small'}."
    if abs(width - true_width) > 0.03 * true_width:
        return f"it is too {'wide' if width > true_width else 'narrow'}."
    return "its centre and width are about right, but not its shape."
