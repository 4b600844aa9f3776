"""Finding the personal numbers that a set declares, without running it."""

import ast
import re
from dataclasses import dataclass
from typing import Any

from mcbook.course._files import Refusal
from mcbook.homework._personal import Choices, numbers_of

_FORM = (
    'Give it a cell of its own, in the form NAME = personal("label", a=[1, 2], '
    'b="0.5 to 0.9 by 0.01"), with plain values for arguments.'
)


@dataclass(frozen=True)
class Declaration:
    """The statement ``variable = personal(label, **choices)``."""

    variable: str
    label: str
    choices: dict[str, Choices]

    def numbers(self, student_id: str) -> dict[str, Any]:
        return numbers_of(student_id, self.label, self.choices)

    def uses(self, source: str) -> list[str]:
        return [match[1] for match in self._pattern.finditer(source)]

    def filled(self, source: str, student_id: str) -> str:
        """Write a student's numbers into code, as that student would type them."""
        numbers = self.numbers(student_id)

        def literal(match: re.Match[str]) -> str:
            if match[1] not in numbers:
                return match[0]
            text = repr(numbers[match[1]])
            needs_brackets = text[0] == "-" or re.match(r"\.\w", source[match.end() :])
            return f"({text})" if needs_brackets else text

        return self._pattern.sub(literal, source)

    @property
    def _pattern(self) -> re.Pattern[str]:
        return re.compile(rf"(?<![\w.]){self.variable}\.([^\W\d]\w*)")


def declaration_in(source: str) -> Declaration | None:
    if not re.search(r"^[^#\n]*=\s*[\w.]*\bpersonal\(", source, re.MULTILINE):
        return None
    try:
        body = ast.parse(source).body
        match [s for s in body if not isinstance(s, ast.Import | ast.ImportFrom)]:
            case [
                ast.Assign(
                    [ast.Name(variable)],
                    ast.Call(_, [ast.Constant(str(label))], keywords),
                )
            ] if keywords:
                choices = {str(k.arg): ast.literal_eval(k.value) for k in keywords}
            case _:
                raise ValueError
    except (SyntaxError, ValueError) as error:
        raise Refusal(f"its call of personal cannot be read. {_FORM}") from error
    declaration = Declaration(variable, label, choices)
    try:
        declaration.numbers("example")
    except ValueError as error:
        raise Refusal(str(error)) from error
    return declaration
