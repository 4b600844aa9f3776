"""The grade file, which the machine and the instructor both write in."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mcbook.course._assignments.sets import HomeworkSet, Part
from mcbook.course._files import Refusal
from mcbook.course._grading.marking import Mark
from mcbook.course._lms.roster import Student
from mcbook.course._lms.tables import read_rows
from mcbook.homework._personal import canonical_id

_OPENING = ("id", "name", "score", "max_score", "status")
_ENTERED = ("adjustment", "comment")
_CLOSING = ("notes", "set")
_OVERTYPED = "typed over"
_MACHINE, _WRITTEN = "machine: ", "written: "
_OUT_OF = re.compile(r" \(of [\d.]+\)$")

Entries = dict[str, str]  # the cells of a row that hold anything, by column


@dataclass(frozen=True)
class Result:
    """One student's row."""

    student: Student
    mark: Mark
    entries: Entries  # of the earlier grade file

    @property
    def status(self) -> str:
        return " ".join(self.mark.flags) or "ok"

    def entry(self, part: Part) -> str:
        return self.entries.get(_WRITTEN + part.name, "")

    def has_new_score(self, work: HomeworkSet) -> bool:
        score = number(self.mark.score(work.having("test")))
        return self.entries.get("score", score).replace(",", ".") != score


def number(value: float) -> str:
    return f"{value:.10g}"


def read_entries(path: Path, work: HomeworkSet) -> list[Entries]:
    """Return each row of an earlier grade file."""
    if not path.exists() or not (rows := read_rows(path)):
        return []
    needed = {"id", "max_score", "set"}
    top = next((r for r in rows if needed <= set(map(_column, r.cells))), None)
    if not top:
        raise Refusal(
            f"{path} exists, but lacks the columns id, max_score and set of a grade "
            "file, so it was left alone. Choose another --out."
        )
    width = max(len(row.cells) for row in rows)
    headers = [*map(_column, top.cells), *[""] * (width - len(top.cells))]
    for place, header in enumerate(headers):
        is_usable = header and header not in headers[:place]
        headers[place] = (
            header if is_usable else f"{header} (column {place + 1})".strip()
        )
    table = []
    for row in rows:
        if row is top:
            continue
        cells = {h: c for h, c in zip(headers, row.cells, strict=False) if c}
        if cells.get("set", work.name) != work.name:
            raise Refusal(
                f"{path} holds the grades of {cells['set']}, not of {work.name}. "
                "Choose another --out, or correct its column 'set'."
            )
        table.append(cells)
    return table


def _column(header: str) -> str:
    """Return the name by which we know a column, however its header was retyped."""
    plain = unicodedata.normalize("NFKC", header)
    for kind in (_MACHINE, _WRITTEN):
        if plain.casefold().startswith(kind):
            return kind + _OUT_OF.sub("", plain[len(kind) :])
    return (
        plain.casefold()
        if plain.casefold() in _OPENING + _ENTERED + _CLOSING
        else header
    )


def with_overtyping(row: Entries, as_written: Entries) -> Entries:
    """Move what was typed over the machine's own cells into a column that is kept."""
    typed = [
        f"{column}: {cell}"
        for column, cell in row.items()
        if as_written
        and column not in (*_typed(row), "id", "name")
        and cell.replace(",", ".") != as_written.get(column, "").replace(",", ".")
    ]
    text = " | ".join([row[_OVERTYPED], *typed] if _OVERTYPED in row else typed)
    return row | {_OVERTYPED: text} if text else row


def match_entries(
    path: Path, table: list[Entries], students: Sequence[Student]
) -> tuple[dict[str, Entries], list[Entries]]:
    """Return each student's row, and the rows with typed entries that fit nobody."""
    by_id: dict[str, Entries] = {student.id: {} for student in students}
    others = []
    for row in table:
        # A spreadsheet drops leading zeros, so "7" may be the roster's "007".
        wanted = canonical_id(row.get("id", ""))
        owners = [s for s in students if canonical_id(s.id) == wanted]
        if len(owners) > 1:
            owners = [s for s in owners if s.name == row.get("name", "")] or owners
            owners = [s for s in owners if s.id == row["id"]] or owners
        if len(owners) != 1:
            others += [row] * bool(_typed(row))
        elif _typed(row) or not by_id[owners[0].id]:
            if _typed(by_id[owners[0].id]) not in ({}, _typed(row)):
                raise Refusal(
                    f"{path} has two rows with different entries for the id "
                    f"{owners[0].id!r}. Merge them into one."
                )
            by_id[owners[0].id] = row
    return by_id, others


def _typed(row: Entries) -> Entries:
    return {
        column: cell
        for column, cell in row.items()
        if column not in _OPENING + _CLOSING and not column.startswith(_MACHINE)
    }


def grade_rows(
    work: HomeworkSet, results: Sequence[Result], others: list[Entries]
) -> list[list[str]]:
    titles = {column: column for column in _OPENING}
    problems = work.tests_by_problem
    for problem, tests in problems.items():
        most = number(sum(test.points for test in tests))
        titles[_MACHINE + problem] = f"{_MACHINE}{problem} (of {most})"
    for part in work.having("written"):
        column = _WRITTEN + part.name
        titles[column] = f"{column} (of {number(part.points)})"
    rows = [
        _typed(result.entries)
        | {
            "id": result.student.id,
            "name": result.student.name,
            "score": number(result.mark.score(work.having("test"))),
            "max_score": number(work.points("test")),
            "status": result.status,
            "notes": " ".join(result.mark.notes),
        }
        | {_MACHINE + p: number(result.mark.score(t)) for p, t in problems.items()}
        for result in results
    ]
    rows += [row | {"status": "not-on-roster"} for row in others]
    added = [column for row in rows for column in row if column not in _CLOSING]
    for column in (*_ENTERED, *added, *_CLOSING):
        titles.setdefault(column, column)
    return [
        list(titles.values()),
        *([(row | {"set": work.name}).get(c, "") for c in titles] for row in rows),
    ]


def total(work: HomeworkSet, result: Result) -> float:
    """Return the machine's marks, the written ones and the adjustment together."""
    points = result.mark.score(work.having("test"))
    ranges = {_WRITTEN + p.name: (0.0, p.points) for p in work.having("written")}
    for column in result.entries:
        if column.startswith(_WRITTEN) and column not in ranges:
            raise Refusal(
                f"The column {column!r} holds marks, but the set has no such written "
                "problem. Move them, or give the column another kind of name."
            )
    for column, (low, high) in (ranges | {"adjustment": (-1e6, 1e6)}).items():
        text = result.entries.get(column, "0")
        try:
            value = float(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            wanted = f" from 0 to {number(high)}" if column in ranges else ""
            raise Refusal(
                f"In the row of {result.student.id!r}, {column!r} holds {text!r}, "
                f"which is not a number{wanted}. Correct it, and run the command again."
            )
        points += value
    return round(points, 9)
