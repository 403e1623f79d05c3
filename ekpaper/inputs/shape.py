"""A function of x as the solvers see it: polynomial pieces, and what is known of their errors."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.point import Point
from ekpaper.inputs.profile import Profile
from ekpaper.inputs.steps import Steps
from ekpaper.inputs.survey import FARTHEST, NEGLIGIBLE, Failures
from ekpaper.inputs.tails import Tail

Window = tuple[float, float] | None
Body = Piecewise | Point

ON_AN_EDGE = 1e-14  # of |x|: so near a jump, a point may lie on either side of it
_UNCHANGED = 1e-6  # a function that still gives its old values to this accuracy is the same one
_MISSED = 1e-9  # of the peak: a larger difference from the pieces is a feature that they lack
_MISSED_IN_FLOAT32 = 1e-5
_ESTIMATE_SLACK = 100  # a panel's estimated error may be too low by this factor


@dataclass(frozen=True, eq=False)
class Shape:
    """A checked u₀, or the shape of a source."""

    function: Function | None  # the caller's own; None once it has been pickled
    pieces: Piecewise
    errors: Array  # the estimated largest error on each panel
    peak: float  # the largest absolute value of the pieces
    tails: tuple[Tail, Tail]
    witnesses: Array  # a few points and the values there, to tell if the function changes later
    nonnegative: bool
    is_float32: bool = False
    window: Window = None  # if set, the pieces hold only there
    name: str = "u0"
    failures: Failures = field(default=Failures())
    point: Point | None = None  # if set, it is all there is, and the pieces are 0

    @classmethod
    def exactly(cls, name: str, pieces: Piecewise, table: Profile | Steps | None = None) -> "Shape":
        """The shape of declared data, which has no errors."""
        values = table.values if table else pieces(pieces.points(8, 10**6))
        levels = np.append(values, pieces.outside)
        left, right = pieces.outside
        return cls(
            function=table,
            pieces=pieces,
            errors=np.zeros(len(pieces)),
            peak=float(np.abs(levels).max()),
            tails=(Tail(left, 0, 0), Tail(right, 0, 0)),
            witnesses=np.empty((2, 0)),
            nonnegative=table is not None and bool(levels.min() >= 0),
            name=name,
        )

    @classmethod
    def of_point(cls, name: str, point: Point) -> "Shape":
        nothing = _box(point.x, 0, mass=0)
        return replace(cls.exactly(name, nothing), point=point, nonnegative=point.mass >= 0)

    def __getstate__(self) -> dict[str, Any]:
        """A lambda cannot be pickled, and the pieces can stand in for it."""
        return vars(self) if self._is_table else vars(self) | {"function": None}

    @property
    def body(self) -> Body:
        """What the Green function is convolved with."""
        return self.point or self.pieces

    @property
    def is_zero(self) -> bool:
        if self.point:
            return self.point.mass == 0
        return not (self.pieces.coefficients.any() or self.pieces.outside.any())

    @property
    def advice(self) -> str:
        """What to do if the pieces are not good enough."""
        if self.is_float32:
            return f"{self.name} returns float32, which has 7 digits; compute it in float64"
        return (
            f"{self.name} is noisy, or has more detail than can be followed. Pass a table as a "
            "Profile or as Steps, cut off a slow tail that oscillates, or shift a narrow feature "
            "toward x = 0"
        )

    def widened(self, radius: float) -> "Shape":
        """The same shape, except that a point becomes a box, which can be sampled."""
        if not self.point:
            return self
        return Shape.exactly(self.name, _box(self.point.x, radius, self.point.mass))

    def spread_error(self, green_peaks: Array) -> Array:
        """The error left after averaging with kernels of these heights: narrow errors fade.

        Below any level, errors stay below it; above it, they count by their area.
        """
        levels = self.errors.max() * np.append(0.25 ** np.arange(24.0), 0)
        areas = 2 * self.pieces.radius * self.errors
        least = np.full(green_peaks.size, np.inf)
        for level in np.unique(levels):
            least = np.minimum(least, level + green_peaks * areas[self.errors > level].sum())
        return least

    def original(self) -> Function | None:
        """The caller's function, unless it is gone or no longer gives the values that it gave."""
        if self.function is None or self._is_table:
            return self.function
        points, values = self.witnesses
        try:
            change = np.abs(self.function(points) - values)
        except Exception:  # whatever it needed has gone too
            return None
        return self.function if np.all(change <= _UNCHANGED * np.abs(values)) else None

    def compare(self, x: Array) -> Array:
        """The values at `x`. Warn if the function shows something there that the survey missed."""
        function = self.original()
        if function and self._is_table:
            return np.asarray(function(x))
        values = self.pieces(x)
        inside = np.flatnonzero(np.abs(x) < FARTHEST)
        if function is None:
            return values
        try:
            own = function(x[inside])
        except ValueError:  # a failure at one point does no harm
            return values
        allowed = (_MISSED_IN_FLOAT32 if self.is_float32 else _MISSED) * self.peak
        differences = np.abs(own - values[inside])
        suspect = differences > allowed
        self._warn_if_missed(x[inside[suspect]], differences[suspect] - allowed)
        values[inside] = own
        return values

    def warn_where_unknown(self, x: Array) -> None:
        """Warn if the function fails at any of these points, so that nothing is known there."""
        left, right, is_overflow = self.failures
        unknown = (x <= left) | (x >= right)
        if not unknown.any():
            return
        place = x[unknown.argmax()]
        # A scalar formula such as 1/math.cosh(x) is rarely wrong out there, so its warning is of
        # the mildest kind, which programs do not turn into an error.
        checks.warn(
            f"{self.name} {'overflows' if is_overflow else 'is NaN or infinite'} at x = {place:g}, "
            f"as it is from x = {right if place > 0 else left:.3g} on. It was taken to stay "
            "constant there, so anything that it holds there is lost: rewrite the formula, or "
            "pass a Profile",
            Warning if is_overflow else checks.AccuracyWarning,
        )

    def require_decay(self) -> None:
        """Refuse a background, which no Hermite basis can hold."""
        for tail, side in zip(self.tails, ("left", "right"), strict=True):
            if tail.power == 0 and abs(tail.value) > NEGLIGIBLE * self.peak:
                raise ValueError(
                    f"{self.name} does not decay: it tends to a constant on the {side}, which no "
                    "Hermite basis can hold. Subtract it, or solve with no basis and no scheme "
                    "and use the solution's values, mass or plot"
                )

    @property
    def _is_table(self) -> bool:
        return isinstance(self.function, Profile | Steps)

    def _warn_if_missed(self, x: Array, excess: Array) -> None:
        panel = self.pieces.panel(x)
        edges = self.pieces.edges
        to_edge = np.minimum(np.abs(x - edges[panel]), np.abs(x - edges[panel + 1]))
        is_unforeseen = excess > _ESTIMATE_SLACK * self.errors[panel]
        missed = is_unforeseen & (to_edge > ON_AN_EDGE * np.abs(x))
        if missed.any():
            checks.warn(
                f"{self.name} has a feature at x = {x[missed][0]:.10g} that the solution lacks: it "
                f"is narrower than 0.1% of |x|, or {self.name} has changed since. Shift it toward "
                "x = 0, or pass a Profile, Steps or a Point"
            )


def _box(middle: float, radius: float, mass: float) -> Piecewise:
    radius = max(radius, 100 * ON_AN_EDGE * abs(middle), 1 / checks.HUGE)  # floats must tell it
    edges = middle + radius * np.array([-1.0, 1.0])
    return Piecewise(edges, np.array([[mass / (2 * radius), 0.0]]), np.zeros(2))
