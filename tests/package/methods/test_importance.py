import math
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

import mcbook as mc
from benchmarks.problems import LOG_ROOT_2PI, bell, double_well
from tests.package.methods.test_integration import assert_agrees, overwrites

NORMAL, WIDE = stats.norm(), stats.norm(0, 2)
# Each takes a function of the points that it treats as an integrand.
WITH_F = {
    "expectation": lambda f, dist, n, **k: mc.expectation(f, dist, n, **k),
    "importance": lambda f, dist, n, **k: mc.importance(f, dist, n, **k),
    "with a target": lambda f, dist, n, **k: mc.importance(f, dist, n, dist, **k),
    "self-normalized": lambda f, dist, n, **k: mc.self_normalized(
        f, dist.logpdf, dist, n, **k
    ),
}
# And each of these a function that it treats as a log density.
WITH_LOG = {
    "self-normalized": lambda log, q, n, **k: mc.self_normalized(
        np.sin, log, q, n, **k
    ),
    "log Z": lambda log, q, n, **k: mc.log_normalizer(log, q, n, **k),
    "ratio": lambda log, q, n, **k: mc.log_normalizer_ratio(log, q.logpdf, q, n, **k),
    "free energy": lambda log, q, n, **k: mc.free_energy_difference(
        log, q.logpdf, q, n, **k
    ),
}


@pytest.mark.parametrize("n", [50, 70_001])
@pytest.mark.parametrize("shift", [0, -1000, 1000])
def test_streaming_equals_the_formulas_on_a_whole_array(n, shift):
    def log_target(x):
        return double_well(x) + shift

    x = NORMAL.ppf(mc.LCG(1).random(n))
    log_w = log_target(x) - NORMAL.logpdf(x)
    w, y = special.softmax(log_w), 1e6 + x**2

    ratio = mc.self_normalized(
        lambda x: 1e6 + x**2, log_target, NORMAL, n, rng=mc.LCG(1)
    )
    assert ratio.value - 1e6 == pytest.approx(w @ x**2, rel=1e-8)
    assert ratio.stderr == pytest.approx(np.linalg.norm(w * (y - w @ y)), rel=1e-6)
    assert ratio.ess == pytest.approx(1 / (w @ w), rel=1e-10)

    log_z = mc.log_normalizer(log_target, NORMAL, n, rng=mc.LCG(1))
    assert log_z.value == pytest.approx(
        special.logsumexp(log_w) - math.log(n), rel=1e-12
    )
    assert log_z.stderr == pytest.approx(stats.sem(n * w), rel=1e-10)

    terms = np.sin(x) * stats.norm.pdf(x, 0.1, 0.8) / NORMAL.pdf(x)
    mean = mc.importance(np.sin, NORMAL, n, stats.norm(0.1, 0.8), rng=mc.LCG(1))
    assert (mean.value, mean.stderr) == pytest.approx((terms.mean(), stats.sem(terms)))


@pytest.mark.parametrize("shift", [-1000, 1000])
@pytest.mark.parametrize("proposal", [NORMAL, WIDE])
def test_log_z_far_outside_the_range_of_floats(shift, proposal):
    result = mc.log_normalizer(lambda x: shift - x**2 / 2, proposal, 10**4, rng=0)
    assert_agrees(result, LOG_ROOT_2PI + shift)


@pytest.mark.parametrize("shift", [3e18, -3e18, 7e18, -7e18, 1e19])
def test_log_weights_too_large_to_tell_apart_count_as_equal(shift):
    result = mc.log_normalizer(lambda x: shift + 0 * x, stats.uniform(), 99, rng=0)
    assert (result.value, result.ess) == pytest.approx((shift, 99))


def test_the_books_integrals():
    def cube_root(x):
        return (1 + np.exp(-x / 2)) / np.cbrt(x)

    spike = mc.Distribution(lambda u: (4 * u) ** 1.5, lambda x: -np.log(6 * np.cbrt(x)))
    result = mc.importance(cube_root, spike, 10**5, rng=0)
    assert_agrees(result, 8.132401210366626)
    assert result.stderr == pytest.approx(0.119609 * math.sqrt(250 / 10**5), rel=0.02)

    class Well:
        def sample(self, n, rng):
            return mc.rejection(double_well, NORMAL, n, log_bound=1.5, rng=rng).x

    colder = mc.free_energy_difference(
        lambda x: 4 * double_well(x), double_well, Well(), 10**5, rng=0
    )
    assert_agrees(colder, 0.733498096509682)


@pytest.mark.parametrize(
    ("proposal", "target", "f", "exact"),
    [
        (stats.poisson(5), stats.poisson(3), lambda k: k, 3),
        (stats.Normal(sigma=2), stats.Normal(mu=1), lambda x: x, 1),
        (
            stats.norm([0, 0], 2),
            stats.multivariate_normal([1, 2]),
            lambda x: x.prod(1),
            2,
        ),
        (stats.expon(6, 1 / 6), NORMAL, lambda x: x > 6, 9.865876450377e-10),
        (stats.geom(0.3), None, lambda k: 0.5**k, 1),
    ],
)
def test_importance_takes_every_kind_of_distribution(proposal, target, f, exact):
    assert_agrees(mc.importance(f, proposal, 10**5, target, rng=0), exact)


def test_a_perfect_proposal_is_no_cause_for_alarm():
    result = mc.importance(lambda x: 3 * np.exp(-x), stats.expon(), 10**4, rng=0)
    assert_agrees(result, 3)
    assert result.stderr < 1e-14 and result.ess == pytest.approx(10**4)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
@pytest.mark.parametrize("name", WITH_F)
def test_the_size_of_f_only_scales_the_result(name, scale):
    plain, scaled = (
        WITH_F[name](lambda x, c=c: c * (1 + x), stats.uniform(), 40_000, rng=0)
        for c in (1, scale)
    )
    assert scaled.value / scale == pytest.approx(plain.value)
    assert scaled.stderr / scale == pytest.approx(plain.stderr)


@pytest.mark.parametrize("name", WITH_F)
def test_f_may_write_into_its_argument(name):
    distribution = stats.beta(1, 1.2)
    assert WITH_F[name](overwrites, distribution, 99, rng=0) == WITH_F[name](
        lambda x: 2 * x, distribution, 99, rng=0
    )


def test_f_is_never_called_where_the_target_is_zero():
    def root(x):
        assert (x >= 0).all()
        return np.sqrt(x)

    exact, distribution = math.sqrt(math.pi) / 2, stats.cauchy()
    assert_agrees(mc.importance(root, distribution, 10**4, stats.expon(), rng=0), exact)
    assert_agrees(
        mc.self_normalized(root, stats.expon.logpdf, distribution, 10**4, rng=0), exact
    )


@pytest.mark.parametrize("name", WITH_LOG)
def test_a_target_that_is_zero_on_whole_chunks(name):
    calls = []

    def log_target(x):
        if len(x) < 100:  # not a chunk, but a second look at a few points
            return np.full(len(x), -np.inf)
        calls.append(len(x))
        return np.full(len(x), -np.inf if len(calls) in (1, 3) else -900.0)

    with pytest.warns(mc.ReliabilityWarning, match="Batches"):  # as indeed they do
        result = WITH_LOG[name](log_target, stats.uniform(), 60_000, rng=0)
    share = 1 - (calls[0] + calls[2]) / 60_000
    log_z = math.log(share) - 900
    assert_agrees(
        result,
        {"self-normalized": 1 - math.cos(1), "free energy": -log_z}.get(name, log_z),
    )
    assert result.ess == pytest.approx(share * 60_000)


@pytest.mark.parametrize("name", WITH_LOG)
def test_too_narrow_a_proposal_is_a_warning(name):
    with pytest.warns(mc.ReliabilityWarning, match="weights"):
        assert WITH_LOG[name](bell(0, 3), NORMAL, 10**4, rng=0).warnings


@pytest.mark.parametrize("run", [*WITH_F.values(), *WITH_LOG.values()])
def test_workers_never_change_a_bit(run):
    results = [run(np.cos, stats.uniform(), 600_000, rng=1, workers=k) for k in (1, 3)]
    assert results[0] == results[1]


def test_a_process_pool_gives_the_same_bits():
    def run(workers):
        return mc.importance(np.cos, WIDE, 300_000, NORMAL, rng=1, workers=workers)

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert run(pool) == run(1)


@pytest.mark.parametrize("run", [*WITH_F.values(), *WITH_LOG.values()])
def test_memory_does_not_grow_with_n(run):
    distribution, peaks = mc.Distribution(lambda u: u, np.zeros_like), []
    for n in (2**19, 2**21):
        tracemalloc.start()
        run(np.cos, distribution, n, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize("run", [*WITH_F.values(), *WITH_LOG.values()])
@pytest.mark.parametrize(
    ("function", "n", "message"),
    [
        (lambda x: 3.0, 99, "one value a point"),
        (math.exp, 99, r"np\.exp"),
        (lambda x: np.sqrt(x - 0.5), 99, r"nan at x = 0\.[0-4]"),
        (lambda x: 1 / (x > 0.5), 99, r"inf at x = 0\.[0-4]"),
        (lambda x: x / np.linalg.norm(x), 99, "depends on the other points"),
        (lambda x: x[:, 0], 99, "use x itself"),
        (lambda x: 1j * x, 99, "complex"),
        (NORMAL, 99, r"\.logpdf"),
        *((np.cos, n, "n must be") for n in (0, 1, 2.5, True)),
    ],
)
def test_every_estimator_refuses_bad_input(run, function, n, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(function, stats.uniform(), n, rng=0)


@pytest.mark.parametrize("run", WITH_LOG.values())
def test_a_target_that_is_zero_everywhere_is_an_error(run):
    with pytest.raises(ValueError, match="at all 99 draws"):
        run(stats.uniform(50, 1).logpdf, NORMAL, 99, rng=0)


@pytest.mark.parametrize(
    ("proposal", "target", "message"),
    [
        (stats.expon(), NORMAL, "can never draw"),
        (NORMAL, stats.uniform(50, 1), "at all 99 draws"),
        (NORMAL, stats.poisson(3), "both be discrete"),
        (NORMAL, stats.multivariate_normal([0, 0]), "must agree"),
        (NORMAL, NORMAL.logpdf, "target must be a distribution"),
        (mc.Distribution(np.sqrt), None, "needs a log density"),
        (mc.Distribution(np.negative, stats.expon.logpdf), None, "same distribution"),
        (mc.Distribution(np.sqrt, np.log), None, "normalized density"),
    ],
)
def test_importance_refuses_distributions_that_do_not_fit(proposal, target, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.importance(np.cos, proposal, 99, target, rng=0)


def test_a_proposal_may_stop_short_only_where_little_is_lost():
    with pytest.raises(ValueError, match=r"stops at x = 4\.5"):
        mc.importance(lambda x: x > 4, stats.expon(4.5), 10**4, NORMAL, rng=0)
    assert_agrees(
        mc.importance(np.square, stats.uniform(-9, 18), 10**4, NORMAL, rng=0), 1
    )


def test_an_energy_or_a_boolean_is_not_a_log_density():
    with pytest.raises(ValueError, match="minus the energy"):
        mc.free_energy_difference(np.square, lambda x: x**2 / 2, NORMAL, 99, rng=0)
    with pytest.raises(TypeError, match="not True or False"):
        mc.log_normalizer(lambda x: x > 0, NORMAL, 99, rng=0)


def test_integers_that_overflow_are_an_error_and_indexing_is_not():
    with pytest.raises(ValueError, match="overflow"):
        mc.expectation(lambda k: 2**k, stats.binom(100, 0.7), 999, rng=0)
    table = np.array([5, 7])
    assert_agrees(mc.expectation(table.take, stats.bernoulli(0.5), 999, rng=0), 6)


def test_a_noisy_function_is_allowed_but_a_distribution_that_seeds_itself_is_not():
    noise = np.random.default_rng(1)
    assert_agrees(
        mc.expectation(lambda x: x + noise.random(len(x)), NORMAL, 999, rng=0), 0.5
    )

    class Stuck:
        def sample(self, n, rng):
            return np.random.default_rng(0).random(n)

    with pytest.raises(ValueError, match="did not use the rng"):
        mc.expectation(np.cos, Stuck(), 99)


@pytest.mark.parametrize("sd", [0.05, 0.3, 3])
@pytest.mark.parametrize("f", [np.exp, lambda x: x > 1, lambda x: 1e9 + x])
@pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")
def test_chunks_of_very_unequal_weight_merge_into_the_ratio_of_all(f, sd):
    n, log_target = 100_000, bell(3.5, sd / 100)
    x = NORMAL.ppf(mc.LCG(1).random(n))
    w = special.softmax(log_target(x) - NORMAL.logpdf(x))
    y = f(x).astype(float) - float(f(x[w.argmax()]))
    ratio = mc.self_normalized(f, log_target, NORMAL, n, rng=mc.LCG(1))
    stderr = max(np.linalg.norm(w * (y - w @ y)), 4 * math.ulp(ratio.value))
    assert ratio.value == pytest.approx(w @ f(x), rel=1e-12)
    assert ratio.stderr in (0, pytest.approx(stderr, rel=1e-2 if f(0) > 1 else 1e-6))
    assert (ratio.stderr == 0) == (not np.any(w * y))


def test_a_constant_has_no_error_under_any_weights():
    with pytest.warns(mc.ReliabilityWarning, match="same value"):
        ratio = mc.self_normalized(
            lambda x: 0 * x + 0.1, bell(0, 1), WIDE, 10**5, rng=0
        )
    assert (ratio.value, ratio.stderr) == (0.1, 0)
