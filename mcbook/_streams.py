"""The one place that knows about chunks, blocks and seeds.

A chunk is as many points as the user's function gets at once. A block is a run of
chunks with a random stream of its own. Blocks depend only on n and the dimension, and
are always merged in the same pairs, so the workers cannot change a bit of a result.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np

from mcbook._prng import LCG, Rng, RngLike, TeachingGenerator, as_generator
from mcbook._progress import Tick, progress_bar
from mcbook._validation import Array
from mcbook._workers import Workers, checked_workers, in_order


class Mergeable(Protocol):
    def merge(self, other: Self) -> Self: ...


S = TypeVar("S", bound=Mergeable)

_VALUES_PER_CHUNK = 2**14  # few enough to stay in the processor's cache
_CHUNKS_PER_BLOCK = 16
_BLOCKS_AT_ONCE = 16


def chunk_size(dimension: int) -> int:
    """Return how many points to handle at once."""
    return max(2, _VALUES_PER_CHUNK // dimension)


@dataclass(frozen=True)
class Block:
    """The points numbered from ``start`` to ``start + size - 1``, and their stream."""

    index: int
    start: int
    size: int
    rng: Rng
    # A summary of some earlier blocks, or None. Which ones depends on the workers, so
    # it may save work, but must not change the merged result.
    earlier: Any
    chunk: int
    _tick: Tick

    def chunks(self, joined: int = 1) -> Iterator[int]:
        """Yield the size of each chunk, or of ``joined`` chunks at a time."""
        step = self.chunk * joined
        for done in range(0, self.size, step):
            size = min(step, self.size - done)
            yield size
            self._tick(size)


def chunk_by_chunk(summary_of: Callable[[int, Rng], S]) -> Callable[[Block], S]:
    """Summarize a block by merging ``summary_of(size, rng)`` over its chunks."""
    return functools.partial(_merge_chunks, summary_of)


def _merge_chunks(summary_of: Callable[[int, Rng], S], block: Block) -> S:
    summaries = (summary_of(size, block.rng) for size in block.chunks())
    return functools.reduce(lambda first, second: first.merge(second), summaries)


def summarize(
    summary_of: Callable[[Block], S],
    n: int,
    dimension: int,
    rng: RngLike,
    workers: Workers,
    progress: bool,
    *,
    chunk: int | None = None,
    chunks_per_block: int = _CHUNKS_PER_BLOCK,
) -> S:
    """Merge ``summary_of(block)`` over blocks that hold n points in all."""
    generator, workers = as_generator(rng), checked_workers(workers)
    whole: _Tree[S] = _Tree()
    with progress_bar(n, progress) as tick:
        source: Array | TeachingGenerator
        if isinstance(generator, TeachingGenerator):  # one stream, hence one worker
            source, workers = generator, 1
        else:
            source = generator.integers(2**32, size=4).astype(np.uint32)
        chunk = chunk or chunk_size(dimension)
        run = _Run(summary_of, n, chunk, chunk * chunks_per_block, source, whole)
        parts = in_order(run.summarize, n, run.block_size, workers, tick)
        with contextlib.closing(parts):  # an error or Ctrl-C must stop the workers
            for count, summary in parts:
                whole.add(count, summary)
    return whole.merged()


class _Tree(Generic[S]):
    """Merges block 0 with 1, 2 with 3, then those two pairs, and so on.

    A worker can do any branch by itself: 2**k blocks, starting at a multiple of 2**k.
    """

    def __init__(self) -> None:
        self._branches: list[tuple[int, S]] = []
        self.largest: S | None = None

    def add(self, blocks: int, summary: S) -> None:
        while self._branches and self._branches[-1][0] == blocks:
            blocks, summary = 2 * blocks, self._branches.pop()[1].merge(summary)
        self._branches.append((blocks, summary))
        self.largest = self._branches[0][1]

    def merged(self) -> S:
        summaries = [summary for _, summary in reversed(self._branches)]
        return functools.reduce(lambda later, earlier: earlier.merge(later), summaries)


@dataclass(frozen=True)
class _Run(Generic[S]):
    """All that a worker needs in order to summarize any of the blocks."""

    summary_of: Callable[[Block], S]
    n: int
    chunk: int
    block_size: int
    source: Array | TeachingGenerator  # root entropy, or the only stream
    whole: _Tree[S]  # what has come back so far; in another process it stays empty

    def summarize(self, indices: range, tick: Tick) -> S:
        keep_freed_memory()
        branch: _Tree[S] = _Tree()
        # Python's part goes faster a few blocks at a time, while it is in the cache.
        done = 0
        while some := indices[done : done + min(done + 1, _BLOCKS_AT_ONCE)]:
            earlier = self.whole.largest or branch.largest
            blocks = [self._block(index, earlier, tick) for index in some]
            for summary in [self.summary_of(block) for block in blocks]:
                branch.add(1, summary)
            done += len(some)
        return branch.merged()

    def _block(self, index: int, earlier: S | None, tick: Tick) -> Block:
        start = index * self.block_size
        size = min(self.block_size, self.n - start)
        return Block(index, start, size, self._stream(index), earlier, self.chunk, tick)

    def _stream(self, index: int) -> Rng:
        if isinstance(self.source, TeachingGenerator):
            return self.source
        seed = np.random.SeedSequence(self.source, spawn_key=(index,))
        return np.random.default_rng(seed)


@functools.cache
def keep_freed_memory() -> None:
    """Stop the C library from giving each chunk's memory back to the system.

    glibc keeps up to twice the largest array yet freed. Without this one, which is
    never touched, every chunk would wait for fresh pages.
    """
    np.empty(2**23, np.uint8)


def doubts_about_generator(rng: RngLike, uniforms_used: int) -> tuple[str, ...]:
    if isinstance(rng, LCG) and uniforms_used > rng.m:
        return (
            f"The generator repeats itself within {rng.m} outputs, but this run used "
            f"at least {uniforms_used}. The error bar counts repeats as new evidence: "
            "use a generator with a longer period.",
        )
    return ()
