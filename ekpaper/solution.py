"""The `Solution` that `solve` returns."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks, galerkin
from ekpaper.checks import Array
from ekpaper.hermite import Hermite
from ekpaper.initial import examine
from ekpaper.problem import Problem
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.contour import ContourScheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The solution at one or more times. Call it with `x` to get values.

    Attributes
    ----------
    t : float or ndarray
        The times, in the order in which they were asked for.
    basis : Hermite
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

    # Set by `of`, and not fields: a copy with other coefficients no longer solves the problem.
    _problem: ClassVar[Problem | None] = None
    _direct: ClassVar[Problem | None] = None  # the same, if it gives the values too

    @classmethod
    def of(
        cls, problem: Problem, t: Array, expansion: tuple[Hermite, Array, Scheme] | None = None
    ) -> "Solution":
        """The solution of a checked problem: this expansion, or else the one without a basis."""
        solution = object.__new__(cls)
        known = vars(solution)
        known.update(t=t[()], alpha=problem.alpha, beta=problem.beta, _problem=problem)
        known.update(diffusivity=problem.diffusivity, scheme=ContourScheme(), _direct=problem)
        if expansion:
            basis, rows, scheme = expansion
            known.update(basis=basis, coefficients=solution._per_time(rows), scheme=scheme)
            del known["_direct"]
        return solution

    if not TYPE_CHECKING:  # or any misspelt attribute would pass

        def __getattr__(self, name: str) -> Any:
            if name not in ("basis", "coefficients") or not self._direct:
                raise AttributeError(f"'Solution' object has no attribute {name!r}")
            basis, rows = galerkin.expand(self._direct, None, self.scheme)
            vars(self).update(basis=basis, coefficients=self._per_time(rows))
            return vars(self)[name]

    def __call__(self, x: ArrayLike) -> Array:
        """The values at `x`: its shape for one time, and (len(t), *x.shape) for several."""
        if not self._direct:
            return self.basis.evaluate(self.coefficients, x)
        x = checks.reals("x", x)
        return self._direct(x.ravel()).reshape(np.shape(self.t) + x.shape)[()]

    def norm(self) -> Array:
        """The L² norm of the expansion at each time."""
        return np.asarray(np.hypot.reduce(np.abs(self.coefficients), axis=-1))[()]

    def mass(self, left: float = -math.inf, right: float = math.inf) -> Array:
        """The integral of u at each time: ±inf if it is infinite, and NaN if it is undefined."""
        left = checks.real("left", left, ends="[)")
        right = checks.real("right", right, left, ends="[]" if left > -math.inf else "(]")
        if self._direct:
            return self._per_time(self._direct.mass(left, right))
        masses = self._rows @ self.basis.masses(left, right)
        return self._per_time(masses + self._divergence(0, np.isinf([left, right])))

    def variance(self) -> Array:
        """The variance of u over its mass, at each time.

        It is inf for a slow tail, and NaN if the mass is 0 or infinite.
        """
        if self._direct:
            mass, first, second, size = self._direct.moments().T
        else:
            mass, first, second = (self._rows @ self.basis.moments()).T
            size = np.abs(self._rows).sum(axis=1) * math.sqrt(self.basis.scale)
            mass, second = mass + self._divergence(0), second + self._divergence(2)
        mass = np.where(np.isfinite(mass) & (np.abs(mass) > 1e-12 * size), mass, np.nan)
        return self._per_time(second / mass - (first / mass) ** 2)

    def error(self) -> Array:
        """An estimate of the largest |u − true solution| over x, at each time."""
        if self._direct:
            return self._per_time(self._direct.errors())
        problem = self._problem
        if problem and problem.data.window:  # so far only what the basis sees has been copied
            u0 = problem.data.original()
            problem = replace(problem, data=examine(u0, may_vanish=True)) if u0 else None
        if problem is None:
            raise ValueError(
                "error needs u0, which this Solution lacks: it was built by hand or pickled, or "
                "u0 has changed since. Call solve again"
            )
        differences = galerkin.error(problem, self.basis, self._rows)
        return self._per_time(np.maximum(differences, problem.errors()))

    def plot(self, x: ArrayLike | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a labelled curve for each time, by default where the solution varies."""
        import matplotlib.pyplot as plt

        x = self._visible_points() if x is None else np.sort(checks.reals("x", x), axis=None)
        ax, times = ax or plt.subplots()[1], np.ravel(self.t)
        shades = plt.get_cmap("viridis")(0.9 * times.argsort().argsort() / times.size)
        for i, values in enumerate(self(x).reshape(times.size, -1)):
            style: dict[str, Any] = {"color": shades[i]} if times.size > 8 else {}
            ax.plot(x, values, label=f"t = {times[i]:.4g}", **style)
        curves = ax.get_legend_handles_labels()[0]
        ax.legend(handles=curves[:: 1 + (len(curves) - 1) // 10])
        ax.set(xlabel="x", ylabel="u")
        return ax

    def _warn_of_restart(self) -> None:
        if np.ndim(self.t):
            raise ValueError("u0 is a Solution at several times: pass one for a single time")
        if np.any(self.t) and (self.alpha, self.beta) != (1, 1):
            checks.warn(
                "u0 is a Solution, but the equation has memory and its clock starts at t = 0, so "
                "a restart is a different problem: to go on, solve from the first u0 to the later "
                "time. If a restart is meant, pass lambda x: u(x)"
            )

    def __repr__(self) -> str:
        when, method = f"t={np.max(self.t):g}", "no basis"
        if np.ndim(self.t):
            when = f"{np.size(self.t)} times in [{np.min(self.t):g}, {np.max(self.t):g}]"
        if not self._direct:
            basis = self.basis
            method = (
                f"Hermite({basis.degree}, scale={basis.scale:.3g}, center={basis.center:.3g}), "
                f"{type(self.scheme).__name__}"
            )
        kappa = f"diffusivity={self.diffusivity:g}, " * (self.diffusivity != 1)
        return f"<Solution alpha={self.alpha:g}, beta={self.beta:g}, {kappa}{when}, {method}>"

    @property
    def _rows(self) -> Array:
        return np.atleast_2d(self.coefficients)

    def _per_time(self, rows: Array) -> Array:
        return rows.reshape(np.shape(self.t) + rows.shape[1:])[()]

    def _divergence(self, k: int, sides: ArrayLike = (True, True)) -> Array | float:
        """0, unless the true ∫ |x|ᵏ u dx diverges: an expansion would hide that."""
        if not self._problem:
            return 0.0
        with np.errstate(invalid="ignore"):
            tails = self._problem.tail_moments(k)[:, np.asarray(sides)].sum(axis=1)
        return np.where(np.isfinite(tails), 0, tails)

    def _visible_points(self) -> Array:
        if not self._problem:
            reach = self.basis.scale * (math.sqrt(2 * self.basis.degree + 1) + 2)
            return self.basis.center + reach * np.linspace(-1, 1, 1001)
        details = []
        for pieces in (shape.pieces for shape in self._problem.shapes):
            x = pieces.points(32, 20_000)
            far = np.abs(pieces(x) - pieces.outside[:, None])
            changed = far > 0.01 * far.max()
            if changed.any():
                low, high = np.argmax(changed[0]), x.size - np.argmax(changed[1, ::-1])
                details.append(x[max(min(low, high) - 1, 0) : max(low, high) + 1])
        x = np.sort(np.concatenate(details or [np.array([-1.0, 1.0])]))
        margin = 0.1 * np.ptp(x) + 4 * self._problem.widths.max()
        return np.union1d(np.linspace(x[0] - margin, x[-1] + margin, 601), x[:: 1 + x.size // 600])
