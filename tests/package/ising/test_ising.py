import math

import numpy as np
import pytest
from pytest import approx
from scipy import special

import mcbook as mc
from benchmarks.magnets import enumerated
from benchmarks.problems import CRITICAL_BETA, CRITICAL_ENERGY
from mcbook import ising
from mcbook.ising._heat_bath import thresholds

quietly = pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")


def agrees(estimate, exact, error=0):
    return abs(estimate.value - exact) < 5 * math.hypot(estimate.stderr, error)


def test_enumeration_gives_the_known_values():
    assert enumerated((4, 4), 0.4) == approx((0.7647123932, -1.3791164823), abs=1e-10)


@pytest.mark.parametrize("beta", [0, 0.01, 0.2, 0.4])
@pytest.mark.parametrize(
    "shape", [(2, 2), (2, 6), (4, 2), (4, 4), (2, 2, 2), (2, 4, 2)]
)
def test_small_magnets_agree_with_enumeration(shape, beta):
    magnet = ising.simulate(shape, beta, 1000, replicas=400, rng=0)
    size, energy = enumerated(shape, beta)
    assert agrees(magnet.abs_magnetization, size) and agrees(magnet.energy, energy)


def test_the_critical_square_has_kaufman_s_energy():
    magnet = ising.simulate((16, 16), CRITICAL_BETA, 6000, replicas=64, rng=0)
    assert agrees(magnet.energy, CRITICAL_ENERGY)


@pytest.mark.parametrize(
    ("beta", "size", "energy"),
    [
        (0.2, (0.11118, 0.00015), (-0.7613, 0.0004)),
        (0.2216546, (0.3350, 0.0006), (-1.0764, 0.0008)),
        (0.25, (0.75112, 0.00018), (-1.9089, 0.0007)),
    ],
)
def test_the_cube_agrees_with_wolff_simulations(beta, size, energy):
    magnet = ising.simulate((10, 10, 10), beta, 3000, replicas=48, rng=0)
    assert agrees(magnet.abs_magnetization, *size) and agrees(magnet.energy, *energy)


def test_a_cold_magnet_has_no_stripes():
    magnet = ising.simulate((32, 32), 0.7, 500, rng=0)
    assert agrees(magnet.abs_magnetization, (1 - math.sinh(1.4) ** -4) ** (1 / 8))


@quietly
@pytest.mark.parametrize("beta", [0.3, 9])
@pytest.mark.parametrize(
    ("shape", "replicas"),
    [((2, 6), 1), ((4, 6, 2), 5), ((400, 402), 1), ((2, 2), 40000)],
)
def test_the_last_measurements_are_those_of_the_spins(shape, replicas, beta):
    magnet = ising.simulate(shape, beta, 4, replicas=replicas, rng=0)
    spins, axes = magnet.spins, tuple(range(1, len(shape) + 1))
    assert spins.shape == (replicas, *shape)
    bonds = sum((spins * np.roll(spins, 1, axis)).mean(axis=axes) for axis in axes)
    assert np.allclose(magnet.energies[:, -1], -bonds)
    assert np.allclose(magnet.magnetizations[:, -1], spins.mean(axis=axes))


@pytest.mark.parametrize("beta", [0, 0.3, 2, 1e308])
def test_probabilities_are_rounded_as_stated(beta):
    chances = thresholds(beta, 6) / 2**32
    exact = special.expit(min(beta, 99) * 2 * np.arange(-6, 7, 2))
    assert np.abs(chances - exact).max() <= 2**-32
    assert chances.min() > 0 and (chances + chances[::-1] == 1).all()


@pytest.mark.parametrize(
    "make", [mc.GlibcRandom, lambda seed: np.random.Generator(np.random.MT19937(seed))]
)
def test_other_generators(make):
    first, second = (ising.simulate((4, 4), 0.4, 1000, rng=make(1)) for _ in range(2))
    assert first.energy == second.energy and agrees(first.energy, -1.3791164823)


def test_a_short_run_warns_at_the_callers_line():
    with pytest.warns(mc.ReliabilityWarning) as caught:
        magnet = ising.simulate((16, 16), CRITICAL_BETA, 50, rng=0)
    assert magnet.energy.warnings and caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shape": (5, 4)}, "even"),
        ({"shape": (4, 4, 3)}, "even"),
        ({"shape": (4, 1)}, "at least 2"),
        ({"shape": (4, 2.5)}, "whole"),
        ({"shape": 4}, "two or three"),
        ({"shape": (4,) * 4}, "two or three"),
        ({"beta": -0.1}, "negative"),
        ({"beta": np.inf}, "finite"),
        ({"beta": [0.1, 0.2]}, "one number"),
        ({"sweeps": 3}, "at least 4"),
        ({"replicas": 0}, "replicas"),
        ({"burn_in": -1}, "burn_in"),
    ],
)
def test_bad_arguments(change, words):
    with pytest.raises((TypeError, ValueError), match=words):
        ising.simulate(**{"shape": (4, 4), "beta": 0.4, "sweeps": 100} | change)
