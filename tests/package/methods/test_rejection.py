import math
import re
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook.exercises import check_sampler
from tests.package.random.test_adapter import Binomial, Triangle

LOG_C = math.log(math.sqrt(2 * math.e / math.pi))


def half_normal(n, rng=0, log_bound=LOG_C, log_target=stats.halfnorm.logpdf):
    return mc.rejection(log_target, stats.expon(), n, log_bound=log_bound, rng=rng)


def test_polar_gives_normals_and_accepts_a_quarter_of_pi():
    assert check_sampler(lambda n, rng: mc.polar(n, rng=rng).x, stats.norm())
    assert mc.polar(10**6, rng=0).acceptance_rate == pytest.approx(np.pi / 4, abs=0.003)


def test_polar_rejects_the_centre_of_the_disk():
    stuck_at_the_centre = mc.LCG(1, a=2, c=2, m=4)  # 0, 2, 2, 2, ...
    with pytest.raises(ValueError, match="Only 0 of"):
        mc.polar(2, rng=stuck_at_the_centre)


def test_rejection_gives_exactly_n_draws_at_the_rate_one_over_c():
    assert check_sampler(lambda n, rng: half_normal(n, rng).x, stats.halfnorm())
    draws = half_normal(10**6)
    assert draws.acceptance_rate == pytest.approx(math.exp(-LOG_C), abs=0.002)
    assert draws.acceptance_rate == 10**6 / draws.proposals
    assert half_normal(1).x.shape == (1,)


def test_rejection_takes_a_proposal_and_its_test_from_consecutive_outputs():
    u, v = mc.LCG(2).random((5000, 2)).T
    y = -np.log1p(-u)
    kept = np.flatnonzero(v < np.exp(-((y - 1) ** 2) / 2))[:3000]
    draws = half_normal(3000, mc.LCG(2))
    assert np.allclose(draws.x, y[kept]) and draws.proposals == kept[-1] + 1


@pytest.mark.parametrize("shift", [-1000, 1000, 1e9])
def test_rejection_needs_no_normalization(shift):
    shifted = half_normal(
        999,
        log_bound=LOG_C + shift,
        log_target=lambda x: stats.halfnorm.logpdf(x) + shift,
    )
    assert np.array_equal(shifted.x, half_normal(999).x)


def test_rejection_survives_a_target_that_writes_into_its_argument():
    def log_target(x):
        x **= 2
        return -x / 2 + math.log(math.sqrt(2 / math.pi))

    assert np.array_equal(half_normal(99, log_target=log_target).x, half_normal(99).x)


@pytest.mark.parametrize(
    ("target", "proposal", "bound"),
    [
        (stats.binom(10, 0.3), stats.randint(0, 11), 3),
        (stats.binom(10, 0.3), Binomial(n=10, p=0.5), 29),
        (stats.binom(2, 0.5), mc.Alias([1 / 3] * 3), 1.5),
        (stats.beta(3, 1), Triangle(), 1.5),
        (stats.norm(), stats.Normal(mu=0, sigma=2), 2),
        (stats.multivariate_normal([0, 0]), stats.norm([0, 0], 2), 4),
        (stats.multivariate_normal([0, 0]), stats.multivariate_t([0, 0], df=3), 2),
    ],
)
def test_rejection_takes_every_kind_of_proposal(target, proposal, bound):
    log_target = getattr(target, "logpmf", None) or target.logpdf

    def sampler(n, rng):
        return mc.rejection(log_target, proposal, n, log_bound=np.log(bound), rng=rng).x

    verdict = check_sampler(sampler, target, n=20_000)
    assert verdict.passed, verdict.message


@pytest.mark.parametrize("n", [1, 10**5])
def test_a_low_envelope_is_an_error_with_a_point_and_the_bound_needed(n):
    with pytest.raises(ValueError, match="envelope is below") as caught:
        half_normal(n, log_bound=0.0)
    point, needed = re.search(r"x = (\S+):.*least (\S+)\.", str(caught.value)).groups()
    assert float(point) == pytest.approx(1, abs=0.05)
    assert float(needed) == pytest.approx(LOG_C, abs=1e-3)


@pytest.mark.parametrize("excess", [12, 1000])
def test_acceptance_near_zero_gives_up_early_with_the_rate_seen(excess):
    with pytest.raises(ValueError, match="an acceptance rate of") as caught:
        half_normal(10**6, log_bound=excess)
    assert int(re.search(r"of (\d+) proposals", str(caught.value))[1]) < 10**6


def test_a_patient_user_may_lower_min_acceptance():
    draws = mc.rejection(
        np.zeros_like, stats.uniform(), 20, log_bound=11, min_acceptance=1e-6, rng=0
    )
    assert len(draws.x) == 20 and draws.acceptance_rate < 1e-4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"log_target": lambda x: np.log(1 - x)}, "log_target is nan at x ="),
        ({"log_target": lambda x: np.full(len(x), np.inf)}, "no bound can hold"),
        ({"log_target": lambda x: np.full(len(x), -np.inf)}, "Only 0 of"),
        ({"log_target": lambda x: 0.0}, "one value a point"),
        ({"log_target": stats.norm()}, "must be a function"),
        ({"log_bound": np.inf}, "log_bound must be finite"),
        ({"n": 0}, "n must be at least 1"),
    ],
)
def test_rejection_refuses_bad_input(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        half_normal(**{"n": 10, **changes})


def test_a_proposal_needs_a_density():
    with pytest.raises(TypeError, match="proposal needs a log density"):
        mc.rejection(np.log, mc.Distribution(np.sqrt), 5, log_bound=0)


def test_rejection_keeps_floats_that_follow_integers():
    shifts = iter([0])

    class Changeable:
        def sample(self, n, rng):
            return rng.integers(2, size=n) + next(shifts, 0.5)

        def logpdf(self, x):
            return np.zeros(len(x))

    draws = mc.rejection(np.zeros_like, Changeable(), 10**5, log_bound=0, rng=0)
    assert set(draws.x) == {0, 0.5, 1, 1.5}
    assert (
        mc.rejection(np.zeros_like, stats.randint(0, 2), 9, log_bound=1).x.dtype == int
    )


@pytest.mark.parametrize("chance", [2e-5, 0.01, 0.7, 1 - 2**-17, 1])
def test_a_proposal_is_accepted_with_its_chance(chance):
    n, bound = round(4e6 * chance), -math.log(chance)
    flat = mc.Distribution(lambda u: u, np.zeros_like)
    draws = mc.rejection(
        np.zeros_like, flat, n, log_bound=bound, min_acceptance=1e-6, rng=0
    )
    assert stats.binomtest(n, draws.proposals, chance).pvalue > 1e-6


def test_a_pole_of_both_densities_is_accepted_and_a_zero_of_both_is_not():
    def log_density(x):
        return np.choose(x, [np.inf, -np.inf, 0.0])

    proposal = SimpleNamespace(
        sample=lambda n, rng: rng.integers(3, size=n), logpdf=log_density
    )
    assert set(mc.rejection(log_density, proposal, 99, log_bound=0, rng=0).x) == {0, 2}


@pytest.mark.parametrize(
    "dist",
    [
        stats.norm(1, 3),
        stats.expon(scale=0.2),
        stats.uniform(-1, 2),
        stats.t(df=3, loc=2),
        stats.gamma(2, scale=5),
        stats.beta(0.5, 4),
        stats.lognorm(2.5),
        stats.truncnorm(1, 4, scale=2),
        stats.truncexpon(5, scale=0.2),
        stats.triang(0.3),
        stats.genpareto(-0.5),
        stats.skewnorm(4),
        stats.laplace(),
        stats.vonmises(2),
        stats.rv_histogram(([1, 0, 2], [0, 1, 2, 3]))(),
    ],
    ids=lambda dist: dist.dist.name,
)
def test_a_scipy_distribution_is_its_own_exact_envelope(dist):
    assert mc.rejection(dist.logpdf, dist, 5000, log_bound=0, rng=0).proposals == 5000


def test_rejection_holds_little_more_than_its_draws():
    tracemalloc.start()
    draws = half_normal(4 * 10**6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * draws.x.nbytes
