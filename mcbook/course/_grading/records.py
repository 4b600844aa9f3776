"""Marks already worked out, kept so that a run can resume."""

import dataclasses
import hashlib
import json
from importlib.metadata import version
from pathlib import Path

import mcbook
from mcbook.course._assignments.sets import HomeworkSet
from mcbook.course._files import write_whole
from mcbook.course._grading.marking import Mark, mark
from mcbook.course._runner.kernel import Conditions


class Records:
    """A folder of marks, each named by a hash of everything that decides it."""

    def __init__(self, folder: Path, work: HomeworkSet, conditions: Conditions) -> None:
        self._folder, self._work, self.conditions = folder, work, conditions
        code = sorted(Path(mcbook.__file__).parent.rglob("*.py"))
        self._basis = [
            work.digest,
            [conditions.seconds, conditions.megabytes, conditions.sandbox.why_not],
            {name: _digest(content) for name, content in conditions.data.items()},
            _digest(b"".join(path.read_bytes() for path in code)),
            [version(name) for name in ("numpy", "scipy")],
        ]

    def mark(self, content: bytes, student_id: str, *, if_full: bool = False) -> Mark:
        """Mark a notebook, unless that was done. ``if_full``: keep full marks only."""
        basis = json.dumps([self._basis, _digest(content), student_id])
        path = self._folder / f"{_digest(basis.encode())[:32]}.json"
        try:
            return Mark(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            result = mark(self._work, content, student_id, self.conditions)
        if not (if_full and result.remarks):
            write_whole(path, json.dumps(dataclasses.asdict(result)).encode())
        return result


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
