"""The teaching generators and `rejection`, against NumPy."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import mcbook as mc
from benchmarks.timing import Row, best_seconds, race

N = 10**7
LOG_BOUND = 0.5  # the largest value of x - x**2 / 2
ACCEPTANCE = math.sqrt(math.pi / (2 * math.e))


def lcg() -> Iterator[Row]:
    moduli = {"2³²": mc.LCG(1), "2³¹ − 1": mc.LCG(1, a=16807, c=0, m=2**31 - 1)}
    numpy = partial(np.random.default_rng(1).random, N)
    for m, rng in moduli.items():
        ours, _, theirs = race(partial(rng.random, N), {"numpy": numpy})
        ratio = ours / theirs
        measured = f"{ratio:.2f} × NumPy's time"
        yield Row(f"`LCG.random`, m = {m}", measured)


def python_loop() -> None:
    x = 1
    for _ in range(10**6):
        x = (69069 * x + 23606797) % 2**32


def advance() -> Iterator[Row]:
    for rng in (mc.LCG(1), mc.GlibcRandom(1)):
        seconds = best_seconds(
            {"ours": partial(rng.advance, 2**31), "loop": python_loop}
        )
        ratio = seconds["ours"] / seconds["loop"]
        measured = f"{ratio:.2g} × the time of 10⁶ steps in Python"
        yield Row(f"`{type(rng).__name__}.advance(2**31)`", measured)


def log_half_normal(x: Any) -> Any:
    return -(x**2) / 2


class PlainExponential:
    def sample(self, n: int, rng: np.random.Generator) -> Any:
        return rng.standard_exponential(n)

    def logpdf(self, x: Any) -> Any:
        return -x


def whole_array(logpdf: Any) -> Any:
    """Make as many proposals as N draws need on average."""
    rng, size = np.random.default_rng(1), round(N / ACCEPTANCE)
    y, u = rng.standard_exponential(size), rng.random(size)
    return y[u < np.exp(log_half_normal(y) - logpdf(y) - LOG_BOUND)]


def rejection() -> Iterator[Row]:
    proposals = {"SciPy's": stats.expon(), "a plain NumPy": PlainExponential()}
    for name, proposal in proposals.items():
        ours = partial(mc.rejection, log_half_normal, proposal, N, log_bound=LOG_BOUND)
        seconds, _, theirs = race(
            partial(ours, rng=1), {"numpy": partial(whole_array, proposal.logpdf)}
        )
        ratio = theirs / seconds
        measured = f"{ratio:.2f} × as fast as whole-array NumPy"
        yield Row(f"`rejection`, {name} exponential", measured, "≥ 1", ratio >= 1)
