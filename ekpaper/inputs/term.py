"""A source as the solvers see it: a sum of products rate(t) · shape(x), with error bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ekpaper.checks import Array
from ekpaper.inputs.point import Point
from ekpaper.inputs.rate import Rate, Rule
from ekpaper.inputs.shape import Body, Shape

FLOOR = 1e-12  # of the peak: smaller values count by their height, and larger ones by their area
_CANCELLED = 1e-13  # a total that is so small a share of its parts is rounding


class Envelope(NamedTuple):
    """Bounds on a function of t and x, for each panel of a rate.

    It is nowhere above `heights`. Its parts above `floors` have the integrals `areas` over x.
    """

    heights: Array
    floors: Array
    areas: Array

    @classmethod
    def of(cls, bounds: Array, floors: Array, lengths: Array) -> "Envelope":
        """From `bounds` on each panel in time (rows) and in x (columns, of these `lengths`)."""
        areas = np.where(bounds > floors[:, None], bounds, 0) @ lengths
        return cls(bounds.max(axis=1), floors, areas)

    def times(self, factors: Array) -> "Envelope":
        """The envelope of a function of x alone, times a rate with these bounds."""
        return Envelope(self.heights * factors, self.floors * factors, self.areas * factors)

    def effect(self, rule: Rule, green_peaks: Array) -> float:
        """A bound on what it adds to u, given the Green function's height for each node."""
        spread = self.floors[rule.panel] + self.areas[rule.panel] * green_peaks
        return float(rule.weights @ np.minimum(self.heights[rule.panel], spread))


@dataclass(frozen=True, eq=False)
class Term:
    """Σ_k rate_k(t) · body_k(x): one product for a `Source`, and as many as a function needs."""

    rate: Rate
    bodies: Body  # a stack of pieces, or one point
    outline: Shape  # it has every feature in x that the bodies have
    far_values: Array  # of each body, at the two ends of the survey
    sizes: Envelope
    errors: tuple[Envelope, ...]  # they add
    advice: str  # what to do if the errors are too large
    is_resolved: bool = True  # if not, whole pulses may be missing, and the errors mean nothing

    def body(self, k: int) -> Body:
        return self.bodies if isinstance(self.bodies, Point) else self.bodies.select(k)

    def far_totals(self, times: Array) -> Array:
        """∫₀ᵗ f dτ at the two ends of the survey, one row for each time."""
        totals = self.rate.total(times) @ self.far_values
        pieces = self.rate.pieces
        rounding = _CANCELLED * (pieces.sizes @ pieces.radius) @ np.abs(self.far_values)
        return np.where(np.abs(totals) > rounding, totals, 0)
