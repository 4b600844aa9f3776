import decimal
import math
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import mcbook as mc
from mcbook.exercises import check_estimator
from tests.package.random.test_generators import about_to_give

UNIT, SQUARE = mc.Box(0, 1), mc.Box([0, 0], [1, 1])


def assert_agrees(estimate, exact):
    assert abs(estimate.value - exact) < 5 * estimate.stderr


@pytest.mark.parametrize(
    ("f", "box", "exact"),
    [
        (lambda x: np.cos(np.sqrt(x**3 + 1)) ** 2, mc.Box(-1, 2), 1.0001935876443268),
        (lambda x: np.cos(np.sqrt(x.prod(1))), mc.Box([0, 0], [5, 4]), -4.11692288362),
        (lambda x: x[:, 0], mc.Box([0], [2]), 2),
    ],
)
def test_integrals_are_unbiased_with_honest_errors(f, box, exact):
    verdict = check_estimator(lambda n, rng: mc.integrate(f, box, n, rng=rng), exact)
    assert verdict.passed, verdict.message


def test_estimate_is_honest_across_blocks():
    # Blocks that shared a stream would spread these far wider than their errors.
    runs = [mc.estimate(lambda k, rng: rng.random(k), 2**21, rng=s) for s in range(40)]
    z = np.array([(run.value - 0.5) / run.stderr for run in runs])
    assert 0.5 < np.sqrt(np.mean(z**2)) < 1.6


@pytest.mark.parametrize("n", [2, 1e3, 2**14 + 1, 2**18 + 1])
def test_exactly_n_outcomes_are_used(n):
    outcomes = []

    def experiment(size, rng):
        outcomes.append(rng.random(size))
        return outcomes[-1]

    result, whole = mc.estimate(experiment, n), np.concatenate(outcomes)
    assert result.n == len(whole) == n
    assert result.value == pytest.approx(whole.mean(), rel=1e-13)
    assert result.stderr == pytest.approx(whole.std(ddof=1) / math.sqrt(n), rel=1e-10)
    assert (result.warnings, result.ess) == ((), None)


def test_workers_never_change_a_bit():
    def run(workers):
        return mc.integrate(np.exp, UNIT, 10**7 + 1, rng=3, workers=workers)

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert run(1) == run(2) == run(5) == run(pool)


@pytest.mark.parametrize("kind", [mc.LCG, mc.GlibcRandom])
def test_a_teaching_generators_own_stream_is_used(kind):
    generator, u = kind(1), kind(1).random(3 * 50_000 + 1)
    box = mc.Box([0] * 3, [1] * 3)
    result = mc.integrate(lambda x: x[:, 1], box, 50_000, rng=generator, workers=2)
    assert result.value == pytest.approx(u[1::3].mean(), rel=1e-13)
    assert generator.random() == u[-1]
    result = mc.estimate(lambda size, rng: rng.uniform(0, 2, size), 99, rng=kind(1))
    assert result.value == pytest.approx(2 * u[:99].mean(), rel=1e-13)


def test_randus_flaw_shows_through_integrate():
    def f(x):
        return x[:, 0] * np.cos(2 * np.pi * (x @ [9, -6, 1]))

    cube, randu = mc.Box([0] * 3, [1] * 3), mc.LCG(1, a=65539, c=0, m=2**31)
    assert_agrees(mc.integrate(f, cube, 10**5, rng=0), 0)
    assert_agrees(mc.integrate(f, cube, 10**5, rng=randu), 0.5)


@pytest.mark.parametrize("output", [0, 2**64 - 1])
@pytest.mark.parametrize("low", [0, 1])
def test_no_point_lands_on_a_singular_edge(output, low):
    def f(x):
        return np.log((x - low) * (low + 1 - x))

    assert (
        mc.integrate(f, mc.Box(low, low + 1), 10, rng=about_to_give(output)).value > -40
    )


def test_outrunning_a_generators_period_is_a_warning():
    with pytest.warns(mc.ReliabilityWarning, match="repeats itself within 256"):
        mc.integrate(np.exp, UNIT, 257, rng=mc.LCG(1, a=137, c=187, m=256))


def test_the_users_decimal_precision_changes_nothing():
    expected = mc.integrate(np.exp, mc.Box(0, 2), 10**4, rng=1)
    text = str(expected)
    with decimal.localcontext(prec=2):
        result = mc.integrate(np.exp, mc.Box(0, 2), 10**4, rng=1)
        assert (result, str(result)) == (expected, text)


def overwrites(x):
    x *= 2
    return x


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda x: x[:, None], 0.5),
        (lambda x: (200 * x).astype(np.uint8), 99.5),
        (lambda x: x < 0.25, 0.25),
        (lambda x: (1000 + x).astype(np.float32), 1000.5),
        (lambda x: x.tolist(), 0.5),
        (lambda x: np.where(x > 0.5, np.sqrt(x - 0.5), 0), 0.5**1.5 / 1.5),
        (overwrites, 1),
    ],
)
def test_any_real_result_is_summed_in_double_precision(f, exact):
    assert_agrees(mc.integrate(f, UNIT, 10**5, rng=0), exact)


@pytest.mark.parametrize(("offset", "scale"), [(1e9, 1), (1, 1e200), (1, 1e-200)])
def test_extreme_sizes_keep_their_standard_error(offset, scale):
    result = mc.integrate(lambda x: scale * (offset + x), UNIT, 10**5, rng=0)
    assert_agrees(result, scale * (offset + 0.5))
    assert result.stderr / scale == pytest.approx(math.sqrt(1 / 12e5), rel=0.01)


def test_a_huge_volume_in_500_dimensions_in_bounded_memory():
    box = mc.Box([0] * 500, [10] * 500)
    tracemalloc.start()
    result = mc.integrate(lambda x: 1e-300 * (0.5 + x[:, 0] / 10), box, 20_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_agrees(result, 1e200)
    assert peak < 20_000 * 500 * 8 / 10
    with pytest.raises(OverflowError, match="outside the range"):
        mc.integrate(lambda x: x[:, 0], box, 10)


def test_no_hits_is_a_warning():
    with pytest.warns(mc.ReliabilityWarning, match="missed"):
        assert mc.integrate(lambda x: x < 1e-12, UNIT, 1000, rng=0).warnings


def unpacks(point):
    x, y = point
    return x * y


@pytest.mark.parametrize(
    ("f", "box", "n", "message"),
    [
        (lambda x: 3, UNIT, 99, "one value a point"),
        (lambda x: np.sum(x**2), SQUARE, 99, "axis=1"),
        (lambda x: x[0], SQUARE, 99, r"x\[:, 0\]"),
        (lambda x: x[0], SQUARE, 2, r"x\[:, 0\]"),
        (lambda x: x[2], mc.Box([0] * 128, [1] * 128), 128, r"x\[:, 0\]"),
        (unpacks, SQUARE, 99, r"unpack x\.T"),
        (lambda x, y: x * y, SQUARE, 99, r"unpack x\.T"),
        (math.exp, UNIT, 99, r"np\.exp"),
        (lambda x: 1 if x < 0.5 else 0, UNIT, 99, r"np\.where"),
        (lambda x: None, UNIT, 99, "return statement"),
        (lambda x: np.log(x - 0.5), UNIT, 99, r"f is nan at x = 0\.[0-4]"),
        (lambda x: 1 / (x > 0.5), UNIT, 99, r"f is inf at x = 0\.[0-4]"),
        (lambda x: np.exp(1j * x), UNIT, 99, "complex"),
        (3, UNIT, 99, "f must be a function"),
        (np.exp, (0, 1), 99, "domain must be a Box"),
        *((np.exp, UNIT, n, "n must be") for n in (0, -1, 1, 2.5, True, "9", np.inf)),
    ],
)
def test_integrate_refuses_bad_input(f, box, n, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.integrate(f, box, n, rng=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.Box(1, 0), "low must be below high"),
        (lambda: mc.Box([0, 1], [1, 1]), "low must be below high"),
        (lambda: mc.Box(0, np.nan), "must be numbers"),
        (lambda: mc.Box(np.inf, np.inf), "low must be below high"),
        (lambda: mc.Box([0, 0], [1, 1, 1]), "equal length"),
        (lambda: mc.integrate(np.exp, UNIT, 9, "simpson"), "method must be"),
        (lambda: mc.integrate(np.exp, UNIT, 9, workers=0), "workers must be"),
        (lambda: mc.estimate(lambda k, rng: rng.random(k).mean(), 9), "not their mean"),
        (lambda: mc.estimate(lambda k, rng: np.full(k, np.nan), 9), "returned nan"),
        (lambda: mc.estimate(lambda k, rng: mc.polar(k, rng=1).x, 9), "did not use"),
    ],
)
def test_other_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
