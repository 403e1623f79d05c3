import numpy as np
import pytest
import skfem
from numpy.testing import assert_allclose
from scipy import fft, linalg, sparse, special
from skfem.models import laplace, mass

import ekpaper as ek

PAIR = {"alpha": 0.6, "beta": 0.7}
TIMES = np.array([3, 0, 1e-6, 0.01, 0.4, 1e5])


def by_modes(K, M, u0, times, alpha, beta):
    rates, modes = linalg.eigh(K, M)
    rates[rates < 1e-12 * rates.max()] = 0
    return ek.mittag_leffler(-np.outer(times**alpha, rates), beta) * (u0 @ M @ modes) @ modes.T


def line(n):
    return sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n))


def test_a_disc_against_bessel_modes():
    basis = skfem.Basis(skfem.MeshTri2.init_circle(4), skfem.ElementTriP2())
    inside = basis.complement_dofs(basis.get_dofs())
    K, M = (form.assemble(basis)[inside][:, inside] for form in (laplace, mass))
    zeros = special.jn_zeros(0, 2)
    modes = special.j0(np.outer(zeros, np.hypot(*basis.doflocs[:, inside])))
    expected = ek.mittag_leffler(-0.1 * np.outer(TIMES**0.6, zeros**2), 0.7) @ modes
    ours = ek.from_matrix(K, modes.sum(axis=0), TIMES, **PAIR, diffusivity=0.1, mass=M)
    assert_allclose(ours, expected, 0, 1e-3)  # the mesh's own error


@pytest.mark.parametrize("beta", [0.05, 0.7, 1])
def test_two_layers_keep_their_mass_and_match_their_modes(beta):
    basis = skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP1())

    @skfem.BilinearForm
    def layered(u, v, w):
        return np.where(w.x[0] < 0.5, 1, 1e-4) * np.sum(u.grad * v.grad, axis=0)

    K, M = layered.assemble(basis), mass.assemble(basis)
    u0 = 1.0 * (np.hypot(*(basis.doflocs - 0.4)) < 0.3)
    times = np.append(TIMES, 1e40)
    ours = ek.from_matrix(K, u0, times, alpha=0.9, beta=beta, mass=M)
    assert_allclose(ours, by_modes(K.toarray(), M.toarray(), u0, times, 0.9, beta), 0, 1e-9)
    assert_allclose((M @ ours.T).sum(axis=0), np.sum(M @ u0), 1e-13)


@pytest.mark.parametrize("beta", [0.4, 1])
def test_a_very_fine_line_against_its_sines(beta):
    n = 50_000
    u0 = 1.0 * (np.arange(n) < n / 3)
    rates = 4.0 * n**2 * np.sin(np.pi * np.arange(1, n + 1) / (2 * n + 2)) ** 2
    times = np.array([0.003, 0.3])
    amplitudes = fft.dst(u0, 1) * ek.mittag_leffler(-np.outer(times, rates), beta)
    ours = ek.from_matrix(line(n) * n**2, u0, times, alpha=1, beta=beta)
    assert_allclose(ours, fft.idst(amplitudes, 1), 0, 1e-9)


@pytest.mark.parametrize("seed", range(15))
def test_random_dense_systems(seed):
    rng = np.random.default_rng(seed)
    n = [1, 2, 5, 30, 120][seed % 5]
    links = np.triu(rng.random((n, n)) * (rng.random((n, n)) < 2 / n), 1)  # in several parts
    links += links.T
    K = np.diag(links.sum(axis=1) + (rng.random(n) < 0.05)) - links
    volumes, u0 = 10 ** rng.uniform(-2, 1, n), rng.normal(size=n) * 10.0 ** rng.integers(-200, 200)
    alpha, beta = rng.uniform(0.1, 1.9), min(rng.uniform(0.05, 1.3), 1)
    ours = ek.from_matrix(K, u0, TIMES, alpha=alpha, beta=beta, mass=volumes)
    expected = by_modes(K, np.diag(volumes), u0, TIMES, alpha, beta)
    assert_allclose(ours, expected, 0, 1e-9 * np.abs(u0).max())


def test_too_few_steps_warn(monkeypatch):
    monkeypatch.setattr("ekpaper.geometry.lanczos._MOST_STEPS", 10)
    with pytest.warns(ek.AccuracyWarning, match="estimated error"):
        ek.from_matrix(line(200), np.arange(200) == 50, [1, 100], **PAIR)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"stiffness": -line(3)}, "wrong sign"),
        ({"stiffness": line(3).toarray() - 1.5 * np.eye(3)}, "wrong sign"),
        ({"stiffness": np.triu(line(3).toarray())}, "stiffness is not symmetric"),
        ({"stiffness": np.eye(3) - 1}, "a 0 on its diagonal"),
        ({"stiffness": np.ones((3, 2))}, "square"),
        ({"stiffness": line(3) * np.nan}, r"stiffness\[0, 0\] = nan"),
        ({"u0": [1, 2]}, "u0 has shape"),
        ({"u0": [1, np.nan, 2]}, r"u0\[1\] = nan"),
        ({"mass": np.eye(4)}, "mass has shape"),
        ({"mass": [1, 0, 1]}, "mass is not positive definite"),
        ({"mass": np.ones((3, 3))}, "mass is not positive definite"),
        ({"mass": 2 - np.eye(3)}, "mass is not positive definite"),
    ],
)
def test_bad_systems_are_refused_by_name(changes, reason):
    with pytest.raises(ValueError, match=reason):
        ek.from_matrix(**{"stiffness": line(3), "u0": [1, 2, 0], "t": 1} | changes, **PAIR)


def test_progress(capsys):
    ek.from_matrix(line(30), np.ones(30), 1, **PAIR, progress=True)
    assert "100%" in capsys.readouterr().err
