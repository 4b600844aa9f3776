import math

import numpy as np
import pytest
from scipy import special, stats

import mcbook as mc

ENDS = np.array([0.0, 1 - 2.0**-53])
U = np.random.default_rng(0).random(500)


def test_box_muller_inverts_to_its_uniforms():
    x, y = mc.box_muller(U, U[::-1])
    assert np.allclose(np.exp(-(x**2 + y**2) / 2), U)
    assert np.allclose(np.arctan2(y, x) / (2 * np.pi) % 1, U[::-1])


def test_box_muller_is_finite_and_modest_at_the_ends():
    assert np.abs(mc.box_muller(ENDS, ENDS)).max() < 9


@pytest.mark.parametrize(
    ("u1", "u2", "message"),
    [
        (-0.1, 0.5, r"u1 must lie in \[0, 1\]"),
        (0.5, np.nan, "u2 must lie"),
        (U, U[:, None], "same shape"),
        ("0.5", 0.5, "numeric"),
    ],
)
def test_box_muller_refuses_what_is_not_uniforms(u1, u2, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.box_muller(u1, u2)


@pytest.mark.parametrize(
    "dist",
    [
        stats.norm(),
        stats.norm(1e9, 1e-2),
        stats.norm(-1e-200, 1e-201),
        stats.expon(scale=1e100),
        stats.cauchy(),
        stats.beta(0.5, 0.5),
        stats.poisson(3.5),
        stats.randint(-5, 5),
    ],
)
def test_inverse_cdf_gives_the_least_float_that_reaches_u(dist):
    x = mc.inverse_cdf(dist.cdf, U)
    assert (dist.cdf(x) >= U).all()
    assert (dist.cdf(np.nextafter(x, -np.inf)) < U).all()
    assert np.allclose(x, dist.ppf(U), rtol=1e-9, atol=0)
    ends = mc.inverse_cdf(dist.cdf, ENDS)
    assert np.isfinite(ends).all() and (dist.cdf(ends) > 0).all()


def test_inverse_cdf_hits_atoms_and_takes_the_left_end_of_a_flat():
    def cdf(x):
        return 0.25 * (x >= -0.3) + 0.75 * np.clip(x - 2, 0, 1)

    x = mc.inverse_cdf(cdf, [[0, 0.1], [0.25, 0.625]])
    assert x.tolist() == [[-0.3, -0.3], [-0.3, 2.5]]


def test_inverse_cdf_stays_between_its_limits():
    def cdf(x):
        assert ((x >= 0) & (x <= 8)).all()
        return x ** (2 / 3) / 4

    assert np.allclose(mc.inverse_cdf(cdf, U, 0, 8), (4 * U) ** 1.5)
    assert mc.inverse_cdf(lambda x: 0.5 + x / 2, 0.2, low=0, high=1) == 0


def test_inverse_cdf_forgives_a_cdf_that_rounding_keeps_below_one():
    x = mc.inverse_cdf(lambda x: (1 - 1e-13) * special.expit(x), ENDS[1])
    assert 25 < x < 40


def test_inverse_cdf_keeps_the_shape_of_u():
    assert np.ndim(mc.inverse_cdf(special.ndtr, 0.3)) == 0
    assert mc.inverse_cdf(special.ndtr, np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize(
    ("cdf", "limits", "message"),
    [
        (stats.norm.pdf, (), "density"),
        (stats.norm.sf, (), "must fall to 0"),
        (lambda x: x**2, (), "give it as low"),
        (lambda x: 2 * x, (0, 1), "Normalize"),
        (lambda x: x / 2, (0, 1), "must rise to 1"),
        (lambda x: special.ndtr(x) / 2, (), "must rise to 1"),
        (np.sqrt, (), "cdf is nan at x = -1"),
        (math.erf, (0, 9), "written for one number"),
        (special.ndtr, (1, 0), "low must be below high"),
        (special.ndtr, (np.nan, 0), "low must be a number"),
        (stats.norm(), (), "cdf must be a function"),
    ],
)
def test_inverse_cdf_refuses_what_is_not_a_cdf(cdf, limits, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.inverse_cdf(cdf, U, *limits)
