"""The three integrals that are timed, and plain NumPy's ways to draw their points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import mcbook as mc

Draw = Callable[[np.random.Generator, int], Any]
LOW, HIGH = np.array([-2, 0.5, 0]), np.array([2.0, 1, 1])
_JOINED = 2**14 // 3  # a whole number of these fills each of the floor's chunks
_LONG_LOW, _LONG_WIDTH = np.tile(LOW, _JOINED), np.tile(HIGH - LOW, _JOINED)
S9_AREA = math.pi**5 / 12


@dataclass(frozen=True)
class Integrand:
    name: str
    exact: float
    f: Callable[[Any], Any]
    domain: mc.Box | mc.Sphere
    volume: float
    draws: tuple[Draw, ...]  # of the same points; the fastest is the one that counts
    dimension: int

    def check(self, value: float, stderr: float) -> None:
        """Refuse to time a contestant that is not computing this integral."""
        if not abs(value - self.exact) <= max(6 * stderr, 1e-5 * self.exact):
            raise AssertionError(f"{self.name} is {self.exact}, not {value}.")


def damped_cosine(x: Any) -> Any:
    return np.cos(x / 5) * np.exp(-5 * x)


def triple(points: Any) -> Any:
    x, y, z = points.T
    square = x * x
    return np.exp(-square / (2 * y)) / (square * z + 1)


def first_squared(x: Any) -> Any:
    return x[:, 0] ** 2


def box_by_rows(rng: np.random.Generator, n: int) -> Any:
    return LOW + (HIGH - LOW) * rng.random((n, 3))


def box_by_long_rows(rng: np.random.Generator, n: int) -> Any:
    """The same, but faster: NumPy is slow along rows as short as three."""
    x = rng.random((-(-n // _JOINED), 3 * _JOINED))
    x *= _LONG_WIDTH
    x += _LONG_LOW
    return x.reshape(-1, 3)[:n]


def directions(z: Any) -> Any:
    z /= np.sqrt(np.einsum("ij,ij->i", z, z))[:, None]
    return z


INTEGRANDS = (
    Integrand(
        "cos(x/5) e^(−5x)",
        0.19837258551912546,
        damped_cosine,
        mc.Box(0, 1),
        1,
        (lambda rng, n: rng.random(n),),
        1,
    ),
    Integrand(
        "triple integral",
        0.8671445551144825,
        triple,
        mc.Box(LOW, HIGH),
        2,
        (box_by_rows, box_by_long_rows),
        3,
    ),
    Integrand(
        "x₁² on S⁹",
        math.pi**5 / 120,
        first_squared,
        mc.Sphere(10),
        S9_AREA,
        (lambda rng, n: directions(rng.standard_normal((n, 10))),),
        10,
    ),
)
