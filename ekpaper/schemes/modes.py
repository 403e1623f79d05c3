"""The eigenvectors of the stiffness matrix, in which the Galerkin equations fall apart."""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ekpaper.checks import Array
from ekpaper.schemes.basis import Hermite


class Modes:
    """S couples even degrees only with even ones, and odd with odd: two tridiagonal matrices."""

    def __init__(self, basis: Hermite) -> None:
        diagonal, coupling = basis.stiffness_bands()
        self.eigenvalues = np.empty(diagonal.size)
        self._parities = []
        for first in range(min(2, diagonal.size)):
            degrees = slice(first, None, 2)
            values, vectors = eigh_tridiagonal(diagonal[degrees], coupling[degrees][:-1])
            self.eigenvalues[degrees] = values
            self._parities.append((degrees, vectors))

    def amplitudes(self, coefficients: Array) -> Array:
        """From Hermite coefficients to the modes' amplitudes, along the last axis."""
        result = np.empty_like(coefficients)
        for degrees, vectors in self._parities:
            result[..., degrees] = coefficients[..., degrees] @ vectors
        return result

    def coefficients(self, amplitudes: Array) -> Array:
        """The way back."""
        result = np.empty_like(amplitudes)
        for degrees, vectors in self._parities:
            result[..., degrees] = amplitudes[..., degrees] @ vectors.T
        return result
