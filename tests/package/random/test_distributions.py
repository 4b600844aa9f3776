import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook.exercises import check_sampler
from tests.package.random.test_generators import about_to_give

both_methods = pytest.mark.parametrize("kind", [mc.Discrete, mc.Alias])


def sampler_of(dist):
    return lambda n, rng: mc.sample(dist, n, rng=rng)


@both_methods
@pytest.mark.parametrize("seed", range(5))
def test_random_tables_are_sampled_exactly(kind, seed):
    rng = np.random.default_rng(seed)
    p = rng.dirichlet(np.full(12, 0.4)) * (np.arange(12) % 4 != seed % 4)
    p /= p.sum()
    counts = np.bincount(kind(p).sample(200_000, rng=rng), minlength=12)
    assert not counts[p == 0].any()
    expected = stats.binom(200_000, p)
    assert (np.minimum(expected.cdf(counts), expected.sf(counts - 1)) > 1e-8).all()


@pytest.mark.parametrize("size", [1, 2, 3, 49, 1000])
def test_the_alias_table_adds_up_to_the_probabilities(size):
    for p in (np.random.default_rng(size).dirichlet([0.3] * size), [1 / size] * size):
        table = mc.Alias(p)
        keep = np.minimum(table._keep, 1)
        total = keep + np.bincount(table._alias, 1 - keep, minlength=size)
        assert np.allclose(total / size, p, rtol=0, atol=1e-13)


@both_methods
@pytest.mark.parametrize("output", [0, 2**64 - 1])
def test_a_zero_entry_is_never_drawn_even_at_the_ends(kind, output):
    distribution = kind([0, *[0.1] * 10, 0])  # whose running total falls short of 1
    assert 1 <= distribution.sample(1, rng=about_to_give(output))[0] <= 10


@both_methods
def test_values_may_be_unsorted_or_repeated(kind):
    distribution = kind([0.5, 0.2, 0.3], values=[7.5, -1, 7.5])
    assert np.allclose(distribution.cdf([-2, -1, 0, 7.5, 9]), [0, 0.2, 0.2, 1, 1])
    assert np.allclose(np.exp(distribution.logpmf([-1, 0, 7.5, 9])), [0.2, 0, 0.8, 0])
    assert distribution.icdf([0.2, 0.21]).tolist() == [-1, 7.5]


@both_methods
def test_a_sum_that_is_off_by_rounding_is_fine(kind):
    assert kind(np.full(7, 1 / 7, np.float32)).cdf(6) == 1


@both_methods
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.5, -0.1, 0.6],), "entry 1 is -0.1"),
        (([0.5, np.nan],), "entry 1 is nan"),
        (([0.333, 0.333, 0.333],), "sum to 1, not 0.999"),
        (([1, 2, 3],), "divide them by their sum"),
        (([],), "flat list"),
        (([[0.5, 0.5]],), "flat list"),
        (([0.5, 0.5], [1, 2, 3]), "one entry for each"),
        (([0.5, 0.5], [1, np.nan]), "finite"),
    ],
)
def test_bad_tables(kind, arguments, message):
    with pytest.raises(ValueError, match=message):
        kind(*arguments)


def test_a_distribution_from_its_inverse_cdf():
    distribution = mc.Distribution(lambda u: -np.log(u), lambda x: -x)
    assert check_sampler(sampler_of(distribution), stats.expon())
    assert np.isfinite(distribution.sample(1, rng=about_to_give(0))).all()
    assert distribution.logpdf(2.0) == -2


@pytest.mark.parametrize("normal", [stats.norm(), stats.Normal()])
@pytest.mark.parametrize(
    "ends", [(-1, 2), (10, np.inf), (-np.inf, -30), (35, 35.1), (-np.inf, np.inf)]
)
def test_truncation_agrees_with_scipy_in_far_tails(normal, ends):
    distribution, exact = mc.Truncated(normal, *ends), stats.truncnorm(*ends)
    u = np.linspace(0.001, 0.999, 50)
    x = distribution.icdf(u)
    assert np.allclose(x, exact.ppf(u), rtol=1e-9)
    assert np.allclose(distribution.cdf(x), u) and np.allclose(
        distribution.logpdf(x), exact.logpdf(x)
    )
    extremes = distribution.icdf([0, 1 - 2.0**-53])
    assert (
        np.isfinite(extremes).all() and np.isfinite(distribution.logpdf(extremes)).all()
    )
    assert (distribution.logpdf([ends[0] - 1, ends[1] + 1]) == -np.inf).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((stats.norm(), 40), "too little"),
        ((stats.norm(), 0, 1e-15), "too little"),
        ((stats.expon(), -2, -1), "probability 0"),
        ((stats.norm(), 1, 0), "low must be below high"),
        ((stats.poisson(3), 1, 5), "continuous"),
        ((stats.multivariate_normal([0, 0]), 1, 5), "one variable"),
    ],
)
def test_bad_truncations(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.Truncated(*arguments)
