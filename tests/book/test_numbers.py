"""What nbval cannot see: plotted data, and agreement with exact values."""

import json

import pytest

from tools import figures, notebooks

every_notebook = pytest.mark.parametrize(
    "path", notebooks.NOTEBOOKS, ids=notebooks.short_name
)


@every_notebook
def test_figures_show_the_pinned_data(path, run_of):
    drawn = run_of(path, None).figures
    pinned = json.loads(notebooks.pins_of(path).read_text(encoding="utf-8"))
    assert list(drawn) == list(pinned)
    for name in pinned:
        assert pinned[name], f"{name} has no data that can be pinned"
        assert not figures.differences(drawn[name], pinned[name]), name


@every_notebook
def test_estimates_are_within_five_standard_errors(path, seed, run_of):
    reports = run_of(path, seed).reports
    assert reports
    far = [
        report
        for report in reports
        if not report.shows_failure
        and abs(report.estimate.value - report.exact) > 5 * report.estimate.stderr
    ]
    assert not far


@every_notebook
@pytest.mark.slow
def test_the_seed_line_decides_the_estimates(path, run_of):
    assert run_of(path, None).reports != run_of(path, 1001).reports
