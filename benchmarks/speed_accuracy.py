"""Time to reach a relative standard error of 1e-4, beside other libraries.

All get the same function on the unit cube, and each counts on its best setting.
"""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, special, stats

import mcbook as mc
from benchmarks.problems import keister
from benchmarks.timing import Row

TOLERANCE = 1e-4
REPLICATES = 8  # qmc_quad's default, and what mcbook makes at these sizes
_SECONDS_A_SIZE, _MOST_SEEDS = 3.0, 200

_DATES = np.arange(1, 13) / 12
_variances, _axes = np.linalg.eigh(np.minimum.outer(_DATES, _DATES))
_PRINCIPAL_PATHS = (_axes * np.sqrt(_variances))[:, ::-1].T.copy()

# Each takes f, the dimension, n and a seed, and gives a value and its standard error.
Method = Callable[[Any, int, int, int], tuple[float, float]]


def geometric_asian(u: Any) -> Any:
    """The discounted payoff, on paths made of principal components."""
    logs = 0.03 * _DATES + 0.2 * (special.ndtri(u) @ _PRINCIPAL_PATHS)
    return math.exp(-0.05) * np.maximum(100 * np.exp(logs.mean(axis=1)) - 100, 0)


PROBLEMS = {
    "Keister, d = 9": (keister, 9, -71.63323428022508),
    "geometric Asian": (geometric_asian, 12, 5.940200222),
}


def with_mcbook(f: Any, d: int, n: int, seed: int) -> tuple[float, float]:
    result = mc.integrate(f, mc.Box([0] * d, [1] * d), n, "sobol", rng=seed)
    return result.value, result.stderr


def with_qmc_quad(f: Any, d: int, n: int, seed: int) -> tuple[float, float]:
    return integrate.qmc_quad(
        lambda x: f(np.clip(x.T.reshape(-1, d), 1e-16, 1 - 1e-16)),  # it tries corners
        np.zeros(d),
        np.ones(d),
        n_estimates=REPLICATES,
        n_points=n // REPLICATES,
        qrng=stats.qmc.Sobol(d, seed=seed),
    )


def with_qmcpy(f: Any, d: int, n: int, seed: int) -> tuple[float, float]:
    """Its estimator for replicates, told n at once, as the others are."""
    import qmcpy

    sampler = qmcpy.DigitalNetB2(d, replications=REPLICATES, seed=seed)
    integrand = qmcpy.CustomFun(
        qmcpy.Uniform(sampler), lambda u: f(u.reshape(-1, d)).reshape(u.shape[:-1])
    )
    rule = qmcpy.CubQMCRepStudentT(integrand, abs_tol=1e9, n_init=n // REPLICATES)
    value, data = rule.integrate()
    return float(value), float(data.sigmahat) / math.sqrt(REPLICATES)


def with_qmcpy_points(
    kind: str, f: Any, d: int, n: int, seed: int
) -> tuple[float, float]:
    import qmcpy

    sampler = getattr(qmcpy, kind)(d, replications=REPLICATES, seed=seed)
    means = [f(u).mean() for u in sampler(n // REPLICATES)]
    return np.mean(means), np.std(means, ddof=1) / math.sqrt(REPLICATES)


def with_vegas(f: Any, d: int, n: int, seed: int) -> tuple[float, float]:
    import vegas

    generator = np.random.default_rng(seed).random
    integrator = vegas.Integrator([(0, 1)] * d, ran_array_generator=generator)
    batch = vegas.lbatchintegrand(lambda x: f(np.asarray(x)))
    integrator(batch, nitn=8, neval=n // 64)  # to adapt
    result = integrator(batch, nitn=7, neval=n // 8)
    return result.mean, result.sdev


PEERS: dict[str, list[Method]] = {
    "`qmc_quad`": [with_qmc_quad],
    "QMCPy": [with_qmcpy],
    "QMCPy in a bare loop": [
        partial(with_qmcpy_points, kind) for kind in ("DigitalNetB2", "Lattice")
    ],
    "vegas": [with_vegas],
}


def cost_and_error(method: Method, problem: Any, n: int) -> tuple[float, float]:
    """Return the least seconds, and the root mean square relative standard error."""
    f, d, exact = problem
    seconds: list[float] = []
    errors = []
    while sum(seconds) < _SECONDS_A_SIZE and len(seconds) < _MOST_SEEDS:
        began = time.perf_counter()
        value, stderr = method(f, d, n, len(seconds))
        seconds.append(time.perf_counter() - began)
        errors.append(stderr / exact)
        if not abs(value - exact) < 30 * stderr:
            raise AssertionError(f"{method} gave {value}, not {exact}.")
        if errors[0] ** 2 > (8 * TOLERANCE) ** 2:
            break  # too far off to be one of the two sizes that count
    return min(seconds), math.sqrt(np.mean(np.square(errors)))


def seconds_to_tolerance(method: Method, problem: Any) -> float:
    """Double n until the error is small enough, and interpolate on log scales."""
    (f, d, _), n = problem, 2**13
    method(f, d, n, 0)  # so that no import is timed
    costs = [cost_and_error(method, problem, n)]
    while costs[-1][1] > TOLERANCE:
        n *= 2
        costs.append(cost_and_error(method, problem, n))
    seconds, errors = np.log(costs[:-3:-1]).T
    return math.exp(np.interp(math.log(TOLERANCE), errors, seconds))


def against_peers() -> Iterator[Row]:
    for name, problem in PROBLEMS.items():
        ours = seconds_to_tolerance(with_mcbook, problem)
        for peer, methods in PEERS.items():
            with warnings.catch_warnings(action="ignore"):
                theirs = min(seconds_to_tolerance(m, problem) for m in methods)
            measured = f"{theirs / ours:.3g} × as fast ({1000 * ours:.0f} ms)"
            yield Row(f"{name} to 10⁻⁴: {peer}", measured)
