"""The fast history sum.

Summed by parts, the rectangle and trapezoid rules for the Erdélyi–Kober integral both read

    Γ(1 + β) Lₙ = U⁰ + Σ_{i≤n} w_{n,i} (Uⁱ − Uⁱ⁻¹),

where w_{n,i} is (1 − s/s_n)^β at the left end of cell i, or its mean over that cell. A short
sum of powers (s/s_n)^p replaces this kernel for the past. Each power is rescaled, not summed
again, when n advances. Only ratios of mesh points occur, so no α/β is too large.
"""

import functools
import math

import numpy as np
from scipy.special import gamma

from ekpaper.checks import Array

_DEEPEST = 60.0  # exp(−60) is nothing, and stopping there avoids slow subnormal numbers


def power_sum(beta: float, closest: float) -> tuple[Array, Array]:
    """Exponents p and weights a with (1 − x)^β ≈ 1 − Σ a xᵖ for 0 ≤ x ≤ exp(−closest).

    The binomial series has p = 1, 2, 3, … and terms that are smooth in p. Its sum is therefore
    unchanged, to rounding, by a substitution p(k) that starts as k and turns into a geometric
    progression; p′(k) joins the weight.
    """
    if beta == 1:
        return np.ones(1), np.ones(1)
    step, turn = 0.25, 22
    k = np.arange(1.0, turn + max(math.log(40 / closest), 0) / step + 8)
    onset = np.exp(-step * (k - turn))
    extra = np.exp(-onset) / onset
    p, slope = k + extra, 1 + step * (1 + onset) * extra
    return p, slope * beta / math.gamma(1 - beta) * _gamma_ratio(p, beta)


def _gamma_ratio(p: Array, beta: float) -> Array:
    """Γ(p − β)/Γ(p + 1), by Stirling's series for large p, where SciPy's poch loses digits."""
    w, d = np.maximum(p, 160) - beta / 2, (1 + beta) / 2
    series = (d**3 - d / 4) / (3 * w**2) + (d**5 - 5 * d**3 / 6 + 7 * d / 48) / (10 * w**4)
    small = np.minimum(p, 160)
    return np.where(p < 160, gamma(small - beta) / gamma(small + 1), np.exp(series) / w ** (2 * d))


def increment_weights(gap: Array, width: Array, beta: float, piecewise_linear: bool) -> Array:
    """w_{n,i}, from gap = log(s_n/s_i) ≥ 0 and width = log(s_i/s_{i−1})."""
    left = -np.expm1(-gap - width)
    if not piecewise_linear:
        return np.asarray(left**beta)
    share = np.clip(np.exp(-np.minimum(gap, _DEEPEST)) * -np.expm1(-width) / left, 1e-100, 1)
    with np.errstate(divide="ignore"):
        mean = -np.expm1((1 + beta) * np.log1p(-share)) / ((1 + beta) * share)
    return np.asarray(left**beta * mean)


def cell_widths(n: Array, grading: float) -> Array:
    """log(s_n/s_{n−1}), which is infinite for the first cell."""
    with np.errstate(divide="ignore"):
        return np.asarray(grading * np.log1p(1 / (n - 1)))


class FastHistory:
    """Lₙ for one block of steps after another, in constant memory."""

    def __init__(
        self, steps: int, grading: float, beta: float, initial: Array, piecewise_linear: bool
    ) -> None:
        self.grading, self.beta, self.piecewise_linear = grading, beta, piecewise_linear
        self.exponents, self.weights = power_sum(beta, grading / steps)
        self.latest = initial
        # Σ (Uⁱ − Uⁱ⁻¹)(s/s_latest)^p over the finished cells, for each exponent p and mode.
        self.moments = np.zeros((self.exponents.size, initial.size))

    def open_block(self, n: Array) -> Array:
        """Return [C | known], where Lₙ = C (U − latest) + known for the next steps `n`."""
        self.widths = cell_widths(n, self.grading)
        anchor = max(n[0] - 1, 1)
        self.elapsed = self.grading * np.log1p((n - anchor) / anchor)
        step, cell = _lower_triangle(n.size)
        gaps, widths = self.elapsed[step] - self.elapsed[cell], self.widths[cell]
        w = increment_weights(gaps, widths, self.beta, self.piecewise_linear)
        w[:-1] -= w[1:] * (cell[1:] > 0)  # weights on increments become weights on values
        rows = np.zeros((n.size, n.size + self.latest.size))
        rows.ravel()[step * rows.shape[1] + cell] = w
        rows[:, n.size :] = self.latest - (self._powers(self.elapsed) * self.weights) @ self.moments
        return rows / math.gamma(1 + self.beta)

    def close_block(self, changes: Array) -> Array:
        """Take U − latest for the open block into the history, and return U."""
        gaps = self.elapsed[-1] - self.elapsed
        if self.piecewise_linear:
            widths, raised = self.widths[:, None], self.exponents + 1
            powers = self._powers(gaps) * np.expm1(-raised * widths) / (raised * np.expm1(-widths))
        else:
            powers = self._powers(gaps + self.widths)
        increments = changes.copy()
        increments[1:] -= changes[:-1]
        self.moments = self._powers(self.elapsed[-1:]).T * self.moments + powers.T @ increments
        values = self.latest + changes
        self.latest = values[-1]
        return values

    def _powers(self, gaps: Array) -> Array:
        return np.exp(np.maximum(-gaps[:, None] * self.exponents, -_DEEPEST))


_lower_triangle = functools.cache(np.tril_indices)
