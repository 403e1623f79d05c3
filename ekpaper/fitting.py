"""Fit a piecewise polynomial to a function, closing in on its jumps and kinks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, legendre

from ekpaper.checks import Array

TERMS = 24
# The nodes reach both ends, so a jump cannot hide between two panels.
_NODES = chebyshev.chebpts2(TERMS)
_BARYCENTRIC = (-1.0) ** np.arange(TERMS) / (1 + (np.abs(_NODES) == 1))
_TO_VALUES = legendre.legvander(_NODES, TERMS - 1).T
_TO_LEGENDRE = np.linalg.inv(_TO_VALUES)
_TO_SLOPES = _TO_LEGENDRE @ legendre.legval(_NODES, legendre.legder(np.eye(TERMS)))


def nodes(low: Array, high: Array) -> Array:
    """Where each panel is sampled. Its ends move in by one float, so a jump at an edge is free."""
    radius = (high - low)[:, None] / 2
    low, high = low[:, None], high[:, None]
    first, last = (np.maximum(np.spacing(np.abs(end)), 1e-17 * radius) for end in (low, high))
    return np.minimum(np.maximum(low + radius * (1 + _NODES), low + first), high - last)


def expand(samples: Array, x: Array, low: Array, high: Array) -> Array:
    """The Legendre coefficients of samples at the `nodes` x, allowing for the nodes' rounding."""
    shift = 2 * (x - low[:, None]) / (high - low)[:, None] - 1 - _NODES
    shift[np.abs(shift).max(axis=1) > 1e-4] = 0
    return np.asarray((samples - shift * (samples @ _TO_SLOPES)) @ _TO_LEGENDRE)


def tail(coefficients: Array) -> Array:
    """The estimated error of each series."""
    return np.asarray(np.abs(coefficients[..., -3:]).sum(axis=-1))


@dataclass(frozen=True)
class Fitter:
    """Bisection of the panels on which `f` is not yet a polynomial.

    A panel must match a survey, `values` at `points`, as well as its own samples, so nothing
    that the survey saw is lost.
    """

    f: Callable[[Array], Array]
    points: Array
    values: Array
    tolerance: float = 5e-14  # of max |f|
    rounding: float = 2e-16  # of x, as f uses it
    finest: float = 1e-50  # a pole is never resolved
    budget: int = 2**16  # panels

    def fit(self, edges: Array) -> tuple[Array, Array, Array]:
        """Refine `edges`. Return the new ones, and each panel's coefficients and error."""
        fitted, landmarks = self._bisect(edges)
        if 3 * (edges.size + landmarks.size) < fitted[0].size:
            # Each jump left a trail of ever smaller panels; now that it is found, two will do.
            fitted = self._bisect(np.union1d(edges, landmarks))[0]
        return fitted

    def _bisect(self, edges: Array) -> tuple[tuple[Array, Array, Array], Array]:
        """The fit, and the edges of the pairs of panels at which bisection ended."""
        scale = float(np.abs(self.values).max(initial=0))
        # Where the survey is straight to rounding, a few of its points say as much as all.
        telling = np.zeros(self.points.size, bool)
        telling[::16] = True
        telling[1:-1] |= np.abs(np.diff(self.values, 2)) > self.tolerance * scale
        points, values = self.points[telling], self.values[telling]

        low, high, count = edges[:-1], edges[1:], edges.size - 1
        kept: list[tuple[Array, Array, Array]] = []
        landmarks = [np.empty(0)]
        while low.size:
            x = nodes(low, high)
            samples = self.f(x.ravel()).reshape(-1, TERMS)
            coefficients = expand(samples, x, low, high)
            errors, scale = tail(coefficients), max(scale, float(np.abs(samples).max()))
            # Rounding x moves a sample by about eps·x·f′, and no bisection cures that. The
            # median slope is blind to a jump, which bisection does cure.
            slope = np.sort(np.abs(np.diff(samples)) / np.diff(_NODES))[:, TERMS // 2]
            noise = 20 * self.rounding * np.abs(low + high) / (high - low) * slope
            allowed = self.tolerance * scale + noise
            good = np.flatnonzero(errors <= allowed)
            gaps = _gaps(low[good], high[good], coefficients[good], points, values)
            errors[good] = np.maximum(errors[good], gaps)

            split = (errors > allowed) & (high - low > self.finest)
            middle = _roundest_middle(low, high) if split.any() else low
            split &= (low < middle) & (middle < high)
            if count + split.sum() > self.budget:
                split[:] = False
            if kept:
                ended = np.repeat(~split[::2] & ~split[1::2], 2)
                landmarks += [low[ended], high[ended][1::2]]
            kept.append((low[~split], coefficients[~split], errors[~split]))
            count += int(split.sum())
            cuts = np.column_stack([low, middle, high])[split]
            low, high = cuts[:, :2].ravel(), cuts[:, 1:].ravel()

        low, coefficients, errors = map(np.concatenate, zip(*kept, strict=True))
        order = np.argsort(low)
        fitted = np.append(low[order], edges[-1]), coefficients[order], errors[order]
        return fitted, np.concatenate(landmarks)


def _gaps(low: Array, high: Array, coefficients: Array, points: Array, values: Array) -> Array:
    """The largest difference between each panel's series and the survey strictly inside it."""
    first, last = np.searchsorted(points, low, "right"), np.searchsorted(points, high)
    panel = np.repeat(np.arange(low.size), last - first)
    inside = np.arange(panel.size) + (last - np.cumsum(last - first))[panel]
    gaps, at_nodes = np.zeros(low.size), coefficients @ _TO_VALUES
    for start in range(0, panel.size, 640):  # larger arrays would each need fresh memory
        own, index = panel[start : start + 640], inside[start : start + 640]
        y = 2 * (points[index] - low[own]) / (high[own] - low[own]) - 1
        # The barycentric formula takes far fewer array operations than the series would.
        terms = _BARYCENTRIC / (y[:, None] - _NODES + 1e-100)
        fitted = np.einsum("ij,ij->i", terms, at_nodes[own]) / np.einsum("ij->i", terms)
        np.maximum.at(gaps, own, np.abs(fitted - values[index]))
    return gaps


def _roundest_middle(low: Array, high: Array) -> Array:
    """The shortest decimal near each panel's middle, since people put their jumps at those."""
    middle, slack = (low + high) / 2, (high - low) / 4
    best = middle
    for extra in (1, 0, -1):
        digits = extra - np.floor(np.log10(2 * slack + 1e-300))
        up, down = 10.0 ** np.clip(digits, 0, 100), 10.0 ** np.maximum(-digits, 0)
        rounded = np.round(middle * up / down) * down / up
        best = np.where(np.abs(rounded - middle) <= slack, rounded, best)
    return best
