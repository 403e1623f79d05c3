import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from scipy import special

import ekpaper as ek
from ekpaper.paper import hermite, scheme

PAIRS = [(0.6, 1), (0.25, 0.65), (1.7, 0.2), (0.05, 0.95)]


def lopsided(x):
    return np.exp(-((x - 0.7) ** 2))


@pytest.mark.parametrize(("alpha", "beta"), PAIRS)
def test_the_loop_solves_the_printed_system(alpha, beta):
    gamma = scheme.march(hermite.project(lopsided, 9), 1 / 12, 12, alpha=alpha, beta=beta)
    assert_allclose(
        gamma, oracles.printed_system(ek.Hermite(9), lopsided, 12, alpha, beta), 0, 1e-13
    )


@pytest.mark.parametrize("history", ["fast", "direct"])
@pytest.mark.parametrize(("alpha", "beta"), PAIRS)
def test_either_history_sum_gives_what_the_loop_gives(alpha, beta, history):
    gamma = scheme.march(hermite.project(lopsided, 20), 0.005, 600, alpha=alpha, beta=beta)
    method = {"basis": ek.Hermite(20), "scheme": ek.PaperScheme(600, history)}
    u = ek.solve(lopsided, [0.005, 1, 3], alpha=alpha, beta=beta, **method)
    assert_allclose(u.coefficients, gamma[[1, 200, 600]], 0, 1e-11)


@pytest.mark.parametrize("N", [0, 1, 2])
def test_the_smallest_bases(N):
    gamma = scheme.march(hermite.project(lopsided, N), 0.25, 4, alpha=0.6, beta=0.7)
    assert_allclose(gamma, oracles.printed_system(ek.Hermite(N), lopsided, 4, 0.6, 0.7), 0, 1e-13)


def test_the_functions_and_their_stiffness_against_scipy():
    x, dx = np.linspace(-12, 12, 24_001, retstep=True)
    j = np.arange(9)[:, None]
    norms = np.sqrt(2.0**j * special.factorial(j) * np.sqrt(np.pi))
    expected = special.eval_hermite(j, x) * np.exp(-(x**2) / 2) / norms
    assert_allclose(hermite.functions(8, x), expected, 0, 1e-13)
    slopes = np.gradient(expected, dx, axis=1)
    assert_allclose(hermite.stiffness(8).toarray(), slopes @ slopes.T * dx, 0, 1e-4)


@pytest.mark.parametrize(("gamma_0", "k", "reason"), [([[1]], 1, "flat list"), ([1], 0, "k = 0")])
def test_bad_arguments(gamma_0, k, reason):
    with pytest.raises(ValueError, match=reason):
        scheme.march(gamma_0, k, 3, alpha=1, beta=1)


def test_the_projection_of_the_fastest_function_that_it_allows():
    gamma = hermite.project(lambda x: hermite.functions(60, x)[60], 60)
    assert_allclose(gamma, np.arange(61) == 60, 0, 1e-13)
