"""The *free fit*: one α, but any distribution of diffusivity and noise over the tracks.

The distribution is a set of weights on nodes, as in Kiefer and Wolfowitz's maximum likelihood for
mixtures. A node has a *size*, the whole variance of a step, and a *mix* from 0 (all motion) to 1
(all noise). Each track contributes the node that fits it best, rounded as finely as its own length
can tell. So there are nodes wherever the tracks need them, and never more nodes than tracks.

At the mix 0, the noise's variance is somewhat negative. If it stopped at 0, chance could ask for
more noise but never for less, and tracks without noise would get too large an α.
"""

import math
from functools import cache, cached_property

import numpy as np

from ekpaper.checks import Array
from ekpaper.tracks import covariance
from ekpaper.tracks.estimate import ALPHA_RANGE, quantile
from ekpaper.tracks.likelihood import LARGEST_GROUP, Group, Likelihood, Model

_BELOW_ZERO = 0.5  # the share of the least eigenvalue that a negative noise may take away
_SPACINGS = (2**-9, 0.5)  # the finest and the coarsest, in the logarithm of the size
_MIX_RANGE = 4  # the mixes are as many as the sizes within this range of their logarithm
_TIE = 1e-6  # every mix fits a single step alike, and this picks the one without noise
_ROUNDS = 40  # of expectation–maximisation
_MOMENTUM = 0.8  # the share of each round's change that the next repeats: it saves 4 rounds in 5
_NEGLIGIBLE = -30.0  # the logarithm of a relative likelihood or weight; products stay in float32
_PRECISION = 0.3  # of α, in units of 1/√(values), which is about its least standard error


class FreeFit:
    """The free fit of the tracks. It finds α, unless that is given.

    Too many tracks for one `Group` are dealt out to several, and the first stands for all. The
    `profile` is that group's best log likelihood, less its constants, as a function of α.
    """

    def __init__(self, likelihood: Likelihood, alpha: float | None = None) -> None:
        self.likelihood = likelihood
        tracks = likelihood.data.counts.size
        self._group_count = math.ceil(tracks / LARGEST_GROUP)
        self._first = first = self._group(0)
        self._tolerance = _PRECISION / math.sqrt(first.values.sum())
        self.profile = cache(lambda alpha: _mixture(first, likelihood.share, alpha)[0])
        self.alpha = alpha or self._search()

    def distance(self, alpha: float) -> float:
        """Return by how many standard errors this α fits worse than the best one."""
        return math.sqrt(2 * max(self.profile(self.alpha) - self.profile(alpha), 0))

    def interval(self, level: float) -> tuple[float, float]:
        """Return the ends within which the profile is at most χ²/2 below its peak."""
        from scipy.optimize import brentq  # slow to import

        def excess(alpha: float) -> float:
            return self.distance(alpha) - quantile(level)

        low, high = (
            brentq(excess, self.alpha, end, xtol=self._tolerance) if excess(end) > 0 else round(end)
            for end in ALPHA_RANGE
        )
        return float(low), float(high)

    def gain_per_track(self, model: Model) -> float:
        """Return how far a track's log likelihood lies above the `model`'s, with the same α."""
        best = self.profile(model.alpha)
        of_model = (self.likelihood(model) - self.likelihood.constants)[self._first.tracks]
        return (best - of_model.sum()) / of_model.size

    @cached_property
    def own(self) -> Array:
        """Each track's own a and σ², as two rows."""
        result = np.empty((2, self.likelihood.data.counts.size))
        for group in map(self._group, range(self._group_count)):
            result[:, group.tracks] = _mixture(group, self.likelihood.share, self.alpha)[1]
        return result

    def _group(self, number: int) -> Group:
        data = self.likelihood.data
        longest_first = np.argsort(-data.counts, kind="stable")
        tracks = np.sort(longest_first[number :: self._group_count])
        return Group(data, self.likelihood.share, tracks)

    def _search(self) -> float:
        from scipy.optimize import minimize_scalar

        best = minimize_scalar(
            lambda alpha: -self.profile(alpha),
            bounds=ALPHA_RANGE,
            options={"xatol": 3 * self._tolerance},
        )
        return float(best.x)


def _mixture(group: Group, share: float, alpha: float) -> tuple[float, Array]:
    """The best log likelihood for this α, less its constants, and each track's mean a and σ²."""
    # A track tells the logarithm of its size to √(2/values). Powers of two let tracks share nodes.
    values = group.values[:, None]
    spacings = np.clip(2 ** np.floor(np.log2(2 / np.sqrt(values))), *_SPACINGS)
    finest = spacings.min()

    # The a and σ² of the size 1. The mixes crowd at both ends, where the likelihood is sharpest.
    mixes = np.sin(np.linspace(0, np.pi / 2, round(_MIX_RANGE / finest) + 1)) ** 2
    below_zero = _BELOW_ZERO * group.spectra(alpha)[0].min()
    a = (1 - mixes) / (covariance.of_motion(alpha, share)[0, 0] - 2 * below_zero)
    noise_variances = mixes / 2 - below_zero * a

    # With the size v, −2 log likelihood = squares/v + values·log v + log determinant.
    squares, log_determinants = group.sums(alpha, a, noise_variances)
    log_sizes = np.log(squares / values)  # the best for each mix
    misfits = values * log_sizes + log_determinants + _TIE * np.abs(noise_variances)
    best = np.argmin(misfits, axis=1, keepdims=True)
    nodes = np.hstack([np.take_along_axis(log_sizes, best, axis=1), best * finest])
    log_size, mix = np.unique(np.round(nodes / spacings) * spacings, axis=0).T
    size, mix = np.exp(log_size), (mix / finest).astype(int)

    terms = -(squares[:, mix] / size + values * log_size + log_determinants[:, mix]) / 2
    largest = terms.max(axis=1, keepdims=True)
    relative = np.exp(np.maximum(terms - largest, _NEGLIGIBLE), dtype=np.float32)
    weights = _weights(relative)
    totals = relative @ weights
    means = (weights * size * [a[mix], noise_variances[mix]]) @ relative.T / totals
    return largest.sum() + np.log(totals).sum(), means


def _weights(likelihoods: Array) -> Array:
    """The weights of the columns that make the rows most probable, by expectation–maximisation.

    Each round multiplies a weight by its node's mean likelihood relative to the whole mixture's.
    """
    weights = np.ones(likelihoods.shape[1], np.float32)
    change = np.zeros_like(weights)
    for _ in range(_ROUNDS):
        weights /= weights.sum()
        factors = (1 / (likelihoods @ weights)) @ likelihoods / len(likelihoods)
        change = np.log(factors) + _MOMENTUM * change
        weights = np.maximum(weights * np.exp(change), math.exp(_NEGLIGIBLE))
    return weights / weights.sum(dtype=float)
