"""NumPy's commonest methods, for a generator that gives only a stream of integers."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mcbook._checks.arguments import Array, real_array, whole_number
from mcbook._random.transforms import LARGEST_BELOW_ONE, off_the_ends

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
                "exponential. For any other, use mcbook.sample(dist, n, rng=rng)."
            )
        raise AttributeError(message)
