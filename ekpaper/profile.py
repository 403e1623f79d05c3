"""Initial data given as a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.piecewise import Piecewise

MAX_SAMPLES = 10_000_000


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Profile:
    """Samples joined by straight lines, with constants beyond them. Call it with `x` for values.

    Parameters
    ----------
    x, values : array_like
        From 2 to 10⁷ samples, in any order and at any spacing. They are copied and sorted.
    left, right : float
        The values to the left and to the right of all the samples.

    Examples
    --------
    >>> Profile([1, -1, 0], [2, 0, 1], right=2)([-5, 0.5, 5])
    array([0. , 1.5, 2. ])
    """

    x: Array
    values: Array
    left: float
    right: float

    def __init__(
        self, x: ArrayLike, values: ArrayLike, left: float = 0.0, right: float = 0.0
    ) -> None:
        x, values = _column("x", x), _column("values", values)
        if x.size != values.size:
            raise ValueError(
                f"x has {x.size:,} samples and values has {values.size:,}, so sample "
                f"{min(x.size, values.size)} has no partner: pass columns of equal length"
            )
        order = np.argsort(x, kind="stable")
        x, values = x[order], values[order]
        repeated = np.diff(x) == 0
        for i in np.flatnonzero(repeated & (np.diff(values) != 0))[:1]:
            raise ValueError(
                f"samples {order[i]} and {order[i + 1]} repeat x = {x[i]:.15g} with different "
                f"values, {values[i]:.15g} and {values[i + 1]:.15g}: average them or, for a jump, "
                "move one x a little"
            )
        if x.size - repeated.sum() < 2:
            raise ValueError(
                f"too few samples: there are {x.size}, and a profile needs at least 2 with "
                "different x. For a single spike, use green"
            )
        for name, column in [("x", x), ("values", values)]:
            column = column[np.append(True, ~repeated)]
            column.flags.writeable = False
            object.__setattr__(self, name, column)
        for name, level in [("left", left), ("right", right)]:
            object.__setattr__(self, name, checks.real(name, level, -checks.HUGE, checks.HUGE))

    def __call__(self, x: ArrayLike) -> Array:
        return np.interp(checks.reals("x", x), self.x, self.values, self.left, self.right)

    def __repr__(self) -> str:
        return (
            f"<Profile of {self.x.size:,} samples on [{self.x[0]:g}, {self.x[-1]:g}], "
            f"left={self.left:g}, right={self.right:g}>"
        )

    def pieces(self) -> Piecewise:
        lines = np.column_stack([self.values[1:] + self.values[:-1], np.diff(self.values)]) / 2
        return Piecewise(self.x, lines, np.array([self.left, self.right]))


def from_pair(pair: object) -> Profile:
    """Read (x, values), which is zero beyond its samples."""
    if not isinstance(pair, tuple | list | np.ndarray) or not _is_pair(pair):
        shape = getattr(pair, "shape", "")
        raise TypeError(
            f"u0 is a {type(pair).__name__}{shape and f' of shape {shape}'}: pass a function, such "
            "as lambda x: np.exp(-x**2), a Profile, or a pair (x, values), as "
            "np.loadtxt(..., unpack=True) gives"
        )
    profile = Profile(*pair)
    end, peak = np.abs(profile.values[[0, -1]]).max(), np.abs(profile.values).max()
    if end > 0.05 * peak:
        checks.warn(
            f"u0 ends at {end / peak:.0%} of its peak, and a pair (x, values) drops to 0 beyond "
            "its samples: say what lies there with Profile(x, values, left=..., right=...)"
        )
    return profile


def _is_pair(pair: tuple[object, ...] | list[object] | np.ndarray) -> bool:
    return getattr(pair, "ndim", 2) == 2 and len(pair) == 2 and hasattr(pair[0], "__len__")


def _column(name: str, given: Any) -> Array:
    if hasattr(given, "__len__") and getattr(given, "ndim", 1) > 0 and len(given) > MAX_SAMPLES:
        raise ValueError(
            f"{name} has {len(given):,} samples, over the limit of {MAX_SAMPLES:,}: "
            "average neighbouring ones"
        )
    column = checks.floats(name, given)
    if column.ndim > 1:
        raise ValueError(
            f"{name} has shape {column.shape}, but the equation is one-dimensional: "
            "pass one flat column of samples"
        )
    column = column.ravel()
    for i in np.flatnonzero(~(np.abs(column) < checks.HUGE))[:1]:
        fault = "too large" if np.isfinite(column[i]) else "not finite"
        raise ValueError(f"{name}[{i}] = {column[i]} is {fault}: leave sample {i} out, or mend it")
    return column
