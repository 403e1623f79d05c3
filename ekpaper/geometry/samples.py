"""Call the caller's `heat`, a batch at a time, and note how its values behave."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.progress import Advance

E_FOLD = 8  # samples, over which s grows by about a factor e

_VALUES_AT_ONCE = 2**18
_GROWS = 1.05  # by this factor over an e-fold of s: then it may be unbounded
_FURTHER = (1e3, 1e6, 1e9)  # factors in s at which a growing heat is asked whether it levels off
_LEVEL = 1.5  # it has, if it grows by less from one of those to the next


class Heat:
    """The caller's function, made to return flat arrays of one size."""

    def __init__(self, f: Callable[[float], Any]) -> None:
        if not callable(f):
            raise TypeError(
                f"heat is a {type(f).__name__}: pass a function of s = diffusivity × time that "
                "solves ordinary diffusion, such as lambda s: np.exp(-np.pi**2 * s)"
            )
        self.shape: tuple[int, ...] | None = None  # of its values; unknown until one is finite
        self._f = f
        self._warned_of_units = False

    def __call__(self, s: float) -> Array | None:
        """The values at `s`, or None if they are not all finite."""
        try:
            with np.errstate(all="ignore"):
                result, units = checks.split_units(self._f(s))
        except ArithmeticError:  # where NumPy would have returned inf or NaN
            return None
        except Exception as error:
            error.add_note(f"from_heat called heat with s = {s:.6g}")
            raise
        if units and not self._warned_of_units:
            checks.warn_of_units("the result of heat", units)
            self._warned_of_units = True
        values = checks.floats(f"heat(s = {s:.6g})", checks.as_numbers(result))
        if not np.isfinite(values).all():
            return None
        if self.shape not in (None, values.shape):
            raise ValueError(
                f"heat changes shape: at s = {s:.6g} it has the shape {values.shape}, and "
                f"before it had {self.shape}. Return values at the same points for every s"
            )
        self.shape = values.shape
        return values.ravel()


class Samples:
    """`heat` at ascending values of `s`. Where it is not finite, a neighbour stands in."""

    def __init__(self, heat: Heat, s: Array) -> None:
        self.heat = heat
        self.s = s
        self.failed = np.zeros(s.size, bool)
        self.sizes = np.zeros(s.size)  # the largest absolute value of each
        self.changes = np.zeros(s.size)  # and its largest difference from the one before

    def batches(self, advance: Advance) -> Iterator[tuple[int, Array]]:
        """Yield the number of a batch's first sample, and a row for each of its samples."""
        rows: list[Array] = []
        before = None
        for number, values in enumerate(self._each(advance)):
            rows.append(values)
            if len(rows) * values.size < _VALUES_AT_ONCE and number + 1 < self.s.size:
                continue
            batch = np.array(rows)
            first = number + 1 - len(rows)
            changes = np.diff(batch, axis=0, prepend=batch[:1] if before is None else before)
            self.changes[first : number + 1] = np.abs(changes).max(axis=1, initial=0)
            self.sizes[first : number + 1] = np.abs(batch).max(axis=1, initial=0)
            yield first, batch
            before = batch[-1:]
            rows = []

    def bound(self) -> float:
        """About the largest value of `heat` for any s, which is infinite if it keeps growing."""
        finite = np.flatnonzero(~self.failed)
        ends = []
        for end, inward in [(finite[0], 1), (finite[-1], -1)]:
            inner = np.clip(end + inward * E_FOLD, finite[0], finite[-1])
            if self.sizes[end] > _GROWS * self.sizes[inner]:
                ends.append(self._level(self.s[end], self.sizes[end], -inward))
        return float(max([self.sizes.max(), *ends]))

    def _each(self, advance: Advance) -> Iterator[Array]:
        latest = None
        for number, s in enumerate(self.s.tolist()):
            values = self.heat(s)
            advance(1)
            self.failed[number] = values is None
            if latest is None and values is not None:  # it stands in for all before it
                yield from [values] * number
            latest = latest if values is None else values
            if latest is not None:
                yield latest
        if latest is None:
            raise ValueError(
                f"heat is not finite at s = {self.s[0]:.3g}, nor anywhere up to s = "
                f"{self.s[-1]:.3g}: it must return finite numbers"
            )

    def _level(self, s: float, size: float, direction: int) -> float:
        for factor in _FURTHER:
            values = self.heat(float(s) * factor**direction)
            if values is None:
                break
            further = float(np.abs(values).max())
            if further < _LEVEL * size:
                return max(size, further)
            size = further
        return math.inf
