"""Test whether the fitted model describes the tracks.

Each test is set so that data from the model itself fail it at most about once in a hundred times.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from ekpaper.functions import kanter
from ekpaper.tracks import covariance
from ekpaper.tracks.displacements import Displacements
from ekpaper.tracks.estimate import ALPHA, FEW_TRACKS, LEAST_BETA, SPREAD, Estimate

_EXCESS_SPREAD = 2.5  # standard errors
_DRIFT_CHANCE = 0.003
_COPIES = 24  # simulations of the same tracks, which show what the model gives for a statistic
_EXCESS_VARIANCE = 3.5  # standard deviations of those; more than for a normal statistic, since
_KURTOSIS_ERRORS = 4.5  # both have a long tail
_KURTOSIS_SHARE = 0.1  # a smaller difference may be certain, but is not far
_VAGUE_BETA = 0.75  # an interval this wide tells next to nothing
_VAGUE_ALPHA = 1.0


def find(estimate: Estimate) -> list[str]:
    """A sentence for each way in which the fit is not to be trusted."""
    tests = (_too_few, _too_short, _too_varied, _drift, _not_gaussian, _unconverged)
    return [doubt for test in tests if (doubt := test(estimate))]


def simulated(estimate: Estimate, beta: float, rng: np.random.Generator) -> Displacements:
    """Tracks of the same lengths, drawn from the fitted model with this β."""
    data = estimate.likelihood.data
    alpha, _, scale, noise_variance = estimate.model
    a = scale * math.gamma(1 + beta) * kanter.sample(data.counts.size, beta, rng)
    longest = data.blocks[-1].steps.shape[2]
    root = np.linalg.cholesky(covariance.of_motion(longest, alpha, estimate.likelihood.share))
    steps = []
    for tracks, own in data.blocks:
        blocks, dimensions, n = own.shape
        motion = (rng.standard_normal((blocks * dimensions, n)) @ root[:n, :n].T).reshape(own.shape)
        noise = rng.normal(0, math.sqrt(noise_variance), (blocks, dimensions, n + 1))
        steps.append(np.sqrt(a[tracks, None, None]) * motion + np.diff(noise))
    return data.with_steps(steps)


def _too_few(estimate: Estimate) -> str | None:
    low, high = estimate.beta_interval(0.95)
    if not estimate.free[SPREAD] or high - low <= _VAGUE_BETA:
        return None
    count = estimate.likelihood.data.counts.size
    need = f"at least {FEW_TRACKS} tracks" if estimate.has_few_tracks else "more, or longer ones"
    return (
        f"there are too few tracks ({count:,}) to tell beta. It describes how tracks differ from "
        f"each other, and needs {need}"
    )


def _too_short(estimate: Estimate) -> str | None:
    low, high = estimate.alpha_interval(0.95)
    has_single_steps = estimate.likelihood.data.blocks[-1].steps.shape[2] == 1
    if not estimate.free[ALPHA] or (high - low <= _VAGUE_ALPHA and not has_single_steps):
        return None
    return (
        "the tracks are too short, or too noisy, to tell alpha: hold alpha or the noise fixed. "
        "An array must have the shape (tracks, frames[, coordinates])"
    )


def _too_varied(estimate: Estimate) -> str | None:
    """The score test sees a few fast tracks, and the variance of the logarithms many slow ones."""
    if not estimate.free[SPREAD] or estimate.has_few_tracks:
        return None
    if estimate.excess_spread() < _EXCESS_SPREAD:
        mean, deviation = _expected(_log_variance, estimate, LEAST_BETA)
        if _log_variance(estimate.likelihood.data) < mean + _EXCESS_VARIANCE * deviation:
            return None
    return (
        "the tracks vary more than any beta allows, as a mixture of slow and fast particles would. "
        "The model does not describe them, and beta means only that they vary a lot"
    )


def _drift(estimate: Estimate) -> str | None:
    """Without a drift, each track is as likely to end up on one side as on the other."""
    data = estimate.likelihood.data
    alpha, _, scale, noise_variance = estimate.model
    ends = data.sums(1)
    V = covariance.blurred_powers(1, alpha, estimate.likelihood.share)
    step_variance = scale * (V[1] - V[0]) + 2 * noise_variance
    end_variances = scale * (data.counts**alpha - V[0]) + 2 * noise_variance
    end_variances = np.maximum(end_variances, step_variance) * data.mean_squares() / step_variance
    weights = data.counts ** (1 - alpha / 2)  # as a drift would show in each track
    shifts = (weights / np.sqrt(end_variances))[:, None] * ends
    variances = np.maximum(np.sum(weights**2), len(shifts) * np.var(shifts, axis=0))
    chi_squared = np.sum(shifts.sum(axis=0) ** 2 / variances)
    if special.chdtrc(data.dimensions, chi_squared) > _DRIFT_CHANCE:
        return None
    velocity = ", ".join(f"{v:.2g}" for v in data.unit * ends.sum(axis=0) / data.counts.sum())
    return (
        f"the tracks have a common drift of about ({velocity}) per frame, which makes alpha too "
        "large: subtract it first"
    )


def _not_gaussian(estimate: Estimate) -> str | None:
    mean, deviation = _expected(_kurtosis, estimate, estimate.model.beta)
    found = _kurtosis(estimate.likelihood.data)
    allowed = max(_KURTOSIS_ERRORS * deviation, _KURTOSIS_SHARE * mean)
    if abs(found - mean) <= allowed:
        return None
    return (
        f"the steps within tracks are far from Gaussian: their kurtosis is {found:.2f}, where the "
        f"model gives {mean:.2f}. Particles may change their pace, or links may be wrong"
    )


def _expected(
    statistic: Callable[[Displacements], float], estimate: Estimate, beta: float
) -> tuple[float, float]:
    """The mean and standard deviation of a statistic, over simulations with this β."""
    rng = np.random.default_rng(0)
    values = [statistic(simulated(estimate, beta, rng)) for _ in range(_COPIES)]
    return float(np.mean(values)), float(np.std(values, ddof=1))


def _log_variance(data: Displacements) -> float:
    return float(np.var(np.log(data.mean_squares())))


def _kurtosis(data: Displacements) -> float:
    """Of the steps, each in units of its own track's root mean square."""
    fourth = data.sums(4).mean(axis=1) / data.mean_squares() ** 2
    return float(fourth.sum() / data.counts.sum())


def _unconverged(estimate: Estimate) -> str | None:
    if estimate.peak.is_converged:
        return None
    return "the search for the best fit did not settle: hold alpha or the noise fixed"
