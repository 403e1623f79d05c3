"""The basis of Hermite functions: values, projection and stiffness matrix."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import erf

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.initial import Data, InitialData, examine
from ekpaper.piecewise import Piecewise
from ekpaper.progress import progress_bar

_ROWS = 32  # degrees between rescalings; few enough that the recurrence cannot overflow
_COLUMNS = 4096


@dataclass(frozen=True)
class Hermite:
    """The orthonormal functions Ĥ_j((x − center)/scale)/√scale, j = 0 … degree.

    Parameters
    ----------
    degree : int
        The paper's N, from 0 to 100,000.
    scale, center : float
        The paper uses 1 and 0. The basis covers about |x − center| < scale·√(2N).

    Examples
    --------
    >>> Hermite(2).project(lambda x: np.exp(-x**2 / 2)).round(12) + 0  # π^(1/4) Ĥ₀
    array([1.33133536, 0.        , 0.        ])
    """

    degree: int
    scale: float = 1.0
    center: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "degree", checks.count("degree", self.degree, 0, checks.MAX_DEGREE)
        )
        object.__setattr__(self, "scale", checks.real("scale", self.scale, 1e-50, 1e100))
        object.__setattr__(self, "center", checks.real("center", self.center))

    def __call__(self, x: ArrayLike) -> Array:
        """All the basis functions at `x`, with shape (degree + 1, *x.shape)."""
        x = checks.reals("x", x)
        checks.storable("(degree + 1) × points", (self.degree + 1) * x.size, "pass fewer points")
        values = np.empty((self.degree + 1, x.size))
        for degrees, points, tile, factor in self._tiles(x.ravel()):
            values[degrees, points] = tile * factor
        return values.reshape(self.degree + 1, *x.shape)

    def evaluate(self, coefficients: ArrayLike, x: ArrayLike) -> Array:
        """The expansions whose coefficients run along the last axis, at `x`."""
        coefficients = checks.reals("coefficients", coefficients)
        if coefficients.shape[-1:] != (self.degree + 1,):
            raise ValueError(
                f"coefficients has shape {coefficients.shape}: "
                f"pass degree + 1 = {self.degree + 1} along the last axis"
            )
        x, leading = checks.reals("x", x), coefficients.shape[:-1]
        checks.storable("times × points", math.prod(leading) * x.size, "pass fewer points")
        values = np.zeros((*leading, x.size))
        for degrees, points, tile, factor in self._tiles(x.ravel()):
            values[..., points] += (coefficients[..., degrees] @ tile) * factor
        return values.reshape(leading + x.shape)[()]

    def project(self, u0: Data | InitialData, progress: bool | None = None) -> Array:
        """The coefficients of the orthogonal projection of `u0`. The arguments are `solve`'s."""
        data = u0 if isinstance(u0, InitialData) else examine(u0, self.window)
        data.require_decay()
        self.warn_if_rough(data)
        return self.integrate(data.pieces, progress, data.original())

    def warn_if_rough(self, data: InitialData) -> None:
        """Warn if the copy of u₀ is too poor for an accurate projection."""
        error = data.errors @ np.diff(np.clip(data.pieces.edges, *self.window))
        if error > 1e-12 * data.peak * self._reach * self.scale:
            checks.warn(
                "u0 is too rough to project accurately: the coefficients have an estimated error "
                f"of {error / math.sqrt(self.scale):.0e}; {data.advice}"
            )

    def integrate(
        self, pieces: Piecewise, progress: bool | None, original: Function | None = None
    ) -> Array:
        """The integrals of each function times `pieces`, or times the `original` that they copy."""
        x, weights = self.quadrature(pieces)
        integrals = np.zeros((*pieces.outside.shape[:-1], self.degree + 1))
        with progress_bar((self.degree + 1) * x.size, "value", progress, minor=True) as advance:
            for degrees, points, tile, factor in self._tiles(x):
                if degrees.start == 0:
                    weighted = weights[points] * (original or pieces)(x[points])
                integrals[..., degrees] += (weighted * factor) @ tile.T
                advance(tile.size)
        return integrals

    def quadrature(self, pieces: Piecewise) -> tuple[Array, Array]:
        """Points and weights that integrate `pieces` times any function of the basis."""
        return pieces.quadrature(self._reach / self.scale, *self.window)

    def masses(self, left: float, right: float) -> Array:
        """The integral of each function, from Ĥ_j′ = √(j/2) Ĥ_{j−1} − √((j+1)/2) Ĥ_{j+1}."""
        ends = np.clip([left, right], *self.window)
        changes = np.diff(self(ends))[:, 0] * self.scale
        gaussian = np.diff(erf((ends - self.center) / (self.scale * math.sqrt(2))))[0]
        masses = [0.0, gaussian * math.sqrt(self.scale * math.sqrt(math.pi) / 2)]
        for j, change in enumerate(changes[:-1].tolist()):
            masses.append(math.sqrt(j / (j + 1)) * masses[-2] - math.sqrt(2 / (j + 1)) * change)
        return np.array(masses[1:])

    def moments(self) -> Array:
        """∫ (x − center)ᵏ times each function, for k = 0, 1, 2 along the last axis."""
        masses, j = self.masses(-math.inf, math.inf), np.arange(self.degree + 1)
        first = np.sqrt(2 * j) * np.roll(masses, 1) * self.scale
        return np.column_stack([masses, first, (2 * j + 1) * masses * self.scale**2])

    def stiffness(self) -> sparse.dia_array:
        """The sparse matrix S of the inner products of the first derivatives."""
        diagonal, coupling = self.stiffness_bands()
        bands = np.array([coupling, diagonal, np.roll(coupling, 2)])
        return sparse.dia_array((bands, [-2, 0, 2]), shape=(diagonal.size, diagonal.size))

    def stiffness_bands(self) -> tuple[Array, Array]:
        """S_{j,j} and S_{j,j+2} for each j; the latter is 0 where j + 2 is past the degree."""
        j = np.arange(self.degree + 1.0)
        coupling = np.where(j + 2 <= self.degree, -np.sqrt((j + 1) * (j + 2)) / 2, 0)
        return (j + 0.5) / self.scale**2, coupling / self.scale**2

    @property
    def _reach(self) -> float:
        """Beyond this, the unscaled functions and their Fourier transforms are below 1e-17."""
        return math.sqrt(2 * self.degree + 1) + 8

    @property
    def window(self) -> tuple[float, float]:
        """The interval outside which every function of the basis is negligible."""
        return self.center - self._reach * self.scale, self.center + self._reach * self.scale

    def _tiles(self, x: Array) -> Iterator[tuple[slice, slice, Array, Array]]:
        """Yield (degrees, points, tile, factor), where tile · factor holds the values there.

        exp(−y²/2) underflows at |y| = 38 while the polynomial overflows, so the three-term
        recurrence runs on mantissas, and `factor` carries each point's magnitude.
        """
        limit = (self._reach + 40) * self.scale
        for first in range(0, x.size, _COLUMNS):
            points = slice(first, first + _COLUMNS)
            y = np.clip(x[points] - self.center, -limit, limit) / self.scale
            log_gaussian = -(y**2) / 2 - math.log(math.pi * self.scale**2) / 4
            previous, current, doublings = np.zeros(y.size), np.ones(y.size), np.zeros(y.size)
            for start in range(0, self.degree + 1, _ROWS):
                j = np.arange(start, min(start + _ROWS, self.degree + 1))
                tile = np.empty((j.size, y.size))
                rising, falling = np.outer(np.sqrt(2 / (j + 1)), y), np.sqrt(j / (j + 1))
                for row in range(j.size):
                    tile[row] = current
                    previous, current = current, rising[row] * current - falling[row] * previous
                factor = np.exp(log_gaussian + doublings * math.log(2))
                yield slice(start, start + j.size), points, tile, factor
                shift = np.frexp(np.abs(previous) + np.abs(current))[1]
                previous, current = np.ldexp(previous, -shift), np.ldexp(current, -shift)
                doublings += shift
