"""Reading and writing notebooks, and putting people's text safely into Markdown."""

import json
import re
from typing import Any

import nbformat
from nbformat import NotebookNode

from mcbook.course._files import Refusal

_MAKERS: dict[str, Any] = {
    "code": nbformat.v4.new_code_cell,
    "markdown": nbformat.v4.new_markdown_cell,
    "raw": nbformat.v4.new_raw_cell,
}
_MOST_CELLS = 2000


def parse_notebook(content: bytes) -> NotebookNode:
    """Read the cells of a notebook, forgiving whatever does not affect their meaning.

    Editors write metadata and outputs that strict validation would refuse.
    """
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise Refusal(
            "it is not a notebook, or was cut short. Save it again as .ipynb."
        ) from error
    cells = data.get("cells") if isinstance(data, dict) else None
    if not isinstance(cells, list) or not all(map(_is_cell, cells)):
        raise Refusal("its list of cells is missing or damaged.")
    if len(cells) > _MOST_CELLS:
        raise Refusal(f"it has {len(cells)} cells, and the limit is {_MOST_CELLS}.")
    for cell in cells:
        cell["source"] = joined(cell["source"]).replace("\r\n", "\n")
        cell["metadata"] = mapping(cell.get("metadata"))
    try:
        return nbformat.from_dict(
            {"cells": cells, "metadata": mapping(data.get("metadata"))}
        )
    except RecursionError as error:
        raise Refusal("its metadata is nested too deeply.") from error


def _is_cell(cell: Any) -> bool:
    if not isinstance(cell, dict) or str(cell.get("cell_type")) not in _MAKERS:
        return False
    source = cell.get("source")
    return isinstance(source, str | list) and all(isinstance(s, str) for s in source)


def joined(lines: Any) -> str:
    """Return text that a notebook may store whole or line by line."""
    text = "".join(map(str, lines)) if isinstance(lines, list) else str(lines)
    return text.encode(errors="replace").decode()  # JSON allows lone surrogates


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def new_cell(cell_type: str, source: str, cell_id: str) -> NotebookNode:
    return _MAKERS[cell_type](source, id=cell_id)


def notebook_bytes(cells: list[NotebookNode], **metadata: Any) -> bytes:
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = nbformat.v4.new_notebook(
        cells=cells, metadata={"kernelspec": kernel, **metadata}
    )
    return f"{nbformat.writes(notebook)}\n".encode()


def verbatim(text: str) -> str:
    """Return one line of Markdown in which nothing is markup, HTML or a formula."""
    text = " ".join(text.split())
    fence = _fence(text, 1)
    padding = " " if "`" in text else ""
    return f"{fence}{padding}{text}{padding}{fence}" if text else ""


def code_block(code: str, language: str = "python") -> str:
    fence = _fence(code, 3)
    return f"{fence}{language}\n{code}\n{fence}"


def _fence(text: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])
