"""A submission's own folder, in which it may leave anything at all."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FILE_MEGABYTES = 200
_MOST_FILES = 2000
_MOST_DEPTH = 50
_LONGEST_PARENT = 60  # the kernel's sockets are files here, and need a short path


@contextmanager
def scratch_folder(data: dict[str, bytes]) -> Iterator[Path]:
    """Give a new folder, with the ``data`` in its subfolder work, and an empty tmp."""
    import matplotlib

    is_long = os.name == "posix" and len(tempfile.gettempdir()) > _LONGEST_PARENT
    scratch = Path(tempfile.mkdtemp("", "mcbook-", "/tmp" if is_long else None))
    try:
        for name in ("work", "tmp"):
            (scratch / name).mkdir()
        for name, content in data.items():
            (scratch / "work" / name).write_bytes(content)
        # Without its list of fonts, matplotlib would spend the student's time on one.
        for font_list in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
            shutil.copy(font_list, scratch / "tmp")
        yield scratch
    finally:
        if os.name == "posix":  # rmtree fails on very deep folders, and on closed ones
            for command in (["chmod", "-R", "u+rwx"], ["rm", "-rf"]):
                subprocess.run([*command, scratch], capture_output=True)
        shutil.rmtree(scratch, ignore_errors=True)


def is_overfull(scratch: Path, data: dict[str, bytes]) -> bool:
    room = FILE_MEGABYTES * 10**6 + sum(map(len, data.values()))
    count, folders = 0, [(str(scratch), 0)]
    while folders:
        folder, depth = folders.pop()
        with suppress(OSError), os.scandir(folder) as entries:  # it may have just gone
            for entry in entries:
                count, room = (
                    count + 1,
                    room - entry.stat(follow_symlinks=False).st_size,
                )
                if room < 0 or count > _MOST_FILES or depth > _MOST_DEPTH:
                    return True
                if entry.is_dir(follow_symlinks=False):
                    folders.append((entry.path, depth + 1))
    return False
