"""A copy of the book's source from which no solution can leak, since it has none."""

import json
import re
import shutil
from pathlib import Path, PurePath
from typing import Any

import yaml

from mcbook.course._files import Refusal
from mcbook.course._publish.contents import is_solution

_TARGET = r"\((?![a-z]+:)(?:[^()\s]*/)?solutions/[^()\s]*\)"
_LINK_ON_ITS_OWN = re.compile(rf"^\n?[ \t]*\[Solution\]{_TARGET}[ \t]*$\n?", re.M)
_LINK = re.compile(rf"\[([^\[\]]*)\]{_TARGET}")
_DIRECTIVE = re.compile(r"^[ \t>]*(?:[:`~]{3,} *\{|\.\. )solution(?:-start)?[}:]", re.M)


def copy_without_solutions(folder: Path, pages: list[Path], copy: Path) -> None:
    shutil.copytree(folder, copy, ignore=_not_source, copy_function=shutil.copyfile)
    contents = yaml.safe_load((folder / "_toc.yml").read_text(encoding="utf-8"))
    (copy / "_toc.yml").write_text(yaml.safe_dump(_pruned(contents)), encoding="utf-8")
    for page in pages:
        if is_solution(page):
            continue
        text = (folder / page).read_text(encoding="utf-8")
        edit = _notebook_unlinked if page.suffix == ".ipynb" else _unlinked
        (copy / page).write_text(edit(text, folder / page), encoding="utf-8")


def _not_source(parent: str, names: list[str]) -> list[str]:
    def is_left_out(path: Path) -> bool:
        if path.name.startswith(".") or path.name in ("_build", "solutions"):
            return True
        return (path / "pyvenv.cfg").exists() if path.is_dir() else not path.is_file()

    return [name for name in names if is_left_out(Path(parent, name))]


def _pruned(entry: dict[str, Any]) -> dict[str, Any] | None:
    """An entry of the contents without solutions, or None if that leaves nothing."""
    if is_solution(PurePath(entry.get("file") or entry.get("glob") or "")):
        return None
    kept = dict(entry)
    for key in entry.keys() & {"parts", "chapters", "sections", "subtrees", "entries"}:
        kept[key] = [child for child in map(_pruned, entry[key]) if child]
        if not kept[key]:
            del kept[key]
            if not entry.keys() & {"root", "file"}:
                return None
    return kept


def _notebook_unlinked(text: str, path: Path) -> str:
    try:
        notebook = json.loads(text)
        cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"]
    except (ValueError, KeyError, TypeError):
        raise Refusal(f"{path} is not a notebook. Put back a sound copy.") from None
    for cell in cells:
        cell["source"] = _unlinked("".join(cell["source"]), path).splitlines(True)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _unlinked(markdown: str, path: Path) -> str:
    if _DIRECTIVE.search(markdown):
        # The cells around it may be part of the solution, and nothing marks them.
        raise Refusal(
            f"{path} holds a solution, which would be published. Move it to a page "
            'in a folder named "solutions".'
        )
    return _LINK.sub(r"\1", _LINK_ON_ITS_OWN.sub("", markdown))
