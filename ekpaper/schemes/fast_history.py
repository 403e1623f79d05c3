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
from scipy.linalg.blas import dtrsv
from scipy.special import gamma

from ekpaper.checks import Array

Factors = Callable[[Array], tuple[Array, Array] | None]  # see `SteppingScheme.history_factors`
Matrices = Callable[[Array], Sequence[Array]]  # two of them, for the step numbers of a block

BLOCK = 64  # steps solved at once: fewer cost more Python calls, more cost more arithmetic
_DEEPEST = 60.0  # exp(−60) is nothing, and stopping there avoids slow subnormal numbers
_NEGLIGIBLE = 1e-100  # stands in for a share or, squared, for a rate of 0

_TURN = 22  # the exponents p are 1, 2, 3, … up to about here
_GROWTH = 0.25  # and then grow by the factor exp(0.25) each
_STIRLING = 160  # from here on Γ(p) nears overflow, and Stirling's series is exact to rounding

_NODES = chebyshev.chebpts1(22)  # enough to interpolate from one block's start to twice that
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_WORTH_INTERPOLATING = 1.4 * _NODES.size  # blocks
_INTERPOLATION_ERROR = 1e-14
_BLOCKS_AT_ONCE = 16


def power_sum(beta: float, closest: float) -> tuple[Array, Array]:
    """Exponents p and weights a with (1 − x)^β ≈ 1 − Σ a xᵖ for 0 ≤ x ≤ exp(−closest).

    The binomial series has p = 1, 2, 3, … and terms that are smooth in p. Its sum is therefore
    unchanged, to rounding, by a substitution p(k) that starts as k and turns into a geometric
    progression; p′(k) joins the weight.
    """
    if beta == 1:
        return np.ones(1), np.ones(1)
    largest = 40 / closest  # beyond this p, xᵖ is below rounding
    k = np.arange(1.0, _TURN + max(math.log(largest), 0) / _GROWTH + 8)
    onset = np.exp(-_GROWTH * (k - _TURN))
    extra = np.exp(-onset) / onset
    p = k + extra
    slope = 1 + _GROWTH * (1 + onset) * extra
    return p, slope * beta / math.gamma(1 - beta) * _gamma_ratio(p, beta)


def _gamma_ratio(p: Array, beta: float) -> Array:
    """Γ(p − β)/Γ(p + 1), by Stirling's series for large p, where SciPy's poch loses digits."""
    small = np.minimum(p, _STIRLING)
    directly = gamma(small - beta) / gamma(small + 1)
    w = np.maximum(p, _STIRLING) - beta / 2
    d = (1 + beta) / 2
    series = (d**3 - d / 4) / (3 * w**2) + (d**5 - 5 * d**3 / 6 + 7 * d / 48) / (10 * w**4)
    return np.where(p < _STIRLING, directly, np.exp(series) / w ** (2 * d))


def increment_weights(gap: Array, width: Array, beta: float, piecewise_linear: bool) -> Array:
    """w_{n,i}, from gap = log(s_n/s_i) ≥ 0 and width = log(s_i/s_{i−1})."""
    left = -np.expm1(-gap - width)  # 1 − s/s_n, at the cell's left end
    if not piecewise_linear:
        return np.asarray(left**beta)
    fall = np.exp(-np.minimum(gap, _DEEPEST)) * -np.expm1(-width)  # of that, across the cell
    share = np.clip(fall / left, _NEGLIGIBLE, 1)
    with np.errstate(divide="ignore"):
        mean = -np.expm1((1 + beta) * np.log1p(-share)) / ((1 + beta) * share)
    return np.asarray(left**beta * mean)


def cell_widths(n: Array, grading: float) -> Array:
    """log(s_n/s_{n−1}), which is infinite for the first cell."""
    with np.errstate(divide="ignore"):
        return np.asarray(grading * np.log1p(1 / (n - 1)))


class FastHistory:
    """Marches a block of steps at a time, from a state whose size does not grow with the steps.

    The state has a row Σ (Uⁱ − Uⁱ⁻¹)(s/s_latest)^p over the finished cells for each exponent p,
    and then the latest U. The block's unknowns are its changes U − latest.
    """

    def __init__(self, steps: int, grading: float, beta: float, piecewise_linear: bool) -> None:
        self.steps = steps
        self.grading = grading
        self.beta = beta
        self.piecewise_linear = piecewise_linear
        self.exponents, self.weights = power_sum(beta, grading / steps)

    def march(
        self, rates: Array, factors: Factors, start: float, totals: Callable[[Array], Array]
    ) -> Iterator[Array]:
        """Solve Uⁿ = Fⁿ − rate (aₙ Jₙ + Σ_{m<n} g_m J_m − start·U⁰), where Jₙ = s_n^β Lₙ."""
        softness = 1 / np.maximum(rates, _NEGLIGIBLE**2)
        state = np.zeros((self.exponents.size + 1, rates.size))
        moments = state[:-1]
        latest = state[-1]
        latest += totals(np.zeros(1))[0]
        carried = -start * latest  # the bracket's part from the finished blocks
        matrices = functools.partial(self._brackets, factors)
        for index, (rows, update) in enumerate(blocks(matrices, self.steps)):
            size = len(rows) - 1
            n = index * BLOCK + np.arange(1.0, size + 1)
            known = rows[:, size:] @ state + carried
            right_sides = (totals(n) - latest) * softness - known[:-1]
            changes = _solve_shifted(rows[:-1, :size], softness, right_sides)
            carried = known[-1] + rows[-1, :size] @ changes
            moments += update[:, :-1] @ changes + update[:, -1:] * moments
            yield latest + changes
            latest += changes[-1]

    def _brackets(self, factors: Factors, n: Array) -> tuple[Array, Array]:
        """A row for each step's aₙ Jₙ + Σ g_m J_m within the block, then one for its Σ g J."""
        rows, update = self._block(n)
        rows *= ((n / self.steps) ** (self.grading * self.beta))[:, None]
        lead, lag = factors(n) or (np.ones(n.size), np.zeros(n.size))
        mixing = np.tri(n.size + 1, n.size, k=-1) * lag
        np.fill_diagonal(mixing, lead)
        return mixing @ rows, update

    def _block(self, n: Array) -> tuple[Array, Array]:
        """A row for each Lₙ, on [changes, state], and one for each power's [gain, growth]."""
        widths = cell_widths(n, self.grading)
        anchor = max(n[0] - 1, 1)
        elapsed = self.grading * np.log1p((n - anchor) / anchor)  # log(s_n/s_latest)
        step, cell = _lower_triangle(n.size)
        gaps = elapsed[step] - elapsed[cell]
        w = increment_weights(gaps, widths[cell], self.beta, self.piecewise_linear)
        w[:-1] -= w[1:] * (cell[1:] > 0)  # weights on increments become weights on values
        rows = np.zeros((n.size, n.size + self.exponents.size + 1))
        rows.ravel()[step * rows.shape[1] + cell] = w
        rows[:, n.size : -1] = -self._powers(elapsed) * self.weights
        rows[:, -1] = 1

        gaps = elapsed[-1] - elapsed
        if self.piecewise_linear:
            width = widths[:, None]
            raised = self.exponents + 1
            gain = self._powers(gaps) * np.expm1(-raised * width) / (raised * np.expm1(-width))
        else:
            gain = self._powers(gaps + widths)
        gain[:-1] -= gain[1:]
        growth = np.expm1(-elapsed[-1] * self.exponents)
        return rows / math.gamma(1 + self.beta), np.vstack([gain, growth]).T

    def _powers(self, gaps: Array) -> Array:
        return np.exp(np.maximum(-gaps[:, None] * self.exponents, -_DEEPEST))


_lower_triangle = functools.cache(np.tril_indices)


def blocks(matrices: Matrices, steps: int) -> Iterator[Sequence[Array]]:
    """Yield `matrices(n)` for each block of steps n in turn.

    They are analytic in the block's start wherever its real part is positive. So from one start
    to twice that, a Chebyshev interpolant gives them to rounding, at a tenth of the cost.
    """

    def at(start: float) -> Sequence[Array]:
        return matrices(start + np.arange(1.0, min(BLOCK, steps - start) + 1))

    start = 0
    while start < steps:
        starts = np.arange(start, max(min(2 * start, steps - BLOCK + 1), start + 1), BLOCK)
        if starts.size > _WORTH_INTERPOLATING:
            yield from _interpolated(at, starts.astype(float))
        else:
            yield from map(at, starts.tolist())
        start += starts.size * BLOCK


def _interpolated(
    at: Callable[[float], Sequence[Array]], starts: Array
) -> Iterator[Sequence[Array]]:
    def flat(start: float) -> Array:
        return np.concatenate(at(start), axis=None)

    middle = (starts[0] + starts[-1]) / 2
    radius = (starts[-1] - starts[0]) / 2
    upper, lower = at(starts[0])
    first = np.concatenate([upper, lower], axis=None)
    series = _TO_CHEBYSHEV @ np.array([flat(middle + radius * y) - first for y in _NODES])
    basis = chebyshev.chebvander((starts - middle) / radius, _NODES.size - 1)
    if not np.abs(first + basis[1] @ series - flat(starts[1])).max() < _INTERPOLATION_ERROR:
        yield from map(at, starts)  # a subclass's factors need not be smooth in n
        return
    for batch in np.array_split(basis, 1 + starts.size // _BLOCKS_AT_ONCE):
        rows = batch @ series
        rows += first
        for row in rows:
            yield row[: upper.size].reshape(upper.shape), row[upper.size :].reshape(lower.shape)


def _solve_shifted(lower: Array, shifts: Array, right_sides: Array) -> Array:
    """Solve (lower + shift·I) x = b for each shift and its column b."""
    upper = np.array(lower, order="C").T  # Fortran order, so BLAS takes it without a copy
    diagonal = np.einsum("ii->i", upper)
    solutions = np.array(right_sides.T, order="C")
    for shifted, solution in zip(diagonal + shifts[:, None], solutions, strict=True):
        diagonal[:] = shifted
        dtrsv(upper, solution, trans=1, overwrite_x=1)
    return solutions.T
