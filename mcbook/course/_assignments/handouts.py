"""The notebook that a student gets, and its key."""

import copy
from urllib.parse import quote

from nbformat import NotebookNode
from nbgrader.preprocessors import ComputeChecksums, LockCells

from mcbook.course._assignments.notebooks import new_cell, notebook_bytes, verbatim
from mcbook.course._assignments.sets import HomeworkSet, Part
from mcbook.course._lms.roster import Student

FORMAT = 1
HEADER_CELL, ID_CELL = "mcbook-header", "mcbook-id"

_INSTRUCTIONS = """\
Put your answers in place of `YOUR CODE HERE` and `YOUR ANSWER HERE`, and remove each \
`raise NotImplementedError()` as you go. You may add cells, but leave the given ones \
as they are. The tests that you can see are not all the tests: passing them does not \
yet mean that an answer is right.

Before you hand in this file, restart the kernel and run every cell. The marking runs \
it from the top too, with no network and none of your other files, and stops any cell \
that is very slow."""
_ABOUT_NUMBERS = (
    "Some problems have numbers that are yours alone. Type them into your code."
)
_ASK_FOR_ID = (
    "**Type your student id in the next cell**, exactly as your instructor has it, "
    "and run that cell."
)
_finishers = LockCells(), ComputeChecksums()


def handout(work: HomeworkSet, student: Student | None, *, solved: bool) -> bytes:
    """Return a student's notebook. With no student, the reader enters an id."""
    cells = [_cell(work, part, student, solved) for part in work.parts]
    after_title = int(cells[0].cell_type == "markdown" and work.parts[0].points == 0)
    cells[after_title:after_title] = _header(work, student, solved)
    stamp = {
        "format": FORMAT,
        "set": work.name,
        "student": student and student.id,
        "cells": [part.name for part in work.parts],
    }
    return notebook_bytes(cells, mcbook=stamp)


def _header(
    work: HomeworkSet, student: Student | None, solved: bool
) -> list[NotebookNode]:
    lines = ["**This is a key. It holds solutions and hidden tests.**"] * solved
    if student:
        lines.append(f"**For** {verbatim(student.name)} (id {verbatim(student.id)})")
    lines.append(_INSTRUCTIONS)
    if work.declarations:
        lines.append(_ABOUT_NUMBERS)
    if student:
        return [new_cell("markdown", "\n\n".join(lines), HEADER_CELL)]
    return [
        new_cell("markdown", "\n\n".join([*lines, _ASK_FOR_ID]), HEADER_CELL),
        new_cell("code", 'STUDENT_ID = ""', ID_CELL),
    ]


def _cell(
    work: HomeworkSet, part: Part, student: Student | None, solved: bool
) -> NotebookNode:
    if part.declaration:
        cell = numbers_cell(part, student)
        cell.metadata.update(deletable=False, editable=False)
        return cell
    cell = copy.deepcopy(part.cell)
    cell.source = part.public
    if solved and student:
        cell.source = work.filled(part.cell.source, student.id)
    if "attachments" in cell:  # a picture in a solution must not travel without it
        cell.attachments = {
            name: data
            for name, data in cell.attachments.items()
            if any(f"attachment:{n}" in cell.source for n in (name, quote(name)))
        }
    for finisher in _finishers:
        finisher.preprocess_cell(cell, {}, 0)
    return cell


def numbers_cell(part: Part, student: Student | None) -> NotebookNode:
    assert part.declaration
    if student:
        numbers = part.declaration.numbers(student.id).items()
        listed = ", ".join(verbatim(f"{name} = {value!r}") for name, value in numbers)
        return new_cell("markdown", f"> **Your numbers:** {listed}", part.cell.id)
    choices = "".join(f", {k}={v!r}" for k, v in part.declaration.choices.items())
    source = (
        "# Run this cell to see your numbers.\n"
        "from mcbook.homework import show_numbers\n\n"
        f"show_numbers(STUDENT_ID, {part.declaration.label!r}{choices})"
    )
    return new_cell("code", source, part.cell.id)
