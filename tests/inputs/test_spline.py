"""SciPy's splines, of any kind and degree, as u₀ and in sources."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import gaussian
from scipy import interpolate

import ekpaper as ek

HEAT = {"alpha": 1, "beta": 1}
FLAT_ENDS = np.arange(8), [0.02, 0.02, 0.5, 1, 1, 0.5, 0.02, 0.02]


def rule(knots):
    """Points and weights that integrate any of these splines times a wide Gaussian."""
    nodes, weights = np.polynomial.legendre.leggauss(50)
    half = np.diff(knots)[:, None] / 2
    return (knots[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def check_as_u0(spline, knots, tolerance=1e-11):
    """Compare with the heat kernel's integral over the spline, and with 0 outside it."""
    y, weights = rule(knots)
    values, length = spline(y), np.ptp(knots)
    peak = np.abs(values).max()
    x, width = knots[0] + length * np.linspace(-0.53, 1.51, 19), length / 7
    u = ek.solve(spline, [0, 1], **HEAT, diffusivity=width**2 / 2)
    kernel = gaussian((x[:, None] - y) / width) / (width * math.sqrt(2 * math.pi))
    at_start = np.where((x > knots[0]) & (x < knots[-1]), spline(x), 0)
    assert_allclose(u(x), [at_start, kernel @ (weights * values)], 0, tolerance * peak)
    assert_allclose(u.mass(), weights @ values, 0, tolerance * peak * length)


def random_knots(rng, count):
    unit = 10 ** rng.uniform(-9, 9)
    return unit * (rng.uniform(-50, 50) + np.cumsum(rng.uniform(0.5, 1, count)))


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 5, 7, 8, 9, 15, 23, 24, 40])
@pytest.mark.filterwarnings("ignore:u0 ends at")
def test_any_degree_in_each_of_the_three_forms(degree):
    rng = np.random.default_rng(degree)
    knots = random_knots(rng, 5)
    padded = np.pad(knots, degree, "edge")
    check_as_u0(interpolate.BSpline(padded, rng.normal(size=degree + 4), degree, False), knots)
    bernstein = rng.normal(size=(degree + 1, 4))
    check_as_u0(interpolate.BPoly(bernstein, knots, False), knots)
    knots = np.cumsum(rng.uniform(0.5, 1, 5))
    check_as_u0(interpolate.PPoly(bernstein, knots, False), knots)
    check_as_u0(interpolate.PPoly(bernstein, knots[::-1], False), knots)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "make",
    [
        interpolate.CubicSpline,
        interpolate.PchipInterpolator,
        interpolate.Akima1DInterpolator,
        lambda x, y: interpolate.make_interp_spline(x, y, k=9),
    ],
)
def test_an_interpolant_is_zero_outside_its_table(make, seed):
    rng = np.random.default_rng(seed)
    knots = random_knots(rng, 14)
    values = np.pad(rng.uniform(1, 2, 12), 1) * 10 ** rng.uniform(-30, 30)
    check_as_u0(make(knots, values), knots)


def test_a_spline_that_ends_high_points_to_profile():
    with pytest.warns(ek.AccuracyWarning, match="ends at 50%.*drops to 0 beyond.*Profile"):
        ek.solve(interpolate.CubicSpline([0, 1, 2], [1, 2, 1]), 1, **HEAT)


def test_flat_ends_go_on_for_ever_and_the_warning_offers_both_meanings():
    spline = interpolate.PchipInterpolator(*FLAT_ENDS)
    both = r"for ever at 0.02 .*extrapolate=False.*lambda x: spline\(x\), or Profile"
    with pytest.warns(ek.InputWarning, match=both):
        u = ek.solve(spline, 1, **HEAT)
    assert (u.mass(), u(100)) == pytest.approx((math.inf, 0.02))
    x = np.linspace(-9, 16, 11)
    assert_allclose(ek.solve(lambda x: spline(x), 1, **HEAT)(x), u(x), 0, 1e-11)
    cut = ek.solve(interpolate.PchipInterpolator(*FLAT_ENDS, extrapolate=False), 1, **HEAT)
    assert (cut.mass(), cut(100)) == pytest.approx((3.06, 0))


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("rate", lambda spline: (ek.Point(), spline)),
        ("the source's shape", lambda spline: [spline]),
    ],
)
def test_flat_ends_in_a_source(name, make):
    def mass(**options):
        source = ek.Source(*make(interpolate.PchipInterpolator(*FLAT_ENDS, **options)))
        return ek.solve(0, 107, **HEAT, source=source).mass()

    with pytest.warns(ek.InputWarning, match=f"^{name} is a spline with flat ends"):
        masses = mass(), mass(extrapolate=False)
    assert masses == pytest.approx((5.06, 3.06) if name == "rate" else (math.inf, 3.06 * 107))


@pytest.mark.parametrize("degree", [1, 3, 9, 30])
def test_a_spline_as_a_rate_and_as_a_shape(degree):
    rng = np.random.default_rng(degree)
    knots = np.array([-0.3, 0.2, 0.5, 0.9])
    heights = np.pad(rng.uniform(1, 2, degree + 1), 1)
    spline = interpolate.BSpline(np.pad(knots, degree, "edge"), heights, degree)
    x = np.array([-1, 0, 0.4])
    tau, tau_weights = rule(np.maximum(knots, 0))
    y, y_weights = rule(knots)
    spread = np.sqrt(2 * (1.5 - tau))[:, None, None]
    kernel = gaussian((x[:, None] - y) / spread) / (spread * math.sqrt(2 * math.pi))
    expected = (tau_weights * spline(tau)) @ (kernel @ (y_weights * spline(y)))
    u = ek.solve(0, 1.5, **HEAT, source=ek.Source(spline, spline))
    assert_allclose(u(x), expected, 1e-9)


def test_a_basis_projects_a_spline_of_high_degree():
    knots = np.linspace(-8, 8, 81)
    coefficients = ek.Hermite(3).project(interpolate.make_interp_spline(knots, gaussian(knots), 13))
    assert_allclose(coefficients, [np.pi**0.25, 0, 0, 0], 0, 1e-10)


@pytest.mark.parametrize(
    ("spline", "message"),
    [
        (interpolate.CubicSpline([0, 1, 2], [0, 1, 0], bc_type="periodic"), "periodic spline"),
        (interpolate.CubicSpline([0, 1, 2], np.eye(3)), "several values at each x"),
        (interpolate.CubicSpline([0, 1, 2], [0, 1j, 0]), "not all real and finite"),
        (interpolate.PPoly([[math.nan]], [0, 1]), "not all real and finite"),
    ],
)
def test_bad_splines_are_named(spline, message):
    with pytest.raises(ValueError, match=f"^u0 is a .*{message}"):
        ek.solve(spline, 1, **HEAT)
