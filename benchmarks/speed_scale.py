"""Time and memory as problems grow, each measured in a process of its own."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.notebooks import measure
from benchmarks.timing import Row
from tools import notebooks

PROGRAM = """
import numpy as np, mcbook as mc
from benchmarks.timing import best_seconds, peak_megabytes
run = lambda: mc.integrate({f}, {box}, {n}, rng=1)
print(best_seconds({{0: run}}, {repeats})[0], peak_megabytes())
"""
POWERS = {6: "10⁶", 7: "10⁷", 8: "10⁸", 9: "10⁹"}


def python(code: str, **environment: str) -> str:
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, text=True, env=os.environ | environment)


def seconds_and_megabytes(f: str, box: str, n: int, repeats: int) -> list[float]:
    output = python(PROGRAM.format(f=f, box=box, n=n, repeats=repeats))
    return [float(number) for number in output.split()]


def growth() -> Iterator[Row]:
    f, nanoseconds, megabytes = "lambda x: np.cos(x / 5) * np.exp(-5 * x)", [], []
    for power in POWERS:
        n, repeats = 10**power, 3 ** (9 - power)
        seconds, peak = seconds_and_megabytes(f, "mc.Box(0, 1)", n, repeats)
        nanoseconds.append(seconds / n * 1e9)
        megabytes.append(peak)
    yield Row(
        f"time at n = {', '.join(POWERS.values())}",
        ", ".join(f"{time:.1f}" for time in nanoseconds) + " ns a point",
    )
    more = megabytes[-1] - megabytes[0]
    measured = f"{more:.1f} MB more than at 10⁶"
    yield Row("memory at n = 10⁹", measured, "< 20", more < 20)


def dimensions() -> Iterator[Row]:
    f = "lambda x: (x**2).sum(axis=1)"
    one, many = (
        seconds_and_megabytes(f, f"mc.Box([0] * {d}, [2] * {d})", 10**6, 1)[1]
        for d in (1, 500)
    )
    measured = f"{many - one:.1f} MB more than in one"
    yield Row("memory in 500 dimensions", measured)


def importing() -> Iterator[Row]:
    timer = "from time import perf_counter as c; t = c(); import {}; print(c() - t)"
    # Both are to be read as bytecode, as they are once installed.
    with tempfile.TemporaryDirectory() as folder:
        cache = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        turns = [
            [float(python(timer.format(name), **cache)) for name in ("mcbook", "numpy")]
            for _ in range(15)
        ]
    ours, numpy = map(min, zip(*turns, strict=True))
    measured = f"{ours / numpy:.2f} × the time of `import numpy`"
    yield Row("`import mcbook`", measured)


def each_notebook() -> Iterator[Row]:
    costs = {
        notebooks.short_name(path): measure(notebooks.read(path).cells)
        for path in notebooks.NOTEBOOKS
    }
    for column, what, unit, limit in (
        (0, "slowest", "s", 30),
        (1, "largest", "MB", 500),
    ):
        cost, name = max((cost[column], name) for name, cost in costs.items())
        measured = f"{cost:.0f} {unit} ({name})"
        yield Row(f"the {what} notebook", measured, f"< {limit}", cost < limit)
