"""``mcbook init``: give an author or an instructor a copy of the book's source."""

from pathlib import Path

from mcbook.course._publish.contents import book_files
from mcbook.course._publish.copying import command_for, shipped_book, write_missing


def init(folder: Path) -> None:
    source = shipped_book()
    write_missing(folder, {n: (source / n).read_bytes() for n in book_files(source)})
    print("This is the source. For notebooks to read and run: mcbook notebooks DIR")
    print(f"To edit the source: {command_for(folder / 'chapters', 'jupyter', 'lab')}")
    print(f"To build the book:  {command_for(folder, 'mcbook', 'build')}")
