"""Weights that turn samples of v(s), evenly spaced in log s, into the average E[v(cΛ)].

In y = log s, the average is a convolution with the density of log Λ, whose Fourier transform is
Γ(1 + iω)/Γ(1 + iβω). Diffusion makes v analytic for |Im y| < π/2, so the transform of v falls
like exp(−π|ω|/2). That of the density may therefore be cut off smoothly, which also tames β = 1,
where the density is a spike.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft, special

from ekpaper.checks import Array
from ekpaper.functions.mittag_leffler import Complex

_CUTOFF = 24  # in ω, where the transform of v has fallen to exp(−12π) = 4e-17
_TAPER = 1.6  # of the cut-off; a sharper one would make the weights reach further
STEP = math.pi / _CUTOFF  # in log s
# The samples span log Λ from −30, below which lies a probability of 1e-13, to 9.
OFFSETS = np.arange(-round(30 / STEP), round(9 / STEP) + 1)

TERMS = 20  # of the series in a clock's place between two samples: enough for rounding
_PLACES = chebyshev.chebpts1(TERMS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_PLACES, TERMS - 1))
_PERIOD = 512  # samples; the transform's wrap-around is then below exp(−40)

_TILT = 3.0  # the far weights are found times Λ³, so that a growing v cannot magnify their rounding
_TILTED_FROM = 1.5  # in log Λ
_PROBE = 21.5  # the frequency at which v is tested for roughness: a smooth v has nothing there
_PROBE_WIDTH = 1.15  # in ω; the probe then reaches about as far in log s as the weights do


class Weights(NamedTuple):
    """Each has a column for every one of the `OFFSETS` from the sample just below the clock."""

    series: Array  # a row for each Chebyshev polynomial of the clock's place, from −1 to 1
    bounds: Array  # on their absolute values, wherever the clock lies
    probes: Array  # two rows, whose sums with a smooth v are 0


@lru_cache(maxsize=8)  # a fit asks for one β many times
def weights(beta: float) -> Weights:
    """The weights of the average for one β."""
    at_places = _smoothed_density(beta, _taper, (1 + _PLACES) / 2)
    at_places[:, 0] += 1 - at_places.sum(axis=1)  # the first sample stands for all smaller s
    envelope = _smoothed_density(beta, _bell, np.array([0.5]))[0]
    phases = _PROBE * STEP * OFFSETS
    probes = envelope * np.array([np.cos(phases), np.sin(phases)])
    probes[:, 0] -= probes.sum(axis=1)
    return Weights(_TO_SERIES @ at_places, np.abs(at_places).max(axis=0), probes)


def _smoothed_density(beta: float, window: Callable[[Complex], Complex], shifts: Array) -> Array:
    """STEP times the density of log Λ, filtered by the `window`, at (OFFSETS − shift)·STEP."""
    y = (OFFSETS - shifts[:, None]) * STEP
    # The frequencies reach twice the cut-off, so the transform gives half steps.
    omega = 2 * np.pi / (_PERIOD * STEP) * np.arange(_PERIOD + 1)
    turns = np.exp(1j * STEP * np.outer(shifts, omega))
    versions = []
    for tilt in (0, _TILT):
        power = tilt + 1j * omega
        moments = np.exp(special.loggamma(1 + power) - special.loggamma(1 + beta * power))
        transform = moments * window(omega - 1j * tilt) * turns
        tilted = 2 * fft.irfft(transform.conj())[:, 2 * OFFSETS]
        versions.append(tilted * np.exp(-tilt * y))
    return np.asarray(np.where(y < _TILTED_FROM, versions[0], versions[1]))


def _taper(omega: Complex) -> Complex:
    return np.asarray(special.erfc((omega - _CUTOFF) / _TAPER) / 2)


def _bell(omega: Complex) -> Complex:
    return np.asarray(np.exp(-((omega / _PROBE_WIDTH) ** 2) / 2))
