"""`from_heat`: average a solution of ordinary diffusion over the random clock cΛ."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import TINY, Array, Indices
from ekpaper.geometry import averaging
from ekpaper.geometry.averaging import OFFSETS, STEP, Weights
from ekpaper.geometry.samples import E_FOLD, Heat, Samples
from ekpaper.progress import progress_bar

PROMISE = 1e-10  # of the largest value of a bounded heat
GROWING_PROMISE = 1e-8  # of the result, for any other

_ORIGIN = 0.0123  # log s of sample 0: off s = 1, where a formula may have a 0/0
_ROUGHNESS_GAIN = (
    10  # observed: the error from a kink or from noise is below so many times the roughness
)
_E_FOLDS_TO_GO = 3  # toward s = 0, heat may still change as much as over so many e-folds
_LIKELY = 1e-3  # a range of s that Λ reaches with this probability matters, whatever lies there
_UNLIKELY = 1e-10  # and one that it reaches with this one matters only to a growing heat


def from_heat(
    heat: Callable[[float], Any],
    t: ArrayLike,
    *,
    alpha: float,
    beta: float,
    diffusivity: float = 1.0,
    progress: bool | None = None,
) -> Array:
    """Turn a solution of ordinary diffusion, in any geometry, into one of this equation.

    The result is the average of ``heat(κ t^α Λ)`` over a random factor Λ with the density M_β.
    Its error is below 1e-10 of the largest value of `heat`. If `heat` grows without bound, as a
    moment does, the error is below 1e-8 of the result.

    Parameters
    ----------
    heat : callable
        ``heat(s)`` is the ordinary solution once diffusivity × time has reached s, in length². It
        gets one number, and returns a number or an array of any fixed shape. It is called about
        300 times, with s from 1e-13 to 1e4 times κt^α, and 18 times for each further decade.
    t : float or sequence of float
        Times, t ≥ 0, in any order. At t = 0 the result is ``heat(0)``.
    alpha, beta, diffusivity, progress
        As in `solve`.

    Returns
    -------
    ndarray
        Shaped like the values of `heat`, with a leading axis if `t` is a sequence.

    Warns
    -----
    AccuracyWarning
        If `heat` has a kink, noise or a fast drift, or grows too fast.

    Examples
    --------
    The recovery of a round bleached spot of radius 1:

    >>> from scipy.special import i0e, i1e
    >>> def recovery(s):
    ...     return i0e(1 / (2 * s)) + i1e(1 / (2 * s))
    >>> from_heat(recovery, [0.05, 1, 200], alpha=0.8, beta=0.6, diffusivity=0.5).round(8)
    array([0.2337901 , 0.62815929, 0.98111936])
    """
    function = Heat(heat)
    times = checks.times(t)
    alpha, beta = checks.exponents(alpha, beta)
    log_kappa = math.log(checks.diffusivity(diffusivity))
    checks.progress(progress)

    later = times.ravel() > 0
    start = None if later.all() else _at_the_start(function)
    if later.any():
        log_clocks = log_kappa + alpha * np.log(times.ravel()[later])
        rows = _average(function, log_clocks, beta, progress)
    if start is not None:
        with_start = np.tile(start, (times.size, 1))
        with_start[later] = rows if later.any() else 0
        rows = with_start
    return rows.reshape(times.shape + (function.shape or ()))[()]


def _at_the_start(heat: Heat) -> Array:
    values = heat(np.float64(0))  # so that a formula's 1/s is inf, and no error
    if values is None:
        raise ValueError(
            "heat is not finite at s = 0, which t = 0 asks for: return the initial values there, "
            "or leave that time out"
        )
    return values


def _average(heat: Heat, log_clocks: Array, beta: float, progress: bool | None) -> Array:
    """The averages, with a row for each clock. The samples are added in as they come."""
    order = np.argsort(log_clocks)
    below, places = np.divmod((log_clocks[order] - _ORIGIN) / STEP, 1)
    polynomials = chebyshev.chebvander(2 * places - 1, averaging.TERMS - 1)
    # The clocks between two neighbouring samples form a cell, and share one window of samples.
    starts, firsts = np.unique((below - below[0]).astype(int), return_index=True)
    cells = [slice(*ends) for ends in zip(firsts, [*firsts[1:], order.size], strict=True)]
    numbers = np.arange(below[0] + OFFSETS[0], below[-1] + OFFSETS[-1] + 1)
    samples = Samples(heat, np.exp(_ORIGIN + STEP * numbers))
    weights = averaging.weights(beta)

    result: Array = np.empty((0, 0))
    probed: Array = np.empty((0, 2, 0))
    with progress_bar(numbers.size, "call", progress) as advance, np.errstate(all="ignore"):
        for first, batch in samples.batches(advance):
            if first == 0:
                checks.storable("times × values", order.size * batch.shape[1], "pass fewer times")
                result = np.zeros((order.size, batch.shape[1]))
                probed = np.zeros((len(cells), 2, batch.shape[1]))
            for number, (cell, start) in enumerate(zip(cells, starts.tolist(), strict=True)):
                low = max(first, start)
                high = min(first + len(batch), start + OFFSETS.size)
                if low < high:
                    columns = slice(low - start, high - start)
                    values = batch[low - first : high - first]
                    result[cell] += _product(polynomials[cell], weights.series[:, columns], values)
                    probed[number] += weights.probes[:, columns] @ values

    roughness = np.hypot(probed[:, 0], probed[:, 1], out=probed[:, 0]).max(axis=1, initial=0)
    sizes = np.maximum(result.max(axis=1, initial=0), -result.min(axis=1, initial=0))
    _check(samples, weights, starts, roughness, np.maximum.reduceat(sizes, firsts))
    return result[np.argsort(order)]


def _product(left: Array, middle: Array, right: Array) -> Array:
    """left @ middle @ right, in the cheaper order."""
    return left @ middle @ right if len(left) < right.shape[1] else left @ (middle @ right)


def _check(
    samples: Samples, weights: Weights, starts: Indices, roughness: Array, results: Array
) -> None:
    """Estimate the error in each cell, given the size of its `results`, and report a large one.

    It has four parts: the `roughness`, which is the sum of the samples with `Weights.probes`; the
    samples that failed; and what lies below the first sample and above the last.
    """

    def windows(values: Array) -> Array:
        return np.asarray(sliding_window_view(values, OFFSETS.size)[starts])

    missing = windows(samples.failed) * weights.bounds
    of_failures = np.sum(missing * windows(_possible_changes(samples)), axis=1)
    at_low_end = weights.bounds[0] * windows(samples.changes)[:, : 1 + E_FOLD].sum(axis=1)
    at_high_end = windows(samples.sizes)[:, -E_FOLD:] @ weights.bounds[-E_FOLD:]
    errors = _ROUGHNESS_GAIN * roughness + of_failures + _E_FOLDS_TO_GO * at_low_end + at_high_end
    if np.all(errors <= PROMISE * results) and missing.sum(axis=1).max() < _LIKELY:
        return

    bound = samples.bound()
    is_bounded = bound < math.inf
    scales = np.full(results.size, bound) if is_bounded else np.maximum(results, TINY)
    promise = PROMISE if is_bounded else GROWING_PROMISE
    probability = missing.sum(axis=1)  # that cΛ falls where heat failed
    spoils = of_failures > promise * scales
    matters = (probability > _LIKELY) | (spoils & (probability > _UNLIKELY))
    if matters.any():
        cell = matters.argmax()
        s = samples.s[starts[cell] + missing[cell].argmax()]
        raise ValueError(
            f"heat is not finite at s = {s:.6g}, which matters to the result: make it return its "
            "limit there. In SciPy, i0e and erfcx stay finite where ive and erfc·exp do not"
        )
    with np.errstate(all="ignore"):
        worst = np.nan_to_num(
            errors / np.maximum(scales, TINY), nan=math.inf, posinf=math.inf
        ).max()
    if worst > promise:
        checks.warn(
            f"from_heat has an estimated error of {worst:.0e} relative to "
            f"{'the largest value of heat' if is_bounded else 'the result'}, above {promise:.0e}: "
            "heat has a kink, noise or a fast drift, or grows so fast toward s = 0 or ∞ that "
            "its mean may not exist. For noise, compute it to more digits, or use from_matrix"
        )


def _possible_changes(samples: Samples) -> Array:
    """How far each sample that failed may be from its stand-in."""
    first = int(samples.failed.argmin())
    changes = np.maximum.accumulate(samples.sizes)
    changes[:first] = _E_FOLDS_TO_GO * samples.changes[first : first + 1 + E_FOLD].sum()
    return changes
