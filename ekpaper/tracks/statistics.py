"""Numbers that sum up a set of tracks, each sensitive to one way in which the model can fail."""

import math

import numpy as np

from ekpaper.checks import TINY
from ekpaper.tracks.displacements import Displacements

_SLOW = 8  # a track whose mean squared step is so many times below the median


def kurtosis(data: Displacements) -> float:
    """Of the steps, each in units of its own track's root mean square."""
    fourth = data.sums(4).mean(axis=1) / data.mean_squares() ** 2
    return float(fourth.sum() / data.counts.sum())


def anisotropy(data: Displacements) -> float:
    """The logarithm of the largest coordinate's mean squared step over the smallest's."""
    shares = np.sum(data.sums(2) / data.mean_squares()[:, None], axis=0)
    return math.log(shares.max() / max(shares.min(), TINY))


def reach(data: Displacements) -> float:
    """How far the blocks get from their start, in units of their own track's steps: a mean log."""
    total = 0.0
    mean_squares = data.mean_squares()
    for tracks, steps in data.blocks:
        squares = np.mean(steps.sum(axis=2) ** 2, axis=1) / mean_squares[tracks]
        total += steps.shape[2] * np.log1p(squares).sum()
    return total / int(data.counts.sum())


def correlation(data: Displacements) -> float:
    """Between each step and the next."""
    total = 0.0
    mean_squares = data.mean_squares()
    for tracks, steps in data.blocks:
        total += np.einsum("ijk,ijk->i", steps[..., 1:], steps[..., :-1]) @ (
            1 / mean_squares[tracks]
        )
    return total / int(data.counts.sum() * data.dimensions)


def log_size(data: Displacements) -> float:
    """The mean logarithm of the tracks' mean squared steps."""
    return float(np.mean(np.log(data.mean_squares())))


def log_variance(data: Displacements) -> float:
    """The variance of the same logarithms."""
    return float(np.var(np.log(data.mean_squares())))


def slow_share(data: Displacements) -> float:
    """The share of the tracks that are far slower than the median one."""
    mean_squares = data.mean_squares()
    return float(np.mean(mean_squares < np.median(mean_squares) / _SLOW))
