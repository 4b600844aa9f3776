"""Two historic generators, small enough to understand. Not for real work."""

import copy
import functools
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mcbook._transforms import LARGEST_BELOW_ONE, off_the_ends
from mcbook._validation import Array, real_array, whole_number

Size = int | tuple[int, ...] | None


class TeachingGenerator(ABC):
    """A stream of integers below ``m``, with the commonest methods of NumPy's.

    Every method spends exactly one output on each value, by inversion.
    """

    _m: int
    _state: Any
    _block: ClassVar[int]  # how many outputs are computed at once from one state

    @abstractmethod
    def _next_block(self, count: int) -> Array:
        """Return the next outputs, from 1 to ``_block`` of them."""

    @abstractmethod
    def _jump(self, k: int) -> None: ...

    @property
    def m(self) -> int:
        """The number that every output is below."""
        return self._m

    def raw(self, n: int) -> Array:
        """Return the next ``n`` integers: int64, or uint64 if m exceeds 2**63."""
        n = whole_number(n, "n", minimum=0)
        outputs = np.empty(n, np.int64 if self.m <= 2**63 else np.uint64)
        for start in range(0, n, self._block):
            part = outputs[start : start + self._block]
            part[:] = self._next_block(len(part))
        return outputs

    def advance(self, k: int) -> Self:
        """Skip ``k`` outputs, in time proportional to log k. Returns the generator."""
        self._jump(whole_number(k, "k", minimum=0))
        return self

    def random(self, size: Size = None) -> Any:
        """Return the next outputs divided by m: uniforms on [0, 1), row by row."""
        lengths = () if size is None else size if np.ndim(size) else (size,)
        shape = [whole_number(length, "size", minimum=0) for length in lengths]  # type: ignore[union-attr]
        u = np.empty(math.prod(shape))
        for start in range(0, len(u), self._block):
            part = u[start : start + self._block]
            outputs = self._next_block(len(part))  # which may be Python's integers
            if _is_power_of_two(self.m):  # then this is exact, and faster than dividing
                np.multiply(outputs, 1 / self.m, out=part, casting="unsafe")
            else:
                np.divide(outputs, float(self.m), out=part, casting="unsafe")
        if self.m > 2**53:  # the quotient can round up to 1
            np.minimum(u, LARGEST_BELOW_ONE, out=u)
        return float(u[0]) if size is None else u.reshape(shape)

    def uniform(
        self, low: ArrayLike = 0.0, high: ArrayLike = 1.0, size: Size = None
    ) -> Any:
        """Return ``low + (high - low) * u``."""
        width = real_array(high, "high") - real_array(low, "low")
        u = self._uniforms_for(size, low, width, "high - low")
        return low + width * u

    def integers(self, low: int, high: int | None = None, size: Size = None) -> Any:
        """Return integers from ``low`` to ``high - 1``, or from 0 to ``low - 1``."""
        low, high = (0, low) if high is None else (low, high)
        low = whole_number(low, "low", minimum=-(2**63))
        span = whole_number(high, "high", minimum=low + 1) - low
        if span > min(self.m, 2**53):
            raise ValueError(
                f"high - low is {span}, but one output of this generator can tell "
                f"only {min(self.m, 2**53)} values apart. Use NumPy's generator."
            )
        shape = np.empty(() if size is None else size, bool).shape
        # Exact arithmetic: in floats, x / m * m can fall short of x.
        cells = self.raw(math.prod(shape)).astype(object) * span // self.m
        return (low + cells).astype(np.int64).reshape(shape)[()]

    def normal(
        self, loc: ArrayLike = 0.0, scale: ArrayLike = 1.0, size: Size = None
    ) -> Any:
        """Return normals with mean ``loc`` and standard deviation ``scale``."""
        from scipy.special import ndtri  # slow to import, so only on demand

        u = self._uniforms_for(size, loc, scale, "scale")
        return np.asarray(loc) + np.asarray(scale) * ndtri(off_the_ends(u))

    def standard_normal(self, size: Size = None) -> Any:
        """Return normals with mean 0 and standard deviation 1."""
        return self.normal(size=size)

    def exponential(self, scale: ArrayLike = 1.0, size: Size = None) -> Any:
        """Return exponentials with mean ``scale``."""
        u = self._uniforms_for(size, 0.0, scale, "scale")
        return np.asarray(scale) * -np.log1p(-u)

    def _uniforms_for(
        self, size: Size, loc: ArrayLike, scale: ArrayLike, name: str
    ) -> Array:
        loc, scale = real_array(loc, "loc"), real_array(scale, name)
        if not (np.isfinite(loc + scale).all() and (scale >= 0).all()):
            raise ValueError(f"Parameters must be finite, and {name} not negative.")
        parameters = np.broadcast_shapes(loc.shape, scale.shape)
        u = np.asarray(self.random(parameters if size is None else size))
        if np.broadcast_shapes(parameters, u.shape) != u.shape:
            raise ValueError(f"size {size} does not fit parameters of {parameters}.")
        return u

    def __getattr__(self, name: str) -> Any:
        message = f"{type(self).__name__} has no attribute {name!r}."
        if not name.startswith("_") and hasattr(np.random.Generator, name):
            message += (
                " It offers random, uniform, integers, normal, standard_normal and "
                "exponential. For other laws use mcbook.sample(dist, n, rng=rng)."
            )
        raise AttributeError(message)


class LCG(TeachingGenerator):
    """The linear congruential generator x <- (a x + c) mod m.

    Parameters
    ----------
    seed : int
        The first state. It is not itself an output.
    a, c, m : int
        The multiplier, increment and modulus, exact for any m up to 2**64. Give
        all three or none. The default is a = 69069, c = 23606797, m = 2**32.

    Examples
    --------
    >>> LCG(1).raw(3).tolist()
    [23675866, 3204423071, 2360967520]
    >>> LCG(1, a=16807, c=0, m=2**31 - 1).advance(9999).raw(1).tolist()
    [1043618065]
    """

    _block = 2**15

    def __init__(
        self,
        seed: int,
        *,
        a: int | None = None,
        c: int | None = None,
        m: int | None = None,
    ) -> None:
        if a is None and c is None and m is None:
            a, c, m = 69069, 23606797, 2**32
        elif a is None or c is None or m is None:
            raise ValueError(
                "Give all of a, c and m, or none: they only work as a set. For a "
                "multiplicative generator, write c=0."
            )
        self._m = whole_number(m, "m", minimum=2)
        if self._m > 2**64:
            raise ValueError(f"m must be at most 2**64, not {m}.")
        self._a = whole_number(a, "a") % self._m
        self._c = whole_number(c, "c", minimum=0) % self._m
        self._state = whole_number(seed, "seed", minimum=0) % self._m
        if (self._a * self._state + self._c) % self._m == self._state:
            raise ValueError(
                f"With seed {seed}, a = {a}, c = {c} and m = {m} the stream would "
                f"stay at {self._state} for ever. Choose another seed."
            )

    @property
    def a(self) -> int:
        """The multiplier."""
        return self._a

    @property
    def c(self) -> int:
        """The increment."""
        return self._c

    def _next_block(self, count: int) -> Array:
        multipliers, increments = _lcg_leaps(self.a, self.c, self.m)
        outputs = multipliers[:count] * self._state
        if self.c:
            outputs += increments[:count]
        self._state = int(_reduce(outputs, self.m)[-1])
        # Signed integers are the quicker to turn into floats.
        return outputs.view(np.int64) if self.m <= 2**32 else outputs

    def _jump(self, k: int) -> None:
        a, c = self.a, self.c
        while k:
            if k & 1:
                self._state = (a * self._state + c) % self.m
            a, c = a * a % self.m, (a * c + c) % self.m  # the step, taken twice
            k >>= 1

    def __repr__(self) -> str:
        return f"LCG({self._state}, a={self.a}, c={self.c}, m={self.m})"


def _is_power_of_two(m: int) -> bool:
    return m & (m - 1) == 0


def _reduce(x: Array, m: int) -> Array:
    """Reduce x modulo m in place, and return it."""
    if _is_power_of_two(m):
        x &= m - 1
    else:
        multiples = x // m  # NumPy's // is several times faster than its %
        multiples *= m
        x -= multiples
    return x


@functools.lru_cache(maxsize=16)
def _lcg_leaps(a: int, c: int, m: int) -> tuple[Array, Array]:
    """Return arrays A and C such that k + 1 steps take x to (A[k] x + C[k]) mod m."""
    # uint64 wraps modulo 2**64, which does no harm when m divides 2**64 or when the
    # products fit. Any other modulus needs Python's integers, which are slower.
    dtype = np.uint64 if _is_power_of_two(m) or m <= 2**32 else object
    multipliers, increments = np.array([a], dtype), np.array([c], dtype)
    while len(multipliers) < LCG._block:
        further = multipliers * increments[-1:] + increments
        increments = np.append(increments, _reduce(further, m))
        multipliers = np.append(multipliers, _reduce(multipliers * multipliers[-1:], m))
    return multipliers, increments


class GlibcRandom(TeachingGenerator):
    """C's ``random()`` after ``srandom(seed)``, as in the GNU C library.

    The recurrence is r[i] = r[i-3] + r[i-31] mod 2**32, and an output is r[i]
    without its lowest bit, so m is 2**31. The seed is below 2**32; 0 counts as 1.

    Examples
    --------
    >>> GlibcRandom(1).raw(3).tolist()
    [1804289383, 846930886, 1681692777]
    """

    _m = 2**31
    _block = 2**14

    def __init__(self, seed: int) -> None:
        seed = whole_number(seed, "seed", minimum=0) or 1
        if seed >= 2**32:
            raise ValueError(f"seed must be below 2**32, as in C, not {seed}.")
        r = [seed - 2**32 if seed >= 2**31 else seed]  # C reads it as signed
        for _ in range(30):
            r.append(16807 * r[-1] % (2**31 - 1))
        # The state is the last 31 terms, here r[3] to r[33].
        self._state = np.array(r[3:] + r[:3], np.int64).astype(np.uint32)
        self._jump(310)  # C throws these away

    def _next_block(self, count: int) -> Array:
        terms = _powers_of_x()[31 : 31 + count] @ self._state
        self._state = np.append(self._state, terms)[-31:]
        return terms >> 1

    def _jump(self, k: int) -> None:
        powers = _powers_of_x()
        leap, square = powers[0], powers[1]
        while k:
            if k & 1:
                leap = np.convolve(leap, square) @ powers[:61]
            square = np.convolve(square, square) @ powers[:61]
            k >>= 1
        # The coefficients that give r[k] from r[0..30] give r[k+j] from r[j..j+30].
        self._state = np.correlate(powers[:61] @ self._state, leap)

    def __repr__(self) -> str:
        return "GlibcRandom(...)"


@functools.cache
def _powers_of_x() -> Array:
    """Return x**k modulo x**31 - x**28 - 1, as rows of coefficients mod 2**32.

    Row k also expresses the term r[k] as a combination of r[0] to r[30].
    """
    powers = np.eye(31 + GlibcRandom._block, 31, dtype=np.uint32)
    for k in range(31, len(powers)):
        powers[k] = powers[k - 3] + powers[k - 31]
    return powers


# In quotes, since NumPy loads its random module only when that is first named.
Rng: TypeAlias = "np.random.Generator | TeachingGenerator"
RngLike: TypeAlias = "Rng | int | None"


def position(rng: Rng) -> str:
    """Return something that changes whenever the generator is used."""
    if isinstance(rng, TeachingGenerator):
        return repr(rng._state)
    bits = rng.bit_generator
    return repr((bits.state, getattr(bits.seed_seq, "n_children_spawned", 0)))


def bookmark(rng: Rng) -> Callable[[], Rng]:
    """Return a function that gives a copy of the generator as it is now."""
    if isinstance(rng, TeachingGenerator):
        return functools.partial(copy.copy, copy.copy(rng))
    state = rng.bit_generator.state  # far cheaper than a copy, which is seldom needed

    def rewound() -> Rng:
        twin = copy.deepcopy(rng)
        twin.bit_generator.state = state
        return twin

    return rewound


def as_generator(rng: RngLike) -> Rng:
    """Return the generator that an ``rng`` argument stands for."""
    if isinstance(rng, np.random.Generator | TeachingGenerator):
        return rng
    if rng is None:
        return np.random.default_rng()
    if isinstance(rng, numbers.Integral):
        return np.random.default_rng(whole_number(rng, "rng", minimum=0))
    raise TypeError(
        "rng must be None, an integer seed, np.random.default_rng(seed), LCG(seed) "
        f"or GlibcRandom(seed), not {rng!r:.60}."
    )
