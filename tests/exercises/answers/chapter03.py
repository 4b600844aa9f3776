"""Answers that students might give. WRONG pairs each with words its verdict holds."""

import numpy as np
from scipy import special, stats

import mcbook as mc


def gap_cdf(x):
    return np.clip(x, 0, 1) / 4 + (x >= 2) / 2 + np.clip(x - 2, 0, 2) / 8


def two_uniforms(threshold):
    def sampler(n, rng):
        return (rng.random(n) > 0.5) * (1 + (rng.random(n) > threshold))

    return sampler


def newton(u, steps, constant=4):
    x = 2 * u - 1
    for _ in range(steps):
        x = (2 * x**3 + 8 * u - constant) / (3 + 3 * x**2)
    return x


def cardano(u, steps):
    z = 4 * u - 2
    return np.cbrt(z + np.hypot(z, 1)) + np.cbrt(z - np.hypot(z, 1))


def window_by_survival(u, rate, a, b):
    return -np.log((1 - u) * np.exp(-rate * a) + u * np.exp(-rate * b)) / rate


def window_in_logs(u, rate, a, b):
    return -np.logaddexp(np.log(1 - u) - rate * a, np.log(u) - rate * b) / rate


def audit_by_loop(keep, alias):
    distribution = [0.0] * len(keep)
    for i, (q, a) in enumerate(zip(keep, alias, strict=True)):
        distribution[i] += q / len(keep)
        distribution[a] += (1 - q) / len(keep)
    return distribution


def audit_adding_once(keep, alias):
    keep[alias] += 1 - keep
    return keep / len(keep)


def audit_without_a_copy(keep, alias):
    areas = keep
    for i, a in enumerate(alias):
        areas[a] += 1 - keep[i]
    return areas / len(keep)


def payment(u, chance):
    return np.minimum(stats.lomax(2, scale=10).isf(np.minimum(u / chance, 1)), 30)


def rise(new, old, shared=True):
    def estimator(n, rng):
        u = rng.random(n)
        v = u if shared else rng.random(n)
        return mc.Estimate.of(payment(u, new) - payment(v, old))

    return estimator


def rise_from_extra_losses(n, rng):
    return mc.Estimate.of(0.01 * payment(rng.random(n), 1))


def rise_with_variances_added(n, rng):
    u = rng.random(n)
    new, old = payment(u, 0.31), payment(u, 0.30)
    return (new - old).mean(), np.sqrt((new.var() + old.var()) / n)


def rise_without_the_limit(n, rng):
    u = rng.random(n)
    new, old = (np.maximum(10 * (np.sqrt(p / (1 - u)) - 1), 0) for p in (0.31, 0.30))
    return mc.Estimate.of(new - old)


RIGHT = {
    "weibull-wind": [lambda u, k, c: stats.weibull_min.ppf(u, k, scale=c)],
    "gap-and-jump": [lambda u: mc.inverse_cdf(gap_cdf, u)],
    "too-little-rain": [
        lambda n, rng: rng.choice(3, n, p=[0.5, 0.3, 0.2]),
        two_uniforms(0.6),
    ],
    "geometric-inverse": [
        lambda u, p: (np.log(1 - u) / np.log1p(-p)).astype(np.int64) + 1
    ],
    "scattering-cosine": [newton],
    "exponential-window": [window_in_logs],
    "alias-audit": [audit_by_loop],
    "last-to-decay": [lambda u, m: -np.log(-special.powm1(u, 1 / m))],
    "stormier-year": [rise(0.31, 0.30), rise_from_extra_losses],
}

WRONG = {
    "weibull-wind": [
        (lambda u, k, c: c * (-np.log(1 - u)) ** 1 / k, "binds more tightly"),
        (lambda u, k, c: c * (-np.log(u)) ** (1 / k), "at 1 - u"),
        (lambda u, k, c: (-np.log(1 - u)) ** (1 / k) / c, "not a rate"),
        (lambda u, k, c: 8 * np.sqrt(-np.log(1 - u)), "k = 0.7"),
    ],
    "gap-and-jump": [
        (lambda u: np.where(u < 0.25, 4 * u, np.maximum(2, 8 * u - 4)), "first x"),
        (lambda u: np.where(u <= 0.25, 4 * u, np.maximum(2, 4 * u - 1)), "length of 2"),
    ],
    "too-little-rain": [
        (two_uniforms(0.8), "same uniform"),
        (two_uniforms(0.3), "0.3 / 0.5"),
        (lambda n, rng: 2 * (rng.random(n) > 0.5), "running totals"),
    ],
    "geometric-inverse": [
        (lambda u, p: np.floor(np.log1p(-u) / np.log1p(-p)), "successful trial"),
        (lambda u, p: np.ceil(np.log(1 - u) / np.log(1 - p)), "log1p"),
        (lambda u, p: np.ceil(np.log(1 - u) / np.log(p)), "fails with probability"),
    ],
    "scattering-cosine": [
        (cardano, "root itself"),
        (lambda u, steps: newton(u, steps, 0), "from -1"),
        (lambda u, steps: newton(u, steps - 1), "too few"),
        (lambda u, steps: newton(u, steps + 1), "too many"),
    ],
    "exponential-window": [
        (window_by_survival, "cancel it on paper"),
        (lambda u, r, a, b: np.minimum(a - np.log(1 - u) / r, b), "makes an atom"),
        (lambda u, r, a, b: window_in_logs(u, 1 / r, a, b), "swapped"),
        (lambda u, r, a, b: window_in_logs(u, r, a, a + b), "width b - a"),
    ],
    "alias-audit": [
        (audit_adding_once, "counted once"),
        (audit_without_a_copy, "keep.copy()"),
        (lambda keep, alias: keep + np.bincount(alias, 1 - keep, len(keep)), "divide"),
    ],
    "last-to-decay": [
        (lambda u, m: -np.log(1 - u ** (1 / m)), "expm1"),
        (lambda u, m: -np.log(1 - u) / m, "first decay"),
        (lambda u, m: np.log(m) - np.log(-np.log(u)), "m = 5"),
    ],
    "stormier-year": [
        (rise(0.31, 0.30, shared=False), "at most 0.2"),
        (rise(0.30, 0.31), "Subtract the calm year"),
        (rise_with_variances_added, "variances do not add"),
        (rise_without_the_limit, "stops at 30"),
    ],
}
