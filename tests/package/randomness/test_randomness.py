"""The tests of randomness pass a good generator, catch bad ones, and are exact."""

import dataclasses
import itertools
import math
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from mcbook import LCG, GlibcRandom
from mcbook.randomness import birthday_spacings, frequency, lattice, report_card, serial


def randu(seed=1):
    return LCG(seed, a=65539, c=0, m=2**31)


def minstd(seed=1):
    return LCG(seed, a=16807, c=0, m=2**31 - 1)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_chi_square_is_scipys_on_consecutive_outputs(dimension):
    n = 40_001  # more than one chunk
    points = LCG(5).random((n, dimension))
    counts = np.histogramdd(points, 7, [(0, 1)] * dimension)[0]
    theirs = stats.chisquare(counts.ravel())
    ours = serial(n, dimension=dimension, cells=7, rng=LCG(5))
    assert (ours.statistic, ours.p_value) == approx(tuple(theirs))
    assert ours.expected == 7**dimension - 1


def test_birthday_spacings_agree_with_plain_python():
    digits = (LCG(5).raw(2 * 20_000) >> 14).reshape(-1, 2).tolist()
    days = sorted(high * 2**18 + low for high, low in digits)
    repeats = 19_999 - len({b - a for a, b in itertools.pairwise(days)})
    outcome = birthday_spacings(20_000, cells=2**18, rng=LCG(5))
    assert (outcome.statistic, outcome.expected) == (repeats, 20_000**3 / 2**38)


@pytest.mark.parametrize(
    "test",
    [
        lambda seed: frequency(2000, rng=seed),
        lambda seed: serial(1280, rng=seed),  # the fewest points allowed
        lambda seed: serial(2000, dimension=3, cells=5, rng=seed),
    ],
)
def test_chi_square_p_values_are_uniform_for_numpy(test):
    outcomes = [test(seed) for seed in range(2000)]
    assert stats.kstest([o.p_value for o in outcomes], "uniform").pvalue > 1e-5
    assert stats.kstest([o.p_lower for o in outcomes], "uniform").pvalue > 1e-5


@pytest.mark.parametrize(
    ("n", "dimension", "cells"),
    [(512, 1, 2**24), (4096, 2, 2**16), (2048, 3, 470)],  # the last is nearly crowded
)
def test_birthday_p_values_are_uniform_for_numpy(n, dimension, cells):
    outcomes = [
        birthday_spacings(n, dimension=dimension, cells=cells, rng=seed)
        for seed in range(2000)
    ]
    # A count has a discrete distribution, so spread each p-value over its own step.
    top, bottom = np.array([(o.p_value, 1 - o.p_lower) for o in outcomes]).T
    spread = np.random.default_rng(2000).uniform(bottom, top)
    assert stats.kstest(spread, "uniform").pvalue > 1e-5


def test_equal_counts_in_two_cells_are_not_a_failure():
    outcomes = [frequency(10, cells=2, rng=seed) for seed in range(100)]
    assert any(o.statistic == 0 for o in outcomes)
    assert all(o.passed for o in outcomes)


def test_a_fit_that_is_too_good_fails():
    outcome = frequency(2**16, rng=LCG(1, a=25173, c=13849, m=2**16))
    assert outcome.p_value > 0.999 and not outcome.passed
    assert "FAIL (low)" in repr(outcome)


@pytest.mark.parametrize("m", [49, 100, 49 * 2**20, 49 * 2**58])
def test_an_output_on_the_edge_of_a_cell_is_counted_in_it(m):
    cells = 100 if m == 100 else 49
    edges = LCG(0, a=1, c=m // cells, m=m)
    assert frequency(10 * cells, cells=cells, rng=edges).statistic == 0


def test_an_outcome_is_true_only_if_it_passed():
    assert frequency(1000, rng=1) and not serial(10**5, dimension=3, rng=randu())


def test_a_small_number_is_not_printed_as_zero():
    assert "expected 5.7e-05" in repr(birthday_spacings(1000, rng=1))


def test_a_refused_card_leaves_every_generator_where_it_was():
    rng = randu()
    with pytest.raises(ValueError, match="toy has"):
        report_card({"RANDU": rng, "toy": with_multiplier(5, 16)})
    assert rng.raw(1) == randu().raw(1)


@pytest.mark.parametrize("seed", [1, 12345, 987654321])
def test_known_bad_generators_are_caught(seed):
    assert frequency(10**4, rng=LCG(seed, a=5, c=1, m=128)).p_value < 1e-20
    assert serial(10**4, rng=LCG(seed, a=5, c=1, m=2**32)).p_value < 1e-20
    assert serial(10**5, dimension=3, rng=randu(seed)).p_value < 1e-20
    for rng in (randu(seed), minstd(seed), LCG(seed)):
        assert birthday_spacings(2**16, rng=rng).p_value < 1e-20


def test_the_largest_grid_does_not_overflow():
    outcome = birthday_spacings(1000, dimension=3, cells=2**21, rng=1)
    assert (outcome.statistic, outcome.p_value, outcome.passed) == (0, 1, True)


def test_a_generator_moves_on_by_what_was_used_and_a_seed_repeats():
    rng = GlibcRandom(1)
    serial(1e4, dimension=3, cells=4, rng=rng)
    assert rng.raw(1) == GlibcRandom(1).advance(30_000).raw(1)
    assert frequency(1000, rng=3) == frequency(1000, rng=np.random.default_rng(3))


def test_memory_does_not_grow_with_n():
    tracemalloc.start()
    frequency(3 * 10**6, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


def with_multiplier(a, m):
    return LCG(0, a=a, c=1, m=m)


def squared_length(a, m, dimension):
    h = lattice(with_multiplier(a, m), dimension=dimension).vector
    assert sum(x * a**j for j, x in enumerate(h)) % m == 0
    assert next(x for x in h if x) > 0
    return sum(x * x for x in h)


@pytest.mark.parametrize(
    ("m", "dimension"), [(2, 2), (251, 2), (256, 2), (210, 3), (101, 4), (64, 5)]
)
def test_lattice_agrees_with_brute_force_for_every_multiplier(m, dimension):
    reach = math.ceil(1.3 * m ** (1 / dimension))  # beyond Hermite's bound
    h = np.array(list(itertools.product(range(-reach, reach + 1), repeat=dimension)))
    h = h[h.any(axis=1)]
    for a in range(1, m):
        dual = h[h @ a ** np.arange(dimension) % m == 0]
        assert squared_length(a, m, dimension) == (dual**2).sum(axis=1).min()


def test_lattice_agrees_with_brute_force_in_eight_dimensions():
    h = np.indices([5] * 8).reshape(8, -1).T - 2
    h = h[h.any(axis=1)]
    for a in range(2, 1021, 97):
        dual = h[h @ [pow(a, j, 1021) for j in range(8)] % 1021 == 0]
        shortest = (dual**2).sum(axis=1).min()
        assert shortest <= 9  # so nothing outside the box can be shorter
        assert squared_length(a, 1021, 8) == shortest


def test_randu_has_its_fifteen_planes_and_is_left_where_it_was():
    rng = randu()
    planes = lattice(rng, dimension=3)
    assert planes.vector == (9, -6, 1) and planes.gap == approx(118**-0.5)
    assert set(rng.random((10**5, 3)) @ planes.vector) == set(range(-5, 10))
    assert rng.raw(1) == randu().advance(3 * 10**5).raw(1)


def test_lattice_is_exact_beyond_the_precision_of_a_float():
    # These are (x + 1)**2 = 0 and (x - 1)**2 = 0, planted in a 64-bit modulus.
    assert lattice(with_multiplier(2**32 - 1, 2**64), dimension=3).vector == (1, 2, 1)
    assert lattice(with_multiplier(2**63 + 1, 2**64), dimension=2).vector == (2, -2)
    # Running backwards mirrors the lattice, so a and its inverse must tie.
    a, m = 6364136223846793005, 2**64
    for d in range(2, 9):
        length = squared_length(a, m, d)
        assert length == squared_length(pow(a, -1, m), m, d)
        assert 0.3 < length / m ** (2 / d) <= 2


def test_the_report_card():
    card = report_card({"RANDU": randu(), "rand()": minstd(), "NumPy": 1})
    failed = {
        name: [test for test, outcome in tests.items() if not outcome.passed]
        for name, tests in card.outcomes.items()
    }
    assert failed == {
        "RANDU": ["triples", "birthdays"],
        "rand()": ["birthdays"],
        "NumPy": [],
    }
    assert list(card.lattices) == ["RANDU", "rand()"]
    header, first, _, last = repr(card).splitlines()
    assert first.index("FAIL (high)") == header.index("triples")
    assert first.endswith("0.092") and last.endswith("-")


def test_results_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        frequency(1000).p_value = 0.5


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: frequency(499), ValueError, "Raise n to 500"),
        (lambda: frequency(0), ValueError, "n must be at least 1"),
        (lambda: frequency(True), TypeError, "n must be a whole number"),
        (lambda: frequency(LCG(1)), TypeError, "draws its own points"),
        (lambda: birthday_spacings(np.zeros(500)), TypeError, "draws its own points"),
        (lambda: frequency(1000, cells=1), ValueError, "cells must be at least 2"),
        (lambda: frequency(1000, rng="1"), TypeError, "rng must be"),
        (lambda: serial(1000, dimension=0), ValueError, "dimension must be"),
        (lambda: serial(10**12, dimension=7), ValueError, "more than memory"),
        (lambda: serial(1000, dimension=10**12), ValueError, "more than memory"),
        (lambda: birthday_spacings(99), ValueError, "at least 100"),
        (lambda: birthday_spacings(2**25), ValueError, "in memory"),
        (lambda: birthday_spacings(1000, cells=100), ValueError, "fewer points"),
        (lambda: birthday_spacings(1000, dimension=4), ValueError, "64-bit"),
        (
            lambda: birthday_spacings(1000, dimension=1, cells=2**32, rng=randu()),
            ValueError,
            "only 2147483648 values",
        ),
        (lambda: lattice(GlibcRandom(1)), TypeError, "must be an LCG"),
        (lambda: lattice(randu(), dimension=1), ValueError, "at least 2"),
        (lambda: lattice(randu(), dimension=9), ValueError, "2 to 8"),
        (lambda: report_card([randu()]), TypeError, "must be a dict"),
        (lambda: report_card({}), ValueError, "empty"),
        (lambda: report_card({"mine": LCG}), TypeError, "For 'mine', rng must be"),
    ],
)
def test_errors_name_the_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()
