"""Hatchling's build hook, which puts the book's source into the wheel."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BookHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # reads the checkout, where a copy would go stale
            return
        root = Path(self.root)
        contents = runpy.run_path(str(root / "mcbook/course/_publish/contents.py"))
        for name in contents["book_files"](root):
            target = Path("mcbook", contents["IN_PACKAGE"], name)
            build_data["force_include"][str(root / name)] = target.as_posix()
