import math
import re

import mpmath
import numpy as np
import pytest
from numpy.polynomial import Chebyshev
from numpy.testing import assert_allclose

import ekpaper as ek


def random_powers(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        eta, gamma = 10 ** rng.uniform(-1, 1.5), -1 + 10 ** rng.uniform(-2, 0.7)
        mu = rng.choice([rng.uniform(0, 3), 10 ** rng.uniform(-4, 0), 1, 2, 3, 2 + 1e-6])
        p = rng.choice([0, rng.uniform(0, 6), -0.9 * rng.uniform() * min(eta * (gamma + 1), 3)])
        factor = 1 / float(mpmath.rf(gamma + 1 + p / eta, mu))
        yield p, factor, {"eta": eta, "gamma": gamma, "mu": mu}


@pytest.mark.parametrize("seed", range(4))
def test_powers_are_eigenfunctions(seed):
    t = np.array([1e-3, 0.7, 40])
    for p, factor, order in random_powers(seed):
        assert_allclose(ek.integral(lambda s, p=p: s**p, t, **order), factor * t**p, rtol=1e-11)
        assert_allclose(ek.derivative(lambda s, p=p: s**p, t, **order), t**p / factor, rtol=1e-7)


def test_integral_of_the_exponential_is_a_confluent_hypergeometric_function():
    expected = mpmath.hyp1f1(1.5, 1.8, 2) * mpmath.gamma(1.5) / mpmath.gamma(1.8)
    value = ek.integral(math.exp, 2, eta=1, gamma=0.5, mu=0.3)
    assert value == pytest.approx(float(expected), rel=1e-12)


@pytest.mark.parametrize("mu", [0.35, 1, 2.4])
def test_derivative_undoes_integral(mu):
    order = {"eta": 0.8, "gamma": 0.2, "mu": mu}
    integral = Chebyshev.interpolate(lambda t: ek.integral(np.cos, t, **order), 14, [0, 0.9])
    value = ek.derivative(integral, 0.9, **order)
    assert value == pytest.approx(math.cos(0.9), rel=1e-7)


def test_order_zero_is_the_identity_and_shapes_are_kept():
    t = np.arange(6).reshape(2, 3)
    assert_allclose(ek.derivative(np.cos, t, eta=2, gamma=0, mu=0), np.cos(t))
    assert ek.integral(np.cos, t, eta=2, gamma=0, mu=1).shape == (2, 3)


@pytest.mark.parametrize("operator", [ek.integral, ek.derivative])
@pytest.mark.parametrize("mu", [0.5, 1])
def test_a_function_may_overwrite_its_argument(operator, mu):
    def square(t):
        t *= t
        return t

    t, order = np.array([1.0, 2]), {"eta": 1, "gamma": 0, "mu": mu}
    assert_allclose(operator(square, t, **order), operator(np.square, [1, 2], **order))
    assert t.tolist() == [1, 2]


def test_the_identity_hands_out_a_copy():
    t = np.array([1.0, 2])
    assert not np.shares_memory(ek.derivative(lambda s: s, t, eta=1, gamma=0, mu=0), t)


def test_time_zero():
    assert ek.integral(np.cos, 0, eta=2, gamma=0, mu=0.5) == pytest.approx(1 / math.gamma(1.5))
    assert ek.derivative(np.cos, 0, eta=2, gamma=0, mu=0.5) == pytest.approx(math.gamma(1.5))


def test_a_jump_is_reported():
    with pytest.warns(ek.AccuracyWarning, match="estimated relative error"):
        value = ek.integral(lambda t: t < 0.3, 1, eta=1, gamma=0, mu=1)
    assert value == pytest.approx(0.3, abs=1e-4)


def test_a_whole_order_needs_f_only_near_t():
    value = ek.derivative(lambda t: np.sqrt(t - 0.7), 1, eta=1, gamma=0, mu=1)
    assert value == pytest.approx(0.3**0.5 + 0.5 / 0.3**0.5, rel=1e-7)


def test_a_divergent_integral_is_refused():
    with pytest.raises(ValueError, match="diverges"):
        ek.integral(lambda t: t**-0.8, 1, eta=0.5, gamma=0, mu=1)


@pytest.mark.parametrize("alpha", [0.001, 0.005, 0.01])
def test_a_function_that_varies_below_the_smallest_float_is_reported(alpha):
    order = {"eta": alpha / 0.65, "gamma": 0, "mu": 0.65}
    exact = 1 / math.gamma(1.65) + math.gamma(1.65) / math.gamma(2.3)
    with pytest.warns(ek.AccuracyWarning, match="substitute") as caught:
        value = ek.integral(lambda t: 1 + t**alpha, 1, **order)
    estimate = float(re.search(r"error of (\S+),", str(caught[0].message))[1])
    assert estimate / 100 < abs(value / exact - 1) < 2 * estimate
    with pytest.warns(ek.AccuracyWarning):
        ek.derivative(lambda t: 1 + t**alpha, 1, eta=order["eta"], gamma=-0.35, mu=0.35)
    as_advised = ek.integral(lambda s: 1 + s**0.65, 1, **order | {"eta": 1})
    assert as_advised == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda t: t**-1.5 * np.exp(-1 / (4 * t)), 2 * math.sqrt(math.pi) * math.erfc(0.5)),
        (lambda t: np.sin(t) ** 2 / t**2, float(mpmath.si(2) - mpmath.sin(1) ** 2)),
        (lambda t: 1 + np.exp(-(((t - 0.37) / 3e-4) ** 2)), 1 + 3e-4 * math.sqrt(math.pi)),
    ],
    ids=["inf times 0", "0 over 0", "narrow"],
)
def test_awkward_smooth_functions(f, exact):
    assert ek.integral(f, 1, eta=1, gamma=0, mu=1) == pytest.approx(exact, rel=1e-11)


def test_derivative_looks_only_at_the_past():
    def table(t):
        assert np.max(t) <= 1
        return np.interp(t, [0, 1], [0, 1])

    value = ek.derivative(table, 1, eta=1, gamma=-0.5, mu=0.5)
    assert value == pytest.approx(2 / math.sqrt(math.pi), abs=1e-10)
