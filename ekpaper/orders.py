"""Orders of convergence, read off computed values."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ekpaper.checks import Array


def aitken(compute: Callable[[int], ArrayLike], steps: int) -> float:
    """Aitken's order log₂(‖Aₙ − A₂ₙ‖ / ‖A₂ₙ − A₄ₙ‖), with n = `steps` the coarsest mesh.

    Returns
    -------
    float
        The order, or NaN if two of the results coincide.

    Examples
    --------
    >>> round(aitken(lambda n: 5 + 1 / n**2, 10), 6)
    2.0
    """
    results = np.array([np.ravel(compute(factor * steps)) for factor in (1, 2, 4)])
    return float(local_orders([1, 2], np.linalg.norm(np.diff(results, axis=0), axis=1))[0])


def fitted_order(steps: ArrayLike, errors: ArrayLike) -> float:
    """The p of the least-squares fit |error| ≈ C n^(−p) in log-log scale.

    Returns
    -------
    float
        The order p, or NaN if an error is 0.

    Examples
    --------
    >>> round(fitted_order([10, 100, 1000], [1e-2, 1e-4, 1e-6]), 6)
    2.0
    """
    centred = np.log(steps) - np.mean(np.log(steps))
    return float(-centred @ _log_size(errors) / (centred @ centred))


def local_orders(steps: ArrayLike, errors: ArrayLike) -> Array:
    """The order between each mesh and the next.

    Returns
    -------
    ndarray
        One order fewer than there are meshes, with NaN where an error is 0.

    Examples
    --------
    >>> local_orders([10, 100, 1000], [1e-1, 1e-2, 1e-4])
    array([1., 2.])
    """
    return -np.diff(_log_size(errors)) / np.diff(np.log(steps))


def _log_size(errors: ArrayLike) -> Array:
    size = np.abs(np.asarray(errors, dtype=float))
    return np.log(np.where(size > 0, size, np.nan))
