"""The page that goes back to a student. It needs no network, and holds no script."""

from collections.abc import Iterable, Iterator
from html import escape

from mcbook.course._assignments.sets import HomeworkSet, Part
from mcbook.course._grading.gradefile import Result, number

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ font: 1rem/1.5 system-ui, sans-serif; max-width: 44rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: anywhere; }}
h2 {{ font-size: 1.15rem; margin: 2rem 0 .25rem; }}
table {{ border-collapse: collapse; width: 100%; }}
td {{ border-top: 1px solid #8886; padding: .4rem 0; vertical-align: top; }}
td + td {{ text-align: right; white-space: nowrap; padding-left: 1rem; }}
td p {{ margin: .2rem 0; padding-left: .7rem; border-left: 3px solid #d55e00; }}
</style>
<h1>{title}</h1>
{body}
</html>
"""
# The instructor's notes on these may name other students' files.
_ABOUT_FILE = {
    "missing": "No notebook was received from you.",
    "corrupt": "Your file could not be read as a notebook.",
    "too-large": "Your file was too large to mark.",
    "ambiguous": "A file may be yours or a classmate's. Please tell your instructor.",
    "doubled": "More than one notebook was received from you, and one was marked.",
    "wrong-notebook": "Your notebook has none of the cells of this homework.",
    "error": "The marking of your notebook broke down. Please tell your instructor.",
    "blank": "Your notebook has no answers in it. Was it saved before you sent it?",
    "cells-deleted": "Some of the cells that you were given are missing.",
    "cells-edited": "You altered cells that you were given. The originals were used.",
    "other-id": "Your notebook has another id in it. It was marked with your numbers.",
}


def feedback_page(work: HomeworkSet, result: Result) -> bytes:
    body = "\n".join(_sections(work, result))
    return _PAGE.format(title=escape(work.title), body=body).encode()


def label(part: Part) -> str:
    """Return the comment that opens a test in the handout, or else its name."""
    first_line = part.public.strip().split("\n")[0]
    is_comment = part.role == "test" and first_line.startswith("#")
    return first_line.lstrip("# ") if is_comment else part.name


def _sections(work: HomeworkSet, result: Result) -> Iterator[str]:
    student, mark = result.student, result.mark
    yield f"<p>{escape(student.name)} (id {escape(student.id)})</p>"
    score = number(mark.score(work.having("test")))
    most = number(work.points("test"))
    yield f"<p><strong>{score} of {most}</strong> on the parts marked by machine.</p>"
    remarks = [_ABOUT_FILE[flag] for flag in mark.flags if flag in _ABOUT_FILE]
    for column in ("adjustment", "comment"):
        if text := result.entries.get(column):
            remarks.append(f"Your instructor's {column}: {text}")
    yield _list(remarks)

    for problem in dict.fromkeys(part.problem for part in work.parts if part.points):
        yield f"<h2>{escape(problem)}</h2>"
        parts = [part for part in work.parts if part.problem == problem]
        for part in parts:
            if part.declaration:
                numbers = part.declaration.numbers(student.id).items()
                listed = ", ".join(f"{name} = {value!r}" for name, value in numbers)
                yield f"<p>Your numbers: {escape(listed)}</p>"
        yield "<table>"
        yield from (_row(part, result) for part in parts if part.points)
        yield "</table>"
    if mark.mishaps:
        yield "<h2>Other cells that did not finish</h2>"
        yield _list(mark.mishaps)


def _row(part: Part, result: Result) -> str:
    if part.role == "written":
        text, remark = "Marked by your instructor", ""
        earned = result.entry(part) or "–"
    else:
        text, remark = label(part), result.mark.remarks.get(part.name, "")
        earned = number(result.mark.score([part]))
    remark = remark and f"<p>{escape(remark)}</p>"
    points = f"{escape(earned)} of {number(part.points)}"
    return f"<tr><td>{escape(text)}{remark}</td><td>{points}</td></tr>"


def _list(items: Iterable[str]) -> str:
    rows = "".join(f"<li>{escape(item)}</li>" for item in items)
    return rows and f"<ul>{rows}</ul>"
