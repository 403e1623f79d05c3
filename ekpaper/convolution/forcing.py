"""Duhamel's integral of a source, as a weighted sum over shared clocks.

This file takes κ = 1, so a clock is c = t^α; its callers scale the widths by √κ. With G[c] the
evolution up to that clock, and η = α/β, a source rate(τ)·shape adds

    ∫₀ᵗ rate(τ) G[(t^η − τ^η)^β] shape dτ = Σ_j W_j(t) G[c_j] shape

Only the weights depend on t and on the rate, so all times use the same evolutions.
"""

import math
from collections import defaultdict

import numpy as np
from numpy.polynomial import chebyshev

from ekpaper.checks import TINY, Array
from ekpaper.convolution import clocks
from ekpaper.inputs.rate import Rate, TimeNodes

TOLERANCE = 1e-11  # of the interpolation, relative to what |rate| would give
_MOST_NODES = clocks.nodes_for(TOLERANCE / 2)  # for a band that holds the whole integral


def log_clock_shares(nodes: TimeNodes, alpha: float, beta: float) -> Array:
    """Return, for each node τ, the logarithm of (1 − (τ/t)^η)^β: its clock, as a share of t^α."""
    return beta * np.log(np.maximum(-np.expm1(-alpha / beta * nodes.log_ratios), TINY))


def duhamel(rate: Rate, times: Array, alpha: float, beta: float) -> tuple[Array, Array]:
    """Return the log c_j, and the weights W with the shape (times, clocks, the rate's functions).

    On each band of `clocks`, G[c] is a Chebyshev series in log c. So the integral needs only the
    integrals of rate·T_k over the τ whose clocks lie in that band.
    """
    top = alpha * math.log(times.max())
    integrals: dict[int, Array] = defaultdict(
        lambda: np.zeros((times.size, _MOST_NODES, rate.count))
    )
    importance: dict[int, float] = defaultdict(lambda: TINY)  # a band's largest share of the result
    for row, t in enumerate(times.tolist()):
        nodes = rate.nodes(t)
        amounts = rate.amounts(nodes)
        log_shares = log_clock_shares(nodes, alpha, beta)
        parts = _importance(amounts, log_shares)
        bands, places = clocks.locate(top - alpha * math.log(t) - log_shares)
        polynomials = chebyshev.chebvander(places, _MOST_NODES - 1)
        for band in np.unique(bands):
            here = bands == band
            integrals[band][row] = polynomials[here].T @ amounts[here]
            importance[band] = max(importance[band], parts[here].sum())

    log_c = [np.empty(0)]
    weights = [np.empty((times.size, 0, rate.count))]
    for band in sorted(integrals):
        count = min(clocks.nodes_for(TOLERANCE / importance[band]), _MOST_NODES)
        log_c.append(top - clocks.node_depths(band, count))
        weights.append(clocks.to_nodes(count).T @ integrals[band][:, :count])
    return np.concatenate(log_c), np.concatenate(weights, axis=1)


def _importance(amounts: Array, log_shares: Array) -> Array:
    """How much of the result each node may give.

    A wide source counts by its mass, and a narrow one by the Green function's height as well.
    """
    masses = np.abs(amounts).sum(axis=1)
    heights = masses * np.exp((log_shares.min(initial=0) - log_shares) / 2)
    return masses / (masses.sum() or 1) + heights / (heights.sum() or 1)
