"""A `Problem` as plain data, which is how a `Solution` stores it.

Each internal object becomes the tuple of its fields. So classes and fields may be renamed freely,
but a change in the fields' order or meaning needs a new `stored.VERSION`.
"""

from dataclasses import fields, replace
from typing import Any

from ekpaper.convolution.problem import Problem
from ekpaper.inputs.function_of_x import FunctionOfX
from ekpaper.inputs.grid import FiniteRange
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.point import Point
from ekpaper.inputs.profile import Profile
from ekpaper.inputs.rate import FittedRate, Rate, TableRate
from ekpaper.inputs.separated import Bound, SeparatedSource
from ekpaper.inputs.steps import Steps
from ekpaper.inputs.tails import Tail


def to_plain(part: Any) -> Any:
    """Return a problem, or any part of one, with a tuple in place of each internal object."""
    if isinstance(part, FunctionOfX) and not isinstance(part.function, Profile | Steps):
        part = replace(part, function=None)  # a lambda cannot be pickled; the pieces stand in
    if isinstance(part, Rate):
        part = isinstance(part, FittedRate), part.pieces
    if isinstance(part, Problem | SeparatedSource | FunctionOfX | Piecewise | Tail):
        part = tuple(getattr(part, field.name) for field in fields(part))
    return tuple(map(to_plain, part)) if isinstance(part, tuple) else part


def to_problem(initial: Any, sources: Any, *rest: Any) -> Problem:
    """Return the problem whose plain fields these are."""
    return Problem(_function_of_x(*initial), tuple(_source(*source) for source in sources), *rest)


def _function_of_x(pieces: Any, tails: Any, finite_range: Any, *rest: Any) -> FunctionOfX:
    tails = tuple(Tail(*tail) for tail in tails)
    return FunctionOfX(Piecewise(*pieces), tails, FiniteRange(*finite_range), *rest)


def _source(
    rates: Any, shapes: Any, in_x: Any, size: Any, errors: Any, *rest: Any
) -> SeparatedSource:
    is_fitted, rate_pieces = rates
    return SeparatedSource(
        (FittedRate if is_fitted else TableRate)(Piecewise(*rate_pieces)),
        shapes if isinstance(shapes, Point) else Piecewise(*shapes),
        _function_of_x(*in_x),
        Bound(*size),
        tuple(Bound(*error) for error in errors),
        *rest,
    )
