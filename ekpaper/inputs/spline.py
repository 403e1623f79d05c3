"""Read SciPy's splines as the polynomial pieces that they are."""

import sys
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ekpaper.functions.sampling import ONE_DIMENSION, Sampler
from ekpaper.inputs import survey, tails
from ekpaper.inputs.piecewise import Piecewise, gauss
from ekpaper.inputs.profile import warn_of_high_ends


def is_spline(given: object) -> bool:
    """Whether `given` comes from CubicSpline, PchipInterpolator, make_interp_spline or the like."""
    interpolate = sys.modules.get("scipy.interpolate")  # slow to import, and its users have
    if interpolate is None:
        return False
    return isinstance(given, interpolate.PPoly | interpolate.BPoly | interpolate.BSpline)


def pieces(name: str, spline: Any) -> Piecewise:
    """The spline between its outer knots, and 0 beyond them unless it levels off by itself."""
    if spline.extrapolate == "periodic":
        raise ValueError(
            f"{name} is a periodic spline: for periodic data use from_heat or from_matrix, and for "
            "a single period set its extrapolate to False"
        )
    knots, power_series = _power_form(name, spline)
    lengths = np.diff(knots)
    kept = lengths != 0
    terms = max(len(power_series), 2)
    nodes = gauss(terms)[0]
    descends = knots[-1] < knots[0]
    offsets = lengths[kept] * (1 + (-nodes if descends else nodes))[:, None] / 2
    values = np.polynomial.polynomial.polyval(offsets, power_series[::-1, kept], tensor=False)
    coefficients = np.linalg.solve(legendre.legvander(nodes, terms - 1), values).T
    edges = np.unique(knots)

    outside = _own_levels(name, spline)
    result = Piecewise(edges, coefficients[:: -1 if descends else 1], np.zeros(2))
    if outside is None:
        ends = result(edges[[0, -1]])
        warn_of_high_ends(name, "a spline", ends, np.abs(np.append(values, ends)).max())
        return result
    return Piecewise(edges, result.coefficients, outside)


def _power_form(name: str, spline: Any) -> tuple[Any, Any]:
    """The knots, and for each piece a column of coefficients, the highest power first."""
    from scipy.interpolate import BPoly, BSpline, PPoly

    if spline.c.ndim > (1 if isinstance(spline, BSpline) else 2):
        raise ValueError(f"{name} is a spline with several values at each x, but {ONE_DIMENSION}")
    if np.iscomplexobj(spline.c) or not np.isfinite(spline.c).all():
        raise ValueError(f"{name} is a spline whose values are not all real and finite")
    if isinstance(spline, BSpline):
        padded = PPoly.from_spline((spline.t, spline.c, spline.k))
        inner = slice(spline.k, -spline.k or None)  # the other knots lie outside its domain
        return padded.x[inner], padded.c[:, inner]
    if isinstance(spline, BPoly):
        spline = PPoly.from_bernstein_basis(spline)
    return spline.x, spline.c


def _own_levels(name: str, spline: Any) -> Any:
    """The two constants that the spline tends to as a function, or None if it does not."""
    try:
        seen = survey.look(Sampler(name, spline), survey.points(10))
        tails.measure(name, seen)
    except ValueError:
        return None
    return seen.values[[0, -1]]
