"""What `solve` returns: a convolution with the Green function, or a Hermite expansion."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.convolution import accuracy, moments, plain, values
from ekpaper.convolution.problem import Problem
from ekpaper.inputs.function_of_x import FunctionOfX
from ekpaper.schemes import basis_choice, galerkin
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.basis import Hermite
from ekpaper.stored import Stored
from ekpaper.threads import one_thread

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_MASS = 1e-12  # of ∫ |u| dx: a smaller mass is rounding, and has no variance
_VISIBLE = 0.01  # of a shape's largest change: where it varies less, a plot shows nothing
_DISTINCT_COLOURS = 8  # more curves than this are shaded by their time
_LEGEND_ENTRIES = 10


class NoExpansion(ValueError, AttributeError):
    """No Hermite basis can hold this solution. For `hasattr`, it simply has no `basis`."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Solution(Stored):
    """The solution at one or more times. Call it with `x` to get values.

    Attributes
    ----------
    t : float or ndarray
        A copy of the times, in the order in which they were asked for.
    basis : Hermite
        The functions that it is expanded in.
    coefficients : ndarray
        A copy of the coefficients: shape (degree + 1,) for one time, and (len(t), degree + 1) for
        several. If `solve` had no basis and no scheme, this expansion is found when first asked
        for, and only `norm` uses it.
    alpha, beta, scheme, diffusivity
        What was solved, and how.

    Examples
    --------
    >>> from ekpaper import solve
    >>> u = solve(([-1, 0, 1], [0, 1, 0]), [0, 1], alpha=1, beta=1)
    >>> u.mass().round(10), u.mass(0).round(10), u.variance().round(4)
    (array([1., 1.]), array([0.5, 0.5]), array([0.1667, 2.1667]))
    """

    # `dataclasses.replace` passes on only these, so its result is an expansion with no problem.
    t: Array
    basis: Hermite
    coefficients: Array
    alpha: float
    beta: float
    scheme: Scheme
    diffusivity: float

    if TYPE_CHECKING:
        _t: Array
        _problem: Problem  # None if the expansion was built by hand
        _is_convolution: bool  # if so, the problem gives the values, and the expansion does not

    def __init__(
        self,
        t: ArrayLike,
        basis: Hermite | None,
        coefficients: Array | None,
        alpha: float,
        beta: float,
        scheme: Scheme,
        diffusivity: float = 1.0,
        problem: Problem | None = None,
        is_convolution: bool = False,
    ) -> None:
        attributes = vars(self)  # the class is frozen
        attributes.update(alpha=alpha, beta=beta, scheme=scheme, diffusivity=diffusivity)
        attributes.update(_t=np.array(t), _problem=problem, _is_convolution=is_convolution)
        if basis:
            attributes.update(_expansion=(basis, np.array(coefficients, ndmin=2)))

    @property  # type: ignore[no-redef]
    def t(self) -> Array:
        return self._t.copy()[()]

    @property  # type: ignore[no-redef]
    def basis(self) -> Hermite:
        return self._expansion[0]

    @property  # type: ignore[no-redef]
    def coefficients(self) -> Array:
        return self._per_time(self._expansion[1].copy())

    @one_thread()
    def __call__(self, x: ArrayLike) -> Array:
        """Evaluate the solution.

        Returns
        -------
        float or ndarray
            The values at `x`: its shape for one time, and ``(len(t), *x.shape)`` for several.
        """
        x = checks.reals("x", x)
        if self._is_convolution:
            return self._per_time(values.values(self._problem, x))
        if self._problem:
            values.check_points(self._problem, x.ravel())
        return self.basis.evaluate(self.coefficients, x)

    def norm(self) -> Array:
        """The L² norm of the expansion.

        Returns
        -------
        float or ndarray
            The norm at each time.
        """
        return self._per_time(np.hypot.reduce(np.abs(self._expansion[1]), axis=1))

    @one_thread()
    def mass(self, left: float = -math.inf, right: float = math.inf) -> Array:
        """The integral of u from `left` to `right`.

        Returns
        -------
        float or ndarray
            The integral at each time: ±inf if it is infinite, and NaN if it is undefined.
        """
        left = checks.real("left", left, ends="[)")
        right = checks.real("right", right, left, ends="[]" if left > -math.inf else "(]")
        if self._is_convolution:
            return self._per_time(moments.mass(self._problem, left, right))
        basis, rows = self._expansion
        divergence = self._divergence(0, np.isinf([left, right]))
        return self._per_time(rows @ basis.masses(left, right) + divergence)

    @one_thread()
    def variance(self) -> Array:
        """The variance of x, with u over its mass as the density.

        Returns
        -------
        float or ndarray
            The variance at each time: inf for a slow tail, and NaN if the mass is 0 or infinite.
        """
        if self._is_convolution:
            mass, first, second, size = moments.moments(self._problem).T
        else:
            basis, rows = self._expansion
            mass, first, second = (rows @ basis.moments()).T
            mass += self._divergence(0)
            second += self._divergence(2)
            size = np.abs(rows).sum(axis=1) * math.sqrt(basis.scale)
        has_mass = np.isfinite(mass) & (np.abs(mass) > _NO_MASS * size)
        mass = np.where(has_mass, mass, np.nan)
        return self._per_time(second / mass - (first / mass) ** 2)

    @one_thread()
    def error(self) -> Array:
        """Estimate the largest distance from the true solution.

        Returns
        -------
        float or ndarray
            The estimate at each time. It is inf if part of the data may be missing.
        """
        if not self._problem:
            raise ValueError(
                "error needs u0, which this Solution lacks: it was built by hand, or pickled by "
                "the first release. Call solve again"
            )
        errors = accuracy.errors(self._problem) + accuracy.unknowable(self._problem)
        if not self._is_convolution:
            errors = np.maximum(errors, galerkin.error(self._problem, *self._expansion))
        return self._per_time(errors)

    def plot(self, x: ArrayLike | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a labelled curve for each time, by default where the solution varies.

        Returns
        -------
        matplotlib.axes.Axes
            `ax`, or the axes of a new figure.
        """
        import matplotlib.pyplot as plt

        x = self._visible_points() if x is None else np.sort(checks.reals("x", x), axis=None)
        times = self._t.ravel()
        curves = self(x).reshape(times.size, -1)
        ax = ax or plt.subplots()[1]
        shades = plt.get_cmap("viridis")(0.9 * times.argsort().argsort() / times.size)
        for time, curve, shade in zip(times, curves, shades, strict=True):
            colour = shade if times.size > _DISTINCT_COLOURS else None
            ax.plot(x, curve, label=f"t = {time:.4g}", color=colour)
        lines = ax.get_legend_handles_labels()[0]
        ax.legend(handles=lines[:: 1 + (len(lines) - 1) // _LEGEND_ENTRIES])
        ax.set(xlabel="x", ylabel="u")
        return ax

    def __repr__(self) -> str:
        t = self._t
        when = f"{t.size} times in [{t.min():g}, {t.max():g}]" if t.ndim else f"t={t:g}"
        kappa = f"diffusivity={self.diffusivity:g}, " if self.diffusivity != 1 else ""
        how = "no basis"
        if not self._is_convolution:
            basis = self.basis
            how = (
                f"Hermite({basis.degree}, scale={basis.scale:.3g}, center={basis.center:.3g}), "
                f"{type(self.scheme).__name__}"
            )
        return f"<Solution alpha={self.alpha:g}, beta={self.beta:g}, {kappa}{when}, {how}>"

    def _to_plain(self) -> dict[str, Any]:
        basis, rows = vars(self).get("_expansion", (None, None))
        return {
            "t": self._t,
            "basis": basis,
            "coefficients": rows,
            "alpha": self.alpha,
            "beta": self.beta,
            "scheme": self.scheme,
            "diffusivity": self.diffusivity,
            "problem": plain.to_plain(self._problem),
            "is_convolution": self._is_convolution,
        }

    @classmethod
    def _from_plain(cls, stored: dict[str, Any]) -> "Solution":
        stored["problem"] = plain.from_plain(stored["problem"])
        return cls(**stored)

    @cached_property
    @one_thread()
    def _expansion(self) -> tuple[Hermite, Array]:
        """The basis, and a row of coefficients for each time."""
        try:
            return basis_choice.expand(self._problem, None, self.scheme)
        except ValueError as error:
            raise NoExpansion(*error.args) from None

    def _per_time(self, rows: Array) -> Array:
        """A row for each time, without that leading axis if `t` is a single time."""
        return rows if self._t.ndim else rows[0]

    def _divergence(self, k: int, sides: ArrayLike = (True, True)) -> Array | float:
        """0, unless the true k-th moment diverges on these sides: an expansion would hide that."""
        if not self._problem:
            return 0.0
        tails = moments.beyond_grid(self._problem, k, sides)
        return np.where(np.isfinite(tails), 0, tails)

    def _visible_points(self) -> Array:
        if not self._problem:
            return self.basis.even_points
        x = np.sort(np.concatenate([_details(shape) for shape in self._problem.functions_of_x]))
        x = x if x.size else np.array([-1.0, 1.0])
        margin = 0.1 * np.ptp(x) + 4 * self._problem.widths.max()
        return np.union1d(np.linspace(x[0] - margin, x[-1] + margin, 601), x[:: 1 + x.size // 600])


def _details(shape: FunctionOfX) -> Array:
    """Points across the stretch where a shape differs visibly from its far values."""
    if shape.point:
        return shape.point.edges
    x = shape.pieces.points(32, 20_000)
    from_far_values = np.abs(shape.pieces(x) - shape.pieces.outside[:, None])
    differs = from_far_values > _VISIBLE * from_far_values.max()
    if not differs.any():
        return np.empty(0)
    low, high = sorted([np.argmax(differs[0]), x.size - np.argmax(differs[1, ::-1])])
    return x[max(low - 1, 0) : high + 1]
