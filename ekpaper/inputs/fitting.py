"""Fit a piecewise polynomial to a function, closing in on its jumps and kinks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ekpaper.checks import TINY, Array

TERMS = 24  # of the series on each panel, and so the number of its nodes
TAIL_TERMS = 3  # the last terms, whose size estimates the error

# The nodes reach both ends, so a jump cannot hide between two panels.
_NODES = chebyshev.chebpts2(TERMS)
_BARYCENTRIC = (-1.0) ** np.arange(TERMS) / (1 + (np.abs(_NODES) == 1))
_TO_VALUES = legendre.legvander(_NODES, TERMS - 1).T
_TO_LEGENDRE = np.linalg.inv(_TO_VALUES)
_TO_SLOPES = _TO_LEGENDRE @ legendre.legval(_NODES, legendre.legder(np.eye(TERMS)))

_INSET = 1e-17  # of a panel's radius: how far an end node at 0 moves in, where floats are dense
_LARGEST_SHIFT = 1e-4  # of a node by rounding; past it, a first-order correction does harm
_NOISE_GAIN = 20  # from the noise in the samples to the noise in `tail`
_ALWAYS_COMPARED = 16  # one in so many survey points is compared, however smooth the survey is
_WORTH_REFITTING = 3  # a second fit must promise so many times fewer panels
_CHUNK = 640  # points at once; larger arrays would each need fresh memory


class Fit(NamedTuple):
    """The edges of the panels, and each panel's Legendre coefficients and estimated error."""

    edges: Array
    coefficients: Array
    errors: Array


@dataclass(frozen=True)
class Fitter:
    """Cuts each panel on which `f` is not yet a polynomial, at a round number near its middle.

    A panel must match a survey, `values` at `points`, as well as its own samples, so nothing
    that the survey saw is lost.
    """

    f: Callable[[Array], Array]
    points: Array
    values: Array
    tolerance: float = 5e-14  # of max |f|: a little above the rounding of the fit itself
    rounding: float = 2e-16  # of x, as f uses it
    finest: float = 1e-50  # the shortest panel, since a pole is never resolved
    budget: int = 2**16  # panels

    def fit(self, edges: Array) -> Fit:
        """Refine the panels between `edges`."""
        fitted, landmarks = self._bisect(edges)
        if _WORTH_REFITTING * (edges.size + landmarks.size) < fitted.edges.size:
            # Each jump left a trail of ever smaller panels; now that it is found, two will do.
            fitted, _ = self._bisect(np.union1d(edges, landmarks))
        return fitted

    def _bisect(self, edges: Array) -> tuple[Fit, Array]:
        """The fit, and its landmarks: the edges of the last two panels around each jump or kink."""
        scale = float(max(self.values.max(initial=0), -self.values.min(initial=0)))
        points, values = self._telling_survey(scale)
        low = edges[:-1]
        high = edges[1:]
        panels = low.size
        finished: list[tuple[Array, Array, Array]] = []
        landmarks = [np.empty(0)]
        while low.size:
            x = nodes(low, high)
            samples = self.f(x.ravel()).reshape(-1, TERMS)
            scale = max(scale, float(np.abs(samples).max()))
            allowed = self.tolerance * scale + self._noise(samples, low, high)

            coefficients = expand(samples, x, low, high)
            errors = tail(coefficients)
            good = np.flatnonzero(errors <= allowed)
            gaps = _gaps(low[good], high[good], coefficients[good], points, values)
            errors[good] = np.maximum(errors[good], gaps)

            split = (errors > allowed) & (high - low > self.finest)
            middle = _roundest_middle(low, high) if split.any() else low
            split &= (low < middle) & (middle < high)
            if panels + split.sum() > self.budget:
                split[:] = False
            if finished:  # after the first round, the panels come in pairs
                both_done = np.repeat(~split[::2] & ~split[1::2], 2)
                landmarks += [low[both_done], high[both_done][1::2]]
            finished.append((low[~split], coefficients[~split], errors[~split]))

            panels += int(split.sum())
            cuts = np.column_stack([low, middle, high])[split]
            low = cuts[:, :2].ravel()
            high = cuts[:, 1:].ravel()

        low, coefficients, errors = map(np.concatenate, zip(*finished, strict=True))
        order = np.argsort(low)
        fitted = Fit(np.append(low[order], edges[-1]), coefficients[order], errors[order])
        return fitted, np.concatenate(landmarks)

    def _telling_survey(self, scale: float) -> tuple[Array, Array]:
        """The survey's points that are worth comparing with the fit.

        Where the survey is smooth to rounding, one point in `_ALWAYS_COMPARED` says as much as all.
        A feature between two of those shows in the sixth differences, which are taken only where
        the survey bends at all. A break in that selection, or in the grid, merely adds points.
        """
        if self.values.size < _ALWAYS_COMPARED:
            return self.points, self.values
        bends = np.convolve(self.values, [1, -2, 1], "valid")
        bent = np.flatnonzero((bends > self.tolerance * scale) | (bends < -self.tolerance * scale))
        sixth_differences = np.diff(np.pad(bends[bent], 2), 4)
        telling = np.zeros(self.points.size, bool)
        telling[::_ALWAYS_COMPARED] = True
        telling[1 + bent[np.abs(sixth_differences) > self.tolerance * scale]] = True
        return self.points[telling], self.values[telling]

    def _noise(self, samples: Array, low: Array, high: Array) -> Array:
        """Rounding x moves a sample by about eps·x·f′, and no halving cures that.

        The median slope is blind to a jump, which halving does cure.
        """
        slope = np.sort(np.abs(np.diff(samples)) / np.diff(_NODES))[:, TERMS // 2]
        return np.asarray(_NOISE_GAIN * self.rounding * np.abs(low + high) / (high - low) * slope)


def nodes(low: Array, high: Array) -> Array:
    """Where each panel is sampled. Its ends move in by one float, so a jump at an edge is free."""
    low = low[:, None]
    high = high[:, None]
    radius = (high - low) / 2
    first = low + np.maximum(np.spacing(np.abs(low)), _INSET * radius)
    last = high - np.maximum(np.spacing(np.abs(high)), _INSET * radius)
    return np.minimum(np.maximum(low + radius * (1 + _NODES), first), last)


def expand(samples: Array, x: Array, low: Array, high: Array) -> Array:
    """The Legendre coefficients of samples at the `nodes` x, allowing for the nodes' rounding."""
    shift = 2 * (x - low[:, None]) / (high - low)[:, None] - 1 - _NODES
    shift[np.abs(shift).max(axis=1) > _LARGEST_SHIFT] = 0
    return np.asarray((samples - shift * (samples @ _TO_SLOPES)) @ _TO_LEGENDRE)


def tail(coefficients: Array) -> Array:
    """The estimated error of each series."""
    return np.asarray(np.abs(coefficients[..., -TAIL_TERMS:]).sum(axis=-1))


def _gaps(low: Array, high: Array, coefficients: Array, points: Array, values: Array) -> Array:
    """The largest difference between each panel's series and the survey strictly inside it."""
    ends = np.searchsorted(points, high)
    counts = ends - np.searchsorted(points, low, "right")
    panels = np.repeat(np.arange(low.size), counts)
    inside = np.arange(panels.size) + (ends - np.cumsum(counts))[panels]
    at_nodes = coefficients @ _TO_VALUES
    gaps = np.zeros(low.size)
    for start in range(0, panels.size, _CHUNK):
        panel = panels[start : start + _CHUNK]
        index = inside[start : start + _CHUNK]
        y = 2 * (points[index] - low[panel]) / (high[panel] - low[panel]) - 1
        # The barycentric formula takes far fewer array operations than the series would.
        terms = _BARYCENTRIC / (y[:, None] - _NODES + 1e-100)  # y may be a node
        fitted = np.einsum("ij,ij->i", terms, at_nodes[panel]) / np.einsum("ij->i", terms)
        np.maximum.at(gaps, panel, np.abs(fitted - values[index]))
    return gaps


def _roundest_middle(low: Array, high: Array) -> Array:
    """The shortest decimal near each panel's middle, since people put their jumps at those."""
    middle = (low + high) / 2
    slack = (high - low) / 4
    best = middle
    for extra in (1, 0, -1):
        digits = extra - np.floor(np.log10(2 * slack + TINY))
        # Two factors, because only positive powers of ten are exact.
        up = 10.0 ** np.clip(digits, 0, 100)
        down = 10.0 ** np.maximum(-digits, 0)
        rounded = np.round(middle * up / down) * down / up
        best = np.where(np.abs(rounded - middle) <= slack, rounded, best)
    return best
