"""`integrate` against other libraries, each on the fastest of several settings."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import integrate, stats

from benchmarks.integrands import INTEGRANDS, Integrand
from benchmarks.speed_integrate import with_mcbook
from benchmarks.timing import Row, race

N = 2**23  # Sobol' points come in powers of two
Result = tuple[float, float, int]  # the value, its standard error, the points used


def qmc_quad(p: Integrand, n: int, batch: int) -> Result:
    value, stderr = integrate.qmc_quad(
        lambda x: p.on_box(x.T.reshape(-1, len(p.low))),
        p.low,
        p.high,
        n_estimates=n // batch,
        n_points=batch,
        qrng=stats.qmc.Sobol(len(p.low), seed=1),
    )
    return value, stderr, n


def vegas(p: Integrand, n: int, adapt: bool) -> Result:
    import vegas

    integrator = vegas.Integrator(
        list(zip(p.low, p.high, strict=True)),
        ran_array_generator=np.random.default_rng(1).random,
    )
    batch = vegas.lbatchintegrand(lambda x: p.on_box(np.asarray(x)))
    # Without adaptation, and in one stratum, it does the least work for each point.
    plain = {} if adapt else {"adapt": False, "beta": 0, "nstrat": [1] * len(p.low)}
    iterations = 8 if adapt else n // 2**16
    result = integrator(batch, nitn=iterations, neval=n // iterations, **plain)
    return result.mean, result.sdev, int(result.sum_neval)


def qmcpy_rule(p: Integrand, n: int) -> Result:
    """Its estimator for independent points, made to stop at n by a tiny tolerance."""
    import qmcpy

    measure = qmcpy.Uniform(qmcpy.IIDStdUniform(len(p.low), seed=1), p.low, p.high)
    rule = qmcpy.CubMCCLT(qmcpy.CustomFun(measure, p.on_box), abs_tol=1e-7, n_limit=n)
    (value, data), volume = rule.integrate(), np.prod(p.high - p.low)
    return volume * value, volume * data.sighat / math.sqrt(n), int(data.n_total)


def qmcpy_parts(p: Integrand, n: int, sobol: bool) -> Result:
    """Its samplers and integrand in a loop of ours, which keeps only batch means."""
    import qmcpy

    d, batch = len(p.low), 2**15
    if sobol:
        sampler = qmcpy.DigitalNetB2(d, seed=1, order="GRAY")
    else:
        sampler = qmcpy.IIDStdUniform(d, seed=1)
    measure = qmcpy.Uniform(sampler, p.low, p.high)
    integrand, means = qmcpy.CustomFun(measure, p.on_box), []
    for start in range(0, n, batch):
        u = sampler(n_min=start, n_max=start + batch) if sobol else sampler(batch)
        means.append(integrand.f(u).mean() * np.prod(p.high - p.low))
    return np.mean(means), np.std(means, ddof=1) / math.sqrt(len(means)), n


PEERS: dict[str, dict[str, Callable[[Integrand, int], Result]]] = {
    "`qmc_quad`": {
        "batches of 2¹⁶": partial(qmc_quad, batch=2**16),
        "batches of 2¹⁸": partial(qmc_quad, batch=2**18),
    },
    "vegas": {
        "adaptive": partial(vegas, adapt=True),
        "not adaptive": partial(vegas, adapt=False),
    },
    "QMCPy": {"`CubMCCLT`": qmcpy_rule},
    "QMCPy in a bare loop": {
        "Sobol' points": partial(qmcpy_parts, sobol=True),
        "independent points": partial(qmcpy_parts, sobol=False),
    },
}


def against_peers() -> Iterator[Row]:
    for p in INTEGRANDS:
        for peer, settings in PEERS.items():
            with warnings.catch_warnings(action="ignore"):  # QMCPy dislikes our sizes
                row = _row(p, peer, settings)
            yield row


def _row(
    p: Integrand, peer: str, settings: dict[str, Callable[[Integrand, int], Result]]
) -> Row:
    results: dict[str, Result] = {}

    def run(name: str) -> None:
        results[name] = settings[name](p, N)
        p.check(*results[name][:2])

    for setting in settings.values():
        setting(p, 2**19)  # so that no import is timed
    ours, fastest, theirs = race(
        partial(with_mcbook, p, N), {name: partial(run, name) for name in settings}
    )
    ratio = (theirs / results[fastest][2]) / (ours / N)
    measured = f"{ratio:.2f} × as fast"
    if "QMCPy" not in peer:  # as used here, it has no better error bar to offer
        gain = with_mcbook(p, N).stderr / min(results[name][1] for name in settings)
        measured += f"; our error bar is {gain:.2g} × its smallest"
    return Row(f"{p.name}: {peer}, {fastest}", measured, "> 1", ratio > 1)
