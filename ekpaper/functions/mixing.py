"""A quadrature rule for the average over Λ, which has the density M_β.

The integrand, a track's likelihood, is a narrow bump in log Λ. The density has a long tail on the
left and a cliff on the right, and turns into a spike as β → 1. The trapezoid rule handles both in a
variable that counts the nodes which each of them needs.

In x = log(1 − β) + (log Λ + β log β)/(1 − β), the density is a smooth factor times exp(−eˣ), by
Kanter's formula. The count of nodes has three terms: one that is even in log Λ, for the bump; one
like asinh x, for the spike and its tail; and one like exp(x/2), for the cliff, whose width is
exp(−x/2).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from ekpaper.checks import Array
from ekpaper.functions.m_wright import log_area

_AS_GOOD_AS_ONE = 1 - 1e-6  # for a larger β, Λ is within 1% of 1 in all but 1e-4 of the tracks
_LEAST_LOG = -18.0  # of Λ; the probability of less is 1e-8
_LARGEST_X = 6.0  # there the density has fallen by exp(−400)
_SPIKE_WIDTH = 3.0  # in x: further left, the density varies like a power of x
_NODES_IN_SPIKE = 2.0  # for each unit of x
_FIT_DEGREE = 64  # of the density's smooth factor, which costs more to compute than to interpolate
_GUESSES = 400
_NEWTON_STEPS = 4


class Rule(NamedTuple):
    log_lambdas: Array
    log_weights: Array


@lru_cache(maxsize=64)
def rule(beta: float, step: float) -> Rule:
    """Nodes that are at most this `step` apart in log Λ. The weights add up to 1."""
    if beta > _AS_GOOD_AS_ONE:
        return Rule(np.zeros(1), np.zeros(1))
    even_rate = (1 - beta) / step

    def count(x: Array) -> Array:
        in_spike = _NODES_IN_SPIKE * _SPIKE_WIDTH * np.arcsinh(x / _SPIKE_WIDTH)
        return np.asarray(even_rate * x + in_spike + 2 * np.exp(x / 2))

    def rate(x: Array) -> Array:
        in_spike = _NODES_IN_SPIKE / np.hypot(1, x / _SPIKE_WIDTH)
        return np.asarray(even_rate + in_spike + np.exp(x / 2))

    smooth_part = _smooth_part(beta)
    low, high = smooth_part.domain
    guesses = np.sinh(np.linspace(low, high, _GUESSES))
    counts = count(guesses)
    wanted = np.arange(counts[-1], counts[0], -1.0)
    x = np.interp(wanted, counts, guesses)
    for _ in range(_NEWTON_STEPS):
        x -= (count(x) - wanted) / rate(x)
    log_lambdas = _log_lambda(x, beta)
    log_weights = smooth_part(np.arcsinh(x)) + log_lambdas - np.exp(x) - np.log(rate(x))
    return Rule(log_lambdas, log_weights - special.logsumexp(log_weights))


@lru_cache(maxsize=16)
def _smooth_part(beta: float) -> Chebyshev:
    """log(M_β(Λ) exp(eˣ)), up to a constant, as a function of asinh x."""

    def at(stretched: Array) -> Array:
        log_lambdas = _log_lambda(np.sinh(stretched), beta)
        return log_area(np.exp(log_lambdas), beta) - log_lambdas

    least_x = math.log1p(-beta) + (_LEAST_LOG + beta * math.log(beta)) / (1 - beta)
    return Chebyshev.interpolate(at, _FIT_DEGREE, [math.asinh(least_x), math.asinh(_LARGEST_X)])


def _log_lambda(x: Array, beta: float) -> Array:
    return np.asarray((1 - beta) * (x - math.log1p(-beta)) - beta * math.log(beta))
