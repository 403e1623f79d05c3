"""`solve` on the data that people have: jumps, kinks, backgrounds and tables."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import box, gaussian, heated_pieces, lorentzian, mixture
from scipy import integrate, special

import ekpaper as ek

PAIR = {"alpha": 0.6, "beta": 0.7}
TENT = [(1, -1), (-2, 0), (1, 1)]


@pytest.mark.parametrize(
    ("u0", "x", "right"),
    [
        (lambda x: 1 if abs(x) < 1 else 0, 0, 0.5563095176),
        (lambda x: x > 0, 1, 0.7781547588),
        (lambda x: 1 - gaussian(x) / 2, 0, 0.7010186770),
        (lorentzian, 0, 0.5674431376),
        (([-1, 0, 1], [0, 1, 0]), 0, 0.3052720174),
        (lambda x: 3, 7, 3),
    ],
)
def test_known_values(u0, x, right):
    assert ek.solve(u0, 1, **PAIR)(x) == pytest.approx(right, abs=6e-11)
    assert ek.exact_solution(u0, 1, x, **PAIR) == pytest.approx(right, abs=6e-11)


@pytest.mark.parametrize("seed", range(40))
def test_ten_digits_for_sums_of_bumps_kinks_and_jumps(seed):
    rng = np.random.default_rng(seed)
    unit, digits = 10.0 ** rng.integers(-3, 4), rng.choice([0, 1, 16])

    def places(count):
        return unit * rng.uniform(-8, 8, count).round(digits)

    bumps = [(rng.normal(), c, unit * rng.choice([0.01, 0.3, 2])) for c in places(rng.integers(3))]
    jumps = [(rng.normal(), c) for c in places(rng.integers(1, 4))]
    tents = [(rng.normal(), c) for c in places(rng.integers(3))]
    kinks = [(h * slope / unit, c + unit * shift) for h, c in tents for slope, shift in TENT]
    level = rng.choice([0, rng.normal()])

    def u0(x):
        total = level + sum(h * gaussian((x - c) / w) for h, c, w in bumps)
        total += sum(h * np.maximum(1 - np.abs(x - c) / unit, 0) for h, c in tents)
        return total + sum(h * (x > c) for h, c in jumps)

    alpha, beta = rng.uniform(0.05, 2), rng.choice([0.01, 0.3, 0.7, 0.9, 1])
    times, kappa = 10.0 ** np.array([-8, *rng.uniform(-8, 6, 2)]), unit**2
    features = np.array([term[1] for term in bumps + kinks + jumps])
    x = np.concatenate([places(20), features, features + 1e-4 * unit])
    peak = np.abs(u0(np.append(x, unit * np.linspace(-20, 20, 999)))).max()
    expected = [
        level + mixture(lambda t: heated_pieces(t, x, bumps, kinks, jumps), kappa * t**alpha, beta)
        for t in times
    ]
    # The reference's own ramps cancel, and lose digits as they spread.
    rounding = 1e-15 * len(kinks) * times[:, None] ** (alpha / 2)
    # No sampling can place a jump between two neighbouring floats, unless one is a round number.
    widths = unit * times[:, None] ** (alpha / 2)
    for h, c in (jump for jump in jumps if float(f"{jump[1]:.6g}") != jump[1]):
        rounding = rounding + abs(h * np.spacing(c)) / widths * (abs(x - c) < 9 * widths)
    problem = {"alpha": alpha, "beta": beta, "diffusivity": kappa}
    u = ek.solve(u0, [0, *times], **problem)(x)
    assert np.array_equal(u[0], u0(x))
    assert np.all(np.abs(u[1:] - expected) <= 1e-10 * peak + rounding)
    exact = ek.exact_solution(u0, times, x, **problem)
    assert np.all(np.abs(exact - expected) <= 1e-11 * peak + rounding)


@pytest.mark.parametrize("t", [1e-8, 1, 1e6])
def test_slow_tails_and_distant_bumps(t):
    x = np.array([0, 1, 30, 1e4 - 1, 1e4, 1e7])

    def heat(time):
        voigt = np.pi * special.voigt_profile(x, np.sqrt(2 * time), 1)
        return voigt + heated_pieces(time, x, bumps=[(1, 1e4, 1)])

    u = ek.solve(lambda x: lorentzian(x) + gaussian(x - 1e4), t, **PAIR)
    assert_allclose(u(x), mixture(heat, t**0.6, 0.7), 0, 1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_a_noisy_table_in_any_order(seed):
    rng = np.random.default_rng(seed)
    xs, ys = np.cumsum(rng.uniform(0.02, 0.3, 30)), rng.normal(size=30)
    (left, right), order = rng.normal(size=2), rng.permutation(30)
    slopes = np.diff(np.diff(ys) / np.diff(xs), prepend=0, append=0)
    parts = {
        "kinks": list(zip(slopes, xs, strict=True)),
        "jumps": [(ys[0] - left, xs[0]), (right - ys[-1], xs[-1])],
    }
    t, x = 10 ** rng.uniform(-8, 2), np.append(xs[::3], rng.uniform(-5, 10, 10))
    expected = left + mixture(lambda time: heated_pieces(time, x, **parts), t**0.6, 0.7)
    profile = ek.Profile(xs[order], ys[order], left, right)
    assert_allclose(ek.solve(profile, t, **PAIR)(x), expected, 0, 1e-10)
    as_function = ek.solve(lambda x: np.interp(x, xs, ys, left, right), t, **PAIR)
    assert_allclose(as_function(x), expected, 0, 2e-10)


def test_a_long_table_equals_the_short_one_that_it_refines():
    xs, x = np.linspace(-1, 1, 5001), np.linspace(-3, 3, 7)
    long, short = (xs, 1 - abs(xs)), ([-1, 0, 1], [0, 1, 0])
    assert_allclose(*(ek.solve(u0, [1e-8, 1, 1e6], **PAIR)(x) for u0 in (long, short)), 0, 1e-12)


@pytest.mark.parametrize(
    "column", [list, tuple, np.float32, lambda a: pd.Series(a, index=[7, 5, 3, 1])]
)
def test_columns_of_any_type(column):
    pair = column([1, -1, 0, 0]), column([0, 0, 1, 1])
    for u0 in (pair, ek.Profile(*pair), np.array(pair)):
        assert ek.solve(u0, 1, **PAIR)(0) == pytest.approx(0.3052720174, abs=1e-10)


@pytest.mark.parametrize(
    ("x", "values", "message"),
    [
        ([0, 1, 2], [0, math.nan, 0], r"values\[1\] = nan"),
        ([0, 1, math.inf], [0, 1, 0], r"x\[2\] = inf"),
        ([0, 1, 2], [0, 1], "sample 2 has no partner"),
        ([0], [1], "too few samples"),
        ([1, 0, 1], [0, 1, 2], "samples 0 and 2 repeat x = 1"),
        (np.zeros((3, 3)), np.zeros((3, 3)), "one-dimensional"),
        (range(10**8), range(10**8), "over the limit"),
    ],
)
def test_bad_tables_name_the_sample(x, values, message):
    with pytest.raises(ValueError, match=message):
        ek.Profile(x, values)


def test_a_pair_that_ends_high_points_to_profile():
    with pytest.warns(ek.AccuracyWarning, match="ends at 6%.*Profile"):
        ek.solve(([0, 1, 2], [0, 1, 0.06]), 1, **PAIR)


def test_float32_is_solved_to_its_own_accuracy_and_named():
    with pytest.warns(ek.AccuracyWarning, match="float32"):
        u = ek.solve(lambda x: gaussian(x.astype(np.float32)), 1, **PAIR)
    x = np.linspace(-4, 4, 9)
    assert_allclose(u(x), ek.solve(gaussian, 1, **PAIR)(x), 0, 2e-7)


@pytest.mark.parametrize("scheme", [None, ek.ContourScheme(), ek.GradedScheme(2000)])
def test_metres_and_seconds(scheme):
    x = np.linspace(-5e-6, 5e-6, 11)
    u = ek.solve(lambda x: gaussian(x / 1e-6), 60, **PAIR, diffusivity=1e-13, scheme=scheme)
    expected = mixture(lambda t: heated_pieces(t, x, [(1, 0, 1e-6)]), 1e-13 * 60**0.6, 0.7)
    assert_allclose(u(x), expected, 0, 1e-6 if isinstance(scheme, ek.GradedScheme) else 1e-10)


def test_diffusivity_in_green_and_in_paths():
    kernel = ek.green(2, 1e-6, alpha=0.5, beta=1, diffusivity=1e-12)
    assert kernel == pytest.approx(1e6 * math.exp(-(32**-0.5)) / math.sqrt(4 * math.pi * 2**0.5))
    unit, scaled = (
        ek.ggbm_paths(1, steps=8, paths=3, rng=0, **PAIR, diffusivity=kappa) for kappa in (1, 9)
    )
    assert_allclose(scaled, 3 * unit)


def test_a_spike_points_to_green():
    with pytest.warns(ek.AccuracyWarning, match="for a delta, use green"):
        ek.solve(lambda x: np.where(x == 0, 1e6, 0), 1, **PAIR)


def test_a_restart_warns_of_the_memory_unless_there_is_none():
    with pytest.warns(ek.AccuracyWarning, match="memory"):
        ek.solve(ek.solve(box, 1, **PAIR), 1, **PAIR)
    again = ek.solve(ek.solve(gaussian, 0.5, alpha=1, beta=1), 1, alpha=1, beta=1)
    assert again(0) == pytest.approx(0.5, abs=1e-10)


def test_a_feature_too_narrow_to_find_is_right_or_reported():
    def u0(x):
        return gaussian(x) + (abs(x - 1234.5678) < 0.01)

    with warnings.catch_warnings(record=True, action="always") as caught:
        value = ek.solve(u0, 1e-8, alpha=1, beta=1)(1234.5678)
    assert value == pytest.approx(1) or "narrower than 0.1%" in str(caught[0].message)
    assert ek.exact_solution(u0, 1e-8, 1234.5678, alpha=1, beta=1) == pytest.approx(1)


def test_too_much_work_is_refused_at_once():
    with pytest.raises(ValueError, match=r"over the limit .* fewer times"):
        ek.solve(ek.Profile(np.arange(10**6), np.ones(10**6)), np.logspace(-200, 40, 10**4), **PAIR)


def test_an_endless_oscillation_does_not_spoil_a_jump_for_a_basis():
    coefficient = ek.Hermite(0).project(lambda x: np.sinc(x) * (x > math.pi / 3))[0]
    integral = integrate.quad(lambda x: np.sinc(x) * gaussian(x), math.pi / 3, 9, epsabs=1e-14)[0]
    assert coefficient == pytest.approx(integral / math.pi**0.25, abs=1e-12)


def test_a_logarithm_is_no_pole():
    def u0(x):
        return gaussian(x) * np.log(abs(x - 0.3))

    def integrand(y):
        return u0(y) * math.exp(-y * y / 4) / math.sqrt(4 * math.pi)

    with warnings.catch_warnings(action="ignore", category=ek.AccuracyWarning):
        value = ek.solve(u0, 1, alpha=1, beta=1)(0)
    assert value == pytest.approx(integrate.quad(integrand, -9, 9, points=[0.3])[0], abs=1e-8)


def test_more_jumps_than_one_fit_can_close_in_on_are_still_exact():
    right = np.sqrt(-2 * np.log(np.arange(0.5, 1000) / 1000))
    edges = np.r_[-right, right[::-1]]
    declared = ek.Steps(edges, np.r_[1:1001, 999:0:-1] / 1000)
    u, exact = (
        ek.solve(u0, 1e-12, alpha=0.6, beta=0.7)
        for u0 in (lambda x: np.round(np.exp(-(x**2) / 2), 3), declared)
    )
    assert_allclose(u(edges), exact(edges), 0, 1e-13)
    assert u.error() < 1e-11
