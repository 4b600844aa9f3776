"""Putting the pages' blocks into cells, and the cells into notebooks."""

import itertools
import json
import re
from pathlib import Path, PurePosixPath
from typing import Any

from mcbook.course._publish.contents import is_solution
from mcbook.course._publish.readers.inline import Inline, anchor, escape
from mcbook.course._publish.readers.markdown import Writer
from mcbook.course._publish.readers.myst import Block
from mcbook.course._publish.readers.pages import Page, read
from mcbook.course._publish.readers.places import Places, solutions_under_headings

Cell = dict[str, Any]
Notebook = dict[str, Any]

_PYTHON = {"display_name": "Python 3", "language": "python", "name": "python3"}
_FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
_FOLD = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # the last is Colab's
_HOW_TO_READ = (
    "These notebooks hold the whole text, with the outputs of the code already in "
    "place. To run one, start from its first cell. They are your own copies, so write "
    "in them as you like."
)


def convert(root: Path, pages: list[Page]) -> dict[Page, Notebook]:
    """A notebook for each page, after one for the contents."""
    for page in pages:
        read(page, root)
    title, pages = pages[0].title, [page for page in pages if not page.is_cover]
    places = Places(pages)
    contents = Page(common_folder(pages) / "contents.md")
    notebooks = {}
    if all(page.notebook != contents.notebook for page in pages):
        cells = [_text(_contents(title, pages, Inline(root, places, contents)))]
        notebooks[contents] = _notebook(contents, cells)
    for page, following in itertools.zip_longest(pages, pages[1:]):
        inline = Inline(root, places, page)
        cells = _cells(page, Writer(inline))
        if not is_solution(page.source):  # or it would be folded into the last one
            links = [inline.link("Contents", contents)]
            if following and not is_solution(following.source):
                links.append(f"Next: {inline.link(_full_title(following), following)}")
            cells.append(_text("---\n\n" + " · ".join(links)))
        notebooks[page] = _notebook(page, cells)
    return notebooks


def with_setup(notebook: Notebook, code: str, *, folded: bool = False) -> Notebook:
    """A copy with one more cell before its first code, if it has any."""
    cells = list(notebook["cells"])
    kinds = [cell["cell_type"] for cell in cells]
    if "code" in kinds:
        setup: Cell = {"cell_type": "code", "id": "install-mcbook", "source": code}
        setup |= {"metadata": _FOLD if folded else {}, "outputs": []}
        cells.insert(kinds.index("code"), setup | {"execution_count": None})
    return notebook | {"cells": cells}


def common_folder(pages: list[Page]) -> PurePosixPath:
    """The folder that holds every page, which a reader's copy leaves out."""
    tops = {page.source.parts[:-1][:1] for page in pages}
    return PurePosixPath(*tops.pop()) if len(tops) == 1 else PurePosixPath()


def as_files(notebooks: dict[Page, Notebook]) -> dict[PurePosixPath, bytes]:
    top = common_folder(list(notebooks))
    return {p.notebook.relative_to(top): as_json(n) for p, n in notebooks.items()}


def as_json(notebook: Notebook) -> bytes:
    text = json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True)
    return f"{text}\n".encode()


def _full_title(page: Page) -> str:
    return ".".join([*map(str, page.number), f" {page.title}"]).strip()


def _contents(title: str, pages: list[Page], inline: Inline) -> str:
    paragraphs = [f"# {title}", _HOW_TO_READ]
    for part, group in itertools.groupby(pages, lambda page: page.part):
        links = [f"- {inline.link(_full_title(page), page)}" for page in group]
        paragraphs += [f"## {escape(part)}"] * bool(part) + ["\n".join(links)]
    return "\n\n".join(paragraphs)


def _cells(page: Page, writer: Writer) -> list[Cell]:
    ids, solutions = writer.places.cells, solutions_under_headings(page)
    cells: list[Cell] = []
    is_open = False  # whether the last cell may take more text
    for block in page.blocks:
        if block.kind == "cell":
            caption = writer.caption(block).strip()
            if block in ids and cells and cells[-1]["cell_type"] == "markdown":
                cells[-1]["source"] += f"\n\n{anchor(ids[block])}"
            elif block in ids:  # an anchor alone would be an empty cell
                caption = anchor(ids[block]) + caption
            cells.append(_code(block, ids.get(block)))
            if caption:
                cells.append(_text(caption))
            is_open = False
        elif block in solutions:
            if block is next(iter(solutions)):
                cells.insert(1, _text(_list_of_solutions(solutions, writer)))
            cells.append(_folded_heading(block, solutions[block], writer))
        elif text := writer.write(block):
            if is_open and block not in ids:
                cells[-1]["source"] += f"\n\n{text}"
            else:
                cells.append(_text(text, ids.get(block)))
            is_open = block.kind in ("text", "formula", "fence", "heading", "solution")
    return cells


def _solution_title(heading: Block, solution: Block, writer: Writer) -> str:
    exercise = writer.places.labels.get(solution.text.lower())
    return f"{exercise.name} ({heading.text})" if exercise else heading.text


def _folded_heading(heading: Block, solution: Block, writer: Writer) -> Cell:
    title, name = (
        _solution_title(heading, solution, writer),
        writer.places.cells[heading],
    )
    cell = _text(f"{'#' * heading.level} {title}", name)
    cell["metadata"] = {"jp-MarkdownHeadingCollapsed": True, "id": name}
    return cell


def _list_of_solutions(solutions: dict[Block, Block], writer: Writer) -> str:
    """In a viewer that folds nothing, this fills the screen in place of an answer."""
    lines = []
    for heading, solution in solutions.items():
        title = _solution_title(heading, solution, writer)
        lines.append(f"- [{title}](#cell-id={writer.places.cells[heading]})")
    return "\n".join(lines)


def _text(markdown: str, name: str | None = None) -> Cell:
    cell: Cell = {"cell_type": "markdown", "metadata": {}, "source": markdown}
    if name:
        cell |= {"id": name, "source": _anchored(markdown, anchor(name))}
    return cell


def _anchored(markdown: str, tag: str) -> str:
    """Put the tag within the first line if it can go there, so that it adds no gap."""
    first, newline, rest = markdown.partition("\n")
    if re.match(r"(> )?(\$\$|[`~]{3}|[<|])", first) or first.endswith(("|", "$")):
        return f"{tag}\n\n{markdown}"
    return first + tag + newline + rest


def _code(block: Block, name: str | None) -> Cell:
    cell = dict(block.cell)
    metadata: dict[str, Any] = {}
    if _FOLDED & set(cell["metadata"].get("tags", [])):
        metadata = dict(_FOLD)
    if alt := block.options["alt"]:
        metadata["alt"] = alt
    return cell | {"metadata": metadata} | ({"id": name} if name else {})


def _notebook(page: Page, cells: list[Cell]) -> Notebook:
    for number, cell in enumerate(cells):
        cell.setdefault("id", f"cell--{number}")
        cell["source"] = "".join(cell["source"]).splitlines(keepends=True)
    metadata = {"kernelspec": _PYTHON, "language_info": {"name": "python"}}
    metadata |= {key: page.metadata[key] for key in metadata if key in page.metadata}
    colab = [cell["metadata"]["id"] for cell in cells if "id" in cell["metadata"]]
    return {
        "cells": cells,
        "metadata": metadata
        | ({"colab": {"collapsed_sections": colab}} if colab else {}),
        "nbformat": 4,
        "nbformat_minor": 5,
    }
