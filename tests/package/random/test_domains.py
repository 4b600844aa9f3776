import math
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import mcbook as mc
from benchmarks.problems import ball, in_ball, one, torus_chart
from tests.package.methods.test_integration import assert_agrees
from tests.package.random.test_generators import about_to_give

INF, ROOT_PI = np.inf, math.sqrt(math.pi)
ANGLES, SQUARE = mc.Box([0, 0], [2 * np.pi] * 2), mc.Box([-1, -1], [1, 1])


def paraboloid(t):
    return np.c_[t, (t**2).sum(axis=1)]


@pytest.mark.parametrize(
    ("f", "domain", "exact"),
    [
        (lambda x: np.exp(-(x**2)), mc.Box(-INF, INF), ROOT_PI),
        (lambda x: np.exp(-x), mc.Box(0, INF), 1),
        (np.exp, mc.Box(-INF, 2), math.exp(2)),
        (lambda x: x**-2, mc.Box(3, INF), 1 / 3),
        (lambda x: 1 / (1 + x**2), mc.Box(-INF, INF), math.pi),
        (lambda x: np.abs(x - 1) < 1, mc.Box(-INF, INF), 2),
        (
            lambda x: np.exp(-(x[:, 1] ** 2)) * np.cos(np.sqrt(x.prod(axis=1))),
            mc.Box([0, 0], [1, INF]),
            0.7672109195282344,
        ),
        (one, ball(10), math.pi**5 / 120),
        (lambda x: np.sqrt(1 - (x**2).sum(axis=1)), ball(2), 2 * math.pi / 3),
        (np.exp, mc.Region(lambda x: x < 0, mc.Box(-INF, INF)), 1),
        (lambda x: x[:, 0] > 0, mc.Sphere(1), 1),
        (lambda x: x[:, 0] ** 2, mc.Sphere(2), math.pi),
        (lambda x: (x[:, 0] * x[:, 1]) ** 2, mc.Sphere(4), math.pi**2 / 12),
        (lambda x: x[:, 0] ** 2, mc.Sphere(10), math.pi**5 / 120),
        (one, mc.Surface(torus_chart, ANGLES), 8 * math.pi**2),
        (lambda x: x[:, 2] ** 2, mc.Surface(torus_chart, ANGLES), 4 * math.pi**2),
        (
            lambda x: np.exp(-x[:, 0]),
            mc.Surface(lambda t: np.c_[t, t], mc.Box(0, INF)),
            math.sqrt(2),
        ),
    ],
)
@pytest.mark.parametrize("generator", [np.random.default_rng, mc.GlibcRandom])
def test_known_integrals(f, domain, exact, generator):
    assert_agrees(mc.integrate(f, domain, 10**5, rng=generator(1)), exact)


def test_differences_find_the_area_element():
    def area(t):
        return np.sqrt(1 + 4 * (t**2).sum(axis=1))

    by_formula, by_differences = (
        mc.integrate(one, mc.Surface(paraboloid, SQUARE, area_element=a), 999, rng=0)
        for a in (area, None)
    )
    assert by_differences.value == pytest.approx(by_formula.value, rel=1e-8)


def test_the_error_bar_allows_for_the_differences():
    def circle(t):
        return np.c_[np.cos(t), np.sin(t)]

    with warnings.catch_warnings(action="ignore"):
        length = mc.integrate(
            one, mc.Surface(circle, mc.Box(0, 2 * np.pi)), 10**4, rng=0
        )
    assert_agrees(length, 2 * math.pi)
    for surface in (
        mc.Surface(circle, mc.Box(0, 1e6)),
        mc.Surface(lambda t: (3 + circle(t)).astype(np.float32), mc.Box(0, 1)),
    ):
        with pytest.raises(ValueError, match="Give area_element"):
            mc.integrate(one, surface, 999, rng=0)


def test_a_sphere_whose_area_is_too_small_for_a_float():
    log_area = math.log(2) + 250 * math.log(math.pi) - math.lgamma(250)
    result = mc.integrate(lambda x: 1e300 * x[:, 0] ** 2, mc.Sphere(500), 5000, rng=0)
    assert_agrees(result, math.exp(log_area + 300 * math.log(10)) / 500)


@pytest.mark.parametrize("output", [0, 2**63, 2**64 - 1])
@pytest.mark.parametrize("domain", [mc.Box([-INF], [INF]), mc.Sphere(1), mc.Sphere(3)])
def test_extreme_uniforms_give_proper_points(output, domain):
    seen = []

    def f(x):
        seen.append(x)
        return np.exp(-((x[:, 0] - 0.3) ** 2))

    assert np.isfinite(mc.integrate(f, domain, 50, rng=about_to_give(output)).value)
    assert np.isfinite(seen[0]).all()


def test_f_is_never_called_where_the_weight_is_zero():
    def only_inside(x):
        assert len(x) and in_ball(x).all()
        return x[:, 0] ** 2

    assert_agrees(mc.integrate(only_inside, ball(2), 10**4, rng=0), math.pi / 4)
    with pytest.warns(mc.ReliabilityWarning, match="no hits"):
        nothing = mc.integrate(only_inside, ball(30), 1000, rng=0)
    assert nothing.interval() == (-INF, INF)
    half = mc.Surface(lambda t: t / 2, SQUARE, area_element=lambda t: (t[:, 0] > 0) / 4)
    assert_agrees(
        mc.integrate(lambda x: np.sqrt(x[:, 0]), half, 10**4, rng=0), 0.5**1.5 / 1.5
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mc.Box(-1e308, 1e308), "use np.inf"),
        (lambda: mc.Region(SQUARE, in_ball), "inside must be a function"),
        (lambda: mc.Region(in_ball, (-1, 1)), "box must be a Box"),
        (lambda: mc.Region(lambda x: (x**2).sum(1) - 1, SQUARE), "True or False"),
        (lambda: mc.Region(lambda x: np.sum(x**2) < 1, SQUARE), "axis=1"),
        (lambda: mc.Region(lambda x: x[0] < x[1], SQUARE), r"x\[:, 0\]"),
        (lambda: mc.Region(lambda x: 0 < x[:, 0] < 1, SQUARE), "one number"),
        (lambda: mc.Surface(lambda t: t / np.linalg.norm(t), SQUARE), "other points"),
        (lambda: mc.Sphere(0), "ambient_dim must be at least 1"),
        (lambda: mc.Sphere(2.5), "whole number"),
        (lambda: mc.Surface(lambda t: paraboloid(t).T, SQUARE), "column_stack"),
        (lambda: mc.Surface(lambda t: t[:, :1], SQUARE), "leaves no area"),
        (lambda: mc.Surface(np.log, SQUARE), "chart is not finite"),
        (
            lambda: mc.Surface(paraboloid, SQUARE, area_element=lambda t: t[:, 0]),
            "absolute",
        ),
        (lambda: mc.Surface(paraboloid, SQUARE, area_element=lambda t: 1), "one value"),
    ],
)
@pytest.mark.parametrize("n", [50, 1000])
def test_bad_domains(make, message, n):
    with pytest.raises((ValueError, TypeError), match=message):
        mc.integrate(one, make(), n, rng=0)


def test_a_refused_domain_is_refused_every_time():
    surface = mc.Surface(lambda t: t / np.linalg.norm(t), SQUARE, area_element=one)
    for _ in range(2):
        with pytest.raises(ValueError, match="other points"):
            mc.integrate(one, surface, 999, rng=0)


def test_a_solver_that_shares_its_steps_among_the_points_is_allowed():
    def decay(rate):
        start = np.ones(len(rate))
        return solve_ivp(lambda t, y: -rate * y, (0, 1), start).y[:, -1]

    exact = 1 - math.exp(-9)
    assert_agrees(mc.integrate(decay, mc.Box(0, 9), 10**4, rng=0), exact)


@pytest.mark.parametrize("d", [1, 3, 7, 9000])
@pytest.mark.filterwarnings("ignore::mcbook.ReliabilityWarning")
def test_a_box_scales_a_teaching_generators_uniforms_exactly(d):
    low, n, seen = np.linspace(-0.1, 0.1, d), 30_000 // d, []
    high = low + np.linspace(0.99, 1.01, d)
    mc.integrate(
        lambda x: seen.append(x) or x[:, 0], mc.Box(low, high), n, rng=mc.LCG(1)
    )
    given = {point.tobytes() for x in seen for point in x}
    assert given == {x.tobytes() for x in low + (high - low) * mc.LCG(1).random((n, d))}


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
