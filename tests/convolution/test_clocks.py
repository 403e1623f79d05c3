"""Many times and many points share work. Each result must be what it would be alone."""

import tracemalloc

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose

import ekpaper as ek

PAIR = {"alpha": 0.6, "beta": 0.7}


@pytest.mark.parametrize("seed", range(6))
def test_many_times_against_a_mixture_of_heat_solutions(seed):
    rng = np.random.default_rng(seed)
    alpha, beta = rng.uniform(0.1, 1.9), [0.3, 0.7, 1][seed % 3]
    times = rng.permutation(np.append(10 ** rng.uniform(-3, 1, 500), [0, 1, 1]))
    x = np.append(rng.uniform(-4, 4, 20), 1 + 1e-7)
    values = ek.solve(ek.Steps([-1, 1], [1]), times, alpha=alpha, beta=beta)(x)
    assert_allclose(values[times == 0][0], oracles.box(x))
    for row in np.flatnonzero(times)[:10]:
        expected = oracles.mixture(lambda s: oracles.heated_box(s, x), times[row] ** alpha, beta)
        assert_allclose(values[row], expected, 0, 1e-12)


@pytest.mark.parametrize("u0", [oracles.box, oracles.lorentzian, ek.Point(0.3)])
def test_dense_points_give_what_a_few_give(u0):
    x = np.random.default_rng(0).normal(0, 5, 50_000)
    u = ek.solve(u0, [1e-6, 1], **PAIR)
    assert_allclose(u(x)[:, ::500], u(x[::500]), 1e-12, 1e-12)


@pytest.mark.slow
def test_a_source_at_many_times_gives_what_one_time_gives():
    def source(t, x):
        return np.cos(3 * t) * oracles.gaussian(x) + t * oracles.box(x - 1)

    times, x = np.linspace(0, 2, 41), np.linspace(-3, 3, 7)
    values = ek.solve(0, times, **PAIR, source=source)(x)
    for row in (1, 40):
        assert_allclose(values[row], ek.solve(0, times[row], **PAIR, source=source)(x), 0, 1e-10)


def test_green_on_many_points_gives_what_it_gives_on_few():
    x = np.linspace(0, 30, 5000)
    assert_allclose(ek.green(1, x, **PAIR)[::100], ek.green(1, x[::100], **PAIR), 1e-12)


@pytest.mark.parametrize(("times", "points"), [(2000, 2000), (1, 2_000_000), (50_000, 10)])
def test_memory_stays_near_the_size_of_the_result(times, points):
    u = ek.solve(ek.Steps([-1, 1], [1]), np.linspace(0.01, 1, times), **PAIR)
    tracemalloc.start()
    values = u(np.linspace(-5, 5, points))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * values.nbytes + 200e6
