"""Each notebook is run once a seed, however many tests look at the run."""

import dataclasses
from types import SimpleNamespace

import pytest

from tools import notebooks

_runs = {}


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        others = range(1001, 1001 + metafunc.config.getoption("--seeds"))
        seeds = [
            pytest.param(None, id="seed as stored"),
            *(pytest.param(s, id=f"seed {s}", marks=pytest.mark.slow) for s in others),
        ]
        metafunc.parametrize("seed", seeds, scope="module")


def _run_and_remember(path, seed):
    run = notebooks.run(path, seed)
    # The variables are large, and only the claims need them.
    _runs[path, seed] = dataclasses.replace(run, variables={}, answers={})
    return run


@pytest.fixture
def run_of():
    return lambda path, seed: _runs.get((path, seed)) or _run_and_remember(path, seed)


def _variables(paths, request, seed):
    (path,) = (path for path in paths if f"test_{path.stem}" == request.path.stem)
    return SimpleNamespace(**_run_and_remember(path, seed).variables)


@pytest.fixture(scope="module")
def chapter(request, seed):
    """The final variables of the chapter that the test file is named after."""
    return _variables(notebooks.CHAPTERS, request, seed)


@pytest.fixture(scope="module")
def solutions(request, seed):
    """The final variables of that chapter's solutions."""
    return _variables(notebooks.SOLUTIONS, request, seed)
