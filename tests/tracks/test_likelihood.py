"""The likelihood against dense Gaussians and adaptive quadrature."""

import functools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import ekpaper as ek
from ekpaper.functions import mixing
from ekpaper.tracks import covariance, displacements
from ekpaper.tracks.likelihood import Likelihood, Model


def mean_power(lag, alpha, share):
    """The mean of |t − t′|^α over two exposures, whose difference has a triangular density."""
    if share == 0:
        return abs(lag) ** alpha
    return integrate.quad(
        lambda u: (1 - abs(u)) * abs(lag + share * u) ** alpha, -1, 1, points=[0], epsabs=1e-13
    )[0]


@functools.cache
def densities(beta):
    """Of log Λ, on the grid of `dense`."""
    lambdas = np.exp(np.linspace(-22, 4, 521))
    return ek.m_wright(lambdas, beta) * lambdas


def dense(track, alpha, beta, kappa, noise, share):
    """From the covariance of the positions themselves, with dt = 1."""
    frames = np.arange(len(track))
    V = np.array([mean_power(k, alpha, share) for k in frames])[abs(frames - frames[:, None])]
    difference = np.diff(np.eye(len(track)), axis=0)

    y, dy = np.linspace(-22, 4, 521, retstep=True)
    factors = np.ones(1) if beta == 1 else np.exp(y)
    of_positions = noise**2 * np.eye(len(track)) - kappa * factors[:, None, None] * V
    matrices = difference @ of_positions @ difference.T
    steps = difference @ track
    squares = np.sum(steps * np.linalg.solve(matrices, steps[None]), axis=(1, 2))
    given = -(squares + track.shape[1] * np.linalg.slogdet(2 * np.pi * matrices)[1]) / 2
    return given[0] if beta == 1 else math.log(densities(beta) @ np.exp(given) * dy)


@pytest.mark.parametrize("seed", range(8))
def test_small_tracks_against_a_dense_computation(seed):
    rng = np.random.default_rng(seed)
    alpha, kappa = rng.uniform(0.1, 1.9), rng.uniform(0.5, 2)
    beta, share = [0.02, 0.5, 0.85, 1][seed % 4], [0, 1e-7, 0.35, 1][seed // 2]
    noise = [0, 0.4, 1.5][seed % 3]
    tracks = [rng.normal(size=(n, 1 + seed % 3)).cumsum(axis=0) for n in (2, 3, 12)]
    data = displacements.from_spots(displacements.spots_of_arrays(tracks))
    scale = 2 * kappa / math.gamma(1 + beta) / data.unit**2
    ours = Likelihood(data, share)(Model(alpha, beta, scale, (noise / data.unit) ** 2))
    assert_allclose(ours, [dense(t, alpha, beta, kappa, noise, share) for t in tracks], 0, 1e-5)


def test_tracks_are_cut_at_gaps_and_into_blocks_that_share_a_lambda():
    track = np.random.default_rng(0).normal(size=(140, 1)).cumsum(axis=0)
    track[5] = np.nan
    data = displacements.from_spots(displacements.spots_of_arrays([track, track[:3]]))
    assert (data.lengths.tolist(), data.owners.tolist()) == ([4, 128, 5, 2], [0, 0, 0, 1])
    ours = Likelihood(data, 0)(Model(0.7, 1, 2 / data.unit**2, 0))[0]
    pieces = track[:5], track[6:135], track[134:]
    assert ours == pytest.approx(sum(dense(piece, 0.7, 1, 1, 0, 0) for piece in pieces))


def test_a_copy_has_the_covariance_of_the_model():
    rng = np.random.default_rng(0)
    data = displacements.from_spots(displacements.spots_of_arrays(rng.normal(size=(20_000, 4, 2))))
    copy = Likelihood(data, 0.5).copy_from(Model(0.6, 0.7, 3, 0.25), rng)
    V = np.array([mean_power(abs(k), 0.6, 0.5) for k in range(-1, 4)])
    expected = 3 * np.diff(V, 2) / 2 + 0.25 * np.array([2, -1, 0])
    steps = copy.steps.reshape(-1, 3, 2)
    assert_allclose(np.mean(steps[:, :1] * steps, axis=(0, 2)), expected, 0, 0.05)


def test_a_fit_reports_the_likelihood_of_its_own_parameters():
    tracks = ek.ggbm_paths(4, steps=4, paths=5, alpha=1, beta=0.6, dimensions=2, rng=1)
    fit = ek.fit_tracks(tracks, dt=1, exposure=0.5, alpha=0.9, beta=0.6, noise=0.1)
    values = [
        sum(dense(track, 0.9, 0.6, factor * fit.diffusivity, 0.1, 0.5) for track in tracks)
        for factor in (0.98, 1, 1.02)
    ]
    assert fit.log_likelihood == pytest.approx(values[1], abs=1e-4)
    assert np.argmax(values) == 1


@pytest.mark.parametrize("beta", [1e-6, 0.3, 0.9, 0.999, 0.9999, 1 - 2e-6, 1 - 1e-8])
@pytest.mark.parametrize("step", [0.4, 0.01])
def test_the_rule_has_the_moments_of_lambda(beta, step):
    log_lambdas, log_weights = mixing.rule(beta, step)
    for p in (0.5, 1, 3):
        moment = np.exp(log_weights + p * log_lambdas).sum()
        assert moment == pytest.approx(math.gamma(1 + p) / math.gamma(1 + beta * p), rel=1e-6)


@pytest.mark.parametrize("share", [1e-9, 0.01, 0.31, 1])
def test_the_blur_keeps_its_digits(share):
    expected = [mean_power(k, 0.3, share) for k in range(129)]
    assert_allclose(covariance.blurred_powers(128, 0.3, share), expected, 1e-8)
