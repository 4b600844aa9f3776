"""Grades in the forms that the gradebooks of Canvas and Moodle import."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from mcbook.course._files import Refusal
from mcbook.course._lms.roster import Student, fold, is_canvas
from mcbook.course._lms.tables import as_text

Form = Literal["canvas", "moodle"]

_EXPORTS = {
    "canvas": "Canvas's gradebook export (Grades > Export)",
    "moodle": "Moodle's grade export (Grades > Export > Plain text file)",
}


def require_columns(form: Form, students: Sequence[Student]) -> None:
    """Refuse a roster from which the importer could not tell who is who."""
    _identities(form, students)


def lms_rows(
    form: Form,
    title: str,
    students: Sequence[Student],
    totals: dict[str, float | None],
    max_total: float,
) -> list[list[str]]:
    """The table to import, with one column of grades. ``None`` leaves a blank."""
    keys = _identities(form, students)
    grades = [_number(totals[student.id]) for student in students]
    if form == "moodle":
        names = [student.name for student in students]
        columns = {**keys, "Full name": names}
        top = [[*columns, title]]
    else:
        # Canvas finds its columns by position, and wants Section even if empty.
        blank = [""] * len(students)
        columns = {"Student": _canvas_names(students)}
        columns |= {
            h: keys.get(h, blank) for h in ("ID", "SIS User ID", "SIS Login ID")
        }
        columns["Section"] = [s.columns.get("section", "") for s in students]
        points = ["Points Possible", "", "", "", "", _number(max_total)]
        top = [[*columns, title], points]
    return top + [list(row) for row in zip(*columns.values(), grades, strict=True)]


def _identities(form: Form, students: Sequence[Student]) -> dict[str, list[str]]:
    """The columns by which the importer can know every student."""

    def column(*headers: str) -> list[str]:
        return [
            next(filter(None, map(student.columns.get, headers)), "")
            for student in students
        ]

    ids = [student.id for student in students]
    from_canvas = all(is_canvas(student.columns) for student in students)
    # A worksheet's "Participant 12" and Canvas's own number mean nothing elsewhere.
    portable = ids != column("identifier") and not (from_canvas and ids == column("id"))
    if form == "moodle":
        keys = {
            "ID number": column("id number"),
            "Username": column("username"),
            "Email address": column("email address", "email"),
        }
        if portable and ids not in keys.values():
            keys["ID number"] = ids
    elif from_canvas:
        keys = {"ID": column("id")}
    else:
        # Under ID, a student number could be taken for a classmate's Canvas number.
        keys = {"SIS User ID": ids, "SIS Login ID": ids} if portable else {}
    usable = {
        header: cells
        for header, cells in keys.items()
        if len(set(cells)) == len(cells) and all(c and as_text(c) == c for c in cells)
    }
    if not usable:
        raise Refusal(
            f"The roster has no column by which {form.title()} knows every student: "
            "it must be filled in, unique, and free of ids that start like a formula. "
            f"Use {_EXPORTS[form]} as the roster."
        )
    if form == "canvas" and from_canvas:
        usable |= {h: column(h.casefold()) for h in ("SIS User ID", "SIS Login ID")}
    return usable


def _canvas_names(students: Sequence[Student]) -> list[str]:
    # When no id matches, Canvas takes the first student of that name. With the id
    # added, a namesake matches nobody, and Canvas asks.
    count = Counter(fold(student.name) for student in students)
    return [
        student.name
        if is_canvas(student.columns)
        or (student.name and count[fold(student.name)] < 2)
        else f"{student.name} ({student.id})".strip()
        for student in students
    ]


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.5f}".rstrip("0").rstrip(".")
