import numpy as np
import pytest

import mcbook as mc
from mcbook.exercises import check_estimator

EXACT = np.e - 1


def average(y):
    return y.mean(), y.std(ddof=1) / np.sqrt(len(y))


def plain(n, rng, shift=0.0, bar=1.0):
    value, stderr = average(np.exp(rng.random(n)))
    return value + shift, stderr * bar


def antithetic(n, rng):
    u = rng.random(n)
    return average((np.exp(u) + np.exp(1 - u)) / 2)


def perfect(n, rng):
    x = np.log1p(EXACT * rng.random(n))
    return average(np.exp(x) / (np.exp(x) / EXACT))


def batch_means(n, rng):
    return average(np.exp(rng.random((10, n // 10))).mean(axis=1))


RIGHT = {
    "plain": (plain, EXACT, {}),
    "an Estimate": (lambda n, g: mc.Estimate.of(np.exp(g.random(n))), EXACT, {}),
    "at the limit of max_sd": (plain, EXACT, {"max_sd": 0.491972}),
    "antithetic": (antithetic, EXACT, {"max_sd": 0.1}),
    "no variance": (perfect, EXACT, {"max_sd": 0.1}),
    "ten batches": (batch_means, EXACT, {}),
    "allowed bias": (lambda n, g: plain(n, g, 0.005), EXACT, {"max_bias": 0.005}),
    "tiny": (lambda n, g: np.multiply(plain(n, g), 1e-200), EXACT * 1e-200, {}),
    "far from 0": (lambda n, g: plain(n, g, 1e9), EXACT + 1e9, {}),
    "skewed": (lambda n, g: average(g.random(n) < 0.02), 0.02, {}),
    "a few hits": (lambda n, g: average(g.random(n) < 1.2e-3), 1.2e-3, {}),
    "three batches": (lambda n, g: average(g.random((3, n // 3)).mean(1)), 0.5, {}),
    "zero but for rounding": (
        lambda n, g: average(
            np.cos(np.pi * (u := g.random(n))) + np.cos(np.pi * (1 - u))
        ),
        0,
        {},
    ),
    "zero": (lambda n, g: plain(n, g, -EXACT), 0, {}),
}

WRONG = {
    "biased": (lambda n, g: plain(n, g, 0.005), {}, "your estimates average"),
    "too biased": (lambda n, g: plain(n, g, 0.01), {"max_bias": 0.002}, "average"),
    "halved": (lambda n, g: np.divide(plain(n, g), 2), {}, "2 times too small"),
    "far too small": (lambda n, g: np.multiply(plain(n, g), 1e-20), {}, "e-20, not"),
    "sd for stderr": (lambda n, g: plain(n, g, bar=n**0.5), {}, "divide it by sqrt(n)"),
    "divided by n": (lambda n, g: plain(n, g, bar=n**-0.5), {}, "instead of sqrt(n)"),
    "bar too wide": (lambda n, g: plain(n, g, bar=1.5), {}, "too large"),
    "bar too narrow": (lambda n, g: plain(n, g, bar=1 / 1.5), {}, "too small"),
    "no bar": (lambda n, g: plain(n, g, bar=0), {}, "standard error is 0"),
    "negative bar": (lambda n, g: plain(n, g, bar=-1), {}, "cannot be negative"),
    "erratic bar": (
        lambda n, g: plain(n, g, bar=g.choice([0.05, 0.05, 1.73])),
        {},
        "cover the answer in only",
    ),
    "not reduced": (plain, {"max_sd": 0.4}, "per point is 0.492"),
    "n ignored": (lambda n, g: plain(10_000, g), {}, "does not shrink"),
    "memorized": (lambda n, g: (EXACT, 0.0), {}, "same result"),
    "own seed": (lambda n, g: plain(n, np.random.default_rng(1)), {}, "same result"),
    "own generator": (lambda n, g: plain(n, np.random.default_rng()), {}, "identical"),
    "value only": (lambda n, g: plain(n, g)[0], {}, "two numbers"),
    "unanswered": (lambda n, g: (..., ...), {}, "Not answered yet"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_right_estimators_pass(name, seeds):
    estimator, exact, options = RIGHT[name]
    for seed in seeds:
        verdict = check_estimator(estimator, exact, rng=seed, **options)
        assert verdict.passed, verdict.message


@pytest.mark.parametrize("name", WRONG)
def test_wrong_estimators_fail_with_advice(name):
    estimator, options, advice = WRONG[name]
    verdict = check_estimator(estimator, EXACT, **options)
    assert not verdict.passed and advice in verdict.message


def test_a_large_offset_does_not_hide_a_wrong_error_bar():
    assert not check_estimator(lambda n, g: plain(n, g, 1e11, bar=3), EXACT + 1e11)


def test_a_teaching_generator_works():
    assert check_estimator(plain, EXACT, rng=mc.GlibcRandom(1))


@pytest.mark.parametrize("options", [{"max_sd": 0}, {"max_bias": -1}, {"n": 2}])
def test_bad_options_raise(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        check_estimator(plain, EXACT, **options)
