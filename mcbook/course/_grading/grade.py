"""``mcbook grade``: from a folder of submissions to the grade file."""

import functools
import hashlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from mcbook.course._assignments.sets import HomeworkSet
from mcbook.course._files import Refusal, write_whole
from mcbook.course._grading.batch import mark_class
from mcbook.course._grading.feedback import feedback_page
from mcbook.course._grading.gradefile import (
    Result,
    grade_rows,
    match_entries,
    read_entries,
    total,
    with_overtyping,
)
from mcbook.course._grading.marking import Mark
from mcbook.course._grading.overviews import summary, written_notebook
from mcbook.course._grading.records import Records
from mcbook.course._grading.restoring import is_of_set
from mcbook.course._lms.imports import Form, lms_rows, require_columns
from mcbook.course._lms.roster import Student
from mcbook.course._lms.submissions import find_submissions
from mcbook.course._lms.tables import write_rows
from mcbook.course._runner.kernel import Conditions


def grade(
    work: HomeworkSet,
    students: Sequence[Student],
    submissions: Path,
    out: Path,
    conditions: Conditions,
    *,
    jobs: int,
    exports: Sequence[Form],
) -> None:
    _require_usable(out, submissions)
    match_entries(out, read_entries(out, work), students)  # to refuse before the wait
    # An export that is there already must not be left behind by newer grades.
    forms = [
        f for f in get_args(Form) if f in exports or _beside(out, f"{f}.csv").exists()
    ]
    for form in forms:
        require_columns(form, students)
    belongs = functools.partial(is_of_set, work)
    found = find_submissions(submissions, students, work.name, belongs)
    records = Records(_beside(out, "records"), work, conditions)
    marks, answers = mark_class(work, students, found.by_id, records, jobs)

    results = _write_grades(work, students, marks, out)
    for result in results:
        page = _beside(out, "feedback") / f"{result.student.folder}.html"
        write_whole(page, feedback_page(work, result))
    text = summary(work, results, found.strays)
    write_whole(_beside(out, "summary.txt"), text.encode())
    print(
        f"{text}\nGrades:          {out}\nFeedback pages:  {_beside(out, 'feedback')}"
    )
    if work.having("written"):
        path = _beside(out, "written.ipynb")
        write_whole(path, written_notebook(work, students, answers))
        print(f"Written answers: {path}")
    _export(forms, out, work, results)
    if unmarked := sum(
        not result.entry(part) and bool(answers[result.student.id].get(part.name))
        for result in results
        for part in work.having("written")
    ):
        counted = ", and counted as 0 in the file to import" * bool(forms)
        print(f"Written answers still to mark in the grade file{counted}: {unmarked}.")


def _beside(out: Path, ending: str) -> Path:
    return out.with_name(f"{out.stem}-{ending}")


def _require_usable(out: Path, submissions: Path) -> None:
    if out.is_dir() or out.suffix.lower() != ".csv":
        raise Refusal(f"--out must name a .csv file, such as grades.csv, not {out}.")
    if out.resolve().is_relative_to(submissions.resolve()):
        raise Refusal(
            f"{out} would lie among the submissions, which are never changed. Choose "
            "an --out outside that folder."
        )


def _write_grades(
    work: HomeworkSet, students: Sequence[Student], marks: dict[str, Mark], out: Path
) -> list[Result]:
    records = _beside(out, "records")
    ours = records / "last-written.csv"
    # Read only now: the instructor may have been entering marks meanwhile.
    rows, others = match_entries(out, read_entries(out, work), students)
    written, _ = match_entries(
        ours, read_entries(ours, work) if out.exists() else [], students
    )
    results = [
        Result(s, marks[s.id], with_overtyping(rows[s.id], written[s.id]))
        for s in students
    ]
    earlier = out.read_bytes() if out.exists() else b""
    copy = records / f"replaced-{hashlib.sha256(earlier).hexdigest()[:12]}.csv"
    if earlier:
        write_whole(copy, earlier)
    ours.unlink(missing_ok=True)  # it must never describe another version of the file
    for path in (out, ours):
        write_rows(path, grade_rows(work, results, others))

    if changed := [r.student.id for r in results if r.has_new_score(work)]:
        print(f"Scores that changed: {', '.join(changed)}. The old file is {copy}.")
    if moved := [r.student.id for r in results if r.entries != rows[r.student.id]]:
        print(
            f"What you typed over the machine's cells for {', '.join(moved)} is now in "
            "the column 'typed over'. To change a total, use the column 'adjustment'."
        )
    return results


def _export(
    forms: Sequence[Form], out: Path, work: HomeworkSet, results: Sequence[Result]
) -> None:
    for form in forms:  # a stale one must not be imported if this one fails
        _beside(out, f"{form}.csv").unlink(missing_ok=True)
    try:
        totals: dict[str, float | None] = {
            r.student.id: total(work, r) for r in results
        }
    except Refusal as refusal:
        if forms:
            raise
        print(f"Warning: {refusal}", file=sys.stderr)
        return
    for result in results:
        if {"ambiguous", "error"} & set(result.mark.flags) and not result.mark.was_run:
            totals[result.student.id] = None
    most = work.points("test") + work.points("written")
    students = [result.student for result in results]
    for form in forms:
        path = _beside(out, f"{form}.csv")
        write_rows(path, lms_rows(form, work.title, students, totals, most))
        print(f"{f'For {form.title()}:':16} {path}")
