"""Finding each student's notebook in a folder or a zip, without changing either."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from mcbook.course._files import Refusal
from mcbook.course._lms.listing import File, Unusable, list_files
from mcbook.course._lms.owners import MOODLE, Claim, Owners
from mcbook.course._lms.roster import Student, fold

MAX_NOTEBOOKS = 40  # opened for one student
_NOTEBOOK = re.compile(r"\.ipynb(\.txt|\.json)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Submission:
    """What one student handed in. ``flags`` are status words, ``notes`` sentences."""

    origin: str
    read: Callable[[], bytes] | None = field(repr=False, compare=False)
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def content(self) -> bytes | None:
        """The notebook to mark, read anew each time so that a class fits in memory."""
        return self.read() if self.read else None


@dataclass(frozen=True)
class Found:
    """A submission for every student, and a sentence for every file left over."""

    by_id: dict[str, Submission]
    strays: list[str]


def find_submissions(
    place: Path,
    students: Sequence[Student],
    set_name: str,
    belongs: Callable[[bytes], bool],
) -> Found:
    """Give each student the notebook of this set that they handed in."""
    stem = fold(_NOTEBOOK.sub("", set_name))
    owners = Owners(students, stem)
    files = list_files(place)
    depth = 0
    # Step into a folder that only wraps the rest.
    while (
        len({file.parts[depth] for file in files}) == 1
        and all(len(file.parts) > depth + 1 for file in files)
        and not MOODLE.match(files[0].parts[depth])
        and not owners.claim(files[0], depth).ids
    ):
        depth += 1
    claims = [owners.claim(file, depth) for file in files]

    # Two accounts of one name cannot both be the one student of that name.
    accounts = defaultdict(set)
    for claim in claims:
        if claim.account:
            accounts[claim.ids].add(claim.account)
    own: dict[str, list[Claim]] = defaultdict(list)
    contested: dict[str, list[Claim]] = defaultdict(list)
    for claim in claims:
        unsure = len(claim.ids) > 1 or (claim.by_name and len(accounts[claim.ids]) > 1)
        for student_id in claim.ids:
            (contested if unsure else own)[student_id].append(claim)

    by_id = {}
    for student in students:
        found = _choose(own[student.id], stem, belongs)
        if doubtful := contested[student.id]:
            note = (
                f"{_listed(doubtful)} could be this student's or someone else's. "
                f"Put this student's notebook in a folder named {student.folder}, "
                "and likewise for the others."
            )
            if not own[student.id]:
                found = Submission("", None)
            found = replace(
                found, flags=(*found.flags, "ambiguous"), notes=(*found.notes, note)
            )
        by_id[student.id] = found
    strays = [
        f"{claim.file.origin} matches no student on the roster."
        for claim in claims
        if not claim.ids
    ]
    return Found(by_id, strays)


def _has_set_name(claim: Claim, stem: str) -> bool:
    copy = r"(-\d+)?" if claim.upload else ""  # Canvas numbers a repeated name
    return bool(re.fullmatch(rf"{re.escape(stem)}{copy}\.ipynb", fold(claim.own_name)))


def _preference(claim: Claim, stem: str) -> tuple[int, bool, int, int]:
    counter = re.search(r"(?:\(|-|copy ?)(\d+)\)?\.ipynb", fold(claim.own_name))
    exact = _has_set_name(claim, stem)
    count = int(counter[1]) if counter and not exact else 0
    return claim.upload, exact, count, -len(claim.file.parts)


def _listed(claims: Sequence[Claim]) -> str:
    more = f" and {len(claims) - 5} more" if len(claims) > 5 else ""
    return ", ".join(claim.file.origin for claim in claims[:5]) + more


def _is_notebook(content: bytes) -> bool:
    try:
        return isinstance(json.loads(content)["cells"], list)
    except (ValueError, KeyError, TypeError, RecursionError):
        return False


def _read_again(file: File, digest: bytes) -> bytes:
    with suppress(Unusable):
        content = file.read()
        if hashlib.sha256(content).digest() == digest:
            return content
    raise Refusal(f"{file.origin} changed during marking. Run the command again.")


def _choose(
    claims: list[Claim], stem: str, belongs: Callable[[bytes], bool]
) -> Submission:
    if not claims:
        return Submission("", None, ("missing",), ("No file was found.",))
    late = ("late",) if any(claim.late for claim in claims) else ()
    notebooks = [c for c in claims if _NOTEBOOK.search(c.file.parts[-1])]
    if not notebooks:
        note = f"No .ipynb notebook was handed in, only {_listed(claims)}."
        return Submission(claims[0].file.origin, None, ("corrupt", *late), (note,))
    notebooks.sort(key=lambda claim: _preference(claim, stem), reverse=True)

    notes = []
    if unopened := notebooks[MAX_NOTEBOOKS:]:
        notes.append(
            f"Past {MAX_NOTEBOOKS} notebooks, {_listed(unopened)} went unread."
        )
    ours: list[tuple[Claim, bytes]] = []
    foreign: list[tuple[Claim, bytes]] = []
    broken: list[tuple[Claim, str]] = []
    for claim in notebooks[:MAX_NOTEBOOKS]:
        try:
            content = claim.file.read()
            pile = ours if belongs(content) else foreign
            if pile is foreign and not _is_notebook(content):
                raise Unusable("corrupt", "is not a readable notebook")
            pile.append((claim, hashlib.sha256(content).digest()))
        except Unusable as fault:
            broken.append((claim, fault.args[0]))
            notes.append(f"{claim.file.origin} {fault.args[1]}.")

    # A notebook with the set's name is marked even if its cells are all gone.
    ours = ours or [pair for pair in foreign if _has_set_name(pair[0], stem)]
    if not ours and broken:
        claim, flag = broken[0]
        return Submission(claim.file.origin, None, (flag, *late), tuple(notes))
    if not ours:
        notes.append(f"No notebook is of this set: found {_listed(notebooks)}.")
        return Submission("", None, ("missing",), tuple(notes))

    chosen, digest = ours[0]
    origin, flags = chosen.file.origin, []
    if not chosen.free_name and not _has_set_name(chosen, stem):
        flags.append("renamed")
        notes.append(f"The notebook was handed in as {origin}.")
    rivals = [claim for claim, other in ours if other != digest]
    rivals += [claim for claim, _ in broken if _has_set_name(claim, stem)]
    if rivals:
        flags.append("doubled")
        notes.append(
            f"Marked {origin} and not {_listed(rivals)}. "
            "To mark another, leave only that one."
        )
    read = partial(_read_again, chosen.file, digest)
    return Submission(origin, read, (*flags, *late), tuple(notes))
