"""The Galerkin–Hermite method: run a scheme in a basis, and choose the basis if none is given."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.forcing import Forcing
from ekpaper.hermite import Hermite
from ekpaper.problem import Problem
from ekpaper.schemes.base import Scheme
from ekpaper.schemes.contour import ContourScheme
from ekpaper.special import m_wright_reach, mittag_leffler
from ekpaper.survey import FARTHEST

_WORK = 4e8  # degree × quadrature points: a second or two
_SAMPLES = 2**14  # of the data, for their spectrum: more than an affordable degree resolves


class _Projection(NamedTuple):
    """A problem's data in a basis."""

    basis: Hermite
    initial: Array
    source: Forcing | None


def expand(problem: Problem, basis: Hermite | None, scheme: Scheme) -> tuple[Hermite, Array]:
    """The basis, and the coefficients in it, one row for each time."""
    for shape, name in zip(problem.shapes, ("u0", "source"), strict=False):
        shape.require_decay(name)
    if basis is None:
        projection = _project_on_best_basis(problem, scheme.max_degree)
        _require_room(problem, projection.basis, scheme)
    else:
        _require_room(problem, basis, scheme)
        projection = _project(problem, basis)
    projection.basis.warn_if_rough(problem.data)
    return projection.basis, _evolve(problem, projection, scheme)


def _require_room(problem: Problem, basis: Hermite, scheme: Scheme) -> None:
    if basis.degree > scheme.max_degree:
        raise ValueError(
            f"degree = {basis.degree} is out of range for {type(scheme).__name__}: "
            f"pass degree <= {scheme.max_degree:,}, or use ContourScheme"
        )
    size = problem.times.size * (basis.degree + 1)
    checks.storable("times × (degree + 1)", size, "pass fewer times")


def _project(problem: Problem, basis: Hermite) -> _Projection:
    data, source, progress = problem.data, problem.source, problem.progress
    initial = basis.integrate(data.pieces, progress, data.original())
    return _Projection(basis, initial, source.project(basis, progress) if source else None)


def _evolve(problem: Problem, projection: _Projection, scheme: Scheme) -> Array:
    (basis, initial, forcing), times = projection, problem.times
    coefficients, later = np.tile(initial, (times.size, 1)), times > 0
    if later.any():
        # A narrower basis has the stiffness matrix κS, so no scheme needs to know of κ.
        scaled = Hermite(basis.degree, basis.scale / math.sqrt(problem.diffusivity), basis.center)
        source = {"source": forcing} if forcing else {}
        coefficients[later] = scheme.evolve(
            scaled, initial, times[later], problem.alpha, problem.beta, problem.progress, **source
        )
    return coefficients


def error(problem: Problem, basis: Hermite, coefficients: Array, most: int = 20_000) -> Array:
    """The largest difference from the solution without a basis, at about `most` points."""
    across = np.linspace(*basis.window, min(8 * basis.degree + 400, most))
    points = [across, basis.center + problem.widths.max() * np.linspace(-6, 6, 49)]
    # An expansion errs most just beside a jump, where the solution has made its whole change.
    widths = np.maximum(problem.widths, 1e-9 * basis.scale)
    beside = np.geomspace(widths.min(), 3 * widths.max(), 5)[:, None]
    for pieces in (shape.pieces for shape in problem.shapes):
        edges = pieces.edges[:: 1 + 20 * len(pieces) // most]
        points += [pieces.points(8, most // 4), *(edges + beside), *(edges - beside)]
    x = np.concatenate(points)
    x = x[np.abs(x) < FARTHEST]
    return np.asarray(np.abs(basis.evaluate(coefficients, x) - problem(x)).max(axis=1))


def _project_on_best_basis(problem: Problem, max_degree: int) -> _Projection:
    """The data in a basis that holds the solution at all times, or in the best affordable one.

    Degree N and scale σ cover |x| < σ√(2N) and wavenumbers |ξ| < √(2N)/σ. The solution's extent
    in x and ξ gives a first guess. The degree then doubles until the Galerkin solution matches
    the one without a basis, or the work limit is reached.
    """
    if not any(shape.pieces.coefficients.any() for shape in problem.shapes):
        return _project(problem, Hermite(0))
    times = np.unique(problem.times)
    times = times[np.unique(np.linspace(0, times.size - 1, 4).round().astype(int))]
    problem = replace(problem, times=times, progress=problem.progress and None)

    def affordable(basis: Hermite) -> bool:
        points = sum(basis.quadrature(shape.pieces)[0].size for shape in problem.shapes)
        return basis.degree * points <= _WORK / (10 if problem.source else 1)

    for center, radius, wavenumber in _extents(problem):
        degree = int(radius * wavenumber / 2) + 10
        basis = Hermite(min(degree, max_degree), math.sqrt(radius / wavenumber), center)
        if degree <= max_degree and affordable(basis):
            break

    target = 1e-8 if problem.source else 1e-10
    peak, floor = max(problem.peak(), 1e-300), problem.errors().max()
    while True:
        projection = _project(problem, basis)
        coefficients = _evolve(problem, projection, ContourScheme())
        # The factor allows for a larger error between the probes.
        mismatch = 2 * error(problem, basis, coefficients, 2000).max()
        larger = replace(basis, degree=min(2 * basis.degree, max_degree))
        if mismatch <= max(target / 4 * peak, floor) or larger == basis or not affordable(larger):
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


def _extents(problem: Problem) -> Iterator[tuple[float, float, float]]:
    """Yield a centre, half-width and wavenumber that hold the solution, ever less accurately."""
    shapes = [shape for shape in problem.shapes if shape.pieces.coefficients.any()]
    x = np.sort(np.concatenate([shape.pieces.points(16, 20_000) for shape in shapes]))
    sizes = np.max([np.abs(shape.pieces(x)) / shape.peak for shape in shapes], axis=0)
    first, last = problem.widths[[0, -1]]
    for level in np.logspace(-12, -0.25, 48):
        ends = np.flatnonzero(sizes >= level * sizes.max())[[0, -1]] + [-1, 1]
        low, high = x[np.clip(ends, 0, x.size - 1)]
        radius = 0.55 * (high - low) + last * m_wright_reach(problem.beta / 2, -math.log(level))
        grid = low + (high - low) * np.linspace(-0.05, 1.05, _SAMPLES)
        known = 2 * np.pi * np.fft.rfftfreq(_SAMPLES, grid[1] - grid[0])
        xi, wavenumber = np.geomspace(0.1 / radius, known[-1], 400), 1 / radius
        for shape in shapes:
            envelope = np.maximum.accumulate(np.abs(np.fft.rfft(shape.pieces(grid)))[::-1])[::-1]
            stiffness = (xi * first) ** 2
            fresh = shape is not problem.data  # part of a source has had no time to spread
            damping = 1 / (1 + stiffness) if fresh else mittag_leffler(-stiffness, problem.beta)
            energy = (np.interp(xi, known, envelope / (envelope[0] or 1)) * damping) ** 2 * xi
            beyond = np.sqrt(np.cumsum(energy[::-1])[::-1])  # the L² norm above each wavenumber
            wavenumber = xi[beyond > level * beyond[0]].max(initial=wavenumber)
        yield (low + high) / 2, radius, wavenumber
