"""The modules that stored pickles name, from before the package had folders.

`register` makes this module stand in for each, and finds a name where it now lives.
"""

import importlib
import sys
from typing import Any

_OLD_MODULES = (
    *("_controls", "_distributions", "_domains", "_integration", "_laws", "_moments"),
    *("_pointwise", "_prng", "_sampling", "_slider", "_transforms", "_weighting"),
)
_NOW_AT = {
    "as_law": ("mcbook._random.adapter", "adapt"),
    "Pointwise": ("mcbook._checks.functions", "Vectorized"),
    "slider": ("mcbook.plot._slider", "slider"),
    "_Slider": ("mcbook.plot._slider", "_Slider"),
}


def register() -> None:
    for name in _OLD_MODULES:
        sys.modules[f"mcbook.{name}"] = sys.modules[__name__]


def __getattr__(name: str) -> Any:
    if name in sys.modules["mcbook"].__all__:
        return getattr(sys.modules["mcbook"], name)
    if name in _NOW_AT:
        module, new_name = _NOW_AT[name]
        return getattr(importlib.import_module(module), new_name)
    raise AttributeError(f"No release of mcbook had {name!r} in this module.")
