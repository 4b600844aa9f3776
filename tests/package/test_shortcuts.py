"""Each fast path must give what the plain way gives."""

import functools
import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import mcbook as mc
from mcbook._census import TAIL_SIZE
from mcbook._distributions import _logpdf_inside, as_law
from mcbook._sampling import _coins
from mcbook._summaries import Chunk, Summary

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


def summary_of_blocks(blocks, chunks):
    summary = None
    for y in blocks:
        block = Summary.of_chunks(map(Chunk.of, np.array_split(y, chunks)), summary)
        summary = summary.merge(block) if summary else block
    return summary


def assert_is_that_of_a_full_sort(summary, values):
    y = np.sort(np.concatenate(values).astype(float))
    tails = np.r_[y[:TAIL_SIZE], y[-TAIL_SIZE:]] if len(y) > 2 * TAIL_SIZE else y
    assert np.array_equal(summary.extremes, tails)
    assert summary.nonzero == np.count_nonzero(y)
    assert summary.hit_or_miss == (len(np.unique(y[y != 0])) <= 1)
    assert summary.moments.mean == pytest.approx(y.mean(), rel=1e-12, abs=1e-15)
    assert summary.moments.std == pytest.approx(y.std(ddof=1), rel=1e-10)


@pytest.mark.parametrize("first", VALUES.values(), ids=VALUES)
@pytest.mark.parametrize("chunks", [1, 4, 70])
def test_tails_and_counts_are_those_of_a_full_sort(first, chunks):
    rng = np.random.default_rng(0)
    for later in VALUES.values():
        blocks = [make(rng) for make in (first, later, later)]
        assert_is_that_of_a_full_sort(summary_of_blocks(blocks, chunks), blocks)


def test_chunks_of_any_kinds_and_sizes_may_share_a_block():
    rng, makers = np.random.default_rng(0), list(VALUES.values())
    for _ in range(150):
        sizes = rng.choice([2, 30, TAIL_SIZE, 2 * TAIL_SIZE, 15_000], 4)
        kinds = rng.choice(rng.choice(makers, 2), 4)
        parts = [make(rng)[:size] for make, size in zip(kinds, sizes, strict=True)]
        first = Summary.of_chunks(map(Chunk.of, parts[:2]))
        second = Summary.of_chunks(map(Chunk.of, parts[2:]), first)
        assert_is_that_of_a_full_sort(first.merge(second), parts)


@pytest.mark.parametrize("size", [100, 2**14])
def test_a_chunk_may_be_overwritten_once_the_next_is_asked_for(size):
    parts, reused = np.random.default_rng(0).normal(size=(9, size)), np.empty(size)
    chunks = (Chunk.of(np.positive(part, out=reused)) for part in parts)
    assert_is_that_of_a_full_sort(Summary.of_chunks(chunks), parts)


@pytest.mark.parametrize("scale", [1e-300, 1e-160, 1e-141, 1, 1e139, 1e153, 1e290])
@pytest.mark.parametrize("offset", [0, 1, -30, 33, 1e3, 1e6, 1e12])
def test_the_plain_sum_of_squares_is_used_only_where_it_is_safe(offset, scale):
    rng = np.random.default_rng(0)
    for noise in (rng.normal(size=2**17), np.resize([-1.1, 0.9], 2**17)):
        y = scale * (offset + noise)
        quick, careful = Chunk.of(y).moments, mc.Moments.of(y)
        assert quick.std == pytest.approx(careful.std, rel=1e-9, abs=0)
        assert quick.mean == pytest.approx(careful.mean, rel=1e-15, abs=1e-16 * scale)


@pytest.mark.parametrize("bad", [[np.nan], [np.inf], [-np.inf], [np.inf, -np.inf]])
@pytest.mark.parametrize("method", ["random", "antithetic", "stratified", "sobol"])
def test_a_value_that_is_not_finite_is_found_late_in_a_run(method, bad):
    seen = [0]

    def f(x):
        seen[0] += len(x)
        y = x.copy()
        if seen[0] > 900_000:
            y[-len(bad) :] = bad
        return y

    with pytest.raises(ValueError, match=f"f is {bad[0]} at x = "):
        mc.integrate(f, mc.Box(0, 1), 10**6, method, rng=0)


@pytest.mark.parametrize("chance", [0, 3e-6, 0.3, 1 - 3e-6, 1])
@pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")
def test_counting_booleans_gives_what_adding_floats_gives(chance):
    def flips(size, rng):
        return rng.random(size) < chance

    counted = mc.estimate(flips, 10**6, rng=0)
    added = mc.estimate(lambda size, rng: 1.0 * flips(size, rng), 10**6, rng=0)
    assert (counted.value, counted.warnings) == (added.value, added.warnings)
    assert counted.stderr == pytest.approx(added.stderr, rel=1e-12, abs=0)


@pytest.mark.parametrize("d", [1, 3, 7, 9000])
def test_a_box_scales_like_plain_numpy(d):
    rng = np.random.default_rng(0)
    low, high, u = rng.normal(size=d), 9 + rng.random(d), rng.random((30_000 // d, d))
    x, _ = mc.Box(low, high)._map(u.copy())
    assert np.array_equal(x, low + (high - low) * u)


@pytest.mark.parametrize(
    ("low", "high"),
    [(1e15, 1e15 + 1), (-1e9 - 1, -1e9), (-1, 1), (0, 1), (0, 1e-320), (0, 1.79e308)],
)
def test_no_uniform_is_rounded_on_to_an_edge(low, high):
    box = mc.Box(low, high)
    for gap in 2.0 ** -np.arange(1, 54):
        for u in (gap, 1 - gap):
            assert low < box._map(np.array([[u]]))[0][0] < high
    ends = SimpleNamespace(random=lambda shape: np.array([0, 1 - 2.0**-53]))
    first, last = box._draw(2, ends)[0]
    assert low < first < last < high


@pytest.mark.parametrize(
    ("method", "generator"),
    [("random", generator) for generator in (int, mc.LCG, mc.GlibcRandom)]
    + [(method, int) for method in ("antithetic", "stratified", "sobol")],
)
@pytest.mark.parametrize("domain", [mc.Box([2, 3], [4, 9]), mc.Sphere(2)])
def test_an_error_gives_the_true_point_though_f_overwrote_it(domain, method, generator):
    seen = []

    def f(x):
        y = x[:, 0].copy()
        seen.append(x[-1].copy())
        y[-1] = np.nan if len(seen) == 20 else y[-1]
        x[:] = 0
        return y

    with pytest.raises(ValueError, match="f is nan") as error:
        mc.integrate(f, domain, 10**6, method, rng=generator(1))
    point = re.search(r"\[(.*)\]", str(error.value))[1].split(",")
    assert list(map(float, point)) == pytest.approx(seen[-1], abs=1e-9)


def test_noise_shared_by_a_batch_is_seen_in_a_small_run():
    noise = functools.partial(next, iter(range(99)))
    with pytest.warns(mc.ReliabilityWarning, match="not independent"):
        mc.integrate(lambda x: x + noise(), mc.Box(0, 1), 20_000, rng=0)


def test_rejection_keeps_floats_that_follow_integers():
    class Changeable:
        def sample(self, n, rng):
            return rng.integers(2, size=n) + (0.5 if n > 1024 else 0)

        def logpdf(self, x):
            return np.zeros(len(x))

    draws = mc.rejection(np.zeros_like, Changeable(), 5000, log_bound=0, rng=0)
    assert set(draws.x) == {0, 0.5, 1, 1.5}
    assert (
        mc.rejection(np.zeros_like, stats.randint(0, 2), 9, log_bound=1).x.dtype == int
    )


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937])
@pytest.mark.parametrize("chance", [0, 0.3 * 2**-16, 1.6 * 2**-16, 0.7, 1 - 2**-17, 1])
def test_coins_have_their_chance_even_below_the_first_sixteen_bits(chance, bits):
    rng, size, rounds = np.random.Generator(bits(0)), 2**20 + 1, 40
    log_chances = np.full(size, np.log(chance) if chance else -np.inf)
    heads = sum(_coins(log_chances, rng).sum() for _ in range(rounds))
    assert stats.binomtest(int(heads), size * rounds, chance).pvalue > 1e-6


def test_single_precision_decides_no_coin_differently():
    size, (rng, twin, other) = 2**18, map(np.random.default_rng, (0, 0, 1))
    bits = twin.integers(2**64, size=size // 4, dtype=np.uint64).view(np.uint16)
    # Chances that lie a hair from where the first bits stop deciding, or nowhere near.
    leads = other.choice([-1, -0.5, 0, 1, 1.5, 9], size) + other.normal(0, 1e-3, size)
    log_chances = np.log(np.clip((bits + leads) / 2**16, 1e-300, 1))
    log_chances[:3] = -np.inf, -1e300, 0
    rest = np.exp(log_chances) * 2**16 - bits
    expected, tied = rest > 0, (rest > 0) & (rest < 1)
    expected[tied] = twin.random(tied.sum()) < rest[tied]
    assert np.array_equal(_coins(log_chances, rng), expected)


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
def test_the_short_cut_to_a_log_density_gives_scipys_own_values(dist):
    x, law = dist.rvs(2000, random_state=0), as_law(dist, "dist")
    assert _logpdf_inside(dist, x) is not None
    for points in (x, np.append(x, [-50, 50]), np.append(x, dist.support()[0])):
        points = points[np.isfinite(points)]
        with np.errstate(divide="ignore"):
            assert np.array_equal(law.log_density(points), dist.logpdf(points))


def test_a_chunks_moments_do_not_depend_on_where_it_lies_in_memory():
    y, room = np.random.default_rng(0).normal(size=2**16 + 3), np.empty(2**17)
    for start in range(1, 9):
        room[start : start + len(y)] = y
        assert Chunk.of(room[start : start + len(y)]).moments == Chunk.of(y).moments
