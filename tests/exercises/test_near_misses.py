"""Answers that are only slightly wrong fail, and honest ones near them pass."""

import numpy as np
import pytest
from scipy import stats

from mcbook.exercises import check


def average(y):
    return y.mean(), y.std(ddof=1) / np.sqrt(len(y))


def is_triangle(u, v):
    return (np.minimum(u, v) < 0.5) & (np.abs(u - v) < 0.5) & (np.maximum(u, v) > 0.5)


def stick_without_misses(n, rng):
    p = is_triangle(*rng.random((2, n))).mean()
    return p, np.sqrt(p / n)


def stick_in_strata(n, rng):
    """Two points in each stratum give an unbiased variance."""
    m = n // 2
    a, b = 1.0 * is_triangle(
        (np.arange(m) + rng.random((2, m))) / m, rng.random((2, m))
    )
    return (a + b).mean() / 2, np.linalg.norm(a - b) / (2 * m)


def stick_by_lattices(n, rng):
    """Three random shifts give a noisy error bar, but an honest one."""
    i = np.arange(n // 3)
    u, v = (np.array([i / len(i), i * 0.618034])[:, None] + rng.random((2, 3, 1))) % 1
    return average(is_triangle(u, v).mean(axis=1))


def steps(n, rng):
    return np.linalg.norm(np.diff(rng.random((n + 1, 3)), axis=0), axis=1)


def overlap_allowed_for(n, rng):
    d = steps(n, rng)
    e = d - d.mean()
    return d.mean(), np.sqrt(e @ e + 2 * e[1:] @ e[:-1]) / n


def damage(n, rng, mean=4.0):
    x = rng.normal(mean, 1, n)
    return np.maximum(x - 4, 0) * np.exp(mean**2 / 2 - mean * x)


def hits_alone(n, rng):
    y = damage(n, rng)
    return y.mean(), average(y[y > 0])[1]


def scaled_bar(factor):
    return lambda n, rng: np.multiply(average(damage(n, rng)), [1, factor])


def sky(angle, v):
    z = 2 * v - 1
    return np.column_stack([*np.sqrt(1 - z**2) * [np.cos(angle), np.sin(angle)], z])


def bootstrap(factor):
    def answer(x, y, resamples, rng):
        picks = rng.integers(len(x), size=(resamples, len(x)))
        products = stats.zscore(x[picks], axis=1) * stats.zscore(y[picks], axis=1)
        return factor * products.mean(axis=1).std(ddof=1)

    return answer


WRONG = {
    "sqrt(p / n)": ("broken-stick", stick_without_misses, "p (1 - p)"),
    "overlap": ("cube-distance", lambda n, g: average(steps(n, g)), "of its own"),
    "hits alone": ("over-the-wall", hits_alone, "zeros included"),
    "15% too large": ("over-the-wall", scaled_bar(1.15), "too large"),
    "15% too small": ("over-the-wall", scaled_bar(0.85), "too small"),
    "top byte": ("low-bit-die", lambda x: (x >> 24) % 6 + 1, "not equally likely"),
    "scaled byte": ("low-bit-die", lambda x: 6 * (x >> 24) // 256 + 1, "equal share"),
    "0 to 360": ("polar-stars", lambda u, v: sky(360 * u, v), "radians"),
    "-180 to 180": ("polar-stars", lambda u, v: sky(360 * v - 180, u), "radians"),
    "bootstrap": ("paired-bootstrap", bootstrap(1.17), "the bootstrap gives"),
}

RIGHT = {
    "strata": ("broken-stick", stick_in_strata),
    "three lattices": ("broken-stick", stick_by_lattices),
    "overlap allowed for": ("cube-distance", overlap_allowed_for),
    "another proposal": ("over-the-wall", lambda n, g: average(damage(n, g, 4.6))),
    "top half": ("low-bit-die", lambda x: (x >> 16) % 6 + 1),
    "degrees converted": ("polar-stars", lambda u, v: sky(np.radians(360 * u), v)),
    "many whole turns": ("polar-stars", lambda u, v: sky(2000 * np.pi * u, v)),
    "rounded pi": ("polar-stars", lambda u, v: sky(2 * 3.1416 * u, v)),
    "sheared": ("polar-stars", lambda u, v: sky(2 * np.pi * u, (u + v) % 1)),
    "bootstrap": ("paired-bootstrap", bootstrap(1)),
}


@pytest.mark.parametrize("name", WRONG)
def test_near_misses_fail_with_advice(name, seeds):
    exercise, answer, advice = WRONG[name]
    missed = sum(advice not in check(exercise, answer, rng=s).message for s in seeds)
    # Detection is a matter of chance, so a sweep may miss a few.
    assert missed <= len(seeds) // 20


@pytest.mark.parametrize("name", RIGHT)
def test_honest_neighbours_pass(name, seeds):
    for seed in seeds:
        verdict = check(*RIGHT[name], rng=seed)
        assert verdict.passed, f"seed {seed}: {verdict.message}"
