"""The fast history sum.

Summed by parts, the rectangle and trapezoid rules for the Erdélyi–Kober integral both read

    Γ(1 + β) Lₙ = U⁰ + Σ_{i≤n} w_{n,i} (Uⁱ − Uⁱ⁻¹),

where w_{n,i} is (1 − s/s_n)^β at the left end of cell i, or its mean over that cell. A short
sum of powers (s/s_n)^p replaces this kernel for the past. Each power is rescaled, not summed
again, when n advances. Only ratios of mesh points occur, so no α/β is too large.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg.blas import dtrsv
from scipy.special import gamma

from ekpaper.checks import Array
from ekpaper.functions.chunks import chunks
from ekpaper.paper.weights import log_ratio, power_drop

Factors = Callable[[Array], tuple[Array, Array] | None]  # see `SteppingScheme.history_factors`
Totals = Callable[[Array], Array]  # Fⁿ = U⁰ + ∫ f dτ for step numbers n: a row of modes for each

_BLOCK = 64  # steps solved at once: fewer cost more Python calls, more cost more arithmetic
_DEEPEST = 60.0  # exp(−60) is nothing, and stopping there avoids slow subnormal numbers
_LEAST_RATE = 1e-200  # it stands in for 0

_TURN = 22  # the exponents p are 1, 2, 3, … up to about here
_GROWTH = 0.25  # and then grow by the factor exp(0.25) each
_STIRLING = 160  # from here on Γ(p) nears overflow, and Stirling's series is exact to rounding

_DEGREE = 21  # enough to interpolate a block's matrix from one start to twice that
_WORTH_INTERPOLATING = 30  # blocks: finding the interpolant costs about as much as so many
_INTERPOLATION_ERROR = 1e-14  # a few roundings of the matrix's entries, which are at most about 1


def power_sum(beta: float, closest: float) -> tuple[Array, Array]:
    """Approximate (1 − x)^β by 1 − Σ a xᵖ, for 0 ≤ x ≤ exp(−closest).

    The binomial series has p = 1, 2, 3, … and terms that are smooth in p. Its sum is therefore
    unchanged, to rounding, by a substitution p(k) that starts as k and turns into a geometric
    progression; p′(k) joins the weight.

    Returns
    -------
    p, a : ndarray
        The exponents and their weights.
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
    w = p - beta / 2
    d = (1 + beta) / 2
    series = (d**3 - d / 4) / (3 * w**2) + (d**5 - 5 * d**3 / 6 + 7 * d / 48) / (10 * w**4)
    return np.where(p < _STIRLING, directly, np.exp(series) / w ** (2 * d))


def increment_weights(log_x: Array, log_shrink: Array, beta: float, is_mean: bool) -> Array:
    """The kernel (1 − s/s_n)^β in cell i, from log(s_i/s_n) and log(s_{i−1}/s_i).

    Returns
    -------
    ndarray
        w_{n,i}: the kernel at the cell's left end or, if `is_mean`, its mean over the cell.
    """
    if not is_mean:
        return (-np.expm1(log_x + log_shrink)) ** beta
    log_x = np.maximum(log_x, -_DEEPEST)
    length = -np.exp(log_x) * np.expm1(log_shrink)  # of the cell, in s/s_n
    return power_drop(log_x, log_shrink, 1 + beta) / ((1 + beta) * length)


@dataclass
class FastHistory:
    """Marches a block of steps at a time, from a state whose size does not grow with the steps.

    The state has a *moment* Σ (Uⁱ − Uⁱ⁻¹)(s/s_latest)^p over the finished cells for each exponent
    p, and then the latest U. A block's unknowns are its *changes*, U − latest.

    The arguments are the `SteppingScheme`'s own.
    """

    steps: int
    grading: float
    beta: float
    piecewise_linear: bool
    factors: Factors

    def __post_init__(self) -> None:
        self.exponents, self.weights = power_sum(self.beta, self.grading / self.steps)

    def march(self, rates: Array, start: float, totals: Totals) -> Iterator[Array]:
        """Solve Uⁿ = Fⁿ − rate (aₙ Jₙ + Σ_{m<n} g_m J_m − start·U⁰), where Jₙ = s_n^β Lₙ.

        Yields
        ------
        ndarray
            The Uⁿ of one block, with a row for each step and a column for each rate.
        """
        softness = 1 / np.maximum(rates, _LEAST_RATE)
        state = np.zeros((self.exponents.size + 1, rates.size))
        moments = state[:-1]
        latest = state[-1]
        latest += totals(np.zeros(1))[0]
        carried = -start * latest  # the bracket's part from the finished blocks
        for index, matrix in enumerate(blocks(self._matrix, self.steps)):
            n = index * _BLOCK + np.arange(1.0, len(matrix))
            on_changes = matrix[:, : n.size]
            on_state = matrix[:, n.size : -len(moments)]
            update = matrix[:, -len(moments) :].T
            known = on_state @ state + carried
            right_sides = (totals(n) - latest) * softness - known[:-1]
            changes = _solve_shifted(on_changes[:-1], softness, right_sides)
            carried = known[-1] + on_changes[-1] @ changes
            moments += update[:, :-1] @ changes + update[:, -1:] * moments
            yield latest + changes
            latest += changes[-1]

    def _matrix(self, n: Array) -> Array:
        """All that the block of the steps n needs: its brackets, and beside them its update."""
        log_shrinks = log_ratio(n - 1, n, self.grading)
        log_latest = log_ratio(max(n[0] - 1, 1), n, self.grading)  # log(s_latest/s_n)
        brackets = self._brackets(n, log_shrinks, log_latest)
        return np.hstack([brackets, self._update(log_shrinks, log_latest)])

    def _brackets(self, n: Array, log_shrinks: Array, log_latest: Array) -> Array:
        """A row for each step's aₙ Jₙ + Σ g_m J_m within the block, then one for its Σ g J.

        The columns are the weights on the changes, and then on the state.
        """
        log_x = -np.abs(log_latest[:, None] - log_latest)  # only the lower triangle is used
        w = np.tril(increment_weights(log_x, log_shrinks, self.beta, self.piecewise_linear))
        w[:, :-1] -= w[:, 1:]  # weights on increments become weights on values
        on_moments = -self._powers(log_latest) * self.weights
        rows = np.column_stack([w, on_moments, np.ones(n.size)])  # for each Γ(1 + β) Lₙ

        a, g = self.factors(n) or (1, 0)
        mixing = np.tri(n.size + 1, n.size, k=-1) * g
        np.fill_diagonal(mixing, a)
        to_J = (n / self.steps) ** (self.grading * self.beta) / math.gamma(1 + self.beta)
        return mixing * to_J @ rows

    def _update(self, log_shrinks: Array, log_latest: Array) -> Array:
        """A row for what each change adds to the moments, then one for their relative change."""
        log_x = log_latest[-1] - log_latest  # log(s_i/s_n), for the block's last n
        if self.piecewise_linear:  # the mean of each power over the cell
            log_shrink = log_shrinks[:, None]
            raised = self.exponents + 1
            means = np.expm1(raised * log_shrink) / (raised * np.expm1(log_shrink))
            gains = self._powers(log_x) * means
        else:
            gains = self._powers(log_x + log_shrinks)
        gains[:-1] -= gains[1:]
        return np.vstack([gains, np.expm1(log_latest[-1] * self.exponents)])

    def _powers(self, log_x: Array) -> Array:
        return np.exp(np.maximum(log_x[:, None] * self.exponents, -_DEEPEST))


def blocks(matrix: Callable[[Array], Array], steps: int) -> Iterator[Array]:
    """Cut the steps into blocks, and find the `matrix` of each.

    It is analytic in the block's start wherever that has a positive real part. So from one start
    to twice that, a Chebyshev interpolant gives the matrix to rounding, at a tenth of the cost.

    Yields
    ------
    ndarray
        `matrix(n)`, for the step numbers n of each block in turn.
    """

    def at(start: float) -> Array:
        return matrix(start + np.arange(1.0, min(_BLOCK, steps - start) + 1))

    start = 0
    while start < steps:
        count = min(start, steps - start) // _BLOCK or 1  # whole blocks, up to twice the start
        starts = start + _BLOCK * np.arange(count, dtype=float)
        yield from _interpolated(at, starts) if count > _WORTH_INTERPOLATING else map(at, starts)
        start += count * _BLOCK


def _interpolated(at: Callable[[float], Array], starts: Array) -> Iterator[Array]:
    """Yield `at(start)` for each of the evenly spaced `starts`."""
    first = at(starts[0])

    def differences(nodes: Array) -> Any:
        """From the first matrix, so that the interpolant's rounding is as small as they are."""
        between = np.interp(nodes, [-1, 1], starts[[0, -1]])
        return np.array([np.ravel(at(start) - first) for start in between])

    series = chebyshev.chebinterpolate(differences, _DEGREE)
    series[0] += first.ravel()
    polynomials = chebyshev.chebvander(np.linspace(-1, 1, starts.size), _DEGREE)
    if np.abs(polynomials[1] @ series - at(starts[1]).ravel()).max() < _INTERPOLATION_ERROR:
        for part in chunks(starts.size, first.size):
            yield from (polynomials[part] @ series).reshape(-1, *first.shape)
    else:  # a subclass's factors need not be smooth in n
        yield from map(at, starts)


def _solve_shifted(lower: Array, shifts: Array, right_sides: Array) -> Array:
    """Solve (lower + shift·I) x = b for each shift and its column b."""
    upper = lower.copy().T  # Fortran order, so BLAS takes it without a further copy
    diagonal = np.einsum("ii->i", upper)
    solutions = right_sides.T.copy()
    for shifted, solution in zip(diagonal + shifts[:, None], solutions, strict=True):
        diagonal[:] = shifted
        dtrsv(upper, solution, trans=1, overwrite_x=1)
    return solutions.T
