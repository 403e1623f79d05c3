"""Read SciPy's splines as the polynomial pieces that they are."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions.quadrature import gauss
from ekpaper.functions.sampling import ONE_DIMENSION, Sampler
from ekpaper.inputs import grid, tails
from ekpaper.inputs.fitting import TERMS
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.profile import warn_of_high_ends

# The solvers take at most TERMS terms, and expect the last ones to be small. A polynomial of degree
# k varies on the scale 1/k², so from this degree on, a piece is cut into (k/_HIGH_DEGREE)² panels.
_HIGH_DEGREE = 8
_LARGEST_SHIFT = 1e-3  # of a node by rounding, in radii; past it, two nodes might be one float


def is_spline(given: object) -> bool:
    """Return whether `given` is a CubicSpline, a PchipInterpolator, a BSpline or the like."""
    interpolate = sys.modules.get("scipy.interpolate")  # slow to import, and its users have
    if interpolate is None:
        return False
    return isinstance(given, interpolate.PPoly | interpolate.BPoly | interpolate.BSpline)


def pieces(name: str, spline: Any) -> Piecewise:
    """Return the spline between its outer knots, and 0 beyond unless it extrapolates constants."""
    if spline.extrapolate == "periodic":
        raise ValueError(
            f"{name} is a periodic spline: for periodic data use from_heat or from_matrix, and for "
            "a single period set its extrapolate to False"
        )
    inside = _between_knots(name, spline)
    background = _background(name, spline)
    if background is None:
        ends = inside.edges[[0, -1]]
        values = inside(np.append(ends, inside.points(8, 10**6)))
        warn_of_high_ends(name, "a spline", values[:2], np.abs(values).max())
        return inside
    if background.any():
        checks.warn(
            f"{name} is a spline with flat ends, so it goes on for ever at {background[0]:g} on "
            f"the left and {background[1]:g} on the right. For 0 beyond its knots, make it with "
            "extrapolate=False. To keep that background, pass lambda x: spline(x), or "
            "Profile(x, values, left=..., right=...)",
            checks.InputWarning,
        )
    return replace(inside, outside=background)


def _between_knots(name: str, spline: Any) -> Piecewise:
    """The pieces, from the spline's own values: converting its coefficients would lose digits."""
    if hasattr(spline, "k"):  # a BSpline, whose first and last k knots lie outside its domain
        degree = spline.k
        knots = np.unique(spline.t[degree : spline.t.size - degree])
    else:
        degree = len(spline.c) - 1
        knots = np.unique(spline.x)
    if np.ndim(spline(knots[0])):
        raise ValueError(f"{name} is a spline with several values at each x, but {ONE_DIMENSION}")
    if np.iscomplexobj(spline.c) or not np.isfinite(spline.c).all():
        raise ValueError(f"{name} is a spline whose values are not all real and finite")

    cuts = np.linspace(knots[:-1], knots[1:], 1 + degree**2 // _HIGH_DEGREE**2, endpoint=False)
    edges = np.union1d(cuts, knots)
    terms = np.clip(degree + 1, 2, TERMS)
    nodes = gauss(terms)[0]
    low = edges[:-1, None]
    radius = np.diff(edges)[:, None] / 2
    x = low + radius * (1 + nodes)
    rounded_nodes = (x - low) / radius - 1
    rounded_nodes[np.abs(rounded_nodes - nodes).max(axis=1) > _LARGEST_SHIFT] = nodes
    series = np.linalg.solve(legendre.legvander(rounded_nodes, terms - 1), spline(x)[..., None])
    return Piecewise(edges, series[..., 0], np.zeros(2))


def _background(name: str, spline: Any) -> Array | None:
    """The two constants that the spline tends to as a function, or None if it does not."""
    if not spline.extrapolate:
        return None
    try:
        samples = grid.sample(Sampler(name, spline), grid.points(stride=10))
        tails.measure(name, samples)
    except ValueError:
        return None
    return samples.values[[0, -1]]
