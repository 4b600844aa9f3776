import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook._random.scipy_adapter import is_discrete
from mcbook.exercises import check_sampler
from tests.package.random.test_generators import about_to_give

Binomial = getattr(stats, "Binomial", stats.binom)  # new in SciPy 1.16
COVARIANCE = [[2, 0.8], [0.8, 1]]
UNIVARIATE = [
    stats.uniform(2, 3),
    stats.expon(scale=0.5),
    stats.gamma(0.3),
    stats.bernoulli(0.3),
    stats.binom(20, 0.3),
    stats.poisson(4),
    stats.poisson(400),
    stats.geom(0.2),
    stats.poisson(3, loc=0.5),
    stats.truncate(stats.Normal(), 1, 2),
    stats.exp(stats.Normal()),
    stats.rv_discrete(values=([-1, 0.5, 4], [0.2, 0.3, 0.5])),
    stats.Normal(mu=1, sigma=2),
    Binomial(n=10, p=0.3),
    stats.Mixture([stats.Normal(), stats.Normal(mu=4, sigma=1)], weights=[0.3, 0.7]),
]
MULTIVARIATE = [
    stats.multivariate_normal([1, 2], COVARIANCE),
    stats.multivariate_normal([1, 2], np.ones((2, 2)), allow_singular=True),
    stats.multivariate_t([1, 2], COVARIANCE, df=4),
    stats.dirichlet([1, 2, 3]),
    stats.norm([0, 5], [1, 2]),
    stats.Normal(mu=[0, 5], sigma=[1, 2]),
]
GENERATORS = [np.random.default_rng, mc.GlibcRandom]


class Triangle:
    def sample(self, n, rng):
        return np.sqrt(rng.random(n))

    def logpdf(self, x):
        return np.log(2 * x)


@pytest.mark.parametrize("dist", UNIVARIATE + MULTIVARIATE)
@pytest.mark.parametrize("generator", GENERATORS)
def test_sample_has_the_right_distribution(dist, generator):
    def sampler(n, rng):
        return mc.sample(dist, n, rng=rng)

    verdict = check_sampler(sampler, dist, n=5000, rng=generator(1))
    assert verdict.passed, verdict.message


@pytest.mark.parametrize("dist", UNIVARIATE)
@pytest.mark.parametrize("output", [0, 2**64 - 1])
def test_the_ends_of_the_unit_interval_land_in_the_support(dist, output):
    (x,) = mc.sample(dist, 1, rng=about_to_give(output))
    low, high = dist.support()
    assert np.isfinite(x) and low <= x <= high


def test_the_largest_uniform_gives_the_largest_value_of_a_table():
    sevenths = stats.rv_discrete(values=(range(7), [1 / 7] * 7))
    assert mc.sample(sevenths, 1, rng=about_to_give(2**64 - 1)) == 6


def test_an_object_may_name_its_generator_as_it_likes():
    class Own:
        def sample(self, n, generator):
            return generator.random(n)

    assert np.array_equal(mc.sample(Own(), 3, rng=mc.LCG(1)), mc.LCG(1).random(3))


def test_a_teaching_generator_supplies_every_uniform_itself():
    generator, u = mc.LCG(1), mc.LCG(1).random(21)
    assert np.allclose(mc.sample(stats.expon(), 10, rng=generator), -np.log1p(-u[:10]))
    points = mc.sample(stats.multivariate_normal([0, 0]), 5, rng=generator)
    assert np.allclose(points.ravel(), stats.norm.ppf(u[10:20]))
    assert mc.sample(Triangle(), 1, rng=generator) == np.sqrt(u[20])


@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_no_axis_is_dropped(n, generator):
    for dist, shape in [
        (stats.norm(), (n,)),
        (stats.norm([0]), (n, 1)),
        (stats.multivariate_normal([0]), (n, 1)),
        (stats.multivariate_normal([0, 0]), (n, 2)),
    ]:
        assert mc.sample(dist, n, rng=generator(1)).shape == shape


def test_seeds_repeat_and_generators_move_on():
    def draw(rng):
        return mc.sample(stats.norm(), 1e1, rng=rng).tolist()

    generator = np.random.default_rng(4)
    assert draw(4) == draw(np.int64(4)) == draw(generator) != draw(generator)
    assert draw(None) != draw(None)


@pytest.mark.parametrize(
    ("dist", "rng", "message"),
    [
        (stats.norm(0, -1), 0, "out of range"),
        (stats.Normal(mu=0, sigma=-1), 0, "out of range"),
        (stats.gamma, 0, "lacks its parameters"),
        (stats.multivariate_normal, 0, "lacks its parameters"),
        (stats.Normal, 0, "is a class"),
        (np.exp, 0, "must be a distribution"),
        (stats.wishart(3, np.eye(2)), 0, "gave shape"),
        (stats.multinomial(3, [0.5, 0.5]), mc.LCG(1), "only with NumPy's generator"),
        (mc.Distribution(lambda u: np.log(u - 0.9)), 0, "icdf is nan"),
        (stats.norm(), np.random.RandomState(0), "rng must be None"),
        (stats.norm(), True, "rng must be a whole number"),
        (stats.norm(), -1, "rng must be at least 0"),
    ],
)
def test_sample_refuses_bad_input(dist, rng, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.sample(dist, 10, rng=rng)


@pytest.mark.parametrize(
    ("dist", "discrete"),
    [
        (Binomial(n=10, p=0.3), True),
        (Binomial(n=[1, 1000], p=[0.001, 0.5]), True),
        (stats.poisson(3), True),
        (stats.Normal(), False),
        (stats.Normal() ** 2, False),
        (stats.make_distribution(stats.gamma)(a=1e-4), False),
        (stats.Mixture([stats.Normal(), stats.Uniform(a=0, b=1)]), False),
    ],
)
def test_discrete_distributions_are_told_from_continuous_ones(dist, discrete):
    assert is_discrete(dist) == discrete
