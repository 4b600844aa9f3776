"""`integrate` against the floor, whole-array NumPy, and itself on two threads."""

import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import mcbook as mc
from benchmarks.integrands import INTEGRANDS, Draw, Integrand
from benchmarks.timing import Row, best_seconds, race

N = 10**7


def with_mcbook(problem: Integrand, n: int, workers: int = 1) -> mc.Estimate:
    result = mc.integrate(problem.f, problem.domain, n, rng=1, workers=workers)
    problem.check(result.value, result.stderr)
    return result


def floor(problem: Integrand, draw: Draw, values_per_chunk: int, n: int = N) -> None:
    """Draw the points and evaluate f, and do nothing with the values."""
    rng = np.random.default_rng(1)
    chunk = 2**14 // problem.dimension * (values_per_chunk // 2**14)
    for start in range(0, n, chunk):
        problem.f(draw(rng, min(chunk, n - start)))


def floor_in_halves(problem: Integrand, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        half = partial(floor, problem, problem.draws[-1], 2**17, N // 2)
        for future in (pool.submit(half), pool.submit(half)):
            future.result()


def whole_array(problem: Integrand, draw: Draw) -> None:
    y = problem.f(draw(np.random.default_rng(1), N))
    stderr = y.std(ddof=1) / math.sqrt(N)
    problem.check(problem.volume * y.mean(), problem.volume * stderr)


def against_floor() -> Iterator[Row]:
    for p in INTEGRANDS:
        settings = itertools.product(p.draws, (2**k for k in range(14, 19)))
        rivals = {setting: partial(floor, p, *setting) for setting in settings}
        ours, _, least = race(partial(with_mcbook, p, N), rivals)
        measured = f"{ours / least:.2f} × its time ({ours / N * 1e9:.0f} ns a point)"
        yield Row(f"{p.name}: the floor", measured, "≤ 1.25", ours <= 1.25 * least)


def against_numpy() -> Iterator[Row]:
    for p in INTEGRANDS:
        rivals = {draw: partial(whole_array, p, draw) for draw in p.draws}
        ours, _, theirs = race(partial(with_mcbook, p, N), rivals)
        measured = f"{theirs / ours:.2f} × as fast"
        yield Row(f"{p.name}: whole-array NumPy", measured)


def two_threads() -> Iterator[Row]:
    """The floor's own gain shows whether the machine has two whole cores to give."""
    for p in INTEGRANDS:
        runs = [partial(with_mcbook, p, N, threads) for threads in (1, 2)]
        controls = [partial(floor_in_halves, p, threads) for threads in (1, 2)]
        one, two, floor_one, floor_two = best_seconds(
            dict(enumerate([*runs, *controls])), 6 if p.dimension > 3 else 40
        ).values()
        measured = (
            f"{one / two:.2f} × as fast as one (the floor: {floor_one / floor_two:.2f})"
        )
        yield Row(f"{p.name}: `workers=2`", measured, "≥ 1.6", one >= 1.6 * two)
