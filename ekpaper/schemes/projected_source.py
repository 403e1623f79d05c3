"""A source in the Hermite basis, as a scheme gets it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ekpaper.checks import Array
from ekpaper.convolution.forcing import duhamel
from ekpaper.inputs.rate import Rate


@dataclass(frozen=True, eq=False)
class Forcing:
    """A vector that depends on time, as a scheme gets it: f(τ) = Σ rate(τ) @ vectors."""

    products: tuple[tuple[Rate, Array], ...]  # each rate, with a row of `vectors` per function

    def mapped(self, linear: Callable[[Array], Array]) -> "Forcing":
        """Return the image under a linear map, which acts along the last axis."""
        return Forcing(tuple((rate, linear(vectors)) for rate, vectors in self.products))

    def total(self, times: Array) -> Any:
        """Return ∫₀ᵗ f dτ, with one row for each time."""
        return sum(rate.total(times) @ vectors for rate, vectors in self.products)

    def releases(self, t: float, alpha: float, beta: float) -> tuple[Array, Array]:
        """Return clocks c and vectors v for which Duhamel's integral at t > 0 is Σ G[c] v."""
        logs = []
        released = []
        for rate, vectors in self.products:
            own, weights = duhamel(rate, np.array([t]), alpha, beta)
            logs.append(own)
            released.append(weights[0] @ vectors)
        return np.exp(np.concatenate(logs)), np.concatenate(released)
