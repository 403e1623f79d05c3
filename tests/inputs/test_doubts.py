"""A function is solved rightly, or a warning names the declared form to use."""

import math
import warnings

import astropy.units as un
import numpy as np
import pint
import pytest
from numpy.testing import assert_allclose
from oracles import gaussian
from scipy import interpolate

import ekpaper as ek
from ekpaper.inputs import fit_in_t_and_x

PAIR = {"alpha": 0.6, "beta": 0.7}


@pytest.mark.slow
def test_short_pulses_in_a_function_are_all_found():
    u = ek.solve(0, 86400, **PAIR, source=lambda t, x: (t % 3600 < 10) * (abs(x) < 0.5))
    assert u.mass() == pytest.approx(240, rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_a_pulsed_rate_is_right_or_warns(seed):
    rng = np.random.default_rng(seed)
    period, length = rng.uniform(3, 30), 10 ** rng.uniform(-6, -1)
    source = ek.Source(ek.Point(), lambda t: (t + 1) % period < length)
    with warnings.catch_warnings(record=True, action="always") as caught:
        mass = ek.solve(0, 100, **PAIR, source=source).mass()
    if caught:
        assert "Steps" in str(caught[0].message)
    else:
        assert mass == pytest.approx(101 // period * length, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_narrow_features_in_u0_are_right_or_warn(seed):
    rng = np.random.default_rng(seed)
    width = 10 ** rng.uniform(-4, -2)
    with warnings.catch_warnings(record=True, action="always") as caught:
        mass = ek.solve(lambda x: (abs(x - 60) < 20) * ((x + 0.37) % 1 < width), 1, **PAIR).mass()
    if caught:
        assert "Steps" in str(caught[0].message)
    else:
        assert mass == pytest.approx(40 * width, rel=1e-7)


def test_a_comb_that_the_grid_only_grazes_is_found_whole():
    u = ek.solve(lambda x: (abs(x - 60) < 20) * ((x + 0.3737) % 0.97 < 0.01), 1, **PAIR)
    assert u.mass() == pytest.approx(0.41, rel=1e-9)


def test_pulses_that_cannot_all_be_found_make_the_error_unknown():
    source = ek.Source(ek.Steps([-1, 1], [1]), lambda t: 1 + ((t + 1e-9) % 0.1 < 2e-9))
    with pytest.warns(ek.AccuracyWarning, match="others like it would be missed"):
        u = ek.solve(0, [0, 0.1, 0.25], **PAIR, source=source)
    assert u.error().tolist() == [0, math.inf, math.inf]


def test_a_pulse_that_the_panels_lack_is_reported(monkeypatch):
    monkeypatch.setattr(fit_in_t_and_x, "_MOST_FURTHER_TIMES", 0)
    with pytest.warns(ek.AccuracyWarning, match="estimated error"):
        ek.solve(0, 10, **PAIR, source=lambda t, x: (abs(x) < 1) + (2 < t < 3) * (abs(x - 9) < 1))


def test_the_mass_of_noisy_data_warns():
    with pytest.warns(ek.AccuracyWarning, match="float32"):
        u = ek.solve(lambda x: gaussian(x).astype(np.float32), 1, **PAIR)
    with pytest.warns(ek.AccuracyWarning, match="the mass has an estimated error"):
        u.mass()


def test_a_value_beyond_the_grid_warns_if_the_data_still_vary_there():
    u = ek.solve(lambda x: (1 + x**2) ** -0.25, 1, **PAIR)
    assert u(1e10) == pytest.approx(1e-5)
    with pytest.warns(ek.AccuracyWarning, match="examined only up to"):
        u(1e14)


@pytest.mark.parametrize(
    "source", [lambda t, x: (abs(x - 50.02) < 0.005) / 0.01, lambda t, x: t > 2]
)
def test_a_source_that_was_never_seen_warns_mildly(source):
    with pytest.warns(ek.InputWarning, match=r"may only start later.*Steps or a Point") as caught:
        ek.solve(0, 1, **PAIR, source=source)
    assert not issubclass(caught[0].category, ek.AccuracyWarning)


@pytest.mark.parametrize("place", [0, 5, -0.25])
def test_a_single_point_is_pointed_to_point(place):
    with pytest.warns(ek.AccuracyWarning, match=rf"Point\({place}\)"):
        assert ek.solve(0, 1, **PAIR, source=lambda t, x: 1.0 * (x == place)).mass() == 0


def test_a_region_of_nan_warns_when_it_is_asked_for():
    u = ek.solve(lambda x: np.exp(x) / (1 + np.exp(x)) ** 2 + np.exp(-((x - 2000) ** 2)), 1, **PAIR)
    assert u(0) > 0.1
    with pytest.warns(ek.AccuracyWarning, match="u0 is NaN or infinite at x = 2000"):
        u(2000)


@pytest.mark.parametrize("unit", [un.um, pint.UnitRegistry().um], ids=["astropy", "pint"])
def test_units_are_ignored_with_a_warning(unit):
    u = ek.solve(gaussian, 1, **PAIR)
    calls = {
        "x": lambda: u(np.array([0.5]) * unit)[0],
        "x ": lambda: u([0.5 * unit])[0],
        "t": lambda: ek.solve(gaussian, 1 * unit, **PAIR)(0.5),
        "diffusivity": lambda: ek.solve(gaussian, 1, **PAIR, diffusivity=1 * unit)(0.5),
        "the result of u0": lambda: ek.solve(lambda x: gaussian(x) * unit, 1, **PAIR)(0.5),
    }
    for name, call in calls.items():
        with pytest.warns(
            ek.InputWarning, match=f"^{name.strip()} has a unit.*ignored.*one system"
        ):
            assert call() == pytest.approx(u(0.5))


@pytest.mark.slow
def test_vectorize_does_not_cut_fractions():
    shape = np.vectorize(lambda x: 1 if abs(x) < 1 else 0.5 if abs(x - 5) < 0.1 else 0)
    assert ek.solve(shape, 1, **PAIR).mass() == pytest.approx(2.1)
    assert ek.solve(lambda x: 2.0 * shape(x), 1, **PAIR).mass() == pytest.approx(4.2)
    late = ek.solve(0, 1, **PAIR, source=lambda t, x: shape(x) if t > 0.99 else 0 * x)
    assert late.mass() == pytest.approx(0.021)


@pytest.mark.parametrize(
    "kind", ["CubicSpline", "PchipInterpolator", "Akima1DInterpolator", "make_interp_spline"]
)
def test_a_spline_is_its_own_pieces(kind):
    x = np.linspace(-4, 5, 15)
    spline = getattr(interpolate, kind)(x, gaussian(x))
    u = ek.solve(spline, [0, 1], **PAIR)
    assert_allclose(u([-9, 0.123])[0], [0, spline(0.123)], 0, 1e-14)
    assert_allclose(u.mass(), spline.integrate(-4, 5), 1e-13)
    with pytest.warns(ek.AccuracyWarning, match="drops to 0 beyond"):
        ek.solve(getattr(interpolate, kind)(x, 1 + gaussian(x)), 1, **PAIR)


def test_zero_over_zero_at_one_point():
    u = ek.solve(lambda x: np.sin(x) / x * np.exp(-(x**2) / 50), [0, 1], **PAIR)
    assert_allclose(u.mass(), math.pi * math.erf(math.sqrt(12.5)), 1e-12)
    assert u(0)[0] == pytest.approx(1)


def test_a_number_in_an_array_of_one():
    u = ek.solve(gaussian, 1, alpha=np.array([0.6]), beta=np.array([0.7]), diffusivity=np.ones(1))
    assert u(0) == ek.solve(gaussian, 1, **PAIR)(0)
