"""The book's pages in order, each read into blocks."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from mcbook.course._files import Refusal
from mcbook.course._publish.contents import is_solution
from mcbook.course._publish.readers.myst import Block, parse, parse_page
from mcbook.course._publish.readers.reference import entries

_LINE_OF_CONTENTS = re.compile(r'^[ -]*(root|caption|numbered|file): "?(.*?)"?$', re.M)


@dataclass(eq=False)
class Page:
    source: PurePosixPath  # relative to the book's folder
    number: tuple[int, ...] = ()  # (6,) for Chapter 6
    part: str = ""
    blocks: list[Block] = field(default_factory=list)
    metadata: dict[str, Any] = field(default_factory=dict)

    @property
    def notebook(self) -> PurePosixPath:
        # A chapter and its solutions would otherwise have tabs of the same name.
        ending = "_solutions" if is_solution(self.source) else ""
        return self.source.with_name(f"{self.source.stem}{ending}.ipynb")

    @property
    def is_cover(self) -> bool:
        """A front page is made for the web, and becomes no notebook."""
        return self.source.name == "cover.md"

    @property
    def title(self) -> str:
        headings = (block.text for block in self.blocks if block.kind == "heading")
        return next(headings, self.source.stem)


def shipped_pages(root: Path) -> list[Page]:
    """Read the book's own ``_toc.yml``. In a build, Sphinx reads any other."""
    pages, part, is_numbered, chapter = [], "", False, 0
    contents = (root / "_toc.yml").read_text(encoding="utf-8")
    for key, value in _LINE_OF_CONTENTS.findall(contents):
        if key == "caption":
            part, is_numbered = value, False
        elif key == "numbered":
            is_numbered = True
        else:
            chapter += is_numbered
            suffix = ".ipynb" if (root / f"{value}.ipynb").is_file() else ".md"
            number = (chapter,) if is_numbered else ()
            pages.append(Page(PurePosixPath(value + suffix), number, part))
    return pages


def read(page: Page, root: Path) -> None:
    path = root / page.source
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix == ".md":
            page.blocks = _with_reference(parse_page(text))
            return
        notebook = json.loads(text)
        page.metadata = notebook["metadata"]
        page.blocks = _with_reference(
            [block for cell in notebook["cells"] for block in _blocks(cell)]
        )
    except (ValueError, KeyError, TypeError) as error:
        raise Refusal(
            f"{path} cannot be read ({error}). Put back a sound copy."
        ) from None


def _blocks(cell: dict[str, Any]) -> list[Block]:
    if cell["cell_type"] == "markdown":
        if "remove-cell" in cell["metadata"].get("tags", []):
            return []
        text = "".join(cell["source"])
        for name, pictures in cell.get("attachments", {}).items():
            kind, data = next(iter(pictures.items()))
            address = f"data:{kind};base64,{''.join(''.join(data).split())}"
            text = text.replace(f"(attachment:{name})", f"({address})")
        return parse(text)
    described = cell["metadata"].get("mystnb", {})
    figure, alt = described.get("figure", {}), described.get("image", {}).get("alt", "")
    caption, name = figure.get("caption", ""), figure.get("name", "")
    return [Block("cell", caption, name, options={"alt": alt}, cell=cell)]


def _with_reference(blocks: list[Block]) -> list[Block]:
    expanded = []
    for block in blocks:
        expanded += (block.kind == "eval-rst" and entries(block.body)) or [block]
    return expanded
