import functools
import math
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import box, gaussian, heated_box, heated_pieces, lorentzian, mixture
from scipy import special

import ekpaper as ek


@pytest.mark.parametrize("seed", range(16))
def test_ten_digits_for_any_gaussian(seed):
    rng = np.random.default_rng(seed)
    alpha, beta = rng.uniform(0.1, 2), rng.choice([1, rng.uniform(0.02, 0.9)], p=[0.25, 0.75])
    width, height = 10 ** rng.uniform(-3, 3), rng.choice([-1, 1]) * 10 ** rng.uniform(-9, 9)
    center = width * rng.uniform(-80, 80)
    clocks = rng.permutation([0, *10 ** rng.uniform(-4, 3, 2)])[: rng.integers(1, 4)]
    times = (clocks * width**2) ** (1 / alpha)
    times = times[times < 1e50]

    u = ek.solve(lambda x: height * gaussian((x - center) / width), times, alpha=alpha, beta=beta)

    y = np.sinh(np.linspace(-6, 6, 41))
    heat = functools.partial(heated_pieces, x=y, bumps=[(1, 0, 1)])
    expected = [mixture(heat, t**alpha / width**2, beta) for t in times]
    assert_allclose(u(center + width * y) / height, expected, 0, 1e-10)


@pytest.mark.parametrize(
    "u0",
    [
        lambda x: 1 / math.cosh(x),  # for scalars, and overflows far out
        lambda x: x * gaussian(x),
        lambda x: np.cos(12 * x) * gaussian(x),
        lambda x: np.exp(-(x**4)),
        lambda x: gaussian(x - 10) - gaussian(3 * (x + 10)),
    ],
)
@pytest.mark.filterwarnings("ignore:u0 overflows at x = 900")
def test_the_sweep_and_its_expansion_agree_on_other_shapes(u0):
    x = np.append(np.linspace(-25, 25, 101), 900)
    u = ek.solve(u0, [4, 0, 1e-5], alpha=0.7, beta=0.15)
    assert_allclose(u.basis.evaluate(u.coefficients, x), u(x), 0, 1e-10)
    assert u.scheme == ek.ContourScheme()


def test_a_narrow_bump_seen_only_by_its_tail():
    u = ek.solve(lambda x: gaussian((x - 50) / 1e-3), 1.5e-6, alpha=1, beta=1)
    assert u(50) == pytest.approx(0.5, abs=1e-10)


@pytest.mark.parametrize(
    ("u0", "t", "exact", "best"),
    [
        (box, 1e-8, lambda x: heated_box(1e-8, x), 0.5),
        (lorentzian, 0.5, lambda x: np.pi * special.voigt_profile(x, 1, 1), 1e-5),
        (lambda x: gaussian(x) + gaussian(x / 30 - 3e3), 0, gaussian, 1),
    ],
    ids=["box", "slow tail", "far apart"],
)
@pytest.mark.slow
def test_an_expansion_of_hard_data_warns_with_an_honest_estimate(u0, t, exact, best):
    u = ek.solve(u0, t, alpha=1, beta=1)
    with pytest.warns(ek.AccuracyWarning, match="too wide for its finest detail") as caught:
        basis, coefficients = u.basis, u.coefficients
    assert caught[0].filename == __file__
    estimate = float(re.search(r"estimated error of (\S+)", str(caught[0].message))[1])
    x = np.concatenate(
        [np.linspace(-3, 3, 201), np.linspace(0.999, 1.001, 41), np.geomspace(3, 1e4, 99)]
    )
    error = np.abs(basis.evaluate(coefficients, x) - exact(x)).max()
    assert estimate / 100 < error < min(estimate, best)


def test_zero_data_give_zero_with_a_warning():
    with pytest.warns(ek.AccuracyWarning, match="0 at every point examined"):
        assert ek.solve(lambda x: 0, 1, alpha=1, beta=1)(0.5) == 0


def test_shapes_norm_and_repr():
    basis, x = ek.Hermite(60, scale=1.4), np.zeros((2, 5))
    one = ek.solve(gaussian, 1.5, alpha=1, beta=1, basis=basis)
    many = ek.solve(gaussian, [1.5, 0, 1], alpha=1, beta=1, basis=basis)
    assert one.basis is basis
    assert (one.coefficients.shape, one(x).shape, np.shape(one(0))) == ((61,), (2, 5), ())
    assert (many.coefficients.shape, many(x).shape, many(0).shape) == ((3, 61), (3, 2, 5), (3,))
    assert_allclose(many.norm(), (np.pi / (1 + 2 * many.t)) ** 0.25)
    assert one.norm() == pytest.approx(many.norm()[0])
    assert repr(many) == (
        "<Solution alpha=1, beta=1, 3 times in [0, 1.5], "
        "Hermite(60, scale=1.4, center=0), ContourScheme>"
    )


def test_import_is_light():
    heavy = "{'matplotlib', 'IPython', 'papermill', 'jupytext', 'nbformat'}"
    code = f"import sys, ekpaper; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
