"""The declared `Source`, and the check of whatever was passed as `source`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.functions.sampling import Sampler
from ekpaper.inputs import fitting, initial, profile, source_fit, spline, survey
from ekpaper.inputs.history import EARLIEST, History
from ekpaper.inputs.initial import Data
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.point import Point
from ekpaper.inputs.profile import Profile
from ekpaper.inputs.rate import FittedRate, Rate, TableRate
from ekpaper.inputs.shape import Shape
from ekpaper.inputs.source_fit import SourceFunction
from ekpaper.inputs.steps import Steps
from ekpaper.inputs.term import FLOOR, Envelope, Term

_TOO_EARLY = EARLIEST * 1e40  # up to such a time, a function cannot be surveyed, and adds nothing
# A rate is called with many times at once, so it can be followed much further than f(t, x).
_MOST_STEPS = 4_000_000
_MOST_PANELS = 2**16


@dataclass(frozen=True, eq=False)
class Source:
    """The source f(t, x) = rate(t) · shape(x).

    With a declared shape and rate, such as `Steps`, a `Profile` or a `Point`, nothing has to be
    searched for, so nothing can be missed.

    Parameters
    ----------
    shape
        Anything that u₀ may be in `solve`.
    rate : float, callable, Profile or Steps
        A constant, a function of t, or a table in t. Only its part from t = 0 on counts.

    Examples
    --------
    >>> from ekpaper import solve
    >>> dose = Source(Point(0), rate=Steps([0, 1e-6], [5e6]))
    >>> print(f"{solve(0, 3600, alpha=0.6, beta=0.7, source=dose).mass():.8f}")
    5.00000000
    """

    shape: Data
    rate: float | Function | tuple[Any, Any] = 1.0

    def __post_init__(self) -> None:
        if isinstance(self.rate, Point):
            raise TypeError("rate is a Point: for a sudden dose, pass brief Steps")
        if not callable(self.rate) and not profile.is_pair(self.rate):
            rate = checks.real("rate", self.rate, -checks.HUGE, checks.HUGE)
            object.__setattr__(self, "rate", rate)


Sources = Source | SourceFunction | Sequence[Source | SourceFunction] | None


def examine(given: Sources, times: Array, progress: bool | None) -> tuple[Term, ...]:
    """Check the sources, and copy those that do anything up to the last of the `times`."""
    sources = given if isinstance(given, Sequence) else [] if given is None else [given]
    times = np.unique(times[times > _TOO_EARLY])
    terms = []
    for source in sources:
        if isinstance(source, Source):
            terms.append(_declared(source, times, progress))
        elif callable(source) and not isinstance(source, Profile | Steps):
            source_fit.require_signature(source)
            terms.append(source_fit.fit(source, times, progress) if times.size else None)
        else:
            raise TypeError(
                f"source is a {type(source).__name__}: {source_fit.EXAMPLE}, or "
                "Source(shape, rate), or a list of those"
            )
    return tuple(term for term in terms if term)


def _declared(source: Source, times: Array, progress: bool | None) -> Term | None:
    shape = initial.examine(source.shape, "the source's shape")
    if shape.is_zero or not times.size:
        return None
    table = _as_table(source.rate)
    rate: Rate
    if table is not None:
        rate = TableRate(table.covering(0, times[-1]).stacked())
        rate_errors = np.zeros(len(rate.pieces))
        is_resolved = True
    elif fitted := _fit_rate(source.rate, times, progress):
        rate, rate_errors, is_resolved = fitted
    else:
        return None

    sizes, errors = _envelopes(shape)
    rate_advice = (
        "rate is noisy, is float32, has more detail than can be followed, or mixes powers of t "
        "very near 1/t; pass a table as a Profile or as Steps"
    )
    blames_shape = shape.errors.max() * rate.sizes.max() > shape.peak * rate_errors.max()
    return Term(
        rate=rate,
        bodies=shape.point or shape.pieces.stacked(),
        outline=shape,
        far_values=np.array([[tail.value for tail in shape.tails]]),
        sizes=sizes.times(rate.sizes),
        errors=(errors.times(rate.sizes), sizes.times(rate_errors)),
        advice=shape.advice if blames_shape else rate_advice,
        is_resolved=is_resolved,
    )


def _as_table(rate: Any) -> Piecewise | None:
    """A declared rate's own pieces, and None for a function."""
    if isinstance(rate, float):
        rate = Profile([-1, 0], [rate, rate], right=rate)
    elif profile.is_pair(rate):
        rate = profile.from_pair("rate", rate)
    if isinstance(rate, Profile | Steps):
        return rate.pieces()
    return spline.pieces("rate", rate) if spline.is_spline(rate) else None


def _fit_rate(f: Any, times: Array, progress: bool | None) -> tuple[Rate, Array, bool] | None:
    """The rate, its error on each panel, and whether all its pulses were found."""
    sampler = Sampler("rate", f)

    def probe(tau: Array) -> Array:
        return sampler(tau)[:, None]

    history = History("rate", probe, 1, times, _MOST_STEPS, _MOST_PANELS, progress)
    if not history.sizes.any():
        checks.warn(
            f"rate is 0 wherever it was examined, up to t = {times[-1]:g}. It may only start "
            "later. But if it has very brief pulses, they were missed: declare them with Steps",
            checks.InputWarning,
        )
        return None
    tau = times[-1] * np.linspace(0.001, 1, 1000)
    edges = history.edges(survey.Survey(tau, sampler(tau)).is_float32)
    y = fitting.nodes(edges[:-1], edges[1:])
    samples = history.sample(probe, y.ravel()).reshape(y.shape)
    pieces = Piecewise(edges, fitting.expand(samples, y, edges[:-1], edges[1:]), np.zeros(2))
    errors = fitting.tail(pieces.coefficients)
    errors += history.doubt * pieces.sizes * (edges[:-1] < history.floor)
    return FittedRate(pieces.stacked()), errors, history.is_resolved


def _envelopes(shape: Shape) -> tuple[Envelope, Envelope]:
    """The envelopes of a shape, and of its errors."""
    if shape.point:
        mass = np.array([abs(shape.point.mass)])
        nothing = np.zeros(1)
        return Envelope(checks.HUGE * mass, nothing, mass), Envelope(nothing, nothing, nothing)
    background = np.abs(shape.pieces.outside).max()
    floors = np.array([FLOOR * shape.peak if shape.errors.any() else 0])
    lengths = 2 * shape.pieces.radius
    sizes = Envelope.of(shape.pieces.sizes[None], np.maximum(floors, background), lengths)
    sizes = sizes._replace(heights=np.maximum(sizes.heights, background))
    return sizes, Envelope.of(shape.errors[None], floors, lengths)
