"""The likelihood of tracks under generalized grey Brownian motion, and copies drawn from it.

Given Λ, a block's steps are Gaussian with the covariance a·C + σ²·T of `covariance`. In its modes
that is diagonal for every Λ at once. One Λ serves all the blocks and coordinates of a track, and
`mixing` sums over it.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ekpaper.checks import Array, Indices
from ekpaper.functions import kanter, mixing
from ekpaper.tracks import covariance
from ekpaper.tracks.displacements import Displacements

LARGEST_GROUP = 4000  # tracks; a table with a row for each then takes some megabytes

_CLASS_RATIO = 16  # tracks whose numbers of values are within this factor share a rule for Λ
_WIDTHS_APART = 1.25  # with such nodes, the trapezoid rule integrates a Gaussian to 1e-5
_WIDEST_STEP = 0.4  # in log Λ: enough for the density, and for a track of two points
_DENSE = 0.1  # a matrix that is fuller than this multiplies faster as a plain array
_NEGLIGIBLE = -50.0  # in log likelihood; stopping there avoids slow subnormal numbers


class Model(NamedTuple):
    """The parameters, in the unit of the `Displacements` and with frames as the unit of time."""

    alpha: float
    beta: float
    scale: float  # the mean of a = 2κΛ dt^α, which is 2κ dt^α/Γ(1 + β)
    noise_variance: float

    @property
    def a_per_lambda(self) -> float:
        """a/Λ = 2κ dt^α."""
        return self.scale * math.gamma(1 + self.beta)


class Blocks(NamedTuple):
    """The blocks of one length, among those of some tracks."""

    places: Indices  # of each block's track among those tracks, ascending
    rows: Indices  # (blocks, length): where its steps are


class Group:
    """Some of the `tracks`, in ascending order, whose likelihoods are computed together."""

    def __init__(self, data: Displacements, share: float, tracks: Indices) -> None:
        self.tracks = tracks
        self.values = data.counts[tracks] * data.dimensions  # how many numbers each consists of
        blocks = _blocks(data, tracks)
        self.spectra = lru_cache(covariance.REMEMBERED)(partial(_spectra, data, blocks, share))
        # How many blocks of each length a track has in all coordinates, and each length's modes.
        counts = [np.bincount(places, minlength=tracks.size) for places, _ in blocks]
        self._counts = np.transpose(counts) * float(data.dimensions)
        lengths = [rows.shape[1] for _, rows in blocks]
        self._by_length = sparse.csr_array(np.eye(len(blocks)).repeat(lengths, axis=1))

    def sums(self, alpha: float, a: Array, noise_variances: float | Array) -> tuple[Array, Array]:
        """Return Σ amplitude²/variance and Σ log variance: a row for each track, a column per a.

        Together they are −2 times the log likelihood, less its constant.
        """
        eigenvalues, squares = self.spectra(alpha)
        variances = np.outer(eigenvalues, a)
        variances += noise_variances
        log_determinants = self._counts @ (self._by_length @ np.log(variances))
        return squares @ np.reciprocal(variances, out=variances), log_determinants


class Likelihood:
    """Call it with a `Model` for the logarithm of each track's likelihood."""

    def __init__(self, data: Displacements, share: float) -> None:
        self.data = data
        self.share = share  # of each frame, for which the shutter is open

        # What no parameter changes: from the Gaussian's 2π, the unit, and the determinant of T.
        per_step = math.log(2 * math.pi) / 2 + math.log(data.unit)
        of_blocks = data.lengths * per_step + np.log(data.lengths + 1) / 2
        self.constants: Array = -data.dimensions * np.bincount(data.owners, of_blocks).astype(float)

        classes = np.log(data.counts * data.dimensions) // math.log(_CLASS_RATIO)
        self._groups = []
        for number in np.unique(classes):
            tracks = np.flatnonzero(classes == number)
            for part in np.array_split(tracks, math.ceil(tracks.size / LARGEST_GROUP)):
                self._groups.append(Group(data, share, part))

    def __call__(self, model: Model) -> Array:
        result = self.constants.copy()
        for group in self._groups:
            width = math.sqrt(2 / group.values.max())  # of a track's likelihood in log Λ
            rule = mixing.rule(model.beta, min(_WIDTHS_APART * width, _WIDEST_STEP))
            a = model.a_per_lambda * np.exp(rule.log_lambdas)
            terms, log_determinants = group.sums(model.alpha, a, model.noise_variance)
            terms += log_determinants
            terms /= -2
            result[group.tracks] += _log_sum(terms, rule.log_weights)
        return result

    def copy_from(self, model: Model, rng: np.random.Generator) -> Displacements:
        """Return a *copy*: tracks of the same lengths, drawn from the `model`."""
        lambdas = kanter.sample(self.data.counts.size, model.beta, rng)
        a = model.a_per_lambda * lambdas
        return self.copy_with(model.alpha, np.array([a, 0 * a + model.noise_variance]), rng)

    def copy_with(self, alpha: float, own: Array, rng: np.random.Generator) -> Displacements:
        """Return a copy in which each track has its `own` a and σ², given as two rows."""
        a, noise_variances = own
        steps = rng.standard_normal(self.data.steps.shape)
        for tracks, rows in self._blocks:
            eigenvalues, B = covariance.modes(rows.shape[1], alpha, self.share)
            variances = a[tracks, None] * eigenvalues + noise_variances[tracks, None]
            inverse = -np.diff(B.T, 2, prepend=0, append=0)  # B⁻¹ = Bᵀ T
            steps.T[:, rows] = steps.T[:, rows] * np.sqrt(variances) @ inverse
        return replace(self.data, steps=steps)

    @cached_property
    def _blocks(self) -> list[Blocks]:
        return _blocks(self.data, np.arange(self.data.counts.size))


def _blocks(data: Displacements, tracks: Indices) -> list[Blocks]:
    """The blocks of these tracks, from the shortest to the longest."""
    theirs = np.flatnonzero(np.isin(data.owners, tracks))
    found = []
    for length in np.unique(data.lengths[theirs]):
        chosen = theirs[data.lengths[theirs] == length]
        places = np.searchsorted(tracks, data.owners[chosen])
        found.append(Blocks(places, data.starts[chosen, None] + np.arange(length)))
    return found


def _spectra(
    data: Displacements, blocks: list[Blocks], share: float, alpha: float
) -> tuple[Array, Any]:
    """The eigenvalues for length after length, and each track's squared amplitudes in them."""
    eigenvalues: list[float] = []
    entries = []
    for places, rows in blocks:
        own, B = covariance.modes(rows.shape[1], alpha, share)
        squares = np.sum((data.steps.T[:, rows] @ B) ** 2, axis=0)
        modes = len(eigenvalues) + rows - rows[:, :1]
        entries.append((squares, places.repeat(own.size), modes))
        eigenvalues += own.tolist()
    squares, *indices = (np.concatenate(part, axis=None) for part in zip(*entries, strict=True))
    matrix: Any = sparse.coo_array((squares, indices)).tocsr()  # which adds up a track's blocks
    is_dense = matrix.nnz > _DENSE * math.prod(matrix.shape)
    return np.array(eigenvalues), matrix.toarray() if is_dense else matrix


def _log_sum(terms: Array, log_weights: Array) -> Array:
    """log Σ weights·exp(terms) along the rows. It overwrites `terms`, which SciPy's would copy."""
    terms += log_weights
    largest = terms.max(axis=1)
    terms -= largest[:, None]
    np.maximum(terms, _NEGLIGIBLE, out=terms)
    return largest + np.log(np.exp(terms, out=terms).sum(axis=1))
