"""Duhamel's integral of a source, as a weighted sum over shared clocks.

With G[c] the evolution up to t^α = c, and η = α/β, a source rate(τ)·shape adds

    ∫₀ᵗ rate(τ) G[(t^η − τ^η)^β] shape dτ = Σ_j W_j(t) G[c_j] shape

Only the weights depend on t and on the rate, so all times use the same evolutions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from ekpaper.checks import TINY, Array, Indices
from ekpaper.convolution import clocks
from ekpaper.inputs.rate import Rate, Rule

TOLERANCE = 1e-11  # of the interpolation, relative to what |rate| would give
_MOST_NODES = clocks.nodes_for(TOLERANCE / 2)  # for a band that holds the whole integral


def log_ages(rule: Rule, alpha: float, beta: float) -> Array:
    """At each node τ, the logarithm of (1 − (τ/t)^η)^β: its clock, as a share of t^α."""
    return np.asarray(beta * np.log(np.maximum(-np.expm1(-alpha / beta * rule.gaps), TINY)))


def duhamel(rate: Rate, times: Array, alpha: float, beta: float) -> tuple[Array, Array]:
    """The log c_j, and the weights W with the shape (times, clocks, the rate's functions)."""
    top = alpha * math.log(times.max())
    rows = [_moments(rate, t, top - alpha * math.log(t), alpha, beta) for t in times.tolist()]
    bands = np.unique(np.concatenate([own for own, _, _ in rows]))
    moments = np.zeros((times.size, bands.size, _MOST_NODES, rate.count))
    shares = np.zeros(bands.size)
    for row, (own, own_moments, own_shares) in enumerate(rows):
        columns = np.searchsorted(bands, own)
        moments[row, columns] = own_moments
        shares[columns] = np.maximum(shares[columns], own_shares)

    logs = [np.empty(0)]
    weights = [np.empty((times.size, 0, rate.count))]
    for column, band in enumerate(bands):
        count = min(clocks.nodes_for(TOLERANCE / max(shares[column], TINY)), _MOST_NODES)
        logs.append(top - clocks.node_depths(band, count))
        weights.append(clocks.to_nodes(count).T @ moments[:, column, :count])
    return np.concatenate(logs), np.concatenate(weights, axis=1)


def _moments(
    rate: Rate, t: float, depth: float, alpha: float, beta: float
) -> tuple[Indices, Array, Array]:
    """For one time: its bands, the integrals of rate·T_k over each, and how much each matters.

    The clock t^α lies `depth` below the top one.
    """
    rule = rate.rule(t)
    amounts = rate.amounts(rule)
    ages = log_ages(rule, alpha, beta)
    node_bands, places = clocks.locate(depth - ages)
    bands, index = np.unique(node_bands, return_inverse=True)

    values = chebyshev.chebvander(places, _MOST_NODES - 1)
    entries = _MOST_NODES * index[:, None] + np.arange(_MOST_NODES)
    starts = _MOST_NODES * np.arange(index.size + 1)
    shape = (_MOST_NODES * bands.size, index.size)
    matrix = sparse.csc_array((values.ravel(), entries.ravel(), starts), shape=shape)
    moments = np.asarray(matrix @ amounts)

    # A wide source counts by its mass, and a narrow one by the Green function's height as well.
    masses = np.abs(amounts).sum(axis=1)
    heights = masses * np.exp((ages.min(initial=0) - ages) / 2)
    shares = masses / (masses.sum() or 1) + heights / (heights.sum() or 1)
    by_band = np.bincount(index, shares, bands.size).astype(float)
    return bands, moments.reshape(bands.size, _MOST_NODES, rate.count), by_band


@dataclass(frozen=True, eq=False)
class Forcing:
    """A vector that depends on time, as a scheme gets it: f(τ) = Σ rate(τ) @ vectors."""

    products: tuple[tuple[Rate, Array], ...]  # each rate, with a row of `vectors` per function

    def mapped(self, linear: Callable[[Array], Array]) -> "Forcing":
        """The image under a linear map, which acts along the last axis."""
        return Forcing(tuple((rate, linear(vectors)) for rate, vectors in self.products))

    def total(self, times: Array) -> Array:
        """∫₀ᵗ f dτ, one row for each time."""
        return np.asarray(sum(rate.total(times) @ vectors for rate, vectors in self.products))

    def releases(self, t: float, alpha: float, beta: float) -> tuple[Array, Array]:
        """Clocks c and vectors v for which Duhamel's integral at t > 0 is Σ G[c] v."""
        logs = []
        released = []
        for rate, vectors in self.products:
            own, weights = duhamel(rate, np.array([t]), alpha, beta)
            logs.append(own)
            released.append(weights[0] @ vectors)
        return np.exp(np.concatenate(logs)), np.concatenate(released)
