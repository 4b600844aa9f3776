"""``mcbook build``: the book as web pages or as a PDF, with or without solutions."""

import shutil
import tempfile
from pathlib import Path

from mcbook.course._publish.contents import is_solution
from mcbook.course._publish.solutions import copy_without_solutions
from mcbook.course._publish.source import read_pages, run_sphinx
from mcbook.course._publish.tex import require_tex, typeset

# What `jupyter-book build` leaves beside its result. It holds every page.
_CACHES = (".doctrees", "jupyter_execute")
_PDF_NAMES = {True: "book.pdf", False: "book-no-solutions.pdf"}


def build(folder: Path, *, pdf: bool, solutions: bool) -> None:
    """Build from nothing, and replace the last result only by a complete one."""
    folder = folder.resolve()
    pages = read_pages(folder)
    if pdf:
        require_tex()
    out = folder / "_build"
    out.mkdir(exist_ok=True)
    form = "latex" if pdf else "html"
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=out) as name:
        draft, source = Path(name), folder
        if not solutions:
            source = draft / "source"
            copy_without_solutions(folder, pages, source)
        print("Reading the book...", flush=True)
        run_sphinx(source, draft / form, builder=form, shown_as=folder)
        if pdf:
            print("Typesetting it, which can take a few minutes...", flush=True)
            typeset(draft / form).rename(draft / form / _PDF_NAMES[solutions])
        if (out / form).exists():
            (out / form).rename(draft / "replaced")
        (draft / form).rename(out / form)
    if not solutions or any(map(is_solution, pages)):
        _remove_other_edition(out, solutions=solutions)
    result = out / form / (_PDF_NAMES[solutions] if pdf else "index.html")
    print(f"The book is at {result}")


def _remove_other_edition(out: Path, *, solutions: bool) -> None:
    """Leave one edition in ``out``, so that publishing all of it gives nothing away."""
    html, latex = out / "html", out / "latex"
    has_solutions = {
        html: any(is_solution(p.relative_to(html)) for p in html.rglob("*.html")),
        latex: not (latex / _PDF_NAMES[False]).exists(),
    }
    for result, has in has_solutions.items():
        if result.is_dir() and has != solutions:
            shutil.rmtree(result)
            print(f"Removed {result}, which had {'the' if has else 'no'} solutions.")
    for cache in () if solutions else _CACHES:
        if (out / cache).is_dir():
            shutil.rmtree(out / cache)
