"""What `solve` returns: a Hermite expansion, or a solution that needs none."""

import math
from dataclasses import InitVar, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.convolution import accuracy, moments, values
from ekpaper.convolution.problem import Problem
from ekpaper.inputs.initial import examine
from ekpaper.inputs.shape import Shape
from ekpaper.schemes import basis_choice, galerkin
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.basis import Hermite
from ekpaper.schemes.contour import ContourScheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_MASS = 1e-12  # of ∫ |u| dx: a smaller mass is rounding, and has no variance
_VISIBLE = 0.01  # of a shape's largest change: where it varies less, a plot shows nothing
_DISTINCT_COLOURS = 8  # more curves than this are shaded by their time
_LEGEND_ENTRIES = 10


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The solution at one or more times. Call it with `x` to get values.

    Attributes
    ----------
    t : float or ndarray
        The times, in the order in which they were asked for.
    basis : Hermite
        The functions that it is expanded in.
    coefficients : ndarray
        Shape (degree + 1,) for one time, and (len(t), degree + 1) for several. If `solve` had no
        basis and no scheme, this expansion is found when first asked for, and only `norm` uses it.
    alpha, beta, scheme, diffusivity
        What was solved, and how.

    Examples
    --------
    >>> from ekpaper import solve
    >>> u = solve(([-1, 0, 1], [0, 1, 0]), [0, 1], alpha=1, beta=1)
    >>> u.mass().round(10), u.mass(0).round(10), u.variance().round(4)
    (array([1., 1.]), array([0.5, 0.5]), array([0.1667, 2.1667]))
    """

    t: Array
    basis: Hermite
    coefficients: Array
    alpha: float
    beta: float
    scheme: Scheme
    diffusivity: float = 1.0
    # Not a field: a copy with other coefficients no longer solves the problem.
    problem: InitVar[Problem | None] = None

    def __post_init__(self, problem: Problem | None) -> None:
        object.__setattr__(self, "_problem", problem)

    def __call__(self, x: ArrayLike) -> Array:
        """The values at `x`: its shape for one time, and ``(len(t), *x.shape)`` for several."""
        x = checks.reals("x", x)
        if self._solved:
            values.check_points(self._solved, x.ravel())
        return self.basis.evaluate(self.coefficients, x)

    def norm(self) -> Array:
        """The L² norm of the expansion at each time."""
        return np.asarray(np.hypot.reduce(np.abs(self.coefficients), axis=-1))[()]

    def mass(self, left: float = -math.inf, right: float = math.inf) -> Array:
        """The integral of u at each time: ±inf if it is infinite, and NaN if it is undefined."""
        left = checks.real("left", left, ends="[)")
        right = checks.real("right", right, left, ends="[]" if left > -math.inf else "(]")
        return per_time(self.t, self._masses(left, right))

    def variance(self) -> Array:
        """The variance of u over its mass, at each time.

        It is inf for a slow tail, and NaN if the mass is 0 or infinite.
        """
        mass, first, second, size = self._moments().T
        has_mass = np.isfinite(mass) & (np.abs(mass) > _NO_MASS * size)
        mass = np.where(has_mass, mass, np.nan)
        return per_time(self.t, second / mass - (first / mass) ** 2)

    def error(self) -> Array:
        """An estimate of the largest distance from the true solution, at each time."""
        problem = self._solved
        if problem and problem.initial.window:  # so far only what the basis sees has been copied
            u0 = problem.initial.original()
            problem = replace(problem, initial=examine(u0, may_vanish=True)) if u0 else None
        if problem is None:
            raise ValueError(
                "error needs u0, which this Solution lacks: it was built by hand or pickled, or "
                "u0 has changed since. Call solve again"
            )
        differences = galerkin.error(problem, self.basis, self._rows)
        floor = accuracy.errors(problem) + accuracy.unknowable(problem)
        return per_time(self.t, np.maximum(differences, floor))

    def plot(self, x: ArrayLike | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a labelled curve for each time, by default where the solution varies."""
        import matplotlib.pyplot as plt

        x = self._visible_points() if x is None else np.sort(checks.reals("x", x), axis=None)
        times = np.ravel(self.t)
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
        when = f"t={np.max(self.t):g}"
        if np.ndim(self.t):
            when = f"{np.size(self.t)} times in [{np.min(self.t):g}, {np.max(self.t):g}]"
        kappa = f"diffusivity={self.diffusivity:g}, " if self.diffusivity != 1 else ""
        return f"<Solution alpha={self.alpha:g}, beta={self.beta:g}, {kappa}{when}, {self._how()}>"

    @property
    def _solved(self) -> Problem | None:
        """The problem behind it, unless it was built by hand."""
        return vars(self).get("_problem")

    @property
    def _rows(self) -> Array:
        return np.atleast_2d(self.coefficients)

    def _how(self) -> str:
        basis = self.basis
        return (
            f"Hermite({basis.degree}, scale={basis.scale:.3g}, center={basis.center:.3g}), "
            f"{type(self.scheme).__name__}"
        )

    def _masses(self, left: float, right: float) -> Array:
        masses = self._rows @ self.basis.masses(left, right)
        return masses + self._divergence(0, np.isinf([left, right]))

    def _moments(self) -> Array:
        mass, first, second = (self._rows @ self.basis.moments()).T
        size = np.abs(self._rows).sum(axis=1) * math.sqrt(self.basis.scale)
        mass += self._divergence(0)
        second += self._divergence(2)
        return np.column_stack([mass, first, second, size])

    def _divergence(self, k: int, sides: ArrayLike = (True, True)) -> Array | float:
        """0, unless the true k-th moment diverges on these sides: an expansion would hide that."""
        if not self._solved:
            return 0.0
        with np.errstate(invalid="ignore"):
            tails = moments.beyond_survey(self._solved, k)[:, np.asarray(sides)].sum(axis=1)
        return np.where(np.isfinite(tails), 0, tails)

    def _visible_points(self) -> Array:
        if not self._solved:
            reach = self.basis.scale * (math.sqrt(2 * self.basis.degree + 1) + 2)
            return self.basis.center + reach * np.linspace(-1, 1, 1001)
        x = np.sort(np.concatenate([_details(shape) for shape in self._solved.shapes]))
        x = x if x.size else np.array([-1.0, 1.0])
        margin = 0.1 * np.ptp(x) + 4 * self._solved.widths.max()
        return np.union1d(np.linspace(x[0] - margin, x[-1] + margin, 601), x[:: 1 + x.size // 600])


class NoExpansion(ValueError, AttributeError):
    """No Hermite basis can hold this solution. For `hasattr`, it simply has no `basis`."""


class DirectSolution(Solution):
    """A solution by convolution with the Green function. It is expanded only on request."""

    _problem: Problem

    def __new__(cls, *arguments: Any, **fields: Any) -> Any:
        # dataclasses.replace passes a Solution's fields, and what they describe is an expansion.
        if fields or len(arguments) > 2:
            return Solution(*arguments, **fields)
        return super().__new__(cls)

    def __init__(self, problem: Problem, t: Array, /) -> None:
        object.__setattr__(self, "_problem", problem)
        object.__setattr__(self, "t", t)
        object.__setattr__(self, "scheme", ContourScheme())
        for name in ("alpha", "beta", "diffusivity"):
            object.__setattr__(self, name, getattr(problem, name))

    @property
    def basis(self) -> Hermite:
        return self._expansion[0]

    @property
    def coefficients(self) -> Array:
        return self._expansion[1]

    def __call__(self, x: ArrayLike) -> Array:
        x = checks.reals("x", x)
        return values.values(self._problem, x.ravel()).reshape(np.shape(self.t) + x.shape)[()]

    def error(self) -> Array:
        problem = self._problem
        return per_time(self.t, accuracy.errors(problem) + accuracy.unknowable(problem))

    @cached_property
    def _expansion(self) -> tuple[Hermite, Array]:
        try:
            basis, rows = basis_choice.expand(self._problem, None, self.scheme)
        except ValueError as error:
            raise NoExpansion(*error.args) from None
        return basis, per_time(self.t, rows)

    def _how(self) -> str:
        return "no basis"

    def _masses(self, left: float, right: float) -> Array:
        return moments.mass(self._problem, left, right)

    def _moments(self) -> Array:
        return moments.moments(self._problem)


def per_time(t: Array, rows: Array) -> Array:
    """Rows for a flat array of times, without their leading axis if `t` is a single time."""
    return rows.reshape(np.shape(t) + rows.shape[1:])[()]


def _details(shape: Shape) -> Array:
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
