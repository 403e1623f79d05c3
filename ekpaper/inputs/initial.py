"""Check whatever was passed as u₀ or as a source's shape, and turn it into a `Shape`."""

import numbers
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.functions.sampling import ONE_DIMENSION, Sampler
from ekpaper.inputs import profile, spline, survey, tails
from ekpaper.inputs.fitting import Fitter
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.point import Point
from ekpaper.inputs.profile import Profile
from ekpaper.inputs.shape import ON_AN_EDGE, Shape, Window
from ekpaper.inputs.steps import Steps
from ekpaper.inputs.survey import Survey

# A function, Profile, Steps or spline, which can all be called; a Point; a pair (x, values); or 0.
Data = Function | Point | tuple[Any, Any] | float

_ACROSS = (np.arange(1000) + 0.5 + 1e-7) / 1000  # off the round numbers, where a 0/0 may lie
_FLOAT32 = float(np.finfo(np.float32).eps)
_FIT_ROUNDING = 1e-14  # relative: what rounding alone leaves in a panel's coefficients

_CLOSED_IN = 1e-9  # of |x|: a panel this short is where halving met a jump or a pole
_CLOSED_IN_AT_ZERO = 1e-30
_POLE_GROWTH = 1.2  # over a factor of 100 in distance, which |x|^(−0.04) reaches


def examine(
    given: Data,
    name: str = "u0",
    window: Window = None,
    also: Array | None = None,
    may_vanish: bool = False,
) -> Shape:
    """Check the data, and copy them on the whole line or in a `window`.

    A function is surveyed at the points `also` too. Unless it `may_vanish`, there is a warning if
    it is 0 everywhere.
    """
    if isinstance(given, Point):
        return Shape.of_point(name, given)
    if isinstance(given, numbers.Real) and given == 0:
        given = Profile([0, 1], [0, 0])
    elif profile.is_pair(given):
        given = profile.from_pair(name, given)
    if isinstance(given, Profile | Steps):
        return Shape.exactly(name, given.pieces(), given)
    if spline.is_spline(given):
        return Shape.exactly(name, spline.pieces(name, given))
    if callable(given):
        return _examine_function(Sampler(name, given), window, also, may_vanish)
    shape = getattr(given, "shape", "")
    raise TypeError(
        f"{name} is a {type(given).__name__}{f' of shape {shape}' if shape else ''}: pass a "
        "function, such as lambda x: np.exp(-x**2), a Profile, Steps, a Point, or a pair "
        "(x, values), as np.loadtxt(..., unpack=True) gives"
        + (f". If this is an image, note that {ONE_DIMENSION}" if len(shape) > 1 else "")
    )


def fit(name: str, f: Function, seen: Survey, is_float32: bool, window: Window = None) -> Shape:
    """Fit pieces to a function that takes arrays, given its survey."""
    ends = tails.measure(name, seen)
    edges = tails.first_edges(seen)
    if window is not None and window[0] < edges[-1] and edges[0] < window[1]:
        edges = np.unique(np.clip(edges, *window))
    fitter = Fitter(f, seen.x, seen.values)
    if is_float32:
        fitter = replace(fitter, tolerance=16 * _FLOAT32, rounding=_FLOAT32)
    edges, coefficients, errors = fitter.fit(edges)
    curved = np.abs(coefficients[:, 2:]).sum(axis=1)
    if np.all(curved <= _FIT_ROUNDING * np.abs(coefficients[:, 0])):
        coefficients = coefficients[:, :2]  # straight pieces, as of a top-hat, sweep much faster
    pieces = Piecewise(edges, coefficients, seen.values[[0, -1]])
    means = coefficients[:, 0]
    peak = max(seen.peak, float(np.abs(means).max()))
    _require_bounded(name, f, pieces, peak)
    witnesses = pieces.points(3, 100)
    return Shape(
        function=f,
        pieces=pieces,
        errors=errors,
        peak=peak,
        tails=ends,
        witnesses=np.array([witnesses, f(witnesses)]),
        nonnegative=bool(seen.values.min() >= 0 and means.min() >= -_FIT_ROUNDING * peak),
        is_float32=is_float32,
        window=window,
        name=name,
        failures=seen.failures,
    )


def _examine_function(f: Sampler, window: Window, also: Array | None, may_vanish: bool) -> Shape:
    """Survey `f`, look closer where that raises doubt, and fit it."""
    seen = _survey_window(f, window) if window else None
    is_whole_line = seen is None or not seen.values.any()
    if seen is None or is_whole_line:
        seen = _survey_line(f, also)
    survey.require_one_dimension(f, seen)
    function = partial(survey.sample_surveyed, f, seen.outline())
    seen, thin = survey.refine(function, seen)
    shape = fit(f.name, function, seen, seen.is_float32, window)

    survey.warn_of_thin_features(f.name, thin)
    spike = survey.find_spike(f, seen.peak) if is_whole_line or shape.is_zero else None
    if spike is not None:
        survey.warn_of_spike(f.name, spike, is_alone=shape.is_zero)
    elif not (seen.values.any() or may_vanish):
        checks.warn(
            f"{f.name} is 0 at every point examined (|x| up to {survey.FARTHEST:g}, in steps of "
            "0.1%), so any narrower bump is wholly lost: declare it with Steps, or for a delta "
            "use green or a Point"
        )
    return shape


def _survey_line(f: Sampler, also: Array | None) -> Survey:
    x = survey.points()
    if also is not None:
        x = np.union1d(x, also[np.abs(also) < survey.FARTHEST] * (1 + ON_AN_EDGE))
    return survey.look(f, x)


def _survey_window(f: Sampler, window: tuple[float, float]) -> Survey:
    """A quicker survey: even steps across the window, and coarse ones everywhere."""
    across = window[0] + (window[1] - window[0]) * _ACROSS
    return survey.look(f, np.sort(np.append(survey.points(survey.COARSE), across), kind="stable"))


def _require_bounded(name: str, f: Function, pieces: Piecewise, peak: float) -> None:
    """Refuse a pole. Every tolerance is relative to the peak, so a pole would void them all.

    Halving closes in on a pole as on a jump, but only at a pole do both sides lie far lower.
    """
    highest = pieces.sizes.argmax()
    radius = pieces.radius[highest]
    middle = pieces.edges[highest] + radius
    if radius >= max(_CLOSED_IN * abs(middle), _CLOSED_IN_AT_ZERO):
        return
    distances = max(radius, survey.NEGLIGIBLE * abs(middle)) * np.array([[1e2], [1e4], [1e6]])
    near, between, far = np.abs(f((middle + distances * [-1, 1]).ravel())).reshape(3, 2).max(axis=1)
    grows = peak > near > _POLE_GROWTH * between and between > _POLE_GROWTH * far > 0
    steepens = near - between > _POLE_GROWTH * (between - far)  # unlike a logarithm
    if grows and steepens:
        raise ValueError(
            f"{name} is not finite: it grows without bound near x = {round(middle, 9) + 0:g}; "
            "round off that singularity, or for a delta use green or a Point"
        )
