import tracemalloc

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import gaussian, lorentzian, printed_system, time_exact

import ekpaper as ek
from ekpaper.orders import local_orders
from ekpaper.schemes.fast_history import blocks, power_sum

STEPPERS = [ek.PaperScheme, ek.VolterraScheme, ek.GradedScheme]
BASIS = ek.Hermite(16)


def lopsided(x):
    return gaussian(x - 1)


START = ek.Hermite(40).project(lopsided)
RATES, MODES = np.linalg.eigh(BASIS.stiffness().toarray())


def coefficients(scheme, alpha, beta, t=1.0, basis=BASIS):
    return scheme.evolve(basis, START[: basis.degree + 1], np.atleast_1d(t), alpha, beta)


def error(scheme, alpha, beta, t=1.0):
    exact = MODES @ (ek.mittag_leffler(-(t**alpha) * RATES, beta) * (START[: RATES.size] @ MODES))
    return np.linalg.norm(coefficients(scheme, alpha, beta, t) - exact)


# scheme, two sizes, and the band that the order must lie in. The contour's error is
# exponential in its size, which shows as an "order" beyond any stepping scheme's.
ORDERS = [
    (ek.PaperScheme, (16_000, 32_000), lambda a, b: min(a, 1) + np.array([-0.12, 0.05])),
    (ek.VolterraScheme, (16_000, 32_000), lambda a, b: min(a + a / b, 1) + np.array([-0.1, 0.05])),
    (ek.GradedScheme, (1000, 2000), lambda a, b: (1.9, 2.1)),
    (ek.ContourScheme, (6, 12), lambda a, b: (15, 22)),
]


@pytest.mark.parametrize(
    ("alpha", "beta"), [(0.35, 0.8), (0.7, 0.15), (0.65, 1), (1.5, 0.5), (1.9, 1)]
)
@pytest.mark.parametrize(
    ("scheme", "sizes", "band"), ORDERS, ids=[row[0].__name__ for row in ORDERS]
)
def test_order(scheme, sizes, band, alpha, beta):
    low, high = band(alpha, beta)
    assert low <= local_orders(sizes, [error(scheme(n), alpha, beta) for n in sizes])[0] <= high


@pytest.mark.parametrize("beta", [0.15, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 0.99, 1])
def test_graded_order_across_beta(beta):
    errors = [error(ek.GradedScheme(n), 0.25, beta) for n in (512, 1024)]
    assert local_orders([512, 1024], errors)[0] >= 1.9


def test_contour_time_error():
    rng = np.random.default_rng(2)
    for _ in range(60):
        beta = rng.choice([0.01, 1, rng.uniform(0.01, 1)])
        assert error(ek.ContourScheme(), rng.uniform(0, 2), beta, 10 ** rng.uniform(-8, 8)) < 1e-12


@pytest.mark.parametrize("history", ["direct", "fast"])
@pytest.mark.parametrize(("alpha", "beta"), [(0.7, 0.15), (0.35, 1), (1.6, 0.5)])
def test_paper_scheme_is_the_papers_linear_system(alpha, beta, history):
    basis, scheme = ek.Hermite(7, scale=1.2), ek.PaperScheme(12, history)
    u = ek.solve(
        lorentzian, np.linspace(0, 1, 13), alpha=alpha, beta=beta, basis=basis, scheme=scheme
    )
    assert_allclose(u.coefficients, printed_system(basis, lorentzian, 12, alpha, beta), atol=1e-13)


@pytest.mark.parametrize("scheme", STEPPERS)
def test_fast_history_equals_the_direct_sum(scheme):
    rng = np.random.default_rng(3)
    corners = [(a, b) for a in (1e-6, 0.01, 1, 1.999999) for b in (1e-6, 0.01, 0.999999, 1)]
    for alpha, beta in [*corners, *rng.uniform(0, [2, 1], (20, 2))]:
        steps, t = rng.choice([1, 2, 64, 65, rng.integers(100, 900)]), rng.uniform(0, 5, 4)
        basis = ek.Hermite(rng.integers(0, 40), scale=rng.uniform(0.5, 2))
        fast, direct = (
            coefficients(scheme(steps, h), alpha, beta, t, basis) for h in ("fast", "direct")
        )
        assert_allclose(fast, direct, 0, 1e-11, err_msg=f"{alpha=}, {beta=}, {steps=}")


@pytest.mark.slow
@pytest.mark.parametrize("scheme", STEPPERS)
@pytest.mark.parametrize(("alpha", "beta"), [(0.25, 0.65), (1.99, 0.01)])
def test_fast_history_does_not_drift(scheme, alpha, beta):
    steps = 4200  # the blocks from 2048 to 4096 are interpolated
    fast, direct = (coefficients(scheme(steps, h), alpha, beta) for h in ("fast", "direct"))
    assert_allclose(fast, direct, 0, 1e-13)


@pytest.mark.parametrize("beta", [1e-6, 0.15, 0.65, 0.999999])
def test_power_sum_reproduces_the_kernel(beta):
    exponents, weights = power_sum(beta, 1e-9)
    gaps = np.geomspace(1e-9, 50, 500)
    assert_allclose(
        1 - np.exp(-np.outer(gaps, exponents)) @ weights, (-np.expm1(-gaps)) ** beta, 0, 1e-13
    )


@pytest.mark.slow
def test_memory_does_not_grow_with_the_steps():
    peaks = []
    for steps in (10_000, 100_000):
        tracemalloc.start()
        coefficients(ek.PaperScheme(steps), 0.25, 0.65)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize(("scheme", "tolerance"), [*zip(STEPPERS, [1e-3, 1e-3, 1e-6], strict=True)])
def test_times_between_mesh_points_in_any_order(scheme, tolerance):
    times = [2, 0, 0.3337, 2, 1.41]
    expected = [time_exact(BASIS, lopsided, t, 1.2, 0.6) for t in times]
    u = ek.solve(lopsided, times, alpha=1.2, beta=0.6, basis=BASIS, scheme=scheme(4000))
    assert_allclose(u.coefficients, expected, 0, tolerance)


@pytest.mark.parametrize("history", ["direct", "fast"])
def test_times_between_mesh_points_lie_on_straight_lines(history):
    scheme = ek.VolterraScheme(100, history)
    first, below, above, _ = coefficients(scheme, 0.6, 0.7, [0.01, 0.64, 0.65, 1])
    expected = [0.75 * START[: first.size] + 0.25 * first, 0.25 * below + 0.75 * above]
    assert_allclose(coefficients(scheme, 0.6, 0.7, [0.0025, 0.6475, 1])[:2], expected, 0, 1e-13)


@pytest.mark.parametrize("scheme", STEPPERS)
def test_a_faint_mode_is_not_dropped(scheme):
    start = np.array([1, 1e-13])  # at degree 1, each function is a mode
    faint = scheme(10).evolve(ek.Hermite(1), start, np.ones(1), 0.6, 0.7)[0, 1]
    alone = scheme(10).evolve(ek.Hermite(1), np.array([0.0, 1]), np.ones(1), 0.6, 0.7)[0, 1]
    assert faint / 1e-13 == pytest.approx(alone)


@pytest.mark.parametrize(
    ("alpha", "beta", "low"), [(0.65, 1, 0.95), (0.5, 0.5, 0.87), (0.25, 0.85, 0.45)]
)
def test_the_corrected_start_lifts_the_order(alpha, beta, low):
    sizes = (16_000, 32_000)
    errors = [error(ek.PaperScheme(n, corrected=True), alpha, beta) for n in sizes]
    assert low <= local_orders(sizes, errors)[0] <= min(2 * alpha, 1) + 0.05


@pytest.mark.parametrize(
    ("alpha", "beta"), [(1e-9, 0.5), (0.3, 0.8), (0.99, 0.1), (1, 1), (1.5, 1)]
)
def test_the_corrected_start_in_both_histories_and_only_below_one(alpha, beta):
    fast, direct = (
        coefficients(ek.PaperScheme(150, history, corrected=True), alpha, beta)
        for history in ("fast", "direct")
    )
    assert_allclose(fast, direct, 0, 1e-12)
    assert (alpha >= 1) == np.array_equal(fast, coefficients(ek.PaperScheme(150), alpha, beta))


def test_matrices_that_are_not_smooth_in_n_are_not_interpolated():
    def matrix(n):
        return np.array([n % 3, 1 / n])

    assert_allclose(np.hstack(list(blocks(matrix, 9000))), matrix(np.arange(1.0, 9001)), 1e-14)


def test_smooth_matrices_are_interpolated():
    asked = []

    def matrix(n):
        asked.append(n[0])
        return np.array([1 / n])

    found = list(blocks(matrix, 100_000))
    assert_allclose(np.hstack(found)[0], 1 / np.arange(1.0, 100_001), 1e-13)
    assert len(asked) < len(found) / 5


@pytest.mark.parametrize("alpha", [1e-12, 9e-7, 1e-3, 0.5, 0.999])
def test_the_corrected_starting_value(alpha):
    with mpmath.workdps(50):
        expected = (1 + alpha * mpmath.zeta(1 - mpmath.mpf(alpha))) / mpmath.gamma(1.5)
    value = ek.PaperScheme(1, corrected=True).starting_integral(alpha, 0.5)
    assert value == pytest.approx(float(expected), rel=1e-6, abs=0)


def test_the_diffusivity_reaches_the_scheme():
    u = ek.solve(lopsided, 1, alpha=0.5, beta=0.7, basis=BASIS, diffusivity=3)
    assert_allclose(u.coefficients, time_exact(BASIS, lopsided, 3**2, 0.5, 0.7), 0, 1e-12)
