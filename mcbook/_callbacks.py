"""Calling a user's vectorized function, and checking what it returns."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcbook._summaries import Chunk
from mcbook._validation import Array, Callback, real_array, show_point

# What Python and NumPy say when code written for one number meets an array.
_SCALAR_CODE_SYMPTOMS = ("to Python scalar", "truth value of an array", "__round__")
_UNPACKING_SYMPTOMS = ("values to unpack", "required positional argument")
ARRAY_ADVICE = (
    "Use np.exp(x) for math.exp(x), np.maximum(x, a) for max(x, a), (a < x) & (x < b) "
    "for a < x < b, and np.where(x < 0.5, a, b) for an if statement."
)
_COLUMN_ADVICE = (
    "Each row of x is a point: its first coordinate is x[:, 0], not x[0], and a sum "
    "over coordinates needs axis=1."
)


def taking_rng_second(function: Any) -> Any:
    """Let ``function(n, rng)`` work even if its ``rng`` must be passed by name."""
    try:
        names = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # not a function, or a built-in one
        return function
    for place, parameter in enumerate(names):
        if parameter.name == "rng" and (
            place > 1 or parameter.kind.name == "KEYWORD_ONLY"
        ):
            return _RngByName(function)
    return function


@dataclass(frozen=True)
class _RngByName:
    function: Any

    def __call__(self, n: int, rng: Any) -> Any:
        return self.function(n, rng=rng)


def one_value_each(result: Any, count: int, name: str, advice: str) -> Array:
    """Return what a callback gave as ``count`` floats, or booleans if it gave those."""
    if result is None:
        raise TypeError(f"{name} returned None. Is its return statement missing?")
    plain = type(result) is np.ndarray and result.dtype == bool
    values = result if plain else real_array(result, f"The result of {name}")
    if values.shape not in ((count,), (count, 1)):
        got = f"shape {values.shape}" if values.ndim else "a single number"
        raise ValueError(
            f"{name} must return one value a point, shape ({count},), but returned "
            f"{got}. {advice}"
        )
    return values.reshape(count)


def is_from_scalar_code(error: BaseException) -> bool:
    return any(symptom in str(error) for symptom in _SCALAR_CODE_SYMPTOMS)


def _call(function: Callback, x: Array, name: str) -> Any:
    """Call a user's function, which may write into x, and explain its usual crashes."""
    try:
        # NaN and infinity are reported below, with the point that caused them.
        with np.errstate(all="ignore"):
            return function(x)
    except (TypeError, ValueError) as error:
        if is_from_scalar_code(error):
            raise TypeError(
                f"{name} is called with a whole array of points, but is written for "
                f"one number. {ARRAY_ADVICE}"
            ) from error
        if x.ndim == 2 and any(
            symptom in str(error) for symptom in _UNPACKING_SYMPTOMS
        ):
            raise TypeError(
                f"{name} is given one array x. {_COLUMN_ADVICE} To name the "
                "coordinates, unpack x.T."
            ) from error
        raise
    except IndexError as error:
        if x.ndim == 1 and "too many indices" in str(error):
            raise TypeError(
                f"{name} is given points that are single numbers, so use x itself, not "
                "x[:, 0]. For several coordinates, give limits or parameters as lists."
            ) from error
        raise


def _unsquared(x: Array) -> Array:
    """Add a point if x is square, since x[0] would then pass for x[:, 0]."""
    return np.vstack([x, x[:1]]) if x.ndim == 2 and len(x) == x.shape[1] else x


def evaluate(function: Callback, x: Array, name: str, *, log: bool = False) -> Array:
    """Call a user's vectorized function on the points ``x`` and check its answer.

    Every value must be finite, except that a ``log`` density may be infinite.
    """
    values, boolean = _values_at(function, x.copy(), name)
    if log and boolean:
        raise TypeError(
            f"{name} must be a log density, not True or False. For a uniform density "
            "on a set, return np.where(inside, 0, -np.inf)."
        )
    return _checked(values, x, name, log)


def evaluate_where(f: Callback, x: Array, alive: Array) -> tuple[Array, bool | None]:
    """Return f(x), spread over the ``alive`` places, and whether it is boolean."""
    if not len(x):
        return np.zeros(len(alive)), None
    heights, boolean = _values_at(f, x.copy(), "f")
    heights = _checked(heights, x, "f", False)
    if len(x) == len(alive):
        return heights, boolean
    values = np.zeros(len(alive))
    values[np.flatnonzero(alive)] = heights  # a mask would be several times slower
    return values, boolean


def evaluate_chunk(f: Callback, x: Array, remake: Callable[[], Array]) -> Chunk:
    """Return f(x) with its moments, which check it at no further cost.

    f may write into x, so ``remake`` must give x again, for an error message.
    """
    values, boolean = _values_at(f, x.view(), "f")
    try:
        return Chunk.of(values, boolean)
    except ValueError:
        raise _bad_value(values, np.isfinite(values), remake(), "f", False) from None


def evaluate_rows(function: Callback, x: Array, name: str) -> Array:
    """Like `evaluate`, for a function that returns a whole point for each of ``x``."""
    padded = _unsquared(x)
    rows = real_array(_call(function, padded.copy(), name), f"The result of {name}")
    if rows.ndim == 2 and len(rows) == rows.shape[1] == len(padded):
        # A square result may be the wrong way round, so look at one that is not.
        return evaluate_rows(function, np.concatenate([padded, x[:1], x[:1]]), name)[
            : len(x)
        ]
    if rows.ndim != 2 or len(rows) != len(padded):
        raise ValueError(
            f"{name} must return one point a row, shape ({len(padded)}, d), but "
            f"returned shape {rows.shape}. Use np.column_stack([x, y, z])."
        )
    if not (finite := np.isfinite(rows).all(axis=1)).all():
        raise ValueError(
            f"{name} is not finite at {show_point(padded[finite.argmin()])}."
        )
    return rows[: len(x)]


def is_boolean(values: Any) -> bool:
    return np.asarray(values).dtype == bool


def _values_at(function: Callback, x: Array, name: str) -> tuple[Array, bool]:
    """Return one value for each of ``x``, and whether they were True or False."""
    count, padded = len(x), _unsquared(x)
    expected, advice = len(padded), "For a constant c, return np.full(len(x), c)."
    if x.ndim == 2:
        advice = f"{_COLUMN_ADVICE} {advice}"
    result = _call(function, padded, name)
    return one_value_each(result, expected, name, advice)[:count], is_boolean(result)


def _checked(values: Array, x: Array, name: str, log: bool) -> Array:
    good = values == values if log else np.isfinite(values)  # NaN equals nothing
    if not good.all():
        raise _bad_value(values, good, x, name, log)
    return values.astype(np.float64, copy=False)


def _bad_value(
    values: Array, good: Array, x: Array, name: str, log: bool
) -> ValueError:
    where = good.argmin()
    remedy = (
        "Where a density is zero, its log must be -np.inf."
        if log
        else "It must be finite there: check its formula and its limits, and look "
        "for a step that overflows, such as np.exp of a large number."
    )
    return ValueError(
        f"{name} is {values[where]} at x = {show_point(x[where])}. {remedy}"
    )
