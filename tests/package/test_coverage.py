"""Intervals cover, or a warning says why they may not."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage import rates
from benchmarks.problems import BORDERLINE, EASY, HARD

SEEDS = 300
pytestmark = pytest.mark.slow


def name_of(problem):
    return f"{problem.estimator.__name__}: {problem.name}"


def plausible(rate):
    """The range that a rate over SEEDS runs all but surely falls in."""
    return np.divide(stats.binom(SEEDS, rate).interval(1 - 1e-4), SEEDS)


@pytest.mark.parametrize("problem", EASY, ids=name_of)
def test_easy_problems_cover_and_are_quiet(problem):
    seen, (low, high) = rates(problem, SEEDS), plausible(0.95)
    assert low <= seen.covers <= high
    assert seen.warns <= 0.02


@pytest.mark.parametrize("problem", BORDERLINE + HARD, ids=name_of)
def test_hard_problems_cover_or_warn(problem):
    least = 0.93 if problem in HARD else plausible(0.95)[0]
    assert rates(problem, SEEDS).either >= least


@pytest.mark.parametrize("n", [25, 100, 1000])
@pytest.mark.parametrize("problem", EASY[:4], ids=name_of)
def test_tame_integrands_are_quiet_in_small_samples(problem, n):
    seen = rates(problem, SEEDS, n)
    assert seen.warns <= 0.02 and seen.covers >= 0.85
