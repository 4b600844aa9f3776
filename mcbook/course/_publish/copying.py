"""Writing the book's files into a reader's folder, without changing any of theirs."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import TypeVar

from mcbook.course._files import Refusal
from mcbook.course._publish.contents import IN_PACKAGE

_PACKAGE = Path(__file__).resolve().parents[2]
Name = TypeVar("Name", bound=PurePath)


def shipped_book() -> Path:
    """Return the copy that a wheel installed, or else the checkout."""
    for root in (_PACKAGE / IN_PACKAGE, _PACKAGE.parent):
        if (root / "_toc.yml").is_file():
            return root
    raise Refusal(
        "This copy of mcbook came without the book. The notebooks are in the zip that "
        "the book's site offers. For the source, install mcbook from the book's "
        "repository, or from a wheel that was built there."
    )


def write_missing(folder: Path, files: Mapping[Name, bytes]) -> None:
    """Write the files that ``folder`` lacks, and list those that differ."""
    if blocker := _not_a_folder(folder / "chapter"):
        raise Refusal(f"{blocker} is not a folder. Name a folder, or a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    root = folder.resolve()

    written, same, left = 0, 0, {}
    for name, content in files.items():
        target = root / name
        if link := _link_on_the_way(root, name):
            left[link] = "is a link, which is not followed"
        elif blocker := _not_a_folder(target):
            left[blocker] = "is a file, where the book has a folder"
        elif _create(target, content):
            written += 1
        elif target.is_file() and target.read_bytes() == content:
            same += 1
        else:
            left[target] = "differs from the book's"

    already = f"; {same} were there already" if same else ""
    print(f"Wrote {written} file{'s' * (written != 1)} in {folder}{already}.")
    if left:
        print("Left as they are:")
        for path, reason in left.items():
            print(f"  {path.relative_to(root)} {reason}")
        print("To get the book's version of one, move yours away and run this again.")


def command_for(path: Path, *program: str) -> str:
    """A command that can be pasted into a shell."""
    # Absolute if it would otherwise be read as an option.
    shown = path.resolve() if str(path).startswith("-") else path
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([*program, str(shown)])


def _link_on_the_way(root: Path, name: PurePath) -> Path | None:
    steps = (root / step for step in (*reversed(name.parents), name))
    # Comparing with the real path finds Windows's junctions too.
    links = (p for p in steps if p.is_symlink() or Path(os.path.realpath(p)) != p)
    return next(links, None)


def _not_a_folder(path: Path) -> Path | None:
    """Return whatever stands where ``path`` needs a folder."""
    blockers = (p for p in path.parents if os.path.lexists(p) and not p.is_dir())
    return next(blockers, None)


def _create(path: Path, content: bytes) -> bool:
    """Write a new file and return True, or return False if the name is taken."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if os.path.lexists(path):
        return False
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # or the next run would take half a file for the reader's work
        raise
    return True
