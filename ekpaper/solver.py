"""`solve`: check what was asked, and hand it to the sweep or to the Galerkin method."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ekpaper import checks, galerkin
from ekpaper.hermite import Hermite
from ekpaper.initial import Data, examine
from ekpaper.problem import Problem
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.contour import ContourScheme
from ekpaper.solution import Solution
from ekpaper.source import examine_source
from ekpaper.source_survey import SourceFunction

__all__ = ["Solution", "solve"]


def solve(
    u0: Data | float,
    t: ArrayLike,
    *,
    alpha: float,
    beta: float,
    diffusivity: float = 1.0,
    source: SourceFunction | None = None,
    basis: Hermite | None = None,
    scheme: Scheme | None = None,
    progress: bool | None = None,
) -> Solution:
    """Solve the Erdélyi–Kober diffusion equation u_t = κ (α/β) t^(α−1) D u_xx + f on the line.

    With no `basis` and no `scheme`, u₀ is convolved with the Green function. The error is then
    below 1e-10 of the peak (1e-8 with a source), or a warning says how large it is. With either,
    this is the Galerkin–Hermite method, whose error `Solution.error` measures.

    Parameters
    ----------
    u0 : callable, Profile, a pair (x, values), or 0
        Real and bounded, and constant or decaying far out. A function may be written for arrays
        or for scalars. It is examined at 0 and for 1e-12 ≤ |x| ≤ 1e12, in steps of 0.1% of |x|;
        with a `basis`, in 1000 even steps across that basis and steps of 25% elsewhere.
    t : float or sequence of float
        Times, t ≥ 0, in any order.
    alpha, beta : float
        0 < α < 2 and 0 < β ≤ 1.
    diffusivity : float
        κ, in length²/time^α.
    source : callable, optional
        f(t, x), for one time and an array of x. It is examined in 4000 even steps up to the last
        time, and in steps of 1% of t from 1e-5 of that. A shorter pulse can be missed.
    basis : Hermite, optional
        Used as given. With only a `scheme`, one is chosen.
    scheme : PaperScheme, VolterraScheme, GradedScheme or ContourScheme, optional
        With only a `basis`, the contour.
    progress : bool, optional
        Force a progress bar on or off. By default one appears after a second, in a
        terminal or a live notebook only.

    Warns
    -----
    AccuracyWarning
        If the default method, or a chosen basis, cannot keep that promise.

    Examples
    --------
    >>> u = solve(lambda x: np.exp(-x**2 / 2), [0, 1.5], alpha=1, beta=1)
    >>> u(0).round(10)
    array([1. , 0.5])
    >>> print(f"{solve(lambda x: abs(x) < 1, 1, alpha=0.6, beta=0.7)(0):.10f}")
    0.5563095176
    """
    alpha, beta = checks.exponents(alpha, beta)
    times, diffusivity = checks.times(t), checks.diffusivity(diffusivity)
    if not isinstance(scheme, Scheme | None):
        raise TypeError(f"scheme = {scheme!r:.60} is not a scheme: pass, say, PaperScheme(1000)")
    if not isinstance(basis, Hermite | None):
        raise TypeError(f"basis = {basis!r:.60} is not a basis: pass, say, Hermite(30)")
    if not isinstance(progress, bool | np.bool_ | None):
        raise TypeError(f"progress = {progress!r:.60} is unknown: pass True, False or None")
    if source is not None and scheme is not None and not scheme.takes_source:
        raise TypeError(
            f"{type(scheme).__name__} cannot solve with a source, since its methods have no "
            "argument for one: add it, as the docs on extending show, or pass another scheme"
        )

    vanishes = isinstance(u0, int | float) and u0 == 0
    data = examine(
        ([0, 1], [0, 0]) if vanishes else cast(Data, u0),
        window=basis.window if basis else None,
        may_vanish=source is not None,
    )
    copied = None if source is None else examine_source(source, times.ravel())
    problem = Problem(data, copied, times.ravel(), alpha, beta, diffusivity, progress)
    if basis is None and scheme is None:
        problem.check("solve", 1e-10)
        return Solution.of(problem, times)
    scheme = scheme or ContourScheme()
    return Solution.of(problem, times, (*galerkin.expand(problem, basis, scheme), scheme))
