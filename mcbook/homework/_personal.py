"""Numbers that belong to one student.

Handouts in students' hands depend on every detail here, so none may ever change.
"""

import hashlib
import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

Choices = str | Sequence[Any]

_NUMBER = r"(-?[0-9]+(?:\.[0-9]+)?)"
_RANGE = re.compile(f"{_NUMBER} to {_NUMBER} by {_NUMBER}")


def canonical_id(student_id: str) -> str:
    """Remove what typing or a spreadsheet may change: case, spaces, leading zeros."""
    text = " ".join(unicodedata.normalize("NFKC", student_id).casefold().split())
    return (text.lstrip("0") or "0") if re.fullmatch("[0-9]+", text) else text


def numbers_of(
    student_id: str, problem: str, choices: Mapping[str, Choices]
) -> dict[str, Any]:
    numbers = {}
    for name, options in choices.items():
        text = json.dumps([canonical_id(student_id), problem, name])
        ticket = int.from_bytes(hashlib.sha256(text.encode()).digest(), "big")
        numbers[name] = _choose(name, options, ticket)
    return numbers


def _choose(name: str, options: Choices, ticket: int) -> Any:
    if isinstance(options, list | tuple) and options:
        return options[ticket % len(options)]
    if isinstance(options, str) and (match := _RANGE.fullmatch(options)):
        low, high, step = map(Decimal, match.groups())
        if step > 0 and high >= low:
            value = low + step * (ticket % (int((high - low) // step) + 1))
            return float(value) if "." in options else int(value)
    raise ValueError(
        f'{name} must be a list of choices, or a rising range such as "0.5 to 0.9 by '
        f'0.01", not {options!r:.60}.'
    )
