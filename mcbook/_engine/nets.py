"""Scrambled Sobol' nets, a chunk at a time.

The sequence is SciPy's. The scramble is done here, in the same way, because SciPy
takes as long to set one up as to draw tens of thousands of coordinates.
"""

from __future__ import annotations  # so that numpy.random need not be loaded

import functools
from collections.abc import Iterator

import numpy as np

from mcbook._checks.arguments import Array

MOST_DIMENSIONS = 21201  # SciPy has direction numbers for no more
MOST_DIGITS = 30
_DIGITS = 52  # of a float between 1 and 2
_ONE = np.float64(1).view(np.int64)


def scrambled_net(
    dimension: int, size: int, chunk: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield a net of ``size`` points, ``chunk`` rows at a time.

    Both sizes are powers of two. The digits that tell the points apart get a random
    linear scramble and a random shift. The lower ones are drawn afresh for each point
    of a chunk. That leaves the variance as it is, but brings the error nearer to
    normal, as its error bar needs.
    """
    digits, in_chunk = size.bit_length() - 1, chunk.bit_length() - 1
    cell = 1 << (_DIGITS - digits)
    directions = _scrambled(_directions(dimension, digits), rng) & -cell

    # NumPy is slow along short rows, so the first few points are joined into one.
    joined = min(in_chunk, 6)
    row = _spanned(_ONE | _below(1 << _DIGITS, dimension, rng), directions[:joined])
    directions = np.tile(directions[joined:], 2**joined)
    points = _spanned(row.ravel(), directions[: in_chunk - joined])
    points ^= _below(cell, points.shape, rng)

    offset = np.zeros(row.size, np.int64)
    for k in range(1, size // chunk + 1):
        shift = offset | _below(cell, row.size, rng)
        u = (points ^ shift).view(np.float64)
        u -= 1 - 2.0 ** -(_DIGITS + 1)  # exact, and never 0 or 1
        yield u.reshape(-1, dimension)
        if k < size // chunk:  # in Gray's order, one direction leads to the next chunk
            offset ^= directions[in_chunk - joined + (k & -k).bit_length() - 1]


def _below(limit: int, shape: int | tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return random integers below a power of two, faster than ``integers`` does."""
    bits = rng.bit_generator.random_raw(shape).view(np.int64)
    return np.bitwise_and(bits, limit - 1, out=bits)


def _spanned(start: Array, directions: Array) -> Array:
    """Return ``start`` plus each subset of the directions, added digit by digit."""
    rows = np.empty((2 ** len(directions), len(start)), np.int64)
    rows[0] = start
    for j, direction in enumerate(directions):
        np.bitwise_xor(rows[: 2**j], direction, out=rows[2**j : 2 ** (j + 1)])
    return rows


@functools.lru_cache(maxsize=8)
def _directions(dimension: int, digits: int) -> Array:
    """Return the points numbered 1, 2, 4, ..., whose digit-wise sums make the net."""
    from scipy.stats import qmc  # slow to import, so only on demand

    sequence, rows = qmc.Sobol(dimension, scramble=False, bits=MOST_DIGITS), []
    for j in range(digits):
        sequence.fast_forward(2**j - sequence.num_generated)
        rows.append(sequence.random(1)[0])
    return (np.array(rows) * 2.0**_DIGITS).astype(np.int64)


def _scrambled(directions: Array, rng: np.random.Generator) -> Array:
    """Let each digit flip a random set of the later ones, anew for each coordinate."""
    places = 1 << np.arange(_DIGITS - 1, _DIGITS - 1 - len(directions), -1)[:, None]
    flips = places | _below(1 << _DIGITS, directions.shape, rng) & (places - 1)
    chosen = np.where(directions & places[:, None], flips[:, None], 0)
    return np.bitwise_xor.reduce(chosen)
