"""Answers that students might give. WRONG pairs each with words its verdict holds."""

import itertools

import numpy as np
from scipy import stats

import mcbook as mc


def matrix(hastings=True, stay=True):
    def answer(weights, q):
        moves = np.zeros_like(q)
        for x, y in zip(*np.nonzero(q), strict=True):
            back = q[y, x] / q[x, y] if hastings else 1
            accept = min(1, weights[y] / weights[x] * back)
            moves[x, y] += q[x, y] * accept
            moves[x, x] += q[x, y] * (1 - accept) * stay
        return moves

    return answer


def with_start(log_target, x, jumps, uniforms):
    def step(x, draws):
        y = x + draws[0]
        return y if draws[1] < np.exp(log_target(y) - log_target(x)) else x

    return list(itertools.accumulate(np.c_[jumps, uniforms], step, initial=x))


def gamma_step(sign):
    def answer(x, z, u):
        y, distribution = np.exp(np.log(x) + z), stats.gamma(3)
        return np.where(
            np.log(u) < distribution.logpdf(y) - distribution.logpdf(x) + sign * z, y, x
        )

    return answer


def pair(values, ddof=1):
    return np.mean(values), stats.sem(values, axis=None, ddof=ddof)


def flip_largest(x, rng):
    keys = rng.random(x.shape)
    return np.where(keys == keys.max(axis=1, keepdims=True), -x, x), np.zeros(len(x))


def flipping(sites):
    return lambda x, rng: (x * (1 - 2 * np.eye(x.shape[1])[sites(x, rng)]), 0)


def terms(energies, beta, size):
    return (beta * size * (energies - energies.mean())) ** 2 / size


RIGHT = {
    "two-state-time": [lambda a, b: 1 + 2 * np.sum((1 - a - b) ** np.arange(1, 999))],
    "metropolis-matrix": [matrix()],
    "tidy-chain": [lambda *args: with_start(*args)[1:]],
    "multiplying-steps": [gamma_step(1)],
    "chain-batch-means": [lambda y, k: mc.Estimate.of(np.mean(np.split(y, k), axis=1))],
    "odd-magnet": [flip_largest],
    "checkerboard-trap": [lambda side: [[1, -1] * (side // 2)] * side],
    "ising-heat-capacity": [lambda *args: pair(terms(*args).mean(axis=1))],
}

WRONG = {
    "two-state-time": [
        (lambda a, b: 1 / (a + b), "twice"),
        (lambda a, b: 1 / (a + b) - 0.5, "half"),
        (lambda a, b: 1 + 2 / (a + b), "lag 1"),
    ],
    "metropolis-matrix": [
        (matrix(hastings=False), "not symmetric"),
        (matrix(stay=False), "diagonal"),
        (lambda *args: matrix()(*args).T, "Row x"),
    ],
    "tidy-chain": [
        (lambda *args: list(dict.fromkeys(with_start(*args)))[1:], "old state again"),
        (with_start, "leave out the start"),
        (lambda *args: with_start(*args)[:-1], "after the decision"),
        (lambda f, x, jumps, u: with_start(f, x, jumps, np.exp(u))[1:], "log u"),
    ],
    "multiplying-steps": [
        (gamma_step(0), "not symmetric"),
        (gamma_step(-1), "upside down"),
    ],
    "chain-batch-means": [
        (lambda y, k: pair(y.reshape(k, -1).mean(axis=1), 0), "ddof"),
        (lambda y, k: pair(y.reshape(-1, k).mean(axis=0)), "consecutive"),
        (lambda y, k: pair(y), "estimate is right, but for the standard error"),
    ],
    "odd-magnet": [
        (lambda x, rng: flip_largest(x, rng)[0], "a pair"),
        (lambda x, rng: (flip_largest(x, rng)[0], 1), "log 1"),
        (lambda x, rng: (-x, 0), "exactly one"),
        (flipping(lambda x, rng: rng.integers(x.shape[1])), "same site"),
        (flipping(lambda x, rng: rng.integers(1, x.shape[1], len(x))), "equally"),
        (lambda x, rng: flip_largest(x, np.random.default_rng()), "rng argument"),
    ],
    "checkerboard-trap": [
        (lambda side: np.ones((side, side)), "number 1"),
        (lambda side: (-1) ** np.indices((side, side)).sum(axis=0), "number 2"),
        (lambda side: np.zeros((side, side)), "-1 or 1"),
    ],
    "ising-heat-capacity": [
        (lambda e, beta, n: pair(beta**2 * n * e.var(axis=1)), "all the replicas"),
        (lambda e, beta, n: pair(terms(e, beta, 1).mean(axis=1)), "multiply by N"),
        (lambda *args: pair(terms(*args)), "correlated"),
    ],
}
