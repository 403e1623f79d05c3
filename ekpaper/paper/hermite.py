"""The Hermite functions of Section 4, their stiffness matrix, and the projection on them."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ekpaper import checks
from ekpaper.checks import Array, Function
from ekpaper.functions.quadrature import gauss
from ekpaper.functions.sampling import Sampler
from ekpaper.threads import one_thread

BLOCK = 32  # degrees between rescalings: few enough that the recurrence cannot overflow
_MARGIN = 8  # so far past its turning point, a Hermite function is below 1e-17
_CLIPPED = 40  # so much further, it is 0 in float64


def functions(N: int, x: ArrayLike) -> Array:
    """The Hermite functions Ĥ₀ … Ĥ_N of Section 4, at the points `x`::

        Ĥ_j(x) = π^(−1/4) (2ʲ j!)^(−1/2) exp(−x²/2) H_j(x)

    Returns
    -------
    ndarray
        The values, with the shape ``(N + 1, *x.shape)``.

    Examples
    --------
    >>> (functions(2, [0]) * np.pi**0.25).ravel().round(4)
    array([ 1.    ,  0.    , -0.7071])
    """
    N = checks.count("N", N, 0, checks.MAX_DEGREE)
    x = checks.reals("x", x)
    values = [mantissas * factor for _, mantissas, factor in recurrence(N, x.ravel())]
    return np.concatenate(values).reshape(N + 1, *x.shape)


def recurrence(N: int, x: Array) -> Iterator[tuple[slice, Array, Array]]:
    """Section 4's Ĥ_j at a flat array of points, a block of degrees at a time::

        Ĥ_{j+1} = √(2/(j+1)) x Ĥ_j − √(j/(j+1)) Ĥ_{j−1}

    Yields
    ------
    degrees : slice
    mantissas, factor : ndarray
        Their product has the values, with a row for each degree. They are kept apart because
        exp(−x²/2) underflows at 38, where the polynomial overflows.
    """
    limit = reach(N) + _CLIPPED
    x = np.clip(x, -limit, limit)
    log_first = -(x**2) / 2 - math.log(math.pi) / 4
    previous = np.zeros(x.size)
    current = np.ones(x.size)
    doublings = np.zeros(x.size)
    for start in range(0, N + 1, BLOCK):
        stop = min(start + BLOCK, N + 1)
        mantissas = np.empty((stop - start, x.size))
        for j in range(start, stop):
            mantissas[j - start] = current
            following = math.sqrt(2 / (j + 1)) * x * current - math.sqrt(j / (j + 1)) * previous
            previous = current
            current = following
        yield slice(start, stop), mantissas, np.exp(log_first + doublings * math.log(2))
        shift = np.frexp(np.abs(previous) + np.abs(current))[1]
        previous = np.ldexp(previous, -shift)
        current = np.ldexp(current, -shift)
        doublings += shift


def reach(N: int) -> float:
    """Return the distance beyond which Section 4's Ĥ₀ … Ĥ_N and their spectra are negligible."""
    return math.sqrt(2 * N + 1) + _MARGIN


def stiffness(N: int) -> sparse.dia_array:
    """The stiffness matrix S_{ij} = ∫ Ĥ_i′ Ĥ_j′ dx, which is δ̂ in Section 4.

    Returns
    -------
    scipy.sparse.dia_array
        S, with N + 1 rows and columns.

    Examples
    --------
    >>> stiffness(2).toarray().round(4)
    array([[ 0.5   ,  0.    , -0.7071],
           [ 0.    ,  1.5   ,  0.    ],
           [-0.7071,  0.    ,  2.5   ]])
    """
    diagonal, coupling = stiffness_bands(checks.count("N", N, 0, checks.MAX_DEGREE))
    bands = np.array([coupling, diagonal, np.roll(coupling, 2)])
    return sparse.dia_array((bands, [-2, 0, 2]), shape=(diagonal.size, diagonal.size))


def stiffness_bands(N: int) -> tuple[Array, Array]:
    """Return the two bands of Section 4's δ̂ that are not 0, for j = 0 … N.

    S_{j,j} = j + 1/2,   S_{j,j+2} = S_{j+2,j} = −√((j+1)(j+2))/2
    """
    j = np.arange(N + 1.0)
    coupling = np.where(j + 2 <= N, -np.sqrt((j + 1) * (j + 2)) / 2, 0)
    return j + 0.5, coupling


def project(u: Function, N: int) -> Array:
    """The coefficients γ_j = ∫ u Ĥ_j dx of the projection Π̂_N u (Section 4).

    The paper uses a "Gaussian quadrature rule", and does not say which. Our choice is the
    Gauss–Legendre rule with 16 nodes, on each of many short panels. So `u` must be smooth, and vary
    no faster than Ĥ_N does. For any other data, use `ekpaper.Hermite(N).project`.

    Returns
    -------
    ndarray
        γ_0 … γ_N.

    Examples
    --------
    >>> project(lambda x: np.exp(-x**2 / 2), 2).round(12) + 0  # π^(1/4) Ĥ₀
    array([1.33133536, 0.        , 0.        ])
    """
    N = checks.count("N", N, 0, checks.MAX_DEGREE)
    panels = math.ceil(reach(N) ** 2 / 2)  # each is shorter than the shortest wave
    half = reach(N) / panels  # of a panel's width
    middles = half * np.arange(1 - panels, panels, 2)
    nodes, weights = gauss(16)
    x = middles[:, None] + half * nodes
    weighted = half * weights * Sampler("u", u)(x)
    return inner_products(N, x.ravel(), weighted.ravel())


@one_thread()
def inner_products(N: int, x: Array, weighted: Array) -> Array:
    """Return Σ weighted · Ĥ_j(x) for each j: Section 4's γ_j, by any rule with the nodes `x`.

    Leading axes of `weighted` hold several functions.
    """
    gamma = np.empty((*weighted.shape[:-1], N + 1))
    for degrees, mantissas, factor in recurrence(N, x):
        gamma[..., degrees] = (weighted * factor) @ mantissas.T
    return gamma
