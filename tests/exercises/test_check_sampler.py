import math

import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook.exercises import check, check_sampler

EXP = stats.expon()
PLANE = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])


def exp(n, rng):
    return rng.exponential(size=n)


def rain_cdf(x):
    return np.where(x < 0.3, 0, 1 - 0.6 * np.exp(0.3 - x))


def rain(n, rng, dry=0.4):
    return 0.1 + 0.2 + np.where(rng.random(n) < dry, 0, exp(n, rng))


def plane(n, rng, rho=0.5):
    z, w = rng.standard_normal((2, n))
    return np.column_stack([z, rho * z + np.sqrt(1 - rho**2) * w])


def directions(points):
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def twice(n, rng, combine):
    return combine(rng.random(n // 2 + 1))[:n]


RIGHT = {
    "minus log u": (lambda n, rng: -np.log(rng.random(n)), EXP),
    "minus log of 1 - u": (lambda n, rng: -np.log(1 - rng.random(n)), EXP),
    "ziggurat": (exp, EXP),
    "two normals": (lambda n, rng: (rng.normal(size=(2, n)) ** 2).sum(0) / 2, EXP),
    "a list": (lambda n, rng: exp(n, rng).tolist(), EXP),
    "float32": (lambda n, rng: rng.standard_exponential(n, np.float32), EXP),
    "a spawned stream": (lambda n, rng: exp(n, rng.spawn(1)[0]), EXP),
    "no moments": (lambda n, rng: rng.standard_cauchy(n), stats.cauchy()),
    "far from 0": (lambda n, rng: rng.normal(1e9, 1, n), stats.Normal(mu=1e9)),
    "piled on the ends": (
        lambda n, rng: rng.beta(0.05, 0.05, n),
        stats.beta(0.05, 0.05),
    ),
    "booleans": (lambda n, rng: rng.random(n) < 0.001, stats.bernoulli(0.001)),
    "a constant": (lambda n, rng: np.full(n, 2), mc.Discrete([1], [2])),
    "shifted": (lambda n, rng: rng.poisson(3, n) - 5, stats.poisson(3, loc=-5)),
    "newer": (lambda n, rng: rng.binomial(9, 0.3, n), stats.Binomial(n=9, p=0.3)),
    "tenths": (
        lambda n, rng: 0.1 * rng.integers(1, 4, n),
        mc.Discrete([1 / 3] * 3, [0.1, 0.2, 0.3]),
    ),
    "a table missed by rounding": (
        lambda n, rng: rng.integers(0, 11, n) / 10 - 0.5,
        mc.Discrete([1 / 11] * 11, np.linspace(-0.5, 0.5, 11)),
    ),
    "SciPy's table missed by rounding": (
        lambda n, rng: 0.1 * rng.integers(2, 4, n),
        stats.rv_discrete(values=([0.2, 0.3], [0.5, 0.5])),
    ),
    "Draws, and rng by name": (mc.polar, stats.norm()),
    "a formula for the support only": (lambda n, rng: rng.random(n) ** 2, np.sqrt),
    "mixed": (rain, rain_cdf),
    "no cdf": (exp, mc.Distribution(lambda u: -np.log1p(-u))),
    "correlated": (plane, PLANE),
    "sphere": (
        lambda n, rng: directions(rng.standard_normal((n, 3))),
        stats.uniform_direction(3),
    ),
    "counts": (
        lambda n, rng: rng.multinomial(5, [0.2, 0.3, 0.5], n),
        stats.multinomial(5, [0.2, 0.3, 0.5]),
    ),
}

WRONG = {
    "scale 5% off": (lambda n, rng: 1.05 * exp(n, rng), EXP, "the mean is 1.05, not 1"),
    "rate for scale": (
        lambda n, rng: 2 * exp(n, rng),
        stats.expon(scale=0.5),
        "the mean is 2.0, not 0.5: rate and scale swapped?",
    ),
    "clipped at 6": (
        lambda n, rng: np.minimum(exp(n, rng), 6),
        EXP,
        "tail is too light",
    ),
    "clipped at 8": (lambda n, rng: np.minimum(exp(n, rng), 8), EXP, "right tail"),
    "repeated": (lambda n, rng: exp(n, rng).repeat(2)[:n], EXP, "1 apart"),
    "tiled": (
        lambda n, rng: twice(n, rng, lambda u: np.tile(u, 2)),
        stats.uniform(),
        "100001 apart are positively",
    ),
    "antithetic": (
        lambda n, rng: twice(n, rng, lambda u: np.append(u, 1 - u)),
        stats.uniform(),
        "negatively",
    ),
    "resampled": (lambda n, rng: rng.choice(exp(n, rng), n), EXP, "repeat an earlier"),
    "sorted": (lambda n, rng: np.sort(exp(n, rng)), EXP, "sorted"),
    "a shuffled grid": (
        lambda n, rng: (rng.permutation(n) + rng.random(n)) / n,
        stats.uniform(),
        "more evenly",
    ),
    "own seed": (lambda n, rng: exp(n, np.random.default_rng(5)), EXP, "same result"),
    "own generator": (lambda n, rng: exp(n, np.random.default_rng()), EXP, "identical"),
    "short": (lambda n, rng: exp(n - 1, rng), EXP, "should return shape (1001,)"),
    "even only": (lambda n, rng: exp(n // 2 * 2, rng), EXP, "shape (1000,)"),
    "one number": (lambda n, rng: rng.exponential(), EXP, "a single number"),
    "sign": (lambda n, rng: np.log(rng.random(n)), EXP, "a sign lost"),
    "nan": (lambda n, rng: np.log(-rng.random(n)), EXP, "holds nan"),
    "one stray": (lambda n, rng: np.append(exp(n - 1, rng), -1), EXP, "holds -1"),
    "scalar code": (lambda n, rng: -math.log(rng.random(n)), EXP, "Use np.exp(x)"),
    "crash": (lambda n, rng: rng.exponential(size=n)[n], EXP, "raised IndexError"),
    "variance for sd": (
        lambda n, rng: rng.normal(0, 4, n),
        stats.norm(0, 2),
        "variance and standard deviation swapped",
    ),
    "twelve uniforms": (
        lambda n, rng: rng.random((12, n)).sum(0) - 6,
        stats.norm(),
        "",
    ),
    "off by one": (lambda n, rng: rng.geometric(0.3, n) - 1, stats.geom(0.3), "by one"),
    "not whole": (lambda n, rng: rng.poisson(3, n) + 1e-3, stats.poisson(3), "cannot"),
    "zero entry": (
        lambda n, rng: rng.choice(3, n, p=[0.4995, 0.001, 0.4995]),
        mc.Discrete([0.5, 0, 0.5]),
        "holds 1, which",
    ),
    "missing value": (
        lambda n, rng: rng.choice(np.delete(np.arange(1000), 500), n),
        stats.randint(0, 1000),
        "between 499 and 501",
    ),
    "favoured value": (
        lambda n, rng: rng.choice(np.append(np.arange(1000), 500), n),
        stats.randint(0, 1000),
        "500 occurs",
    ),
    "outside the formula": (lambda n, rng: -rng.random(n), np.sqrt, "cannot produce"),
    "heavy tails": (
        lambda n, rng: 1.2 * rng.lognormal(0, 3, n),
        stats.lognorm(3),
        "at or below",
    ),
    "overlapping pairs": (
        lambda n, rng: np.c_[(z := rng.normal(size=n)), np.roll(z, 1)],
        stats.multivariate_normal([0, 0]),
        "1 apart",
    ),
    "column reused": (
        lambda n, rng: np.c_[(z := rng.normal(size=n)), rng.permutation(z)],
        stats.multivariate_normal([0, 0]),
        "more than once",
    ),
    "wrong atom": (lambda n, rng: rain(n, rng, 0.38), rain_cdf, "at or below 0.3"),
    "no cdf": (
        lambda n, rng: 1.05 * exp(n, rng),
        mc.Distribution(lambda u: -np.log1p(-u)),
        "wrong distribution",
    ),
    "wrong correlation": (lambda n, rng: plane(n, rng, 0.4), PLANE, "depend on each"),
    "transposed": (lambda n, rng: plane(n, rng).T, PLANE, "shape (1001, 2)"),
    "rows repeated": (lambda n, rng: plane(n, rng).repeat(2, 0)[:n], PLANE, "1 apart"),
    "cube for sphere": (
        lambda n, rng: directions(rng.uniform(-1, 1, (n, 3))),
        stats.uniform_direction(3),
        "wrong distribution",
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_right_samplers_pass(name, seeds):
    for seed in seeds:
        verdict = check_sampler(*RIGHT[name], rng=seed)
        assert verdict.passed, verdict.message


@pytest.mark.parametrize("name", WRONG)
def test_wrong_samplers_fail_with_advice(name):
    sampler, dist, advice = WRONG[name]
    verdict = check_sampler(sampler, dist)
    assert not verdict.passed and not verdict
    assert verdict.message.startswith("✗") and advice in verdict.message


def test_a_teaching_generator_reaches_the_sampler_and_its_flaws_show():
    def uniform(n, rng):
        return rng.random(n)

    assert check_sampler(uniform, stats.uniform(), rng=mc.LCG(1))
    assert not check_sampler(uniform, stats.uniform(), rng=mc.LCG(1, a=5, c=1, m=2**32))


def test_the_instructors_mistakes_raise_rather_than_fail_the_student():
    with pytest.raises(ValueError, match="n must be at least 1000"):
        check_sampler(exp, EXP, n=10)
    with pytest.raises(TypeError, match="dist must be a distribution"):
        check_sampler(exp, "expon")
    with pytest.raises(TypeError, match="dist must be numeric"):
        check_sampler(exp, mc.Discrete([0.5, 0.5], ["heads", "tails"]))
    with pytest.raises(ValueError, match="Did you mean 'ball-volume'"):
        check("ball_volume", exp)
