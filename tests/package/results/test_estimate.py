import dataclasses
import functools
import statistics

import numpy as np
import pytest

import mcbook as mc


@pytest.mark.parametrize("scale", [1e-300, 1e-200, 1, 1e200, 1e306])
@pytest.mark.parametrize("offset", [0, 50])
def test_moments_merge_to_the_exact_answer_at_any_scale(scale, offset):
    rng = np.random.default_rng(offset)
    values = scale * (offset + rng.standard_normal(300))
    pieces = np.split(values, [1, 2, 100, 299])
    merged = functools.reduce(mc.Moments.merge, map(mc.Moments.of, pieces))
    for moments in (mc.Moments.of(values), merged):
        assert moments.n == 300
        assert moments.mean == pytest.approx(statistics.mean(values), 1e-12, abs=0)
        assert moments.std == pytest.approx(statistics.stdev(values), 1e-12, abs=0)


def test_moments_survive_what_breaks_the_sum_of_squares():
    moments = mc.Moments.of([10000000.2] + [10000000.1, 10000000.3] * 500)
    assert moments.mean == pytest.approx(10000000.2, rel=1e-15)
    assert moments.std == pytest.approx(0.1, rel=1e-7)


@pytest.mark.parametrize("constant", [0.0, 0.1, 1 / 3, -1e300])
def test_equal_values_have_no_spread_at_all(constant):
    moments = mc.Moments.of([constant] * 1001).merge(mc.Moments.of([constant] * 7))
    assert (moments.mean, moments.std) == (constant, 0)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([], "not empty"),
        ([[1, 2], [3, 4]], "one-dimensional"),
        ([1, np.nan], "entry 1 is nan"),
        ([1, 2, np.inf], "entry 2 is inf"),
        ([1j, 2], "complex"),
        (["1", "2"], "numeric"),
        ([1, None], "numeric"),
        (np.ma.masked_less([1, 2, 3], 2), "masked"),
        ([1], "at least 2 values"),
    ],
)
def test_bad_values(values, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.Estimate.of(values)


@pytest.mark.parametrize(
    ("value", "stderr", "text"),
    [
        (8.1324, 0.01196, "8.132 ± 0.012"),
        (8.1324, 0.0996, "8.13 ± 0.10"),
        (-0.0001, 0.25, "0.00 ± 0.25"),
        (1234.5, 12.3, "1234 ± 12"),
        (123456, 1234, "(1.235 ± 0.012)e5"),
        (9.8659e-10, 2.1e-12, "(9.866 ± 0.021)e-10"),
        (1.5e200, 2.9e197, "(1.5000 ± 0.0029)e200"),
        (1e9 + 0.5, 0.0029, "1000000000.5000 ± 0.0029"),
        (9.9996e11, 1.2e9, "(1.0000 ± 0.0012)e12"),
        (3, 0, "3 ± 0"),
    ],
)
def test_an_estimate_is_rounded_by_its_error(value, stderr, text):
    assert str(mc.Estimate(value, stderr, 100)) == text


def test_the_interval_uses_students_t():
    assert mc.Estimate(0, 1, 10).interval() == pytest.approx((-2.262157, 2.262157))
    assert mc.Estimate(5, 2, 10**9).interval(0.99)[1] == pytest.approx(10.151659)
    with pytest.raises(ValueError, match="between 0 and 1"):
        mc.Estimate(0, 1, 10).interval(95)


def test_results_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        mc.Estimate(0, 1, 10).value = 1


def test_a_sample_that_never_varies_warns_at_the_callers_line():
    with pytest.warns(mc.ReliabilityWarning, match="All 50 values were 0") as caught:
        result = mc.Estimate.of(np.zeros(50, bool))
    assert result.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_report_rounds_the_exact_value_like_the_estimate(capsys):
    mc.report("p", mc.Estimate(9.82e-10, 2.1e-12, 100), exact=9.865876e-10)
    assert capsys.readouterr().out == (
        "p: (9.820 ± 0.021)e-10   exact 9.866e-10   off by 2.2 standard errors\n"
    )


@pytest.mark.parametrize("offset", [1, 10**6, 10**7])
def test_welford_is_as_accurate_as_the_input_allows(offset):
    # The construction of NIST's NumAcc data sets.
    values = [offset + 0.2] + [offset + 0.1, offset + 0.3] * 500
    one_by_one = functools.reduce(
        mc.Moments.update, values[1:], mc.Moments.of(values[:1])
    )
    assert mc.Moments.of(values).std == pytest.approx(
        statistics.stdev(values), rel=1e-14
    )
    assert one_by_one.std == pytest.approx(
        statistics.stdev(values), rel=1e-15 * offset + 1e-13
    )
    assert one_by_one.biased_variance == pytest.approx(statistics.pvariance(values))


@pytest.mark.parametrize("n", [2, 10, 40_000])
def test_the_running_variance_is_its_definition(n):
    y = np.random.default_rng(n).normal(5, 2, n)
    expected = np.sum((y - np.cumsum(y) / np.arange(1, n + 1)) ** 2) / (n - 1)
    assert mc.running_variance(y) == pytest.approx(expected, rel=1e-12)
    assert mc.running_variance(y + 1e9) == pytest.approx(expected, rel=1e-6)
