"""Pack the running mcbook as a wheel, for a built site to offer.

An installed package has no project to build from. The wheel holds the code alone,
so it gives away no solution that the site leaves out.
"""

import base64
import hashlib
import zipfile
from importlib import metadata
from pathlib import Path

from mcbook.course._publish.contents import IN_PACKAGE

_PACKAGE = Path(__file__).resolve().parents[2]
_WHEEL = b"""\
Wheel-Version: 1.0
Generator: mcbook
Root-Is-Purelib: true
Tag: py3-none-any
"""


def wheel_name() -> str:
    return f"mcbook-{metadata.version('mcbook')}-py3-none-any.whl"


def write_wheel(folder: Path) -> Path:
    installed = metadata.distribution("mcbook")
    name = f"mcbook-{installed.version}"
    files = {
        path.relative_to(_PACKAGE.parent).as_posix(): path.read_bytes()
        for path in sorted(_PACKAGE.rglob("*"))
        if path.is_file()
        and not {IN_PACKAGE, "__pycache__"} & set(path.relative_to(_PACKAGE).parts)
    }
    for part in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(part):
            files[f"{name}.dist-info/{part}"] = text.encode()
    files[f"{name}.dist-info/WHEEL"] = _WHEEL
    record = f"{name}.dist-info/RECORD"
    rows = [f"{path},{_digest(data)},{len(data)}\n" for path, data in files.items()]
    files[record] = "".join([*rows, f"{record},,\n"]).encode()

    write_zip(folder / wheel_name(), files)
    return folder / wheel_name()


def write_zip(path: Path, files: dict[str, bytes]) -> None:
    """The same files give the same bytes, so that a rebuilt site changes little."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # dated 1980
            entry.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)


def _digest(data: bytes) -> str:
    encoded = base64.urlsafe_b64encode(hashlib.sha256(data).digest())
    return f"sha256={encoded.decode().rstrip('=')}"
