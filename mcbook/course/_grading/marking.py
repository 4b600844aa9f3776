"""Running one submission against the set's tests."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace

from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.utils import determine_grade

from mcbook.course._assignments.notebooks import joined, parse_notebook
from mcbook.course._assignments.sets import HomeworkSet, Part
from mcbook.course._files import Refusal
from mcbook.course._grading.restoring import (
    Slot,
    entered_id,
    handed_out,
    has_cells_of_set,
    slots_of,
)
from mcbook.course._runner.guest import MOST_OUTPUT
from mcbook.course._runner.kernel import MOST_PROCESSES, Conditions, Kernel, Outcome
from mcbook.course._runner.scratch import FILE_MEGABYTES
from mcbook.homework._personal import canonical_id

_SPARE_CELLS = 4  # a student's own cells share the time of this many
_MOMENT = 2.0  # seconds
_UNANSWERED = ("NotImplementedError", "Unanswered")


@dataclass
class Mark:
    """What the machine found. Tests go by name; all text may reach the student."""

    points: dict[str, float] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)  # on tests that lost points
    mishaps: list[str] = field(default_factory=list)  # in cells other than tests
    flags: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def was_run(self) -> bool:
        unread = {"missing", "corrupt", "too-large", "ambiguous", "error"}
        return bool(self.points) or not unread & set(self.flags)

    def flag(self, word: str, note: str = "") -> None:
        self.flags += [word] * (word not in self.flags)
        self.notes += [note] * bool(note)

    def score(self, tests: list[Part]) -> float:
        return round(sum(self.points.get(test.name, 0) for test in tests), 9)


def mark(
    work: HomeworkSet, content: bytes, student_id: str, conditions: Conditions
) -> Mark:
    result = Mark()
    try:
        notebook = parse_notebook(content)
    except Refusal as refusal:
        result.flag("corrupt", f"The file cannot be read: {refusal}")
        return result
    slots = slots_of(work, notebook)
    _flag_changes(slots, handed_out(notebook), result)
    claimed = entered_id(notebook)
    if claimed and canonical_id(claimed) != canonical_id(student_id):
        result.flag("other-id", f"The notebook is for the id {claimed[:40]!r}.")

    spare = _SPARE_CELLS * conditions.seconds
    with closing(_Session(conditions)) as session:
        for part, code in _code_to_run(work, slots, student_id):
            first_line = code.strip().partition("\n")[0]
            where = f"The cell that begins {first_line[:60]!r}"
            if not part and spare < -conditions.seconds:
                result.mishaps.append(
                    f"{where} was not run: added cells took too long."
                )
                continue
            # Once the share is spent, a cell that only defines things still runs.
            seconds = conditions.seconds if part or spare > 0 else _MOMENT
            start, is_test = time.monotonic(), bool(part and part.role == "test")
            outcome = session.run(code, seconds, is_test)
            spare -= 0 if part else time.monotonic() - start
            if outcome.fault:
                result.flag(outcome.fault)
            limits = replace(conditions, seconds=seconds)
            if part and is_test:
                _score(part, outcome, work, limits, result)
            elif remark := _remark(outcome, work, limits):
                result.mishaps.append(f"{where}: {remark}")
    del result.mishaps[20:]
    return result


class _Session:
    """A kernel that, once lost, is started again without the cell that lost it."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions, self._kernel = conditions, Kernel(conditions)
        self._history: list[tuple[str, float]] = []

    def run(self, code: str, seconds: float, is_test: bool) -> Outcome:
        while not self._kernel.is_open:
            self._kernel = Kernel(self._conditions)
            for place, earlier in enumerate(self._history):
                self._kernel.run(*earlier)
                if not self._kernel.is_open:
                    del self._history[place]
                    break
        outcome = self._kernel.run(code, seconds)
        # Later cells may need what this one defined, even if it then failed.
        has_failed = outcome.fault or outcome.exception
        if self._kernel.is_open and not (is_test and has_failed):
            self._history.append((code, _MOMENT if outcome.fault else seconds))
        return outcome

    def close(self) -> None:
        self._kernel.close()


def _flag_changes(slots: list[Slot], given: object, result: Mark) -> None:
    if not has_cells_of_set(slots):
        result.flag(
            "wrong-notebook",
            "The notebook has none of this set's cells. Its code was tested anyway.",
        )
        return
    if all(slot.is_untouched for slot in slots):
        result.flag("blank", "The notebook is just as it was handed out.")
    parts = [(s, s.part) for s in slots if s.part]
    parts = [(s, part) for s, part in parts if part.role not in ("free", "numbers")]
    absent = [part.name for slot, part in parts if not slot.cell]
    # The set may have gained a cell since it was handed out.
    if deleted := [n for n in absent if not isinstance(given, list) or n in given]:
        result.flag("cells-deleted", f"Cells not found: {', '.join(deleted)}.")
    if edited := [part.name for slot, part in parts if slot.is_edited]:
        result.flag("cells-edited", f"Cells that were altered: {', '.join(edited)}.")


def _code_to_run(
    work: HomeworkSet, slots: list[Slot], student_id: str
) -> Iterator[tuple[Part | None, str]]:
    for slot in slots:
        part, cell = slot.part, slot.cell
        if part and part.role == "numbers":
            if cell and cell.cell_type == "code" and not slot.is_untouched:
                yield None, cell.source  # the numbers may have been typed right there
            continue
        is_fixed = part is not None and part.role in ("given", "test")
        if cell and cell.cell_type == "code":
            if not is_fixed:
                yield part, cell.source
            elif slot.is_edited:  # an import or an answer may have been typed there
                yield None, cell.source
        if part and part.cell.cell_type == "code":
            if is_fixed:
                yield part, work.filled(part.cell.source, student_id)
            elif part.role == "free" and not cell:
                yield part, part.public


def _score(
    test: Part, outcome: Outcome, work: HomeworkSet, limits: Conditions, result: Mark
) -> None:
    output = new_output("execute_result", data={"text/plain": outcome.value})
    if outcome.fault or outcome.exception:
        output = new_output("error", ename="", evalue="", traceback=[])
    try:
        points, most = determine_grade(NotebookNode(test.cell, outputs=[output]))
    except ValueError:  # nbgrader reads a test's last value as its points
        points, most = 0, test.points
        outcome = Outcome(None, "Mistake", "The test gave more points than it has.")
    result.points[test.name] = float(points)
    if points < most:
        is_secret = bool(test.secret_lines) and outcome.exception != "Mistake"
        remark = _remark(outcome, work, limits, is_secret=is_secret)
        unanswered = outcome.exception in _UNANSWERED
        result.remarks[test.name] = "Not answered." if unanswered else remark


def _remark(
    outcome: Outcome, work: HomeworkSet, limits: Conditions, *, is_secret: bool = False
) -> str:
    if outcome.fault:
        return {
            "timeout": f"It was stopped after {limits.seconds:g} seconds.",
            "memory": f"It needed too much of the {limits.megabytes} MB of memory.",
            "output": f"It printed more than {MOST_OUTPUT:,} characters.",
            "disk": f"It wrote over {FILE_MEGABYTES} MB, or too many files or folders.",
            "processes": f"It started more than {MOST_PROCESSES} processes.",
            "crash": "It ended or crashed Python.",
        }[outcome.fault]
    if outcome.exception in ("", *_UNANSWERED):
        return ""
    exception = joined(outcome.exception)
    message = " ".join(joined(outcome.message).split())
    secrets = (line for test in work.having("test") for line in test.secret_lines)
    # A student's code can read a test as it runs, and quote it in an exception.
    if is_secret or any(len(line) > 12 and line in message for line in secrets):
        return f"A test failed with {exception}."
    message = message[:1].upper() + message[1:400]
    return message if exception == "Mistake" else f"{exception}. {message}".strip()
