"""The time integrals of a source: its running total, and Duhamel's integral."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ekpaper.checks import Array
from ekpaper.piecewise import Piecewise

_NODES, _WEIGHTS = legendre.leggauss(24)
_GAPS = 1e-21 * 2.0 ** np.arange(120)  # log(t/τ): doubling panels resolve the kernel at τ = t
# G[c] is analytic for |Im log c| < π/2, so on 3 units of log c each node gains a factor of 2.5.
_SPAN, _GAIN, _TOLERANCE = 3.0, 2.5, 1e-10


@dataclass(frozen=True, eq=False)
class Forcing:
    """A vector that depends on time, f(τ), held as the stack τ·f(τ) in y = log τ."""

    pieces: Piecewise

    def mapped(self, linear: Callable[[Array], Array]) -> "Forcing":
        """The image under a linear map, which acts along the last axis."""
        coefficients = np.ascontiguousarray(linear(self.pieces.coefficients.T).T)
        return Forcing(Piecewise(self.pieces.edges, coefficients, np.zeros((len(coefficients), 2))))

    def total(self, times: Array) -> Array:
        """∫₀ᵗ f dτ, one row for each time."""
        with np.errstate(divide="ignore"):
            return self._antiderivative(np.log(times)).T

    @cached_property
    def _antiderivative(self) -> Piecewise:
        pieces = self.pieces
        series = legendre.legint(pieces.coefficients, lbnd=-1, axis=-1) * pieces.radius[:, None]
        ends = np.cumsum(2 * pieces.coefficients[..., 0] * pieces.radius, axis=-1)
        series[:, 1:, 0] += ends[:, :-1]
        return Piecewise(pieces.edges, series, ends[:, -1:] * [0, 1])

    def rule(self, t: float, alpha: float, beta: float) -> tuple[Array, Array, Array]:
        """Gauss points y and weights on τ < t, and there the log of (1 − (τ/t)^(α/β))^β."""
        end = math.log(t)
        gaps = np.maximum(end - self.pieces.edges, 0)
        gaps = np.union1d(gaps, np.clip(_GAPS, gaps[-1], gaps[0]))
        half = np.diff(gaps)[:, None] / 2
        gaps = (gaps[:-1, None] + half * (1 + _NODES)).ravel()
        remaining = beta * np.log(-np.expm1(-alpha / beta * gaps))
        return end - gaps, (half * _WEIGHTS).ravel(), remaining

    def releases(self, t: float, alpha: float, beta: float) -> tuple[Array, Array]:
        """Clocks c and vectors v for which Duhamel's integral at t > 0 is Σ G[c] v.

        G[c] is the evolution without a source up to t^α = c. It is interpolated in log c, so the
        number of terms does not depend on how rough f is in time.
        """
        pieces = self.pieces
        y, weights, remaining = self.rule(t, alpha, beta)
        panel = pieces.panel(y)
        local = np.clip((y - pieces.edges[panel]) / pieces.radius[panel] - 1, -1, 1)
        weighted = weights[:, None] * legendre.legvander(local, pieces.terms - 1)
        # A wide source counts by its mass, and a narrow one by the kernel's height as well.
        masses, bands = weights * self._sizes[panel], np.floor(-remaining / _SPAN)
        heights = masses * np.exp(-remaining / 2)
        shares = masses / (masses.sum() or 1) + heights / (heights.sum() or 1)
        logs, rows = [np.zeros(1)], [np.zeros((1, len(pieces), pieces.terms))]
        for band in np.unique(bands[shares > 0]):
            here = np.flatnonzero((bands == band) & (shares > 0))
            digits = math.log(shares[here].sum() / _TOLERANCE + 1)
            nodes = chebyshev.chebpts1(1 + int(digits / math.log(_GAIN)))
            position = 2 * (-remaining[here] / _SPAN - band) - 1
            lagrange = chebyshev.chebvander(position, nodes.size - 1) @ np.linalg.inv(
                chebyshev.chebvander(nodes, nodes.size - 1)
            )
            rows.append(np.zeros((nodes.size, len(pieces), pieces.terms)))
            for i in np.unique(panel[here]):
                rows[-1][:, i] = lagrange[panel[here] == i].T @ weighted[here[panel[here] == i]]
            logs.append(-_SPAN * (band + (1 + nodes) / 2))
        vectors = np.tensordot(np.concatenate(rows), pieces.coefficients, ((1, 2), (1, 2)))
        return t**alpha * np.exp(np.concatenate(logs)), vectors

    @cached_property
    def _sizes(self) -> Array:
        return np.asarray(self.pieces.sizes.max(axis=0))
