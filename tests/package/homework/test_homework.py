import numpy as np
import pytest
from scipy import stats

from mcbook.exercises import check_sampler
from mcbook.homework import isolated, personal, require, require_close
from mcbook.homework._personal import numbers_of

CHOICES = {"a": "1.2 to 6.0 by 0.1", "k": "-3 to 40 by 1", "side": ["left", "right"]}


@pytest.mark.parametrize(
    ("student", "numbers"),
    [
        ("example", "[5.0, -1, 'right']"),
        ("0042", "[3.1, 24, 'left']"),
        ("Zoë@example.edu", "[3.5, 20, 'left']"),
    ],
)
def test_a_students_numbers_never_change(student, numbers):
    assert repr(list(numbers_of(student, "label", CHOICES).values())) == numbers


@pytest.mark.parametrize(
    ("one", "other"), [("007", "7"), (" AB12", "ab12"), ("Zoe\u0308", "zoë")]
)
def test_spellings_of_an_id_get_the_same_numbers(one, other):
    assert numbers_of(one, "label", CHOICES) == numbers_of(other, "label", CHOICES)


def test_consecutive_ids_spread_evenly_over_every_combination():
    choices = {"a": "0.1 to 0.3 by 0.1", "b": [1, 2, 3]}
    drawn = [tuple(numbers_of(str(i), "x", choices).values()) for i in range(9000)]
    pairs, counts = np.unique(drawn, axis=0, return_counts=True)
    assert pairs.tolist() == [[a, b] for a in (0.1, 0.2, 0.3) for b in (1, 2, 3)]
    assert stats.chisquare(counts).pvalue > 1e-6


@pytest.mark.parametrize("choices", [[], 3, "1 to 2", "1 to 2 by 0", {1, 2}])
def test_bad_choices_are_refused(choices):
    with pytest.raises(ValueError, match="a must be a list"):
        personal("x", a=choices)


def test_a_failed_requirement_says_why():
    verdict = check_sampler(lambda n, rng: rng.exponential(2, n), stats.expon(0, 0.5))
    with pytest.raises(Exception, match=r"^the mean is .* swapped\? Look again\.$"):
        require(verdict, "Look again.")
    with pytest.raises(Exception, match="For n = 3 your result is 2, not 3"):
        require_close(2, 3, "For n = 3")
    for truthy in ("False", [False], np.ones(2, bool), 1):
        with pytest.raises(Exception, match="True or False"):
            require(truthy)


def test_an_isolated_test_neither_changes_nor_suffers_a_students_names():
    names = {"isolated": isolated, "seen": []}
    exec(
        "a, stats, len = 5, 'mine', 3\n"
        "def f(): return a, stats\n"
        "@isolated\n"
        "def _():\n"
        "    a = 1\n"
        "    seen.extend([f(), len('ab'), stats.norm.cdf(0)])",
        names,
    )
    assert names["seen"] == [(5, "mine"), 2, 0.5]
    assert names["a"] == 5
