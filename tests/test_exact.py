import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import box, gaussian, heated_box, lorentzian, mixture, spread_gaussian
from scipy import integrate, special

import ekpaper as ek
from ekpaper.exact import gaussian_solution

CASES = [(0.25, 0.65), (0.7, 0.15), (1.5, 0.4), (1.99, 0.01), (0.01, 0.9)]


@pytest.mark.parametrize(("alpha", "beta"), CASES)
def test_equals_the_convolution_with_the_green_function(alpha, beta):
    x = np.array([0, 0.7, 3, 11])

    def integrand(y):
        return ek.green(0.8, y, alpha=alpha, beta=beta) * (gaussian(x - y) + gaussian(x + y))

    expected = integrate.quad_vec(integrand, 0, 24, epsabs=1e-13, epsrel=0)[0]
    assert_allclose(ek.exact_solution(gaussian, 0.8, x, alpha=alpha, beta=beta), expected, 0, 1e-11)


@pytest.mark.parametrize("alpha", [0.05, 0.65, 1.9])
def test_closed_form_at_beta_one(alpha):
    t, x = [3, 0, 1e-9, 1e4], np.linspace(-30, 30, 122).reshape(2, 61)
    values = ek.exact_solution(gaussian, t, x, alpha=alpha, beta=1)
    assert values.shape == (4, 2, 61)
    assert_allclose(values, gaussian_solution(t, x, alpha=alpha), 0, 1e-11)
    assert_allclose(values[0], spread_gaussian(3, x, alpha, 1), 0, 1e-11)


@pytest.mark.parametrize(("alpha", "beta"), CASES)
def test_mass_is_conserved_and_variance_grows(alpha, beta):
    x, step = np.linspace(-55, 55, 441, retstep=True)
    density = ek.exact_solution(gaussian, 1.3, x, alpha=alpha, beta=beta) / math.sqrt(2 * math.pi)
    assert density.sum() * step == pytest.approx(1, abs=1e-11)
    variance = 1 + 2 * 1.3**alpha / math.gamma(1 + beta)
    assert density @ x**2 * step == pytest.approx(variance, abs=1e-8)


@pytest.mark.parametrize("t", [1e-6, 0.01, 1, 100])
def test_a_box(t):
    x = np.array([0, 0.999, 1, 1.001, 2, 30])
    assert_allclose(ek.exact_solution(box, t, x, alpha=1, beta=1), heated_box(t, x), 0, 1e-11)


def test_a_slow_tail():
    x = np.array([0, 1, 10, 1000])
    voigt = np.pi * special.voigt_profile(x, math.sqrt(2), 1)
    assert_allclose(ek.exact_solution(lorentzian, 1, x, alpha=1, beta=1), voigt, 0, 1e-11)


def test_bumps_far_apart():
    near = np.array([-2.0, 0, 1])
    values = ek.exact_solution(
        lambda x: gaussian(x) + gaussian(x - 2000), 1, [near, near + 2000], alpha=0.5, beta=0.3
    )
    assert_allclose(values, [spread_gaussian(1, near, 0.5, 0.3)] * 2, 0, 1e-11)


def test_endless_oscillation_is_reported():
    with pytest.warns(ek.AccuracyWarning, match="estimated error of .* slow tail"):
        value = ek.exact_solution(np.sinc, 1, 0, alpha=1, beta=1)
    assert value == pytest.approx(math.erf(math.pi) / (2 * math.sqrt(math.pi)), abs=1e-3)


def test_green_function_is_the_heat_kernel_at_beta_one():
    x = np.linspace(-20, 20, 9)
    kernels = [np.exp(-(x**2) / (4 * t**1.5)) / np.sqrt(4 * np.pi * t**1.5) for t in (1, 2)]
    assert_allclose(ek.green([1, 2], x, alpha=1.5, beta=1), kernels, rtol=1e-12)


@pytest.mark.parametrize(
    ("t", "exponent", "right"), [(0.01, 1, 0.8964569800), (1, 0.5, 0.4638527608)]
)
def test_a_kink_on_a_round_number(t, exponent, right):
    value = ek.exact_solution(lambda x: np.exp(-abs(x)), t, 0, alpha=exponent, beta=exponent)
    assert value == pytest.approx(right, abs=6e-11)
    heated = mixture(lambda time: special.erfcx(np.sqrt(time)), t**exponent, exponent)
    assert value == pytest.approx(heated, abs=1e-12)


@pytest.mark.parametrize("t", [1e-4, 0.01, 1])
@pytest.mark.parametrize("power", [1, 2], ids=["triangle", "parabola"])
def test_cut_off_shapes(power, t):
    def integrand(y):
        return 2 * (1 - y**power) * ek.green(t, y, alpha=0.9, beta=0.6)

    value = ek.exact_solution(
        lambda x: np.maximum(1 - abs(x) ** power, 0), t, 0, alpha=0.9, beta=0.6
    )
    assert value == pytest.approx(integrate.quad(integrand, 0, 1, epsabs=1e-13)[0], abs=1e-11)
