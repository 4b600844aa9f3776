"""The cost of one Ising spin update, in draws of one NumPy uniform."""

import math
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np

import mcbook as mc
from benchmarks.timing import Row
from mcbook import ising

_UPDATES, _REPEATS, _REPLICAS = 5 * 10**7, 5, 128


def _seconds(task: Callable[[], object]) -> float:
    start = time.process_time()
    task()
    return time.process_time() - start


def update_cost(shape: tuple[int, ...], beta: float) -> float:
    """Time all of `simulate`, with its measurements and error bars, against uniforms.

    The uniforms go into a buffer that stays in the cache, which is their fastest way.
    """
    rng, buffer = np.random.default_rng(0), np.empty(2**14)
    spins = math.prod(shape) * _REPLICAS
    sweeps, fills = _UPDATES // spins, _UPDATES // buffer.size

    def simulate() -> None:
        with warnings.catch_warnings(action="ignore", category=mc.ReliabilityWarning):
            ising.simulate(shape, beta, sweeps, replicas=_REPLICAS, burn_in=0, rng=rng)

    def draw() -> None:
        for _ in range(fills):
            rng.random(out=buffer)

    times = [(_seconds(simulate), _seconds(draw)) for _ in range(_REPEATS)]
    simulating, drawing = np.min(times, axis=0)
    return float(simulating / (sweeps * spins) / (drawing / (fills * buffer.size)))


def spin_updates() -> Iterator[Row]:
    for shape, beta in [((10, 10, 10), 0.2), ((16, 16), 0.4)]:
        cost, lattice = update_cost(shape, beta), "×".join(map(str, shape))
        what = f"a spin update, {lattice}, {_REPLICAS} replicas"
        yield Row(what, f"{cost:.1f} × the time of a uniform")
