"""What the instructor reads: a summary by problem, and all the written answers."""

import re
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any

from nbformat import NotebookNode
from nbgrader.utils import is_task

from mcbook.course._assignments.notebooks import (
    code_block,
    joined,
    mapping,
    new_cell,
    notebook_bytes,
    verbatim,
)
from mcbook.course._assignments.sets import HomeworkSet, Part
from mcbook.course._grading.feedback import label
from mcbook.course._grading.gradefile import Result, number
from mcbook.course._grading.restoring import Slot
from mcbook.course._lms.roster import Student

Answers = dict[str, list[NotebookNode]]  # to the written problems, by name

_MOST_ANSWER_BYTES = 2_000_000  # of each student's text and pictures, for one problem


def summary(work: HomeworkSet, results: Sequence[Result], strays: list[str]) -> str:
    marks = [result.mark for result in results if result.mark.was_run]
    lines = [work.title, f"Marked {len(marks)} of {len(results)} students.", ""]

    def add_line(title: str, tests: list[Part]) -> None:
        most = round(sum(test.points for test in tests), 9)
        scores = [mark.score(tests) for mark in marks]
        title = title if len(title) <= 50 else f"{title[:49]}…"
        lines.append(
            f"{title:50} {statistics.mean(scores):6.1f} {number(most):>6} "
            f"{scores.count(most):6} {scores.count(0):6}"
        )

    if marks and work.having("test"):
        lines.append(f"{'':50} {'mean':>6} {'of':>6} {'full':>6} {'zero':>6}")
        for problem, tests in work.tests_by_problem.items():
            add_line(problem, tests)
            for test in tests if len(tests) > 1 else []:
                add_line(f"  {label(test)}", [test])
        add_line("All that the machine marks", work.having("test"))
        lines.append("")
    by_flag = defaultdict(list)
    for result in results:
        for flag in result.mark.flags:
            by_flag[flag].append(result.student.id)
    lines += [f"{flag}: {', '.join(ids)}" for flag, ids in by_flag.items()]
    lines += [f"unmatched: {stray}" for stray in strays]
    # A file's name could otherwise steer the terminal.
    printable = ("".join(c if c.isprintable() else "?" for c in s) for s in lines)
    return "\n".join(printable).rstrip() + "\n"


def written_answer(part: Part, slots: list[Slot]) -> list[NotebookNode]:
    """Return an answer and the cells added round it, as Markdown that runs nothing."""
    cells: list[NotebookNode] = []
    room = _MOST_ANSWER_BYTES
    for slot in _around(part, slots):
        if slot.cell and not slot.is_untouched:
            cells.append(_as_markdown(slot.cell))
            room -= len(str(cells[-1]))
            if room < 0:
                return [*cells[:-1], _markdown("*Too long: see the submission.*")]
    return cells


def _around(part: Part, slots: list[Slot]) -> list[Slot]:
    def is_own(slot: Slot) -> bool:
        if not (slot.part and slot.cell):
            return True
        # nbgrader's task is only a question, and is answered in the cells after it.
        is_open = slot.part.role in ("free", "answer")
        return is_task(part.cell) and is_open and slot.part.problem == part.problem

    place = next(i for i, slot in enumerate(slots) if slot.part is part)
    before = [] if is_task(part.cell) else [*takewhile(is_own, reversed(slots[:place]))]
    return [*reversed(before), slots[place], *takewhile(is_own, slots[place + 1 :])]


def written_notebook(
    work: HomeworkSet, students: Sequence[Student], answers: dict[str, Answers]
) -> bytes:
    cells = list(_written_cells(work, students, answers))
    for place, cell in enumerate(cells):
        cell.id = f"cell-{place}"
    return notebook_bytes(cells)


def _written_cells(
    work: HomeworkSet, students: Sequence[Student], answers: dict[str, Answers]
) -> Iterator[NotebookNode]:
    yield _markdown(
        f"# Written answers to {verbatim(work.title)}\n\nEnter the marks in the grade "
        "file. This notebook is written anew by every run, so keep nothing in it."
    )
    for part in work.having("written"):
        yield _markdown(
            f"## {verbatim(part.problem)}\n\nThe column {verbatim(part.name)}, out of "
            f"{number(part.points)}. The key comes first."
        )
        yield _as_markdown(part.cell)
        for student in students:
            heading = f"### {verbatim(student.name)} (id {verbatim(student.id)})"
            for declaration in work.declarations:
                if declaration.uses(part.cell.source):
                    heading += f"\n\n{verbatim(str(declaration.numbers(student.id)))}"
            yield _markdown(heading)
            yield from answers[student.id].get(part.name) or [_markdown("*No answer.*")]


def _markdown(source: str) -> NotebookNode:
    return new_cell("markdown", source, "unnumbered")


def _as_markdown(original: NotebookNode) -> NotebookNode:
    pictures = mapping(original.get("attachments"))
    # Formulas stay as they are, but no HTML is obeyed and no outside picture loaded.
    text = re.sub(r"<(?=[A-Za-z/!?])", "< ", original.source)
    cell = _markdown(re.sub(r"!\[(?![^]]*\]\(attachment:)", "! [", text))
    if original.cell_type == "code":
        outputs = original.get("outputs")
        outputs = [mapping(o) for o in outputs] if isinstance(outputs, list) else []
        printed = "".join(joined(output.get("text", "")) for output in outputs)
        cell.source = code_block(original.source)
        if printed:
            cell.source += "\n\n" + code_block(printed[:5000], "text")
        pictures = {f"{i}.png": output.get("data") for i, output in enumerate(outputs)}
    cell.attachments = {n: kept for n, d in pictures.items() if (kept := _bitmaps(d))}
    if original.cell_type == "code":
        cell.source += "".join(
            f"\n\n![figure](attachment:{n})" for n in cell.attachments
        )
    return cell


def _bitmaps(data: Any) -> dict[str, str]:
    kinds = ("image/png", "image/jpeg")
    return {kind: joined(data[kind]) for kind in kinds if kind in mapping(data)}
