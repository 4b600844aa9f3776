import copy
import ctypes
import pickle
import platform
import random

import numpy as np
import pytest
from scipy import stats

import mcbook as mc

MINSTD = {"a": 16807, "c": 0, "m": 2**31 - 1}
MODULI = [7, 2**16, 2**31 - 1, 2**32 - 5, 2**32, 2**32 + 15, 2**48, 10**18 + 9]
MODULI += [2**61 - 1, 2**63, 2**63 + 29, 2**64 - 59, 2**64]
both_kinds = pytest.mark.parametrize("kind", [mc.LCG, mc.GlibcRandom])


def lcg_by_loop(x, a, c, m, n):
    return [x := (a * x + c) % m for _ in range(n)]


def glibc_by_loop(seed, n):
    r = [seed or 1]
    for i in range(1, 344 + n):
        if i < 31:
            r.append(16807 * r[-1] % (2**31 - 1))
        else:
            r.append(r[i - 31] if i < 34 else (r[i - 3] + r[i - 31]) % 2**32)
    return [term >> 1 for term in r[344:]]


def about_to_give(output, m=2**64):
    """Return an LCG whose next output is the one named."""
    return mc.LCG((output - 1) * pow(5, -1, m) % m, a=5, c=1, m=m)


def test_published_outputs():
    assert mc.LCG(1).raw(3).tolist() == [23675866, 3204423071, 2360967520]
    for a, ten_thousandth in [(16807, 1043618065), (48271, 399268537)]:
        assert mc.LCG(1, a=a, c=0, m=2**31 - 1).raw(10_000)[-1] == ten_thousandth


def test_the_c_experiment():
    first = mc.LCG(1, **MINSTD).raw(10).tolist()
    assert first[:3] == [16807, 282475249, 1622650073] and first[-1] == 2007237709
    assert mc.LCG(1, **MINSTD).advance(2**31 - 2).raw(10).tolist() == first
    assert mc.GlibcRandom(1).advance(2**31 - 2).raw(10).tolist() == [
        *(377605215, 52479496, 850182889, 2103788022, 905904603),
        *(1692932299, 1981079694, 174340263, 1245720282, 1365390958),
    ]


@pytest.mark.parametrize("m", MODULI)
def test_lcg_equals_integer_arithmetic(m):
    pick = random.Random(m)
    for a, c in [(m - 1, m - 1), (pick.randrange(2, m), pick.randrange(m))]:
        seed = next(x for x in range(m - 1, 0, -1) if (a * x + c) % m != x)
        expected = lcg_by_loop(seed, a, c, m, 45_000)
        generator = mc.LCG(seed, a=a, c=c, m=m)
        pieces = [generator.raw(n).tolist() for n in (1, 0, 9000, 35_999)]
        assert [x for piece in pieces for x in piece] == expected
        assert mc.LCG(seed, a=a, c=c, m=m).advance(44_999).raw(1)[0] == expected[-1]
        uniforms = np.minimum([float(x) / float(m) for x in expected], 1 - 2**-53)
        assert np.array_equal(mc.LCG(seed, a=a, c=c, m=m).random(45_000), uniforms)


@pytest.mark.parametrize("seed", [0, 1, 42, 2**31 - 2])
def test_glibc_equals_its_recurrence(seed):
    generator = mc.GlibcRandom(seed)
    pieces = [generator.raw(n).tolist() for n in (1, 30, 0, 2, 17_000)]
    assert [x for piece in pieces for x in piece] == glibc_by_loop(seed, 17_033)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs the GNU C library")
@pytest.mark.parametrize("seed", [0, 7, 2**31 - 1, 2**31, 2**31 + 1, 2**32 - 1])
def test_glibc_equals_the_c_library(seed):
    libc = ctypes.CDLL("libc.so.6")
    libc.srandom(ctypes.c_uint(seed))
    assert mc.GlibcRandom(seed).raw(99).tolist() == [libc.random() for _ in range(99)]


@both_kinds
def test_advancing_equals_drawing(kind):
    stream = kind(3).raw(10_000)
    for k in (0, 1, 30, 31, 32, 8192, 9990):
        assert np.array_equal(kind(3).advance(k).raw(10), stream[k : k + 10])
    in_two_jumps = kind(3).advance(10**30).advance(12345)
    assert in_two_jumps.raw(1) == kind(3).advance(10**30 + 12345).raw(1)


@both_kinds
def test_random_is_raw_over_m_row_by_row(kind):
    expected = kind(5).raw(6) / kind(5).m
    assert np.array_equal(kind(5).random((2, 3)), expected.reshape(2, 3))
    assert kind(5).random() == expected[0] and isinstance(kind(5).random(), float)


@pytest.mark.parametrize("m", [2**64, 2**64 - 59, 2**61 - 1])
def test_the_extreme_outputs_stay_in_range(m):
    assert about_to_give(m - 1, m).raw(1)[0] == m - 1
    assert 0.999 < about_to_give(m - 1, m).random() < 1
    assert about_to_give(m - 1, m).integers(6) == 5
    for output in (0, m - 1):
        assert np.isfinite(about_to_give(output, m).normal())
        assert np.isfinite(about_to_give(output, m).exponential())


def test_numpy_style_methods_invert_one_output_each():
    u = mc.LCG(9).random(50)
    assert np.allclose(mc.LCG(9).uniform(-1, 3, 50), 4 * u - 1)
    assert np.array_equal(mc.LCG(9).integers(1, 7, 50), 1 + np.floor(6 * u))
    assert np.allclose(mc.LCG(9).normal(1, 2, 50), stats.norm(1, 2).ppf(u))
    assert np.allclose(mc.LCG(9).standard_normal(50), stats.norm.ppf(u))
    assert np.allclose(mc.LCG(9).exponential(3, 50), stats.expon(scale=3).ppf(u))
    assert np.allclose(mc.LCG(9).uniform([0, 1], [1, 2]), u[:2] + np.array([0, 1]))


def test_a_method_that_only_numpy_has_points_to_sample():
    with pytest.raises(AttributeError, match=r"mcbook\.sample"):
        mc.LCG(1).gamma(2.0)


@both_kinds
def test_a_copy_continues_the_stream(kind):
    generator = kind(1).advance(5)
    twins = copy.deepcopy(generator), pickle.loads(pickle.dumps(generator))
    assert twins[0].random() == twins[1].random() == generator.random()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.LCG(0, **MINSTD), "stay at 0"),
        (lambda: mc.LCG(2**31 - 1, **MINSTD), "stay at 0"),
        (lambda: mc.LCG(2, a=3, c=4, m=8), "stay at 2"),
        (lambda: mc.LCG(1, a=16807, m=2**31 - 1), "c=0"),
        (lambda: mc.LCG(1, a=3, c=1, m=2**64 + 1), "at most 2"),
        (lambda: mc.LCG(1, a=3, c=1, m=2.0**64), "too large for a float"),
        (lambda: mc.LCG(1, a=3, c=1, m=1), "m must be at least 2"),
        (lambda: mc.LCG(1.5), "seed must be a whole number"),
        (lambda: mc.LCG(None), "seed must be a whole number"),
        (lambda: mc.LCG(-1), "seed must be at least 0"),
        (lambda: mc.GlibcRandom(2**32), "below 2"),
        (lambda: mc.LCG(1).advance(-1), "k must be at least 0"),
        (lambda: mc.LCG(1).raw(True), "n must be a whole number"),
        (lambda: mc.LCG(1).random((2, -1)), "size must be at least 0"),
        (lambda: mc.LCG(1).integers(2**40), "values apart"),
        (lambda: mc.LCG(1).integers(3, 3), "high must be at least 4"),
        (lambda: mc.LCG(1).normal(0, -1), "scale not negative"),
        (lambda: mc.LCG(1).normal([0, 1], 1, size=1), "does not fit"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
