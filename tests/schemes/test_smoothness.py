"""What each scheme does to every frequency: the proved bounds, and the orders on rough data."""

from functools import partial

import numpy as np
import pytest
from scipy.special import gamma

import ekpaper as ek
from ekpaper.orders import local_orders

Corrected = partial(ek.PaperScheme, corrected=True)
XI = np.geomspace(1e-2, 1e7, 46)
# |û₀|², for exp(−|x|), and for exp(−x) cut off to x > 0
SPECTRA = {"kink": (1 + XI**2) ** -2, "jump": 1 / (1 + XI**2)}
Z = np.geomspace(1e-4, 1e12, 17)  # λk^α


def mode_errors(scheme, xi, alpha, beta):
    *_, last_block = scheme.march_fast(xi**2, alpha, beta)
    return last_block[-1] - ek.mittag_leffler(-(xi**2), beta)


def random_runs(scheme, most_alpha):
    """α, β, the step numbers n, and Uⁿ and its error for each of the Z."""
    rng = np.random.default_rng(4)
    n = np.arange(1.0, 41)[:, None]
    for alpha in [1e-3, 0.5, most_alpha / 2, 0.999 * most_alpha, *rng.uniform(0, most_alpha, 6)]:
        for beta in (1, 10 ** rng.uniform(-2, 0)):
            U = np.array(list(scheme(n.size).march_directly(Z * n.size**alpha, alpha, beta)))
            yield alpha, beta, n, U, np.abs(U - ek.mittag_leffler(-Z * n**alpha, beta))


@pytest.mark.parametrize(
    ("scheme", "most_alpha"), [(ek.PaperScheme, 2), (ek.VolterraScheme, 2), (Corrected, 1)]
)
def test_every_mode_stays_between_0_and_1(scheme, most_alpha):
    for *_, U, _ in random_runs(scheme, most_alpha):
        assert -1e-13 < U.min() <= U.max() <= 1


def test_the_proved_bounds_of_the_papers_scheme():
    for alpha, beta, n, _, errors in random_runs(ek.PaperScheme, 2):
        factor = 5.5 if alpha <= 1 else 11 * n ** (alpha - 1)
        assert np.all(errors <= factor * Z / gamma(1 + beta))


@pytest.mark.parametrize("nodes", [2, 5, 9, 14])
@pytest.mark.parametrize("beta", [0.01, 0.6, 1])
def test_the_proved_bound_of_the_contour(nodes, beta):
    # In a basis of one function S is 1/2, so at α = 1 the times 2ξ² give the modes.
    values = ek.ContourScheme(nodes).evolve(ek.Hermite(0), np.ones(1), 2 * XI**2, 1, beta)[:, 0]
    worst = np.abs(values - ek.mittag_leffler(-(XI**2), beta)).max()
    assert worst <= 8 * np.sqrt(nodes) * np.exp(-2 * np.pi * nodes / 3)


@pytest.mark.parametrize(
    ("scheme", "alpha", "beta", "kink", "jump"),
    [
        (ek.PaperScheme, 0.8, 0.5, 0.8, 0.8),
        (ek.PaperScheme, 1.5, 0.5, 1, 1),
        (ek.VolterraScheme, 0.2, 0.5, 0.2 + 0.4, 0.2 + 0.4),
        (ek.VolterraScheme, 0.7, 1, 1, 1),
        (ek.GradedScheme, 0.5, 0.5, 2, 2),
        (ek.GradedScheme, 0.5, 1, 3 / 2, 1 / 2),
        (Corrected, 0.3, 0.5, 7 / 4 * 0.3, 5 / 4 * 0.3),
        (Corrected, 0.4, 0.2, 7 / 4 * 0.4, 5 / 4 * 0.4),
        (Corrected, 0.7, 1, 1, 1),
    ],
)
def test_the_orders_on_rough_data(scheme, alpha, beta, kink, jump):
    sizes = [1000, 4000]
    squares = np.array([mode_errors(scheme(n), XI, alpha, beta) for n in sizes]) ** 2
    # Plancherel's theorem, by the trapezoid rule in log ξ
    orders = [local_orders(sizes, np.sqrt(squares @ (s * XI)))[0] for s in SPECTRA.values()]
    for order, limit in zip(orders, [kink, jump], strict=True):
        assert limit - 0.12 < order < limit + 0.02  # some near their limits slowly, from below


def test_the_corrected_start_loses_order_on_a_box():
    method = {"alpha": 0.3, "beta": 0.5, "basis": ek.Hermite(400)}
    box = ek.Steps([-1, 1], [1])
    exact, *stepped = (
        ek.solve(box, 1, **method, scheme=scheme).coefficients
        for scheme in (ek.ContourScheme(), Corrected(250), Corrected(1000))
    )
    order = local_orders([250, 1000], np.linalg.norm(stepped - exact, axis=1))[0]
    assert order == pytest.approx(5 / 4 * 0.3, abs=0.05)  # and not 2α


@pytest.mark.parametrize(
    ("scheme", "alpha", "is_borderline"),
    [
        (ek.VolterraScheme, 1 / 3, True),
        (ek.VolterraScheme, 0.7, False),
        (Corrected, 1 / 2, True),
        (Corrected, 0.8, False),
    ],
)
def test_the_logarithm_at_a_borderline(scheme, alpha, is_borderline):
    scaled = [n * mode_errors(scheme(n), np.ones(1), alpha, 0.5)[0] for n in (40, 400, 4000)]
    earlier, later = np.diff(scaled)  # a logarithm gains the same in each decade
    assert (later / earlier == pytest.approx(1, abs=0.15)) == is_borderline
