"""Reading a student's code, only ever to word a verdict that has already failed.

It reads bytecode, since a lambda or a function typed at a prompt has no usable source.
"""

import contextlib
import dis
import functools
import linecache
import re
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType
from typing import Any

_LIBRARIES = {"mcbook", "numpy", "scipy", *sys.stdlib_module_names}
_CONSTANTS = {"LOAD_CONST", "LOAD_SMALL_INT", "RETURN_CONST"}
_IDLE = {"RESUME", "NOP", "RETURN_VALUE", *_CONSTANTS}


def is_stub(answer: Any) -> bool:
    """Tell whether a result of None comes from a body with nothing in it."""
    bodies = [list(dis.get_instructions(f)) for f in _functions(answer)]
    # A wrapper that only hands on a result has no None of its own to return.
    silent = [body for body in bodies if any(map(_is_none, body))]
    return bool(silent) and all(s.opname in _IDLE for body in silent for s in body)


def uses_caret(answer: Any, *, xor_expected: bool = False) -> bool:
    """Tell whether ``^`` may stand for a power. Where XOR is expected, only ``2^``."""
    for function in _functions(answer):
        for code in _with_nested(function.__code__):
            for step in dis.get_instructions(code):
                # Python works out 10^6 as it compiles, so only the source shows it.
                folded = step.opname in _CONSTANTS and type(step.argval) in (int, float)
                if folded or step.argrepr == "^":
                    text = _source(code, step) or step.argrepr
                    if re.search(r"\b2\s*\^" if xor_expected else r"\^", text):
                        return True
    return False


def _is_none(step: dis.Instruction) -> bool:
    return step.opname in _CONSTANTS and step.argval in (None, (None, None))


def _functions(answer: Any) -> Iterator[FunctionType]:
    """Yield the student's functions behind ``answer``, and the helpers they name."""
    pending, seen = [answer], {}
    while pending:
        item = pending.pop()
        if id(item) in seen or not callable(item) or isinstance(item, type):
            continue
        seen[id(item)] = item
        if isinstance(item, functools.partial):
            pending += [item.func, *item.args, *item.keywords.values()]
        elif isinstance(item, MethodType):
            pending.append(item.__func__)
        elif not isinstance(item, FunctionType):
            pending += [type(item).__call__, *getattr(item, "__dict__", {}).values()]
        elif str(item.__globals__.get("__name__")).split(".")[0] not in _LIBRARIES:
            yield item
            for code in _with_nested(item.__code__):
                pending += map(item.__globals__.get, code.co_names)
            for cell in item.__closure__ or ():
                with contextlib.suppress(ValueError):  # a variable not yet assigned
                    pending.append(cell.cell_contents)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _source(code: CodeType, step: dis.Instruction) -> str:
    """Return the text that a step was compiled from, if it is known and on one line."""
    at = step.positions
    if not at or at.lineno is None or at.lineno != at.end_lineno:
        return ""
    line = linecache.getline(code.co_filename, at.lineno).encode()
    return line[at.col_offset : at.end_col_offset].decode(errors="ignore")
