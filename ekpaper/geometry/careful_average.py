"""The average E[v(cΛ)] at one clock c, with an error that is relative to the result.

It is the trapezoid rule of `mixing`, whose weights are positive. It reaches as far toward s = 0 as
v needs, and its step is halved until two results agree.
"""

import math

import numpy as np

from ekpaper.checks import TINY, Array
from ekpaper.functions import mixing
from ekpaper.functions.m_wright import UNDERFLOW_X, x_at
from ekpaper.geometry.quick_average import STEP
from ekpaper.geometry.samples import LIKELY, Heat, Samples, not_finite

MOST_HALVINGS = 6  # they take some 20,000 samples, and follow a peak that is 0.4% of s wide

_AGREED = 5e-11  # of the result
_NOISE = 1e-5  # three changes below this, but no agreement: a smooth v would have agreed
_MARGIN = 4  # on the last two changes, which with noise may be small by chance
_ROUNDING = 1e-15  # of the terms' absolute sum
_NEGLIGIBLE = 1e-12  # of the largest term
_STRIDE = 10  # in log Λ, of the search for the least Λ that matters
_SLOWEST_FALL = 1e-4  # from term to term; it stands in where the terms do not fall at all


def average(heat: Heat, clock: float, beta: float, halvings: int) -> tuple[Array, float]:
    """Average `heat` for one clock, with at most so many `halvings` of the step.

    Returns
    -------
    result : ndarray
        With an entry for each of heat's.
    error : float
        An estimate for its worst entry.
    """
    if beta == 1:  # then Λ is 1
        if (values := heat(clock)) is None:
            raise not_finite(clock)
        return values, 0

    low = x_at(_least_log(heat, clock), beta)
    result, lost = _sum(heat, clock, *mixing.trapezoid(beta, STEP, low, UNDERFLOW_X, 1))
    changes = [math.inf, math.inf]
    for level in range(1, halvings + 1):
        finer = mixing.trapezoid(beta, STEP, low, UNDERFLOW_X, 0.5**level)
        new, newly_lost = _sum(heat, clock, finer.log_lambdas[1::2], finer.log_weights[1::2])
        lost = max(lost, newly_lost)
        changes.append(np.abs(new - result / 2).max())
        result = new + result / 2
        size = np.abs(result).max()
        if changes[-1] < max(_AGREED * size, lost):
            return result, changes[-1] + lost
        if max(changes[-3:]) <= _NOISE * size:
            break
    return result, _MARGIN * max(changes[-2:]) + lost


def _least_log(heat: Heat, clock: float) -> float:
    """The log Λ below which nothing matters. The density of log Λ falls like Λ there."""
    largest = 0.0
    least = -3 * _STRIDE  # that of a v which is about constant
    for log_lambda in range(0, round(math.log(TINY / min(clock, 1))), -_STRIDE):
        values = heat(clock * math.exp(log_lambda))
        term = 0 if values is None else math.exp(log_lambda) * np.abs(values).max()
        largest = max(largest, term)
        if largest > 0:
            least = min(least, log_lambda)
        if term < _NEGLIGIBLE * largest:
            break
    return least


def _sum(heat: Heat, clock: float, log_lambdas: Array, log_weights: Array) -> tuple[Array, float]:
    """A rule's sum, and what is lost in it: to rounding, beyond its ends, and where heat fails."""
    s = clock * np.exp(log_lambdas[::-1])
    weights = np.exp(log_weights[::-1])
    samples = Samples(heat, s)
    total = sum(weights[first : first + len(batch)] @ batch for first, batch in samples.batches())
    missing = weights * samples.failed
    if missing.sum() > LIKELY:
        raise not_finite(s[missing.argmax()])
    terms = weights * samples.sizes
    ends = _tail(terms) + _tail(terms[~samples.failed & (weights > 0)][::-1])
    return np.asarray(total), ends + _ROUNDING * terms.sum() + weights @ samples.stand_in_errors()


def _tail(terms: Array) -> float:
    """The sum of the terms before the first, if they go on as a geometric series."""
    return terms[0] / max(1 - terms[0] / (terms[1] + TINY), _SLOWEST_FALL)
