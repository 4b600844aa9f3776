"""Catching functions that return one number a point, but the wrong one."""

from typing import Any

import numpy as np

from mcbook._checks.arguments import Array, Callback, show_point


def try_again(function: Callback, name: str, x: Array, result: Any) -> bool:
    """Try a few of the points ``x`` again, and require the same ``result`` there.

    A forgotten ``axis=1``, or an integer that overflows, leaves the shape right, but
    makes the second answer differ from the first. Returns whether the test could be
    made.
    """
    is_array = isinstance(result, np.ndarray) and result.shape[:1] == x.shape[:1]
    if len(x) < 8 or not is_array:
        return False
    if result.dtype.kind not in "biuf" or x.dtype.kind not in "iuf":
        return False
    firsts = [column.reshape(len(x), -1)[:, 0] for column in (x, result)]
    chosen = [0, *(int(i) for a in firsts for i in (a.argmin(), a.argmax()))]
    if x.shape[1:] == (len(chosen),):
        chosen.append(1)  # some functions read a square array the wrong way round
    few, expected = x[chosen], result[chosen]
    again = _attempt(function, few)
    if (where := _first_difference(expected, again)) is not None:
        if _first_difference(again, _attempt(function, few)) is not None:
            return True  # a function with noise of its own is allowed
        raise ValueError(
            f"The value of {name} at x = {show_point(few[where])} depends on the other "
            "points that it is given. Look for a sum, mean, max or norm that runs over "
            "all the points: it needs an axis, such as axis=1."
        )
    if x.dtype.kind != "f":
        where = _first_difference(expected, _attempt(function, few.astype(float)))
        if where is not None:
            raise ValueError(
                f"At x = {show_point(few[where])}, {name} gives one value for an "
                "integer and another for a float. NumPy's integers overflow silently: "
                "begin with x = x.astype(float)."
            )
    return True


def _attempt(function: Callback, x: Array) -> Any:
    try:
        with np.errstate(all="ignore"):
            return np.array(function(x.copy()))
    except Exception:  # for example, floats used as indices
        return None


def _first_difference(a: Any, b: Any) -> int | None:
    """Return the first row that differs by more than rounding or a solver could."""
    if a is None or b is None or a.shape != b.shape or b.dtype.kind not in "biuf":
        return None
    finite = np.isfinite(a) & np.isfinite(b)
    a, b = (np.where(finite, values, 0).astype(float) for values in (a, b))
    with np.errstate(over="ignore"):
        differs = np.abs(a - b) > 0.01 * np.ptp(a) + 1e-5 * np.abs(a).max() + 1e-12
    return int(np.argwhere(differs)[0, 0]) if differs.any() else None
