"""Telling from its name whose a file is."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from mcbook.course._lms.listing import File
from mcbook.course._lms.roster import Student, fold, is_canvas

# Both stop at the first numbers, since the student chose whatever follows them.
MOODLE = re.compile(
    r"(?P<name>[^_]*)_(?P<number>\d+)_assignsubmission_[a-z]+(_|$)(?P<own>.*)", re.S
)
_CANVAS = re.compile(
    r"(?P<name>[\w-]*?)(?P<late>_LATE|_late)?_(?P<number>\d+)_"
    r"((?P<upload>\d+)_|(?=(text|link)\.html$))(?P<own>.*)",
    re.S,
)


class Claim(NamedTuple):
    file: File
    ids: tuple[str, ...]  # everyone whose file it could be
    own_name: str  # the part of the name that the student chose
    free_name: bool = False  # the layout does not ask for the set's name
    account: str = ""  # Canvas's user id, or Moodle's participant number
    by_name: bool = False
    upload: int = 0
    late: bool = False


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = ["".join(filter(str.isalnum, w)) for w in re.split(r"[\s,]+", letters)]
    return [word for word in words if word]


class Owners:
    """The roster, indexed by everything that a file's name may call a student."""

    def __init__(self, students: Sequence[Student], stem: str) -> None:
        self.stem = stem
        self.from_canvas = any(is_canvas(student.columns) for student in students)
        self.index: dict[tuple[str, str], tuple[str, ...]] = {}
        for student in students:
            keys = {("folder", fold(student.folder)), ("id", fold(student.id))}
            if student.id.isdecimal():
                keys.add(("unpadded", student.id.lstrip("0")))
            if self.from_canvas:
                keys.add(("canvas", student.columns["id"]))
            if number := re.search(r"\D(\d+)$", student.columns.get("identifier", "")):
                keys.add(("moodle", number[1]))
            words = _words(student.name)  # the surname may come first or last
            keys |= {
                ("name", "".join(words[i:] + words[:i])) for i in range(len(words))
            }
            for key in keys:
                self.index[key] = (*self.index.get(key, ()), student.id)

    def find(self, kind: str, key: str) -> tuple[str, ...]:
        return self.index.get((kind, key), ())

    def called(self, name: str) -> tuple[str, ...]:
        ids = self.find("folder", fold(name)) or self.find("id", fold(name))
        if not ids and name.isdecimal():
            return self.find("unpadded", name.lstrip("0"))
        return ids

    def claim(self, file: File, depth: int) -> Claim:
        """Only the first part of the path counts: the student may choose the rest."""
        top, *below = file.parts[depth:]
        bare = top if below else re.sub(r"( ?\(\d+\))?\.\w+$", "", top)
        if ids := self.called(top) or self.called(bare):
            name = below[-1] if below else self.stem + top.removeprefix(bare)
            return Claim(file, ids, name, free_name=not below)
        leading: set[str] = set()
        rest = top
        # The 05 of a loose 05_rejection.ipynb is not student 5.
        if not below and not fold(top).startswith(self.stem):
            for gap in re.finditer("_", top):
                if ids := self.called(top[: gap.start()]):
                    leading.update(ids)
                    rest = top[gap.end() :]
        by_id = Claim(file, tuple(sorted(leading)), rest, free_name=True)
        match = MOODLE.match(top) or (None if below else _CANVAS.match(top))
        return self._downloaded(match, by_id, below) if match else by_id

    def _downloaded(
        self, match: re.Match[str], by_id: Claim, below: list[str]
    ) -> Claim:
        """Read a name made by Canvas or Moodle, unless it only imitates one."""
        parts, number = match.groupdict(), match["number"]
        system = "moodle" if match.re is MOODLE else "canvas"
        named = self.find("name", "".join(_words(match["name"])))
        ids = self.find(system, number)
        if system == "canvas" and self.from_canvas:
            named = named if ids else ()  # a stranger, whatever the name
        elif not ids:
            # The roster's ids may be these numbers, or equal one by chance.
            same = self.called(number)
            agreed = tuple(i for i in same if i in named)
            ids = agreed or (same if system == "canvas" and not named else ())
        if not set(ids or named) & set(named):
            if by_id.ids:
                return by_id
            # On some sites a student can end their own name in a classmate's number.
            posing = self.find("name", "".join(_words(match["name"] + number)))
            ids = tuple(sorted({*ids, *posing}))
        return Claim(
            by_id.file,
            ids or named,
            below[-1] if below else match["own"],
            account=number,
            by_name=not ids,
            upload=int(parts.get("upload") or 0),
            late=bool(parts.get("late")),
        )
