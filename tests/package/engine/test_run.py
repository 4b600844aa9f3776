"""However a run is cut up, its summary is that of all the values at once."""

import functools

import numpy as np
import pytest

import mcbook as mc
from mcbook._engine.plans import Independent
from mcbook._engine.run import Run
from mcbook._results.summaries import Summary, Values
from mcbook._results.tails import TAIL_SIZE

SIZE = 2**16
VALUES = {
    "normal": lambda rng: rng.normal(size=SIZE),
    "positive": lambda rng: rng.pareto(1, SIZE),
    "ties": lambda rng: rng.poisson(3, SIZE).astype(float),
    "half zeros": lambda rng: np.maximum(rng.normal(size=SIZE), 0),
    "rare": lambda rng: rng.normal(size=SIZE) * (rng.random(SIZE) < 0.001),
    "coins": lambda rng: rng.random(SIZE) < 0.5,
    "rare coins": lambda rng: rng.random(SIZE) < 0.005,
    "sure coins": lambda rng: rng.random(SIZE) < 0.995,
    "rare hits": lambda rng: -3.0 * (rng.random(SIZE) < 0.012),
    "constant": lambda rng: np.full(SIZE, 7.0),
    "zeros": lambda rng: np.zeros(SIZE),
    "sorted": lambda rng: np.sort(rng.random(SIZE)),
    "falling": lambda rng: -np.sort(rng.normal(size=SIZE)),
    "periodic": lambda rng: rng.normal(size=SIZE) * np.resize([99] + [1] * 63, SIZE),
}


def serving(values):
    """Return a function of one chunk, which hands out ``values`` in order."""
    left = values

    def serve(size, rng):
        nonlocal left
        chunk, left = left[:size], left[size:]
        return chunk

    return serve


def assert_is_that_of_a_full_sort(summary, values):
    y = np.sort(np.concatenate(values).astype(float))
    tails = np.r_[y[:TAIL_SIZE], y[-TAIL_SIZE:]] if len(y) > 2 * TAIL_SIZE else y
    assert np.array_equal(summary.tails, tails)
    assert summary.nonzero == np.count_nonzero(y)
    assert summary.hit_or_miss == (len(np.unique(y[y != 0])) <= 1)
    assert summary.mean == pytest.approx(y.mean(), rel=1e-12, abs=1e-15)
    assert summary.std == pytest.approx(y.std(ddof=1), rel=1e-10)


@pytest.mark.parametrize("first", VALUES.values(), ids=VALUES)
@pytest.mark.parametrize("dimension", [1, 4, 20])
def test_tails_and_counts_are_those_of_a_full_sort(first, dimension):
    rng = np.random.default_rng(0)
    for later in VALUES.values():
        parts = [make(rng) for make in (first, later, later)]
        serve, run = serving(np.concatenate(parts)), Run(3 * SIZE, 0, 1, False)
        summary = run.summarize(
            lambda *chunk, serve=serve: Values(serve(*chunk)),
            Independent(run.n, dimension),
        )
        assert_is_that_of_a_full_sort(summary, parts)


def test_chunks_of_any_kinds_and_sizes_may_be_merged():
    rng, makers = np.random.default_rng(0), list(VALUES.values())
    for _ in range(150):
        sizes = rng.choice([2, 30, TAIL_SIZE, 2 * TAIL_SIZE, 15_000], 4)
        kinds = rng.choice(rng.choice(makers, 2), 4)
        parts = [make(rng)[:size] for make, size in zip(kinds, sizes, strict=True)]
        total = Summary.of(Values(parts[0]))
        for part in parts[1:]:
            total = total.merge(Summary.of(Values(part), total))
        assert_is_that_of_a_full_sort(total, parts)


def test_a_change_of_unit_keeps_the_true_values():
    summary = Summary.of(Values(np.array([0.0, 8.0]), exponent=2)).in_units(5)
    assert (summary.exponent, summary.mean, summary.hit) == (5, 0.5, 1.0)
    assert summary.merge(summary).mean * 2**summary.exponent == 4 * 2**2


def powers(size, rng):
    u = rng.random(size)
    return Values(u), (Values(u**2), mc.Moments.of(u**3))


def test_a_chunk_may_have_several_outputs_and_a_run_several_stages():
    def means(workers):
        run = Run(10**6, 1, workers, False)
        stages = [run.summarize(powers, Independent(n, 1)) for n in (600_000,) * 2]
        return [[a.mean, b.mean, c.mean] for a, (b, c) in stages]

    first, second = means(1)
    assert means(3) == [first, second] and first != second
    assert first == pytest.approx([1 / 2, 1 / 3, 1 / 4], abs=0.002)


@pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")
def test_an_experiment_may_reuse_its_array():
    room = np.empty(10**6)

    def heavy(size, rng, out=None):
        return np.power(rng.random(size), -0.8, out=None if out is None else out[:size])

    fresh = mc.estimate(heavy, 10**6, rng=0)
    assert fresh.warnings  # which quote the shape of the tail
    assert mc.estimate(functools.partial(heavy, out=room), 10**6, rng=0) == fresh


@pytest.mark.parametrize("scale", [1e-300, 1e-160, 1e-141, 1, 1e139, 1e153, 1e290])
@pytest.mark.parametrize("offset", [0, 1, -30, 33, 1e3, 1e6, 1e12])
def test_the_standard_error_survives_any_offset_and_scale(offset, scale):
    rng = np.random.default_rng(0)
    for noise in (rng.normal(size=2**17), np.resize([-1.1, 0.9], 2**17)):
        y = scale * (offset + noise)
        serve, run = serving(y), Run(len(y), 0, 1, False)
        summary = run.summarize(
            lambda *chunk, serve=serve: Values(serve(*chunk)), Independent(run.n, 1)
        )
        stored = (y - scale * offset) / scale  # the noise, as rounded in y
        rounding = max(1e-9, 1e-18 * offset)  # of the chunks' means
        assert summary.std / scale == pytest.approx(stored.std(ddof=1), rel=rounding)
        assert summary.mean / scale == pytest.approx(offset + stored.mean(), rel=1e-12)


@pytest.mark.parametrize("chance", [0, 3e-6, 0.3, 1 - 3e-6, 1])
@pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")
def test_counting_booleans_gives_what_adding_floats_gives(chance):
    def flips(size, rng):
        return rng.random(size) < chance

    counted = mc.estimate(flips, 10**6, rng=0)
    added = mc.estimate(lambda size, rng: 1.0 * flips(size, rng), 10**6, rng=0)
    assert (counted.value, counted.warnings) == (added.value, added.warnings)
    assert counted.stderr == pytest.approx(added.stderr, rel=1e-12, abs=0)


def test_noise_shared_by_a_batch_is_seen_in_a_small_run():
    noise = functools.partial(next, iter(range(99)))
    with pytest.warns(mc.ReliabilityWarning, match="not independent"):
        mc.integrate(lambda x: x + noise(), mc.Box(0, 1), 20_000, rng=0)


def test_a_chunks_moments_do_not_depend_on_where_it_lies_in_memory():
    y, room = np.random.default_rng(0).normal(size=2**16 + 3), np.empty(2**17)
    for start in range(1, 9):
        room[start : start + len(y)] = y
        assert mc.Moments.of(room[start : start + len(y)]) == mc.Moments.of(y)
