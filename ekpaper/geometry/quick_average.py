"""The average E[v(cΛ)] at many clocks c, from one set of samples that are evenly spaced in log s.

In y = log s, the average is a convolution with the density of log Λ, whose Fourier transform is
Γ(1 + iω)/Γ(1 + iβω). Diffusion makes v analytic for |Im y| < π/2, so the transform of v falls
like exp(−π|ω|/2). That of the density may therefore be cut off smoothly, which also tames β = 1,
where the density is a spike.

These weights have both signs, and reach far. So the error is relative to the largest sample, which
may be much larger than the result.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev
from scipy import fft, special

from ekpaper.checks import Array
from ekpaper.geometry.samples import LIKELY, Heat, Samples
from ekpaper.progress import progress_bar
from ekpaper.threads import one_thread

_CUTOFF = 24  # in ω, where the transform of v has fallen to exp(−12π) = 4e-17
_TAPER = 1.75  # of the cut-off; a sharper one would make the weights reach further
STEP = math.pi / _CUTOFF  # in log s
ORIGIN = 0.0123  # log s of sample 0: off s = 1, where a formula may have a 0/0
# A clock's window of samples spans Λ from 1e-14 to 900. Above it, the weights are below 1e-15.
_OFFSETS = np.arange(-245, 53)
_PERIOD = 512  # samples; the transform's wrap-around is then below exp(−40)
_OMEGA = 2 * np.pi / (_PERIOD * STEP) * np.arange(_PERIOD + 1)  # up to twice the cut-off

_PLACES = chebyshev.chebpts1(20)  # of a clock between two samples: enough for rounding
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_PLACES, _PLACES.size - 1))

_PROBE = 21.5  # the frequency at which v is tested for roughness: a smooth v has nothing there
_PROBE_WIDTH = 1.15  # in ω; the probe then reaches about as far in log s as the weights do
_PROBE_END = 5.0  # in log Λ: there it fades out, or it would feel the end of the window
_FADE = 0.6  # in log Λ
_ROUGHNESS_GAIN = 10  # observed: a kink or noise causes less error than so many times the probe
_END_GAIN = 5  # what lies beyond an end of the window may be so many times its last term
_ROUNDING = 5e-17  # of a weight


def average(
    heat: Heat, clocks: Array, beta: float, progress: bool | None
) -> tuple[Array, Array, float]:
    """Average `heat` for ascending `clocks`. The samples are added in as they come.

    Returns
    -------
    results : ndarray
        A row for each clock.
    errors : ndarray
        An estimate for each row's worst entry.
    largest : float
        The largest absolute value among the samples.
    """
    below, places = np.divmod((np.log(clocks) - ORIGIN) / STEP, 1)
    polynomials = chebyshev.chebvander(2 * places - 1, _PLACES.size - 1)
    # The clocks between two neighbouring samples share one window.
    starts, counts = np.unique((below - below[0]).astype(int), return_counts=True)
    numbers = np.arange(below[0] + _OFFSETS[0], below[-1] + _OFFSETS[-1] + 1)
    samples = Samples(heat, np.exp(ORIGIN + STEP * numbers))
    series, bounds, probe = _weights(beta)

    with progress_bar(numbers.size, "call", progress) as advance:
        for first, batch in samples.batches(advance):
            if first == 0:
                results = np.zeros((clocks.size, batch.shape[1]))
                probed = np.zeros((starts.size, 2, batch.shape[1]))
            with one_thread():  # heat itself is left the caller's threads
                for number, (start, end) in enumerate(zip(starts, counts.cumsum(), strict=True)):
                    values = batch[max(start - first, 0) : max(start + _OFFSETS.size - first, 0)]
                    columns = max(first - start, 0) + np.arange(len(values))
                    if columns.size:
                        rows = slice(end - counts[number], end)
                        factors = [polynomials[rows], series[:, columns], values]
                        results[rows] += np.linalg.multi_dot(factors)
                        probed[number] += probe[:, columns] @ values

    def windows(values: Array) -> Array:
        return sliding_window_view(values, _OFFSETS.size)[starts]

    errors = _ROUGHNESS_GAIN * np.hypot(probed[:, 0], probed[:, 1]).max(axis=1, initial=0)
    errors += _ROUNDING * windows(samples.sizes).sum(axis=1)
    largest_so_far = np.maximum.accumulate(samples.sizes)
    errors += _END_GAIN * windows(largest_so_far)[:, [0, -1]] @ bounds[[0, -1]]
    errors += windows(samples.stand_in_errors()) @ bounds
    errors[windows(samples.failed) @ bounds > LIKELY] = np.inf
    return results, np.repeat(errors, counts), largest_so_far[-1]


@lru_cache(maxsize=8)  # a fit asks for one β many times
def _weights(beta: float) -> tuple[Array, Array, Array]:
    """Three arrays, with a column for each sample of a window.

    They are the weights' Chebyshev series in the clock's place between two samples; a bound on the
    weights for any place; and the probe's two rows, whose sums with a smooth v are 0.
    """
    taper = special.erfc((_OMEGA - _CUTOFF) / _TAPER) / 2
    weights = _filtered_density(beta, taper, (1 + _PLACES) / 2)
    weights[:, 0] += 1 - weights.sum(axis=1)  # the first sample stands for all smaller s
    bell = np.exp(-((_OMEGA / _PROBE_WIDTH) ** 2) / 2)
    phases = _PROBE * STEP * _OFFSETS
    probe = _filtered_density(beta, bell, np.array([0.5])) * [np.cos(phases), np.sin(phases)]
    probe *= special.erfc((STEP * _OFFSETS - _PROBE_END) / _FADE) / 2
    probe[:, 0] -= probe.sum(axis=1)
    return _TO_SERIES @ weights, np.abs(weights).max(axis=0), probe


def _filtered_density(beta: float, gains: Array, shifts: Array) -> Array:
    """STEP times the density of log Λ at (_OFFSETS − shift)·STEP, with a gain for each ω."""
    transform = np.exp(special.loggamma(1 + 1j * _OMEGA) - special.loggamma(1 + 1j * beta * _OMEGA))
    turns = np.exp(1j * STEP * np.outer(shifts, _OMEGA))
    at_half_steps = 2 * fft.irfft(np.conj(transform * gains * turns))
    return at_half_steps[:, 2 * _OFFSETS]
