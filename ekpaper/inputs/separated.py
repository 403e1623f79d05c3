"""A source as the solvers see it: a sum of products rate(t) · shape(x), with error bounds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array, Indices
from ekpaper.inputs.function_of_x import FunctionOfX, PiecesOrPoint
from ekpaper.inputs.rate import Rate

FLOOR = 1e-12  # of the peak: smaller values count by their height, and larger ones by their area
_CANCELLED = 1e-13  # a total that is so small a share of its parts is rounding


class Bound(NamedTuple):
    """A bound on the absolute value of a function of t and x, for each panel in time.

    The function is nowhere above `heights`. Its parts above `floors` have the integrals `areas`
    over x. Both are kept because diffusion lowers a narrow part, and leaves a wide one as it is.
    """

    heights: Array
    floors: Array
    areas: Array

    @classmethod
    def of(cls, sizes: Array, floors: Array, lengths: Array) -> "Bound":
        """Return the bound for `sizes` on panels in time (rows) and in x (of these `lengths`)."""
        areas = np.where(sizes > floors[:, None], sizes, 0) @ lengths
        return cls(sizes.max(axis=1), floors, areas)

    def multiplied(self, rate_sizes: Array) -> "Bound":
        """Return the bound for this function of x alone, times a rate of these sizes."""
        return Bound._make(part * rate_sizes for part in self)

    def diffused(self, green_peaks: Array, panel: Indices | int = 0) -> Array:
        """Return the bound on a `panel` after diffusion, for each height of the Green function."""
        return np.minimum(self.heights[panel], self.floors[panel] + self.areas[panel] * green_peaks)


@dataclass(frozen=True, eq=False)
class SeparatedSource:
    """Σ_k rate_k(t) · shape_k(x): one product for a `Source`, and as many as a function needs."""

    rates: Rate
    shapes: PiecesOrPoint  # a stack of pieces, or one point
    # One function with the edges, the tails and every feature of the shapes: for f(t, x), its sum
    # over some times. It tells where to look, and is never convolved.
    in_x: FunctionOfX
    size: Bound
    errors: tuple[Bound, ...]  # they add
    far_values: Array  # of each shape, at the two ends of the grid
    advice: str  # what to do if the errors are too large
    has_all_pulses: bool  # if not, brief pulses may be missing, and the errors mean nothing

    @classmethod
    def of_product(
        cls, shape: FunctionOfX, rate: Rate, rate_errors: Array, has_all_pulses: bool = True
    ) -> "SeparatedSource":
        """Return rate(t) · shape(x), given the rate's error on each of its panels."""
        size, error = bounds(shape)
        rate_advice = (
            "rate is noisy, is float32, has more detail than can be followed, or mixes powers of t "
            "very near 1/t; pass a table as a Profile or as Steps"
        )
        blames_shape = shape.errors.max() * rate.sizes.max() > shape.peak * rate_errors.max()
        return cls(
            rates=rate,
            shapes=shape.point or shape.pieces.stacked(),
            in_x=shape,
            size=size.multiplied(rate.sizes),
            errors=(error.multiplied(rate.sizes), size.multiplied(rate_errors)),
            far_values=np.array([[tail.value for tail in shape.tails]]),
            advice=shape.advice if blames_shape else rate_advice,
            has_all_pulses=has_all_pulses,
        )

    def far_totals(self, times: Array) -> Array:
        """Return ∫₀ᵗ f dτ at the two ends of the grid, with a row for each time."""
        totals = self.rates.total(times) @ self.far_values
        pieces = self.rates.pieces
        rounding = _CANCELLED * (pieces.sizes @ pieces.radius) @ np.abs(self.far_values)
        return np.where(np.abs(totals) > rounding, totals, 0)


def bounds(shape: FunctionOfX) -> tuple[Bound, Bound]:
    """Return the bounds on u₀ or a shape, and on its errors. They have a single panel in time."""
    floors = np.array([FLOOR * shape.peak if shape.errors.any() else 0])
    lengths = 2 * shape.pieces.radius
    error = Bound.of(shape.errors[None], floors, lengths)
    if shape.point:
        mass = np.abs([shape.point.mass])
        return Bound(checks.HUGE * mass, floors, mass), error
    background = np.abs(shape.pieces.outside).max()
    size = Bound.of(shape.pieces.sizes[None], np.maximum(floors, background), lengths)
    return size._replace(heights=np.maximum(size.heights, background)), error
