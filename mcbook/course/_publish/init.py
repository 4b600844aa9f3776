"""``mcbook init``: give a reader a copy of the book's source."""

import os
import shlex
import subprocess
from pathlib import Path

from mcbook.course._files import Refusal
from mcbook.course._publish.contents import IN_PACKAGE, book_files

_PACKAGE = Path(__file__).resolve().parents[2]


def init(folder: Path) -> None:
    """Write the book's files that ``folder`` lacks, and change nothing that it has."""
    source = _source()
    if blocker := _not_a_folder(folder / "chapter"):
        raise Refusal(f"{blocker} is not a folder. Name a folder, or a new one.")
    folder.mkdir(parents=True, exist_ok=True)
    root = folder.resolve()

    written, same, left = 0, 0, {}
    for name in book_files(source):
        target, content = root / name, (source / name).read_bytes()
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
    # Absolute if it would otherwise be read as an option.
    shown = root if str(folder).startswith("-") else folder
    print(f"To run the chapters: {_command('jupyter', 'lab', shown / 'chapters')}")
    print(f"To build the book:   {_command('mcbook', 'build', shown)}")


def _source() -> Path:
    """Return the copy that a wheel installed, or else the checkout."""
    for root in (_PACKAGE / IN_PACKAGE, _PACKAGE.parent):
        if (root / "_toc.yml").is_file():
            return root
    raise Refusal(
        "This copy of mcbook came without the book. Install it from the book's "
        "repository, or from a wheel that was built there."
    )


def _link_on_the_way(root: Path, name: Path) -> Path | None:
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


def _command(*words: str | Path) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(map(str, words))
