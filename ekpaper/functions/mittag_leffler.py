"""The Mittag-Leffler function E_β, and the contour rule that gives it for a matrix too."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ekpaper import checks
from ekpaper.checks import TINY, Array
from ekpaper.functions.chunks import chunks

Complex = NDArray[np.complex128]

EXACT_NODES = 17  # with these, `contour` is as accurate as rounding allows: about 5e-15


def mittag_leffler(z: ArrayLike, beta: float) -> Array:
    """The Mittag-Leffler function E_β(z) = Σ zᵏ/Γ(1 + βk), for real z ≤ 0 and 0 < β ≤ 1.

    Its accuracy is absolute, about 1e-15: for β near 1, tiny values have few correct digits.

    Returns
    -------
    float or ndarray
        E_β(z), shaped like `z`.

    Examples
    --------
    >>> mittag_leffler([0, -1, -np.inf], 0.5).round(8)
    array([1.        , 0.42758358, 0.        ])
    """
    z = checks.reals("z", z, high=0, ends="[]")
    beta = checks.exponent("beta", beta)
    if beta == 1:
        return np.exp(z)
    # Rounding is magnified by exp(size), so this takes a smaller parabola than `contour` and
    # more nodes. The step leaves an error of exp(−2π/step), and the last node has eᶻ < 1e-18.
    points, weights = _parabola(size=1.5, step=0.15, nodes=36)
    s = np.minimum(-z.ravel(), 1 / TINY)
    values = np.empty(s.size)
    for part in chunks(s.size, 2 * points.size):
        values[part] = (weights / (1 + s[part, None] * points**-beta)).real.sum(axis=1)
    values /= weights.real.sum()  # which is 1 but for rounding, and makes E_β(0) exact
    return np.where(values > TINY, values, 0).reshape(z.shape)[()]


def contour(nodes: int) -> tuple[Complex, Complex]:
    """Return points z and weights W with E_β(−s) ≈ Re Σ W z^β/(z^β + s), for every β and s ≥ 0.

    The parabola's size and step are those that need the fewest nodes for a given error.
    """
    return _parabola(np.pi * nodes / 12, 3 / nodes, nodes)


def _parabola(size: float, step: float, nodes: int) -> tuple[Complex, Complex]:
    """The trapezoid rule for 1/(2πi) ∫ eᶻ F(z) dz/z on the parabola z = size·(1 + iθ)².

    E_β(−s) is that integral for F = z^β/(z^β + s): it inverts the Laplace transform. Conjugate
    points give conjugate terms, so the upper half counts twice.
    """
    root = 1 + 1j * step * np.arange(nodes + 1)
    z = size * root**2
    weights = 2 * step / np.pi * np.exp(z) / root
    weights[0] /= 2
    return z, weights
