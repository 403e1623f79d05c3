"""Choose a basis that holds the solution at all the times, or the best affordable one.

Degree N and scale σ cover |x| < σ√(2N) and wavenumbers |ξ| < √(2N)/σ. The solution's extent in
x and ξ gives a first guess. The degree then doubles until the Galerkin solution matches the one
without a basis, or the work limit is reached.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ekpaper import checks
from ekpaper.checks import TINY, Array
from ekpaper.convolution import accuracy
from ekpaper.convolution.problem import Problem
from ekpaper.functions.m_wright import m_wright_reach
from ekpaper.functions.mittag_leffler import mittag_leffler
from ekpaper.inputs.function_of_x import FunctionOfX
from ekpaper.schemes import galerkin
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.basis import Hermite
from ekpaper.schemes.contour import ContourScheme

_WORK = 4e8  # degree × quadrature points: a second or two
_SOURCE_WORK = _WORK / 10
_POINT_WORK = 20  # times the degree: what a point counts as, since the comparison still costs
_SAMPLES = 2**14  # of the data, for their spectrum: more than an affordable degree resolves
_COMPARED_TIMES = 4
_COMPARED_POINTS = 2000
_BETWEEN_POINTS = 2  # the error may be this much larger between the points that are compared
_LEVELS = np.logspace(-12, -0.25, 48)  # of the peak: what the basis may leave out, best first
_POINT_RADIUS = 0.01  # of the least width: the box that stands in for a point


def expand(problem: Problem, basis: Hermite | None, scheme: Scheme) -> tuple[Hermite, Array]:
    """Run `scheme` in `basis`, or in a chosen one. Return that, and a row for each time."""
    for shape in problem.functions_of_x:
        shape.require_decay()
    if basis is None:
        projection = _project_on_best_basis(problem, scheme.max_degree)
        galerkin.require_room(problem, projection.basis, scheme)
    else:
        galerkin.require_room(problem, basis, scheme)
        projection = galerkin.project(problem, basis)
    projection.basis.warn_if_rough(problem.initial)
    return projection.basis, galerkin.evolve(problem, projection, scheme)


def _project_on_best_basis(problem: Problem, max_degree: int) -> galerkin.Projection:
    if all(shape.is_zero for shape in problem.functions_of_x):
        return galerkin.project(problem, Hermite(0))
    times = np.unique(problem.times)
    if problem.initial.point and times[-1] > 0:
        times = times[times > 0]  # no basis holds a point itself
    chosen = np.unique(np.linspace(0, times.size - 1, _COMPARED_TIMES).round().astype(int))
    problem = replace(problem, times=times[chosen], progress=problem.progress and None)

    basis = _first_guess(problem, max_degree)
    target = accuracy.SOURCE_PROMISE if problem.sources else accuracy.PROMISE
    peak = max(accuracy.peak(problem), TINY)
    floor = accuracy.errors(problem).max()  # the comparison cannot show less
    while True:
        projection = galerkin.project(problem, basis)
        coefficients = galerkin.evolve(problem, projection, ContourScheme())
        differences = galerkin.error(problem, basis, coefficients, _COMPARED_POINTS)
        mismatch = _BETWEEN_POINTS * differences.max()
        larger = replace(basis, degree=min(2 * basis.degree, max_degree))
        is_good_enough = mismatch <= max(target / 4 * peak, floor)
        if is_good_enough or larger == basis or not _is_affordable(problem, larger):
            break
        basis = larger
    if not mismatch + floor <= target * peak:
        checks.warn(
            f"the Hermite expansion has an estimated error of {(mismatch + floor) / peak:.0e} "
            f"relative to the peak, above {target:.0e}, with degree {basis.degree:,}: the solution "
            "is too wide for its finest detail. The values, mass and variance from solve with no "
            "basis and no scheme do not have this error"
        )
    return projection


def _first_guess(problem: Problem, max_degree: int) -> Hermite:
    for center, radius, wavenumber in _extents(problem):
        degree = int(radius * wavenumber / 2) + 10
        basis = Hermite(min(degree, max_degree), math.sqrt(radius / wavenumber), center)
        if degree <= max_degree and _is_affordable(problem, basis):
            break
    return basis


def _is_affordable(problem: Problem, basis: Hermite) -> bool:
    points = sum(
        _POINT_WORK * basis.degree if shape.point else basis.quadrature(shape.pieces)[0].size
        for shape in problem.functions_of_x
    )
    return basis.degree * points <= (_SOURCE_WORK if problem.sources else _WORK)


def _extents(problem: Problem) -> Iterator[tuple[float, float, float]]:
    """Yield a centre, half-width and wavenumber that hold the solution, ever less accurately."""
    widths = problem.widths
    point_radius = _POINT_RADIUS * widths[widths > 0].min(initial=widths[-1] or 1)
    shapes = [
        (shape.widened(point_radius), shape is not problem.initial)
        for shape in problem.functions_of_x
        if not shape.is_zero
    ]
    x = np.sort(np.concatenate([shape.pieces.points(16, 20_000) for shape, _ in shapes]))
    sizes = np.max([np.abs(shape.pieces(x)) / shape.peak for shape, _ in shapes], axis=0)
    for level in _LEVELS:
        ends = np.flatnonzero(sizes >= level * sizes.max())[[0, -1]] + [-1, 1]
        low, high = x[np.clip(ends, 0, x.size - 1)]
        spread = widths[-1] * m_wright_reach(problem.beta / 2, -math.log(level))
        radius = 0.55 * (high - low) + spread
        grid = low + (high - low) * np.linspace(-0.05, 1.05, _SAMPLES)
        highest = [_wavenumber(problem, *shape, grid, radius, level) for shape in shapes]
        yield (low + high) / 2, radius, max(highest)


def _wavenumber(
    problem: Problem, shape: FunctionOfX, is_source: bool, grid: Array, radius: float, level: float
) -> float:
    """The wavenumber above which the earliest solution has only `level` of its L² norm."""
    known = 2 * np.pi * np.fft.rfftfreq(grid.size, grid[1] - grid[0])
    spectrum = np.abs(np.fft.rfft(shape.pieces(grid)))
    envelope = np.maximum.accumulate(spectrum[::-1])[::-1]
    xi = np.geomspace(0.1 / radius, known[-1], 400)
    stiffness = (xi * problem.widths[0]) ** 2
    # Part of a source has had no time to spread.
    damping = 1 / (1 + stiffness) if is_source else mittag_leffler(-stiffness, problem.beta)
    energy = (np.interp(xi, known, envelope / (envelope[0] or 1)) * damping) ** 2 * xi
    beyond = np.sqrt(np.cumsum(energy[::-1])[::-1])
    return xi[beyond > level * beyond[0]].max(initial=1 / radius)
