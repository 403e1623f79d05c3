"""`solve`, and the `Solution` that it returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks
from ekpaper.automatic import choose_basis
from ekpaper.checks import Array, Function
from ekpaper.hermite import Hermite
from ekpaper.initial import examine
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.contour import ContourScheme


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A Hermite expansion at one or more times. Call it with `x` to get values.

    Attributes
    ----------
    t : float or ndarray
        The times, in the order in which they were asked for.
    basis : Hermite
    coefficients : ndarray
        Shape (degree + 1,) for one time, and (len(t), degree + 1) for several.
    alpha, beta, scheme
        What was solved, and how.
    """

    t: Array
    basis: Hermite
    coefficients: Array
    alpha: float
    beta: float
    scheme: Scheme

    def __call__(self, x: ArrayLike) -> Array:
        """The values at `x`: its shape for one time, and (len(t), *x.shape) for several."""
        return self.basis.evaluate(self.coefficients, x)

    def norm(self) -> Array:
        """The L² norm at each time."""
        return np.asarray(np.hypot.reduce(np.abs(self.coefficients), axis=-1))[()]

    def __repr__(self) -> str:
        when = f"t={np.max(self.t):g}"
        if np.ndim(self.t):
            when = f"{np.size(self.t)} times in [{np.min(self.t):g}, {np.max(self.t):g}]"
        basis = self.basis
        return (
            f"<Solution alpha={self.alpha:g}, beta={self.beta:g}, {when}, "
            f"Hermite({basis.degree}, scale={basis.scale:.3g}, center={basis.center:.3g}), "
            f"{type(self.scheme).__name__}>"
        )


def solve(
    u0: Function,
    t: ArrayLike,
    *,
    alpha: float,
    beta: float,
    basis: Hermite | None = None,
    scheme: Scheme | None = None,
    progress: bool | None = None,
) -> Solution:
    """Solve the Erdélyi–Kober diffusion equation u_t = (α/β) t^(α−1) D u_xx on the line.

    With no `basis` and no `scheme` the error is below 1e-10 of the peak of `u0`, or a warning
    says how large it is.

    Parameters
    ----------
    u0 : callable
        The initial condition: real, finite and decaying, written for arrays or for scalars.
        It is examined at 0 and for 1e-12 ≤ |x| ≤ 1e12, in steps of 0.1% of |x|; with a `basis`,
        in 1000 even steps across that basis and steps of 26% elsewhere.
    t : float or sequence of float
        Times, t ≥ 0, in any order.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.
    basis : Hermite, optional
        Used as given: its truncation error is not checked. By default one is chosen.
    scheme : PaperScheme, VolterraScheme, GradedScheme or ContourScheme, optional
        By default the contour. The error of a stepping scheme is not checked.
    progress : bool, optional
        Force a progress bar on or off. By default one appears after a second, in a
        terminal or a live notebook only.

    Warns
    -----
    AccuracyWarning
        If the chosen basis cannot reach 1e-10.

    Examples
    --------
    >>> u = solve(lambda x: np.exp(-x**2 / 2), [0, 1.5], alpha=1, beta=1)
    >>> u(0).round(10)
    array([1. , 0.5])
    """
    alpha, beta = checks.exponents(alpha, beta)
    times = checks.times(t)
    scheme = ContourScheme() if scheme is None else scheme
    if not isinstance(scheme, Scheme):
        raise TypeError(f"scheme = {scheme!r:.60} is not a scheme: pass, say, PaperScheme(1000)")
    if not isinstance(basis, Hermite | None):
        raise TypeError(f"basis = {basis!r:.60} is not a basis: pass, say, Hermite(30)")
    if not isinstance(progress, bool | np.bool_ | None):
        raise TypeError(f"progress = {progress!r:.60} is unknown: pass True, False or None")

    initial = None
    if basis is None:
        basis, initial = choose_basis(
            examine(u0), times.ravel(), alpha, beta, scheme.max_degree, progress
        )
    if basis.degree > scheme.max_degree:
        raise ValueError(
            f"degree = {basis.degree} is out of range for {type(scheme).__name__}: "
            f"pass degree <= {scheme.max_degree:,}, or use ContourScheme"
        )
    checks.storable("times × (degree + 1)", times.size * (basis.degree + 1), "pass fewer times")
    if initial is None:
        initial = basis.project(u0, progress)

    coefficients, later = np.tile(initial, (*times.shape, 1)), times > 0
    if later.any():
        coefficients[later] = scheme.evolve(basis, initial, times[later], alpha, beta, progress)
    return Solution(times[()], basis, coefficients, alpha, beta, scheme)
