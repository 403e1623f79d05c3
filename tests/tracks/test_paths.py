import math

import numpy as np
import pytest
from scipy import integrate, stats

import ekpaper as ek

CASES = [(1, 1), (0.3, 1), (1.9, 1), (0.5, 0.5), (1.5, 0.1), (0.05, 0.95)]


def sample(alpha, beta):
    rng = np.random.default_rng(4)
    return ek.ggbm_paths(2, steps=8, paths=100_000, alpha=alpha, beta=beta, rng=rng)


def assert_mean(samples, expected):
    assert abs(samples.mean() - expected) < 4.5 * samples.std() / math.sqrt(samples.size)


@pytest.mark.parametrize(("alpha", "beta"), CASES)
def test_one_time_density_is_the_green_function(alpha, beta):
    x = np.linspace(-30, 30, 1201)
    cdf = integrate.cumulative_trapezoid(ek.green(1.5, x, alpha=alpha, beta=beta), x, initial=0)
    assert stats.kstest(sample(alpha, beta)[:, 6], lambda y: np.interp(y, x, cdf)).pvalue > 1e-3


@pytest.mark.parametrize(("alpha", "beta"), CASES)
def test_two_time_statistics(alpha, beta):
    paths = sample(alpha, beta)
    for i, j in [(1, 2), (2, 8), (7, 8), (8, 8)]:
        s, t, X, Y = i / 4, j / 4, paths[:, i], paths[:, j]
        shared = s**alpha + t**alpha - (t - s) ** alpha
        assert_mean(X * Y, shared / math.gamma(1 + beta))
        # The joint characteristic function shows that both times share one diffusivity.
        form = s**alpha + t**alpha / 4 + shared / 2
        assert_mean(np.cos(X + Y / 2), ek.mittag_leffler(-form, beta))


def test_shape_start_and_seed():
    given = {"steps": 1, "paths": 3, "alpha": 1.2, "beta": 0.5}
    paths = ek.ggbm_paths(1, **given, rng=np.random.default_rng(5))
    assert paths.shape == (3, 2)
    assert not paths[:, 0].any()
    assert np.array_equal(paths, ek.ggbm_paths(1, **given, rng=5))
    assert not np.array_equal(paths, ek.ggbm_paths(1, **given, rng=6))


def test_coordinates_share_one_lambda_and_nothing_else():
    ends = ek.ggbm_paths(1, steps=2, paths=400_000, alpha=0.7, beta=0.5, dimensions=2, rng=0)
    x, y = ends[:, -1].T
    assert np.mean(x * y) == pytest.approx(0, abs=0.02)
    assert np.mean(x**2 * y**2) == pytest.approx(4 * 2, rel=0.04)  # 4 E[Λ²]


def test_a_seed_gives_the_paths_that_earlier_releases_gave():
    paths = ek.ggbm_paths(1, steps=3, paths=2, alpha=0.7, beta=0.5, rng=5)
    assert paths[:, -1] == pytest.approx([-1.5855801106996696, -0.8835598037239607], rel=1e-13)
