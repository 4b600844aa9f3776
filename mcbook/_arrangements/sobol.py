"""Independent scrambles of a Sobol' net. Their spread measures the error."""

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mcbook._arrangements.integrand import (
    Grouped,
    Integrand,
    nothing_varied,
    rounding,
)
from mcbook._census import TAIL_SIZE
from mcbook._diagnostics import about_values, tail_shape
from mcbook._nets import MOST_DIGITS, MOST_DIMENSIONS, scrambled_net
from mcbook._prng import RngLike, TeachingGenerator
from mcbook._results import Estimate
from mcbook._streams import Block, chunk_size, summarize
from mcbook._summaries import Chunk, Summary
from mcbook._validation import Array, whole_number
from mcbook._workers import Workers

_CHUNKS_PER_BLOCK = 16  # or one whole replicate, if that is more
_SINGULAR_SHAPE = 0.15  # -log(x) has the shape 0, and x**(-1/3) has 1/3


def sobol(
    integrand: Integrand,
    n: int,
    replicates: int | None,
    rng: RngLike,
    workers: Workers,
    progress: bool,
) -> Estimate:
    d = integrand.domain._dimension
    if isinstance(rng, TeachingGenerator):
        raise TypeError(
            'method="sobol" needs random digits, not the uniforms of a teaching '
            "generator. Pass an integer or a NumPy Generator as rng."
        )
    if d > MOST_DIMENSIONS:
        raise ValueError(
            f'method="sobol" has at most {MOST_DIMENSIONS} dimensions, not {d}. Use '
            'method="random".'
        )
    count, size = _layout(n, d, replicates)
    chunk = min(size, 2 ** (2 * chunk_size(d)).bit_length())
    both = summarize(
        functools.partial(_replicates, integrand, size),
        count * size,
        d,
        rng,
        workers,
        progress,
        chunk=chunk,
        chunks_per_block=max(size // chunk, _CHUNKS_PER_BLOCK),
    )
    raw, means = both.settled()
    stderr = means.moments.std / math.sqrt(count)
    if stderr <= rounding(raw):
        stderr, doubts = 0.0, nothing_varied("All the replicates were equal")
    else:
        doubts = _about_replicates(raw, means, both.step)
    doubts = about_values(raw) or doubts
    return integrand.estimate(raw, means.moments.mean, stderr, count - 1, doubts)


def _layout(n: int, dimension: int, wanted: int | None) -> tuple[int, int]:
    """Return how many replicates fit in n points, and their size, a power of two.

    Few long ones give the smaller error, and many short ones the steadier error bar.
    In few dimensions a handful of points may decide a replicate, so it takes more.
    """
    fewest = 32 if dimension <= 3 else 16 if n < 2**14 else 8
    if wanted is not None:
        fewest = whole_number(wanted, "replicates", minimum=2)
    whole_number(n, f'With method="sobol" and {fewest} replicates, n', 2 * fewest)
    size = 2 ** min((n // fewest).bit_length() - 1, MOST_DIGITS)
    return n // size if wanted is None else fewest, size


@dataclass
class _Tally:
    """The running mean of one replicate, and its largest step, in 2**exponent."""

    mean: float = 0.0
    step: float = 0.0
    exponent: int = 0

    def add(self, heights: Chunk, size: int) -> None:
        if part := heights.moments.mean * (heights.moments.n / size):
            if not self.mean or heights.exponent > self.exponent:
                self.mean, self.step = self.in_units(heights.exponent)
                self.exponent = heights.exponent
            self.mean += math.ldexp(part, heights.exponent - self.exponent)

    def in_units(self, exponent: int) -> tuple[float, float]:
        shift = min(self.exponent - exponent, 0)
        return math.ldexp(self.mean, shift), math.ldexp(self.step, shift)


def _replicates(integrand: Integrand, size: int, block: Block) -> Grouped:
    tallies = [_Tally() for _ in range(block.size // size)]
    chunks = itertools.chain.from_iterable(
        _replicate(integrand, size, block, tally) for tally in tallies
    )
    ticking = (heights for _, heights in zip(block.chunks(), chunks, strict=True))
    raw = integrand.summary(ticking, block.earlier and block.earlier.raw)
    means, steps = np.transpose([tally.in_units(raw.exponent) for tally in tallies])
    return Grouped(raw, replace(Summary.of(means), exponent=raw.exponent), steps.max())


def _replicate(
    integrand: Integrand, size: int, block: Block, tally: _Tally
) -> Iterator[Chunk]:
    assert isinstance(block.rng, np.random.Generator)
    d = integrand.domain._dimension
    for number, uniforms in enumerate(scrambled_net(d, size, block.chunk, block.rng)):
        seek_jump = d == 1 and number == 0 and block.chunk >= 16
        if seek_jump:
            uniforms = np.sort(uniforms(), axis=0).copy
        heights = integrand.at(uniforms)
        tally.add(heights, size)
        if seek_jump:
            tally.step = _largest_jump(heights.y)
        yield heights


def _largest_jump(y: Array) -> float:
    """Return the largest step of ``y`` that the slope on either side cannot explain.

    A gap between the points of a net is at most twice the two beside it together.
    """
    steps = np.abs(np.diff(y / 32))  # scaled so that the sums cannot overflow
    around = steps[:-4] + steps[1:-3] + steps[3:-1] + steps[4:]
    return 32 * float(np.max(steps[2:-2] - 3 * around, initial=0))


def _about_replicates(raw: Summary, means: Summary, step: float) -> tuple[str, ...]:
    count, spread = means.moments.n, means.moments.std
    # A jump leaves the replicates in two clusters, one of which may be thin or empty.
    gaps = np.diff(means.extremes)
    cut = int(gaps.argmax()) + 1
    is_split = count >= 8 and gaps.max() > 0.95 * gaps.sum()
    is_thin = is_split and min(cut, count - cut) < 4
    if is_thin or step > 2.7 * spread * raw.moments.n / count:
        return (
            f"The function has a jump or a narrow peak, which the {count} replicates "
            "nearly all treat alike, so their spread may not show its error. Split the "
            'range there, or use method="random".',
        )
    # Each replicate has about one point in the cell nearest to a singularity.
    n, length = raw.moments.n, min(TAIL_SIZE, raw.moments.n // 20)
    for tail in (raw.extremes[-length:], -raw.extremes[length - 1 :: -1]):
        if length > 2 * count:
            excess = (tail[-count:] - tail[-count - 1]) / spread * count / n
            if np.sum(excess**2) > count / 4 and tail_shape(tail) > _SINGULAR_SHAPE:
                return (
                    "The few points nearest to a singularity carry the error, so the "
                    "replicates are skewed and the error bar is often too small. "
                    "Remove the singularity by a change of variables.",
                )
    return ()
