"""Steps, Point and Source: exact, however short or narrow they are."""

import math
import pickle

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import ekpaper as ek

PAIR = {"alpha": 0.6, "beta": 0.7}
HEAT = {"alpha": 1, "beta": 1}
BOX = ek.Steps([-1, 1], [1])
X = np.array([-2.5, -1, 0, 0.3, 4])


def pulses(starts, length, height=1):
    edges = np.column_stack([starts, np.add(starts, length)]).ravel()
    return ek.Steps(edges, height * (np.arange(edges.size - 1) % 2 == 0))


def duhamel(evolved, rate, cuts, t, alpha, beta):
    """∫ rate(τ) evolved(clock) dτ by adaptive quadrature between the cuts."""
    eta = alpha / beta

    def integrand(tau):
        return rate(tau) * evolved((t**eta - tau**eta) ** beta)

    cuts = np.unique(np.clip([0, *cuts, t], 0, t))
    return integrate.quad_vec(integrand, 0, t, points=cuts[1:-1], epsabs=1e-11, epsrel=0)[0]


def test_a_day_of_short_pulses():
    source = ek.Source(ek.Steps([-0.5, 0.5], [1]), pulses(np.arange(0, 86400, 3600), 10))
    u = ek.solve(0, [5, 86400], **PAIR, source=source)
    assert_allclose(u.mass(), [5, 240], 1e-10)
    assert np.all(u.error() < 1e-8 * u(0))


@pytest.mark.parametrize("seed", range(5))
def test_random_tables_in_time_against_quadrature(seed):
    rng = np.random.default_rng(seed)
    alpha, beta = rng.uniform(0.2, 1.8), [0.4, 1][seed % 2]
    edges = np.sort(rng.uniform(-0.5, 2.5, 7))
    values = rng.normal(size=7)
    rate = [ek.Steps(edges, values[1:]), ek.Profile(edges, values, 1, 2)][seed // 2 % 2]

    def evolved(clock):
        return oracles.mixture(lambda s: oracles.heated_box(s, X), clock, beta)

    u = ek.solve(0, [0, 2], alpha=alpha, beta=beta, source=ek.Source(BOX, rate))
    assert_allclose(u(X), [0 * X, duhamel(evolved, rate, edges, 2, alpha, beta)], 0, 1e-9)


def test_a_rate_of_a_thousand_rows():
    t = np.linspace(0, 1, 1000)
    rate = ek.Profile(t, 1 + np.random.default_rng(0).random(1000))
    u = ek.solve(0, 1, **HEAT, source=ek.Source(oracles.gaussian, rate))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    tau = (t[:-1, None] + t[1] * (1 + nodes) / 2).ravel()
    evolved = oracles.heated_pieces(1 - tau[:, None], X, bumps=[(1, 0, 1)])
    assert_allclose(u(X), np.tile(weights, 999) * t[1] / 2 * rate(tau) @ evolved, 0, 1e-11)


def test_a_point_source_in_ordinary_diffusion():
    t = np.array([1e-9, 0.5, 40])[:, None]
    u = ek.solve(0, t.ravel(), **HEAT, source=ek.Source(ek.Point(0.3)))
    z = np.abs(X - 0.3) / (2 * np.sqrt(t))
    expected = np.sqrt(t) * (np.exp(-(z**2)) / math.sqrt(math.pi) - z * special.erfc(z))
    assert_allclose(u(X), expected, 1e-9, 1e-11)
    assert_allclose(u(0.3), np.sqrt(t.ravel() / np.pi), 1e-9)
    assert_allclose([u.mass(), u.variance()], [t.ravel()] * 2, 1e-9)


@pytest.mark.parametrize(("alpha", "beta"), [(0.6, 0.7), (1.9, 1), (0.05, 0.1), (1.5, 0.2)])
def test_a_point_source_at_its_own_position(alpha, beta):
    height = special.beta(beta / alpha, 1 - beta / 2) * beta / alpha / 2 / math.gamma(1 - beta / 2)
    u = ek.solve(0, 3, alpha=alpha, beta=beta, source=ek.Source(ek.Point(-7, 2)))
    assert u(-7) == pytest.approx(2 * height * 3 ** (1 - alpha / 2), rel=1e-9)


def test_a_dose_that_is_very_brief_and_very_narrow_is_a_point():
    dose = ek.Source(ek.Steps([0, 1e-13], [1e13]), ek.Steps([0, 1e-20], [1e20]))
    expected = ek.green(1, X, **PAIR)
    assert_allclose(ek.solve(0, 1, **PAIR, source=dose)(X), expected, 0, 1e-9)
    assert_allclose(ek.solve(ek.Point(), 1, **PAIR)(X), expected, 0, 1e-13)


def test_a_point_as_u0():
    u = ek.solve(ek.Point(2, mass=3), [0, 1], **PAIR)
    assert_allclose([u.mass(), u.mass(2)], [[3, 3], [1.5, 1.5]])
    assert_allclose(u.variance(), [0, 2 / math.gamma(1.7)], 1e-12)
    with pytest.raises(ValueError, match="no values at t = 0"):
        u(0)


@pytest.mark.slow
def test_a_list_of_sources_adds_and_pickles():
    parts = [ek.Source(ek.Point(1), np.cos), ek.Source(BOX, -2), lambda t, x: t * np.exp(-(x**2))]
    u = ek.solve(BOX, [0.5, 1], **PAIR, source=parts)
    apart = sum(ek.solve(0, [0.5, 1], **PAIR, source=part)(X) for part in parts)
    assert_allclose(u(X), apart + ek.solve(BOX, [0.5, 1], **PAIR)(X), 0, 1e-11)
    assert_allclose(ek.exact_solution(BOX, [0.5, 1], X, **PAIR, source=parts), u(X), 0, 1e-11)
    assert_allclose(pickle.loads(pickle.dumps(u))(X), u(X), 0, 1e-13)
    assert len(u.plot().lines) == 2


@pytest.mark.parametrize("scheme", [ek.ContourScheme(), ek.PaperScheme(500), ek.GradedScheme(500)])
def test_a_basis_and_a_scheme_take_them_at_their_own_accuracy(scheme):
    source = [ek.Source(ek.Point(0.3), pulses([0.1, 0.5], 1e-7, 1e7)), ek.Source(BOX, 0.5)]
    exact = ek.solve(ek.Point(), 1, **PAIR, source=source)
    u = ek.solve(ek.Point(), 1, **PAIR, source=source, basis=ek.Hermite(400, 0.6), scheme=scheme)
    assert np.abs(u(X) - exact(X)).max() < 1.1 * u.error() < 0.1


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: ek.Steps([0, 1, 1], [1, 2]), r"edges\[2\] = 1 is not above"),
        (lambda: ek.Steps([0, 1], [1, 2]), "2 edges and 2 values"),
        (lambda: ek.Steps([0, np.inf], [1]), "not finite.*use Profile"),
        (lambda: ek.Point(np.nan), "x = nan"),
        (lambda: ek.Source(BOX, "fast"), "rate = 'fast' is not numeric"),
        (lambda: ek.Source(BOX, ek.Point()), "pass brief Steps"),
        (lambda: ek.solve(0, 1, **PAIR, source=BOX), r"Source\(shape, rate\)"),
    ],
)
def test_bad_declarations(make, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        make()
