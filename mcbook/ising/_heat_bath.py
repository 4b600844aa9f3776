"""Heat-bath sweeps of many Ising magnets at once, in checkerboard order.

Metropolis's rule would not do in this order: it is certain to flip a spin whose
neighbours are tied, so it never leaves some striped states, and never enters them.
"""

import math
from typing import Self

import numpy as np

from mcbook._checks.arguments import Array
from mcbook._random.rng import Rng
from mcbook._random.teaching import TeachingGenerator

_SPINS_PER_CHUNK = 2**15  # few enough to stay in the processor's cache


class Magnets:
    """Replicas of a periodic lattice with even sides. Every spin starts up."""

    def __init__(self, shape: tuple[int, ...], beta: float, replicas: int) -> None:
        self._shape, self._thresholds = shape, thresholds(beta, 2 * len(shape))
        colours = np.indices(shape).sum(axis=0).ravel() % 2
        # Each colour's sites fill one half of the rows, and the replicas come last,
        # so that a site's neighbours are whole rows. 1 is up and 0 is down.
        sites = np.argsort(colours, kind="stable")
        self._row_of = np.argsort(sites).reshape(shape)
        self._neighbours = np.array(
            [
                np.roll(self._row_of, shift, axis).ravel()[sites]
                for axis in range(len(shape))
                for shift in (1, -1)
            ]
        )
        self._up = np.ones((len(sites), replicas), np.uint8)
        half, rows = len(sites) // 2, max(_SPINS_PER_CHUNK // replicas, 1)
        self._chunks = [
            slice(first + row, first + min(row + rows, half))
            for first in (0, half)
            for row in range(0, half, rows)
        ]

    def sweep(self, rng: Rng) -> tuple[Self, tuple[Array, Array]]:
        """Update every spin in place. Record the magnetization and energy per spin."""
        size, replicas = self._up.shape
        ups, up_pairs = np.zeros((2, replicas), np.int64)
        for rows in self._chunks:
            around = self._up.take(self._neighbours[:, rows], axis=0)
            count = around.sum(axis=0, dtype=np.uint8)
            up = self._up[rows]
            draws = _words(up.size, rng).reshape(up.shape)
            np.less(draws, self._thresholds.take(count), out=up.view(bool))
            ups += up.sum(axis=0, dtype=np.uint16)
            if rows.start >= size // 2:  # every bond has one end of the second colour
                up_pairs += (up * count).sum(axis=0, dtype=np.uint32)
        # A bond's product of spins is 4ab - 2a - 2b + 1, for ends a and b in {0, 1}.
        d = len(self._shape)
        energy = 4 * d * ups - 4 * up_pairs - d * size
        return self, ((2 * ups - size) / size, energy / size)

    def spins(self) -> Array:
        return 2 * np.moveaxis(self._up[self._row_of], -1, 0).astype(np.int8) - 1


def thresholds(beta: float, neighbours: int) -> Array:
    """Return 2**32 times a spin's chance to be up, by its count of up neighbours.

    Neither outcome is rounded to impossible, and up and down are rounded alike.
    """
    fields = range(-neighbours, neighbours + 1, 2)
    shifts = [round(2**31 * math.tanh(beta * field)) for field in fields]
    return (2**31 + np.clip(shifts, 1 - 2**31, 2**31 - 1)).astype(np.uint32)


def _words(count: int, rng: Rng) -> Array:
    """Return uniform 32-bit integers."""
    if isinstance(rng, TeachingGenerator):
        return (rng.random(count) * 2**32).astype(np.uint32)
    pairs = rng.integers(2**64, size=(count + 1) // 2, dtype=np.uint64)
    return pairs.view(np.uint32)[:count]
