"""Maximise a sum of log likelihoods within bounds, by Newton's method with finite differences.

SciPy's bounded optimisers need several times as many values of α, each of which costs an
eigenproblem for every length of track. They also leave out what the intervals need: the curvature,
and how the tracks' own gradients scatter.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ekpaper.checks import TINY, Array

_MOST_STEPS = 60
_HALVINGS = 25
_FLAT = 1e-7  # of the largest curvature, in scaled variables: anything less is rounding


class Peak(NamedTuple):
    """A maximum. Derivatives are 0 for the variables that were held."""

    x: Array
    value: float
    scatter: Array  # the covariance of the gradient, judged by how the terms' own gradients vary
    curvature: Array  # minus the Hessian
    is_converged: bool = True


@dataclass(frozen=True)
class Climber:
    """Maximises the sum of the terms that `f` returns."""

    f: Callable[[Array], Array]
    low: Array
    high: Array
    differences: Callable[[Array], Array]  # the steps of the finite differences at a point
    strides: Array  # the most that one Newton step may move each variable

    def climb(self, start: Array, free: Any, tolerance: float) -> Peak:
        """Return the peak that is reached by moving the `free` variables.

        The search stops after a step that had less than `tolerance` to gain, and so leaves far
        less. The peak's derivatives are those from before that step.
        """
        x = np.where(free, np.clip(start, self.low, self.high), start)
        terms = self.f(x)
        for _ in range(_MOST_STEPS):
            peak, gradient = self._expand(x, terms, free)
            step = self._step(x, gradient, peak.curvature, free)
            gain = float(gradient @ step) / 2
            step /= max(1, np.max(np.abs(step) / self.strides))
            for _ in range(1 if gain < tolerance else _HALVINGS):
                x = np.where(free, np.clip(peak.x + step, self.low, self.high), peak.x)
                terms = self.f(x)
                if terms.sum() > peak.value:
                    break
                step /= 2
            else:  # the differences' own error hides the rest of the way
                return peak._replace(is_converged=gain < 1)
            if gain < tolerance:
                return peak._replace(x=x, value=float(terms.sum()))
        return peak._replace(is_converged=False)

    def _step(self, x: Array, gradient: Array, curvature: Array, free: Any) -> Array:
        """Newton's step for the variables that it would not push out through their bounds."""
        moving = free & ~self._is_blocked(x, gradient)
        while True:
            step = inverse(curvature, moving) @ gradient
            blocked = moving & self._is_blocked(x, step)
            if not blocked.any():
                return step
            moving = moving & ~blocked

    def _is_blocked(self, x: Array, direction: Array) -> Any:
        return (x <= self.low) & (direction < 0) | (x >= self.high) & (direction > 0)

    def _expand(self, x: Array, terms: Array, free: Any) -> tuple[Peak, Array]:
        """`x` as a peak, and its gradient, from parabolas through points within the bounds."""
        h = self.differences(x)
        near = np.where(x + h > self.high, -h, h)
        far = np.where((x - h < self.low) | (x + h > self.high), 2 * near, -h)
        shifts = np.eye(x.size)
        scores = np.zeros((terms.size, x.size))
        curvature = np.zeros((x.size, x.size))
        rises = np.zeros(x.size)
        for i in np.flatnonzero(free):
            slopes = [(self.f(x + d * shifts[i]) - terms) / d for d in (near[i], far[i])]
            bend = (slopes[0] - slopes[1]) / (near[i] - far[i])
            scores[:, i] = slopes[0] - bend * near[i]
            curvature[i, i] = -2 * bend.sum()
            rises[i] = slopes[0].sum() * near[i]
        for i, j in itertools.combinations(np.flatnonzero(free), 2):
            both = np.sum(self.f(x + near[i] * shifts[i] + near[j] * shifts[j]) - terms)
            curvature[i, j] = curvature[j, i] = (rises[i] + rises[j] - both) / (near[i] * near[j])
        scatter = np.cov(scores.T, ddof=0) * terms.size
        return Peak(x, float(terms.sum()), scatter, curvature), scores.sum(axis=0)


def inverse(curvature: Array, among: Any) -> Array:
    """Return the inverse `among` some variables, and 0 elsewhere.

    A direction that curves the wrong way counts as curving the right way, and a flat one as
    nearly flat. So a step always leads uphill, and a variance is never negative.
    """
    block = np.ix_(among, among)
    scales = np.sqrt(np.maximum(np.abs(np.diag(curvature))[among], TINY**0.25))
    scaling = np.outer(scales, scales)
    strengths, directions = np.linalg.eigh(curvature[block] / scaling)
    result = np.zeros_like(curvature)
    result[block] = directions / np.maximum(np.abs(strengths), _FLAT) @ directions.T / scaling
    return result
