"""``mcbook notebooks``: give a reader the book as notebooks."""

from pathlib import Path

from mcbook.course._files import Refusal
from mcbook.course._publish.contents import ZIP, is_solution
from mcbook.course._publish.copying import command_for, shipped_book, write_missing
from mcbook.course._publish.readers.notebooks import as_files, convert
from mcbook.course._publish.readers.pages import shipped_pages


def write_notebooks(folder: Path, *, solutions: bool) -> None:
    if (folder / "_toc.yml").exists() or (folder / "preface.md").exists():
        raise Refusal(
            f"{folder} holds a book's source, which the notebooks would be mixed up "
            "with. Name another folder, or a new one."
        )
    book = shipped_book()
    pages = [p for p in shipped_pages(book) if solutions or not is_solution(p.source)]
    write_missing(folder, as_files(convert(book, pages)))
    if not solutions and (folder / "solutions").exists():
        print(
            f"Warning: {folder / 'solutions'} was there already, and was left. To hand "
            "out the book without solutions, write it into a new folder."
        )
    if Path("_toc.yml").exists() and not Path().samefile(book):
        print(
            "These are from the book that came with mcbook, not from the one in this "
            f"folder. For that one, run mcbook build, and take _build/html/{ZIP}."
        )
    print(f"To start: {command_for(folder / 'contents.ipynb', 'jupyter', 'lab')}")
