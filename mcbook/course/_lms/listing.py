"""Listing and reading the files of a folder or a zip, within limits."""

import re
import stat
import threading
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mcbook.course._files import Refusal

MAX_NOTEBOOK_BYTES = 20_000_000
MAX_ZIP_BYTES = 10_000_000_000
MAX_ZIP_MEMBERS = 50_000

_CLUTTER = re.compile(r"\.(?!\.$).*|__MACOSX|__pycache__|Thumbs\.db|desktop\.ini")


class Unusable(Exception):
    """Raised with a status word, and the reason that follows the file's name."""


class File(NamedTuple):
    parts: tuple[str, ...]
    read: Callable[[], bytes]

    @property
    def origin(self) -> str:
        path = "/".join(self.parts)
        return "".join(letter if letter.isprintable() else "?" for letter in path)


def list_files(place: Path) -> list[File]:
    try:
        if not place.is_dir() and not stat.S_ISREG(place.stat().st_mode):
            raise zipfile.BadZipFile("not a regular file")
        files = list(_walk(place) if place.is_dir() else _members(place))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        raise Refusal(
            f"Cannot read {place} as a folder or a zip of submissions ({error}). "
            "Check the path, or download it again."
        ) from error
    return sorted(files, key=lambda file: file.parts)


def _walk(place: Path) -> Iterator[File]:
    pending = list(place.iterdir())
    while pending:
        path = pending.pop()
        if _CLUTTER.fullmatch(path.name):
            continue
        try:
            if stat.S_ISDIR(path.lstat().st_mode):
                pending += list(path.iterdir())
                continue
        except OSError:
            pass  # listed as a file, so that its owner is told
        yield File(path.relative_to(place).parts, partial(_read_file, path))


def _read_file(path: Path) -> bytes:
    try:
        details = path.lstat()
        if not stat.S_ISREG(details.st_mode):
            raise Unusable("corrupt", "is a link, a closed folder or a special file")
        _check_size(details.st_size)
        with path.open("rb") as file:
            return file.read(details.st_size)
    except OSError as error:
        raise Unusable("corrupt", f"cannot be read ({error.strerror})") from error


def _members(place: Path) -> Iterator[File]:
    too_large = Refusal(
        f"{place} is over {MAX_ZIP_BYTES // 10**9} GB or holds over {MAX_ZIP_MEMBERS} "
        "files. Unpack the notebooks, and name that folder instead."
    )
    if place.stat().st_size > MAX_ZIP_BYTES:
        raise too_large
    archive, lock = zipfile.ZipFile(place), threading.Lock()  # closed when dropped
    if len(archive.infolist()) > MAX_ZIP_MEMBERS:
        raise too_large

    def read(member: zipfile.ZipInfo) -> bytes:
        _check_size(member.file_size)
        if member.flag_bits & 1:
            raise Unusable("corrupt", "is encrypted")
        # zipfile unpacks the other methods without a bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unusable("corrupt", "is packed by a method other than deflate")
        try:
            with lock, archive.open(member) as file:
                return file.read(member.file_size + 1)
        except Exception as error:  # damage shows as errors of many classes
            raise Unusable("corrupt", "is damaged in the zip") from error

    for member in archive.infolist():
        name = member.filename.replace("\\", "/")
        with suppress(UnicodeError):  # UTF-8 that the zip does not declare
            name = name.encode("cp437").decode()
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if parts and name[-1] != "/" and not any(map(_CLUTTER.fullmatch, parts)):
            yield File(parts, partial(read, member))


def _check_size(size: int) -> None:
    if size > MAX_NOTEBOOK_BYTES:
        raise Unusable("too-large", f"is over {MAX_NOTEBOOK_BYTES / 1e6:g} MB")
