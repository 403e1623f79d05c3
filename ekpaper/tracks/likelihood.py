"""The likelihood of tracks under generalized grey Brownian motion.

Given Λ, a block's steps are Gaussian with the covariance a·C + σ²·T of `covariance`. In the
eigenvectors of C relative to T that is diagonal for every Λ at once. One Λ serves all the blocks
and coordinates of a track, and `mixing` sums over it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ekpaper.checks import Array, Indices
from ekpaper.functions import mixing
from ekpaper.tracks import covariance
from ekpaper.tracks.displacements import Displacements

_CLASS_RATIO = 16  # tracks whose numbers of values are within this factor share a rule for Λ
_WIDTHS_APART = 1.25  # with such nodes, the trapezoid rule integrates a Gaussian to 1e-5
_WIDEST_STEP = 0.4  # in log Λ: enough for the density, and for a track of two points
_VALUES_AT_ONCE = 2**19  # tracks × nodes
_MULTIPLIED = 4  # variances, whose product stays far inside the range of a float
_REMEMBERED = 3  # values of α, as many as one set of finite differences has
_NEGLIGIBLE = -50.0  # in log likelihood; stopping there avoids slow subnormal numbers


class Model(NamedTuple):
    """The parameters, in the unit of the `Displacements` and with frames as the unit of time."""

    alpha: float
    beta: float
    scale: float  # the mean of a = 2κΛ dt^α, which is 2κ dt^α/Γ(1 + β)
    noise_variance: float


class _Modes(NamedTuple):
    """The blocks of one length, summed within each track, in the eigenvectors of their C."""

    tracks: Indices  # ascending, each once
    eigenvalues: Array
    sums: Array  # for each track: its squared amplitudes, and last their number for each mode


class Likelihood:
    """Call it with a `Model` for the logarithm of each track's likelihood."""

    def __init__(self, data: Displacements, share: float) -> None:
        self.data = data
        self.share = share  # of each frame, for which the shutter is open
        self._modes: dict[float, list[_Modes]] = {}

        values = data.counts * data.dimensions
        classes = np.log(values) // math.log(_CLASS_RATIO)
        self._classes = []
        for number in np.unique(classes):
            tracks = np.flatnonzero(classes == number)
            width = math.sqrt(2 / values[tracks].max())  # of a track's likelihood in log Λ
            self._classes.append((tracks, min(_WIDTHS_APART * width, _WIDEST_STEP)))

        self._constants = -values * (math.log(2 * math.pi) / 2 + math.log(data.unit))
        for tracks, steps in data.blocks:
            log_determinant = math.log(steps.shape[2] + 1)  # of T
            np.add.at(self._constants, tracks, -data.dimensions * log_determinant / 2)

    def __call__(self, model: Model) -> Array:
        modes = self._modes_at(model.alpha)
        result = self._constants.astype(float)
        for tracks, step in self._classes:
            rule = mixing.rule(model.beta, step)
            a = model.scale * math.gamma(1 + model.beta) * np.exp(rule.log_lambdas)
            together = 1 + _VALUES_AT_ONCE // a.size
            for start in range(0, tracks.size, together):
                part = tracks[start : start + together]
                terms = _given_lambda(modes, part, a, model.noise_variance)
                result[part] += _log_sum(terms, rule.log_weights)
        return result

    def _modes_at(self, alpha: float) -> list[_Modes]:
        if alpha not in self._modes:
            if len(self._modes) == _REMEMBERED:
                del self._modes[next(iter(self._modes))]
            longest = self.data.blocks[-1].steps.shape[2]
            C = covariance.of_motion(longest, alpha, self.share)
            self._modes[alpha] = [_diagonalised(*blocks, C) for blocks in self.data.blocks]
        return self._modes[alpha]


def _diagonalised(owners: Indices, steps: Array, C: Array) -> _Modes:
    blocks, dimensions, n = steps.shape
    # SciPy would solve the pair (C, T) directly, but its BLAS threads and NumPy's get in each
    # other's way when their calls alternate.
    W = covariance.sines(n)
    eigenvalues, vectors = np.linalg.eigh(W.T @ C[:n, :n] @ W)
    amplitudes = (steps.reshape(-1, n) @ (W @ vectors)).reshape(steps.shape)
    sums = np.column_stack([np.sum(amplitudes**2, axis=1), np.full(blocks, dimensions)])
    tracks, firsts = np.unique(owners, return_index=True)
    if tracks.size < blocks:
        bounds = np.append(firsts, blocks)
        sums = sparse.csr_array((np.ones(blocks), np.arange(blocks), bounds)) @ sums
    return _Modes(tracks, eigenvalues, sums)


def _given_lambda(modes: list[_Modes], tracks: Indices, a: Array, noise_variance: float) -> Array:
    """The log likelihood, less its constant, with a row for each track and a column for each a."""
    terms = np.zeros((tracks.size, a.size))
    for owners, eigenvalues, sums in modes:
        low, high = np.searchsorted(owners, [tracks[0], tracks[-1] + 1])
        rows = np.searchsorted(tracks, owners[low:high])
        is_here = tracks[rows] == owners[low:high]
        if not is_here.any():
            continue
        factors = np.empty((eigenvalues.size + 1, a.size))
        variances = np.multiply(eigenvalues[:, None], a, out=factors[:-1])
        variances += noise_variance
        factors[-1] = _log_product(variances)
        np.reciprocal(variances, out=variances)
        own = -0.5 * sums[low:high][is_here] @ factors
        terms[slice(None) if len(own) == tracks.size else rows[is_here]] += own
    return terms


def _log_product(variances: Array) -> Array:
    """Σ log down the columns. Multiplying a few rows first saves most of the logarithms."""
    whole = len(variances) - len(variances) % _MULTIPLIED
    products = (
        variances[:whole]
        .reshape(_MULTIPLIED, whole // _MULTIPLIED, variances.shape[1])
        .prod(axis=0)
    )
    return np.asarray(np.log(products).sum(axis=0) + np.log(variances[whole:].prod(axis=0)))


def _log_sum(terms: Array, log_weights: Array) -> Array:
    """log Σ weights·exp(terms) along the rows. It overwrites `terms`, which SciPy's would copy."""
    terms += log_weights
    largest = terms.max(axis=1)
    terms -= largest[:, None]
    np.maximum(terms, _NEGLIGIBLE, out=terms)
    return np.asarray(largest + np.log(np.exp(terms, out=terms).sum(axis=1)))
