"""What runs inside a submission's kernel: limits first, then the kernel itself."""

import io
import os
import random
import sys
from typing import Any

MOST_OUTPUT = 10_000_000  # characters, from one cell


class TooMuchOutput(BaseException):
    """Not an Exception, so that ordinary handlers let it pass."""


class _Sink(io.TextIOBase):
    encoding = "utf-8"
    written = 0

    def write(self, text: str) -> int:
        self.written += len(text)
        if self.written > MOST_OUTPUT:
            self.written = 0
            raise TooMuchOutput
        return len(text)


_sink = _Sink()


def last_value() -> float | None:
    """Return the number that the last cell ended with: nbgrader's partial credit."""
    from IPython.core.getipython import get_ipython

    shell: Any = get_ipython()
    value = shell.last_execution_result.result
    if not hasattr(value, "__float__") or getattr(value, "shape", None):
        return None
    if not value > 0:  # nbgrader would give full marks for False, NaN or -1
        return 0.0
    return None if "bool" in type(value).__name__ else float(value)


def _limit_resources(megabytes: int, file_megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        for kind, most in (
            (resource.RLIMIT_DATA, megabytes * 10**6),
            (resource.RLIMIT_FSIZE, file_megabytes * 10**6),
            (resource.RLIMIT_CORE, 0),
        ):
            hard = resource.getrlimit(kind)[1]
            most = most if hard == resource.RLIM_INFINITY else min(most, hard)
            resource.setrlimit(kind, (most, most))


def _fix_entropy() -> None:
    """Make unseeded generators repeat, so that a submission's mark does."""
    import numpy as np

    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    vars(np.random.bit_generator).update(_fixed_source())


def _fixed_source() -> dict[str, Any]:
    # NumPy has no public way to choose the entropy of default_rng().
    return {"randbits": random.Random(0).getrandbits}


def can_fix_entropy() -> bool:
    """Whether this version of NumPy still takes its entropy where we replace it."""
    import numpy as np

    names = vars(np.random.bit_generator)
    original = dict(names)

    def first_draw() -> float:
        names.update(_fixed_source())
        return np.random.default_rng().random()

    try:
        return first_draw() == first_draw()
    finally:
        names.update(original)


def serve(connection_file: str, megabytes: str, file_megabytes: str) -> None:
    from ipykernel.kernelapp import IPKernelApp

    _limit_resources(int(megabytes), int(file_megabytes))
    _fix_entropy()
    os.cpu_count = lambda: 2  # the size of a default pool, on any marker's machine
    app: Any = IPKernelApp.instance()
    app.initialize(
        [
            *("-f", connection_file),
            "--IPKernelApp.capture_fd_output=False",
            "--HistoryManager.enabled=False",
            "--InteractiveShell.xmode=Minimal",
            "--InteractiveShell.cache_size=0",
        ]
    )
    sys.stdout = sys.stderr = _sink
    app.shell.events.register("pre_run_cell", lambda _: setattr(_sink, "written", 0))
    app.start()
