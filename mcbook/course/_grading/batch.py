"""Marking a whole class, several notebooks at a time."""

from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress

from tqdm import tqdm

from mcbook.course._assignments.assign import EXAMPLE
from mcbook.course._assignments.handouts import handout
from mcbook.course._assignments.notebooks import parse_notebook
from mcbook.course._assignments.sets import HomeworkSet
from mcbook.course._files import Refusal
from mcbook.course._grading.marking import Mark
from mcbook.course._grading.overviews import Answers, written_answer
from mcbook.course._grading.records import Records
from mcbook.course._grading.restoring import slots_of
from mcbook.course._lms.roster import Student
from mcbook.course._lms.submissions import Submission
from mcbook.course._runner.kernel import Stopped


def mark_class(
    work: HomeworkSet,
    students: Sequence[Student],
    submissions: dict[str, Submission],
    records: Records,
    jobs: int,
) -> tuple[dict[str, Mark], dict[str, Answers]]:
    """Return each student's mark and written answers, by id."""
    _require_working_key(work, records)
    marks: dict[str, Mark] = {}
    answers: dict[str, Answers] = {}
    pool = ThreadPoolExecutor(jobs)
    try:
        ids = {
            pool.submit(_mark_one, work, submissions[s.id], s.id, records): s.id
            for s in students
        }
        pending = set(ids)
        with tqdm(desc="Marking", total=len(ids), unit="student") as bar:
            while pending:
                # Without a timeout, a Ctrl-C that lands on another thread would wait.
                done, pending = wait(pending, 0.1, FIRST_COMPLETED)
                for future in done:
                    marks[ids[future]], answers[ids[future]] = future.result()
                    bar.update()
        return marks, answers
    finally:
        records.conditions.stop.set()
        pool.shutdown(cancel_futures=True)


def _require_working_key(work: HomeworkSet, records: Records) -> None:
    """A missing file or library would otherwise fail the whole class in silence."""
    key = handout(work, EXAMPLE, solved=True)
    result = records.mark(key, EXAMPLE.id, if_full=True)
    if result.remarks:
        faults = [f"Test {name}: {text}" for name, text in result.remarks.items()]
        reason = (
            "The set's own solutions lose marks here, so nothing was marked. Run the "
            "set from the top to see why. It may need a library, a file (--data), more "
            "time (--timeout) or more memory (--memory)."
        )
        raise Refusal("\n  ".join([reason, *result.mishaps[:3], *faults[:3]]))


def _mark_one(
    work: HomeworkSet, submission: Submission, student_id: str, records: Records
) -> tuple[Mark, Answers]:
    result, answers = Mark(), {}
    if (content := submission.content) is not None:
        try:
            with suppress(Refusal):  # the mark will say that it is corrupt
                slots = slots_of(work, parse_notebook(content))
                written = work.having("written")
                answers = {part.name: written_answer(part, slots) for part in written}
            result = records.mark(content, student_id)
        except (Refusal, Stopped):
            raise
        except Exception as error:  # whatever one notebook does, the others go on
            result.flag(
                "error", f"Marking broke down, and will be tried again: {error!r}"
            )
    result.flags = list(dict.fromkeys([*submission.flags, *result.flags]))
    result.notes[:0] = submission.notes
    return result, answers
