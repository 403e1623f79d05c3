"""Test whether the fitted model describes the tracks.

Most tests compare a statistic of the data with the same statistic of simulated copies. Each is set
so that data from the model itself fail it less than about once in a hundred times.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from ekpaper.checks import Array
from ekpaper.functions import kanter
from ekpaper.tracks import covariance, statistics
from ekpaper.tracks.displacements import Displacements
from ekpaper.tracks.estimate import ALPHA, FEW_TRACKS, LEAST_BETA, SPREAD, Estimate

# Holding a value is often a deliberate comparison, so this is shown, but not issued as a warning.
HELD = "the held values do not fit the tracks, so the other estimates are biased: see the plot"

_COPIES = 24
_CERTAIN = 4.5  # standard deviations of the copies; so many, since the statistics have long tails
# For each statistic, the least difference that counts as far, however certain a smaller one is.
_FAR = {
    statistics.kurtosis: 0.25,
    statistics.anisotropy: 0.15,
    statistics.reach: 0.2,
    statistics.slow_share: 0.04,
    statistics.log_variance: 0.1,
    statistics.log_size: 0.2,
    statistics.correlation: 0.05,
}
_EXCESS_SPREAD = 2.5  # standard errors of the score
_EXCESS_VARIANCE = 3.5  # standard deviations of the copies
_FAR_FROM_ZERO = 0.3  # if the whole interval for β lies above this, the tracks vary too little
_DRIFT_CHANCE = 0.003
_VAGUE_BETA = 0.75  # an interval this wide tells next to nothing
_VAGUE_ALPHA = 1.0
_ALPHA_ENDS = (0.02, 1.98)

Statistic = Callable[[Displacements], float]


def find(estimate: Estimate) -> list[str]:
    """A sentence for each way in which the fit is not to be trusted."""
    is_too_varied = _is_too_varied(estimate)
    doubts = [*_of_the_amount(estimate), *_of_drift(estimate), *_of_shape(estimate, is_too_varied)]
    if is_too_varied:
        doubts.insert(
            0,
            "the tracks vary more than any beta allows, as a mixture of slow and fast particles "
            "would. The model does not describe them, and beta means only that they vary a lot",
        )
    return doubts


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


def _of_the_amount(estimate: Estimate) -> Iterator[str]:
    """Whether the data can tell the parameters at all."""
    data = estimate.likelihood.data
    low, high = estimate.beta_interval(0.95)
    if high - low > _VAGUE_BETA:
        need = (
            f"at least {FEW_TRACKS} tracks" if estimate.has_few_tracks else "more, or longer ones"
        )
        yield (
            f"there are too few tracks ({data.counts.size:,}) to tell beta. It describes how "
            f"tracks differ from each other, and needs {need}"
        )
    if estimate.free[ALPHA]:
        low, high = estimate.alpha_interval(0.95)
        if high - low > _VAGUE_ALPHA or data.blocks[-1].steps.shape[2] == 1:
            yield "the tracks are too short, or too noisy, to tell alpha: hold the noise fixed"
        if not _ALPHA_ENDS[0] < estimate.model.alpha < _ALPHA_ENDS[1]:
            yield "alpha has run to the end of its range: the spots stand still, or go straight"
    if not estimate.peak.is_converged:
        yield "the search for the best fit did not settle: hold alpha or the noise fixed"


def _is_too_varied(estimate: Estimate) -> bool:
    """The score test sees a few fast tracks, and the variance of the logarithms many slow ones."""
    if not estimate.free[SPREAD] or estimate.has_few_tracks:
        return False
    if estimate.excess_spread() > _EXCESS_SPREAD:
        return True
    if estimate.beta_interval(0.95)[0] > _FAR_FROM_ZERO:
        return False
    mean, deviation = _expected([statistics.log_variance], estimate, LEAST_BETA)[:, 0]
    found = statistics.log_variance(estimate.likelihood.data)
    return bool(found > mean + _EXCESS_VARIANCE * deviation)


def _of_drift(estimate: Estimate) -> Iterator[str]:
    """Without a drift, each track is as likely to end up on one side as on the other.

    Each track's net move is divided by its standard deviation, and weighted by how clearly a drift
    would show in it. The coordinates' squared sums, over their variances, add up to a χ².
    """
    data = estimate.likelihood.data
    alpha, _, scale, noise_variance = estimate.model
    ends = data.sums(1)
    V = covariance.blurred_powers(1, alpha, estimate.likelihood.share)
    step_variance = scale * (V[1] - V[0]) + 2 * noise_variance
    end_variances = scale * (data.counts**alpha - V[0]) + 2 * noise_variance
    end_variances = np.maximum(end_variances, step_variance) * data.mean_squares() / step_variance
    weights = data.counts ** (1 - alpha / 2)
    shifts = (weights / np.sqrt(end_variances))[:, None] * ends
    # The model's variance, or the observed one if the model is wrong in other ways.
    variances = np.maximum(np.sum(weights**2), len(shifts) * np.var(shifts, axis=0))
    chi_squared = np.sum(shifts.sum(axis=0) ** 2 / variances)
    if special.chdtrc(data.dimensions, chi_squared) < _DRIFT_CHANCE:
        velocity = ", ".join(f"{v:.2g}" for v in data.unit * ends.sum(axis=0) / data.counts.sum())
        yield (
            f"the tracks have a common drift of about ({velocity}) per frame, which makes alpha "
            "too large: subtract it first"
        )


def _of_shape(estimate: Estimate, is_too_varied: bool) -> Iterator[str]:
    """Compare each statistic with its values in copies from the fitted model."""
    means, deviations = _expected(list(_FAR), estimate, estimate.model.beta)
    excess = {}
    for statistic, mean, deviation in zip(_FAR, means, deviations, strict=True):
        difference = statistic(estimate.likelihood.data) - mean
        if abs(difference) > max(_CERTAIN * deviation, _FAR[statistic]):
            excess[statistic] = difference

    if statistics.anisotropy in excess:
        yield (
            "the coordinates differ in the size of their steps, which the model does not allow: "
            "check their units, or fit the coordinates apart"
        )
    if tails := excess.get(statistics.kurtosis):
        weight = "heavy" if tails > 0 else "light"
        yield (
            f"the steps within tracks are far from Gaussian, with {weight} tails: "
            "particles may change their pace, or links may be wrong"
        )
    if not estimate.free.all():
        if excess.keys() - {statistics.anisotropy, statistics.kurtosis}:
            yield HELD
        return
    if reach := excess.get(statistics.reach):
        cause = "confined" if reach < 0 else "carried along"
        yield (
            f"the tracks spread {'less' if reach < 0 else 'more'} at long lags than their short "
            f"lags predict, so no one alpha describes them: the particles may be {cause}"
        )
    if excess.get(statistics.slow_share, 0) > 0 and not (is_too_varied or estimate.has_few_tracks):
        yield "more tracks are nearly still than this beta allows: there may be two populations"


def _expected(of: list[Statistic], estimate: Estimate, beta: float) -> Array:
    """The means and the standard deviations of some statistics, over copies with this β."""
    rng = np.random.default_rng(0)
    copies = (simulated(estimate, beta, rng) for _ in range(_COPIES))
    values = [[statistic(copy) for statistic in of] for copy in copies]
    return np.array([np.mean(values, axis=0), np.std(values, axis=0, ddof=1)])
