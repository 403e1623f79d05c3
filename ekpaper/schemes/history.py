"""The fast history sum.

Summed by parts, the rectangle and trapezoid rules for the Erdélyi–Kober integral both read

    Γ(1 + β) Lₙ = U⁰ + Σ_{i≤n} w_{n,i} (Uⁱ − Uⁱ⁻¹),

where w_{n,i} is (1 − s/s_n)^β at the left end of cell i, or its mean over that cell. A short
sum of powers (s/s_n)^p replaces this kernel for the past. Each power is rescaled, not summed
again, when n advances. Only ratios of mesh points occur, so no α/β is too large.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import gamma

from ekpaper.checks import Array

BLOCK = 64  # steps solved at once: fewer cost more Python calls, more cost more arithmetic
_NODES = chebyshev.chebpts1(22)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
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
    """The matrices that give Lₙ for a block of steps from a state of fixed size, and update it.

    The state has a row Σ (Uⁱ − Uⁱ⁻¹)(s/s_latest)^p over the finished cells for each exponent p,
    and then the latest U. The block's unknowns are its changes U − latest.
    """

    def __init__(self, steps: int, grading: float, beta: float, piecewise_linear: bool) -> None:
        self.grading, self.beta, self.piecewise_linear = grading, beta, piecewise_linear
        self.exponents, self.weights = power_sum(beta, grading / steps)

    def block(self, n: Array) -> tuple[Array, Array]:
        """A row for each Lₙ, on [changes, state], and one for each power's [gain, growth]."""
        widths, anchor = cell_widths(n, self.grading), max(n[0] - 1, 1)
        elapsed = self.grading * np.log1p((n - anchor) / anchor)
        step, cell = _lower_triangle(n.size)
        gaps = elapsed[step] - elapsed[cell]
        w = increment_weights(gaps, widths[cell], self.beta, self.piecewise_linear)
        w[:-1] -= w[1:] * (cell[1:] > 0)  # weights on increments become weights on values
        rows = np.zeros((n.size, n.size + self.exponents.size + 1))
        rows.ravel()[step * rows.shape[1] + cell] = w
        rows[:, n.size : -1], rows[:, -1] = -self._powers(elapsed) * self.weights, 1

        gaps = elapsed[-1] - elapsed
        if self.piecewise_linear:
            width, raised = widths[:, None], self.exponents + 1
            gain = self._powers(gaps) * np.expm1(-raised * width) / (raised * np.expm1(-width))
        else:
            gain = self._powers(gaps + widths)
        gain[:-1] -= gain[1:]
        growth = np.expm1(-elapsed[-1] * self.exponents)
        return rows / math.gamma(1 + self.beta), np.vstack([gain, growth]).T

    def _powers(self, gaps: Array) -> Array:
        return np.exp(np.maximum(-gaps[:, None] * self.exponents, -_DEEPEST))


_lower_triangle = functools.cache(np.tril_indices)


def blocks(matrices: Callable[[Array], Sequence[Array]], steps: int) -> Iterator[Sequence[Array]]:
    """Yield `matrices(n)` for each block of steps n in turn.

    They are analytic in the block's start wherever its real part is positive. So from one start
    to twice that, a Chebyshev interpolant gives them to rounding, at a tenth of the cost.
    """

    def at(start: float) -> Sequence[Array]:
        return matrices(start + np.arange(1.0, min(BLOCK, steps - start) + 1))

    def flat(start: float) -> Array:
        return np.concatenate(at(start), axis=None)

    start = 0
    while start < steps:
        starts = np.arange(start, min(2 * start, steps - BLOCK + 1), BLOCK)
        if starts.size > 1.4 * _NODES.size:
            middle, radius = (starts[0] + starts[-1]) / 2, (starts[-1] - starts[0]) / 2
            upper, lower = at(start)
            first = np.concatenate([upper, lower], axis=None)
            series = _TO_CHEBYSHEV @ np.array([flat(middle + radius * y) - first for y in _NODES])
            basis = chebyshev.chebvander((starts - middle) / radius, _NODES.size - 1)
            # A subclass's factors need not be smooth in n, and then this fails.
            if np.abs(first + basis[1] @ series - flat(starts[1])).max() < 1e-14:
                for batch in np.array_split(basis, 1 + starts.size // 16):
                    for row in np.add(changes := batch @ series, first, out=changes):
                        yield (
                            row[: upper.size].reshape(upper.shape),
                            row[upper.size :].reshape(lower.shape),
                        )
                start += starts.size * BLOCK
                continue
        for _ in range(max(starts.size, 1)):
            yield at(start)
            start += BLOCK
