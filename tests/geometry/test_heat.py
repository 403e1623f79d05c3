import math
import re
import tracemalloc

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pymittagleffler import mittag_leffler
from scipy import special

import ekpaper as ek

PAIR = {"alpha": 0.8, "beta": 0.6}
BETAS = [0.001, 0.3, 0.6, 0.9, 0.999, 1 - 1e-9, 1]
TIMES = np.array([0.0123, 0.77, 31.4])


def decay(rates, beta):
    return np.real(mittag_leffler(-np.asarray(rates, float), beta, 1.0))


def inverted(transform, clock, beta):
    """The solution from the ordinary one's Laplace transform, times p, by Talbot's method."""
    with mpmath.workdps(25):
        return float(mpmath.invertlaplace(lambda p: transform(p**beta / clock) / p, 1))


def spot(s):
    return special.i0e(1 / (2 * s)) + special.i1e(1 / (2 * s))


@pytest.mark.parametrize("beta", [0.2, 0.6, 1])
def test_a_round_spot(beta):
    """Against the Hankel transform of the disc."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    k = (np.arange(0.5, 10_000)[:, None] + nodes / 2).ravel()
    modes = special.j1(k) ** 2 / k * decay(0.5 * 0.05**0.8 * k**2, beta)
    expected = 1 - np.tile(weights, 10_000) @ modes
    ours = ek.from_heat(spot, [0, 0.05], alpha=0.8, beta=beta, diffusivity=0.5)
    assert_allclose(ours, [0, expected], 0, 1e-10)


@pytest.mark.parametrize("beta", [0.3, 0.9, 1])
def test_a_slab_with_absorbing_walls(beta):
    x = np.array([0, 0.5, 0.99])
    n = np.arange(40)[:, None]

    def slab(s):  # between −1 and 1: images at first, and modes later
        if s < 1:
            images = [special.erfc((2 * n + 1 + side * x) / (2 * s**0.5)) for side in (-1, 1)]
            return 1 - np.sum((-1) ** n * sum(images), axis=0)
        k = (n + 0.5) * np.pi
        return np.sum(2 * (-1) ** n / k * np.cos(k * x) * np.exp(-(k**2) * s), axis=0)

    expected = [
        [
            inverted(lambda p, x=x: 1 - mpmath.cosh(x * p**0.5) / mpmath.cosh(p**0.5), t**1.3, beta)
            for x in x.tolist()
        ]
        for t in TIMES.tolist()
    ]
    assert_allclose(ek.from_heat(slab, TIMES, alpha=1.3, beta=beta), expected, 0, 1e-12)


@pytest.mark.parametrize("beta", BETAS[1:])
def test_a_sine_at_times_in_any_order(beta):
    t = 10 ** np.random.default_rng(0).uniform(-12, 12, 300)
    wave = np.sin(np.pi * np.array([0.2, 0.5]))
    ours = ek.from_heat(lambda s: math.exp(-(np.pi**2) * s) * wave, t, alpha=1.7, beta=beta)
    assert_allclose(ours, np.outer(decay(np.pi**2 * t**1.7, beta), wave), 0, 1e-12)


def test_a_periodic_image():
    image = np.random.default_rng(1).random((48, 40))
    rates = 4 * np.pi**2 * np.add.outer(np.fft.fftfreq(48) ** 2, np.fft.fftfreq(40) ** 2)

    def filtered(factors):
        return np.fft.ifft2(np.fft.fft2(image) * factors.reshape(rates.shape)).real

    ours = ek.from_heat(lambda s: filtered(np.exp(-rates * s)), TIMES, **PAIR)
    assert_allclose(ours, [filtered(decay(rates.ravel() * t**0.8, 0.6)) for t in TIMES], 0, 1e-12)


@pytest.mark.parametrize("beta", BETAS)
@pytest.mark.parametrize("power", [0, 0.5, 1, 2])
def test_moments(power, beta):
    expected = TIMES**power * math.gamma(1 + power) / math.gamma(1 + beta * power)
    assert_allclose(ek.from_heat(lambda s: s**power, TIMES, alpha=1, beta=beta), expected, 1e-10)


@pytest.mark.parametrize("beta", [0.1, 0.6, 1])
@pytest.mark.parametrize("t", [1e-5, 1e-2, 1e14])
def test_a_bounded_heat_that_is_tiny_at_the_clock_raises_no_doubt(t, beta):
    for heat in (lambda s: math.erfc(0.5 / s**0.5), lambda s: math.exp(-s)):
        assert -1e-13 < ek.from_heat(heat, t, alpha=1, beta=beta) < 1 + 1e-13


@pytest.mark.parametrize("seed", range(20))
def test_the_estimate_for_a_kink_covers_its_error(seed):
    rng = np.random.default_rng(seed)
    kink, beta = np.exp(rng.uniform(-2, 0.5)), [0.5, 1][seed % 2]
    with pytest.warns(ek.AccuracyWarning, match="a kink, noise") as caught:
        ours = ek.from_heat(lambda s: min(s / kink, 1), 1, alpha=1, beta=beta)
    mean = 2 * -math.expm1(-(kink**2) / 4) / math.sqrt(math.pi) / kink + math.erfc(kink / 2)
    error = abs(ours - (min(1 / kink, 1) if beta == 1 else mean))
    assert error < 1.5 * float(re.search(r"error of (\S+)", str(caught[0].message))[1])


@pytest.mark.parametrize("beta", [0.3, 1])
@pytest.mark.parametrize(
    "heat",
    [
        lambda s: np.float32(spot(s)),
        lambda s: np.exp(-((np.arange(20) - 10 * s) ** 2) / (1 + 4 * s)) / (1 + 4 * s) ** 0.5,
        lambda s: np.exp(s / 10),
        lambda s: s**12,
        lambda s: 1 / s,
    ],
    ids=["noise", "drift", "exponential", "power", "pole"],
)
def test_a_heat_that_breaks_the_assumptions_warns(heat, beta):
    with pytest.warns(ek.AccuracyWarning, match="estimated error of"):
        ek.from_heat(heat, 1, alpha=1, beta=beta)


def test_nan_where_it_does_not_matter():
    def with_nan(s):
        return special.ive(0, 1 / (2 * s)) + special.ive(1, 1 / (2 * s))

    assert np.isnan(with_nan(1e-12))
    assert_allclose(*(ek.from_heat(f, TIMES, **PAIR) for f in (with_nan, spot)), 0, 1e-11)


@pytest.mark.parametrize(
    ("heat", "t", "reason"),
    [
        (lambda s: np.ones(2 + (s > 1)), 1, r"changes shape: at s = 1\.0"),
        (lambda s: np.nan if s > 2 else 1, 1, r"not finite at s = 2\.\d"),
        (lambda s: np.nan if s < 1e-4 else spot(s), 1, r"not finite at s = \d.*e-05"),
        (lambda s: np.inf, 1, "not finite at s = "),
        (lambda s: s**-0.5, [0, 1], "not finite at s = 0"),
        (lambda s: None, 1, r"heat\(s = .* is not numeric"),
        (np.ones(3), 1, "pass a function"),
        (spot, -1, "t = -1"),
    ],
)
def test_bad_input(heat, t, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        ek.from_heat(heat, t, **PAIR)


def test_the_number_of_calls_and_the_memory():
    calls = []
    for t in (1, np.logspace(0, 10, 2700)):
        calls.append(0)

        def heat(s):
            calls[-1] += 1
            return np.full(100_000 if np.ndim(t) == 0 else 1, spot(s))  # noqa: B023

        tracemalloc.start()
        ek.from_heat(heat, t, alpha=1, beta=0.5)
        assert tracemalloc.get_traced_memory()[1] < 30e6  # all the samples would take 240 MB
        tracemalloc.stop()
    assert calls[0] <= 400
    assert calls[1] <= calls[0] + 10 * 25
