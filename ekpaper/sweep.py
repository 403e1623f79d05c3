"""Convolve a piecewise polynomial with the Green function, in time linear in pieces plus points.

The contour rule writes G as Re Σ_j W_j (λ_j/2) exp(−λ_j |x|), with λ_j = z_j^(β/2) / width. For
one exponential, p(x) = λ ∫_{−∞}^x exp(−λ(x − y)) u₀(y) dy obeys a recurrence from each edge to
the next, and q is its mirror image. Then u = Re Σ_j W_j (p_j + q_j)/2.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.linalg.lapack import ztbtrs
from scipy.special import factorial

from ekpaper.checks import Array
from ekpaper.piecewise import Piecewise
from ekpaper.special import contour

Complex = NDArray[np.complex128]
Advance = Callable[[int], object]

_PANELS = 1024  # in one recurrence: a rounded decay factor is applied at most this often
_ROWS = 4096  # widths × points at once, to stay in the processor's cache


def _unwatched(done: int) -> None:
    """The `advance` of a sweep that has no progress bar."""


def work(pieces: Piecewise, widths: int, points: int) -> int:
    """The number of intervals that `convolve` integrates over, and reports to `advance`."""
    return 2 * widths * (len(pieces) + points)


def rounding(pieces: Piecewise) -> float:
    """The error of the contour rule and of the recurrence, relative to the data's peak."""
    return 2e-14 + 1e-15 * min(len(pieces), _PANELS)


def convolve(
    pieces: Piecewise, widths: Array, beta: float, x: Array, advance: Advance = _unwatched
) -> Array:
    """G ∗ pieces at `x`, one row for each width √(κt^α). A stack has a function for each width."""
    from_left, from_right = _both_ways(pieces, widths, beta, x, advance, power=0)
    return (from_left + from_right) / 2


def crossed(pieces: Piecewise, widths: Array, beta: float, x: Array) -> Array:
    """The mass that has moved leftward across each `x`, shaped like `convolve`."""
    from_left, from_right = _both_ways(pieces, widths, beta, x, _unwatched, power=1)
    return np.asarray(widths[:, None] * (from_right - from_left) / 2)


def green_peak(widths: Array, beta: float) -> Array:
    """G at x = 0, its largest value."""
    return 1 / (2 * math.gamma(1 - beta / 2) * np.maximum(widths, 1e-200))


def _both_ways(
    pieces: Piecewise, widths: Array, beta: float, x: Array, advance: Advance, power: int
) -> tuple[Array, Array]:
    """Re Σ W p / (λ·width)^power, and the same for q."""
    z, weights = contour(17)
    roots = z ** (beta / 2)
    weights, turns = weights / roots**power, roots / roots[0]
    lengths = np.maximum(widths, 1e-300) / roots[0].real  # 1/λ₀, so that λ_j = turns_j / length
    order, sums = np.argsort(x), np.zeros((2, widths.size, x.size))
    if x.size:
        pieces = pieces.covering(x[order[0]], x[order[-1]])
        together = 1 + _ROWS // min(len(pieces), _PANELS)
        for total, side, sign in [(sums[0], pieces, 1), (sums[1], pieces.mirrored(), -1)]:
            for rows in (slice(i, i + together) for i in range(0, widths.size, together)):
                part, columns = side if side.outside.ndim == 1 else _rows(side, rows), order[::sign]
                total[rows, columns] = _from_left(
                    part, lengths[rows, None], turns, weights, sign * x[columns], advance
                )
    return sums[0], sums[1]


def _rows(stack: Piecewise, rows: slice) -> Piecewise:
    return Piecewise(stack.edges, stack.coefficients[rows], stack.outside[rows])


def _from_left(
    pieces: Piecewise, lengths: Array, turns: Complex, weights: Complex, x: Array, advance: Advance
) -> Array:
    """Re Σ weights·p at ascending points that the panels cover, one row for each length."""
    result, panel = np.empty((lengths.size, x.size)), pieces.panel(x)
    inflow: Complex = np.zeros((lengths.size, 1, turns.size), complex)
    inflow += pieces.outside[..., :1, None]
    for start in range(0, len(pieces), _PANELS):
        edges = pieces.edges[start : start + _PANELS + 1]
        series = pieces.coefficients[..., start : start + _PANELS, :]
        radius = np.diff(edges) / 2
        decay, gain = _cross(series, radius, lengths, turns)
        own = _recur(decay, gain)
        at_edges = np.concatenate([inflow, own + inflow * np.cumprod(decay, axis=1)], axis=1)
        inflow = own[:, -1:] + inflow * _decay(_ratio(edges[-1:] - edges[0], lengths), turns)
        advance(lengths.size * radius.size)

        first, last = np.searchsorted(panel, [start, start + _PANELS])
        together = max(_ROWS // lengths.size, 64) // (1 if pieces.terms == 2 else 2)
        for points in (slice(i, min(i + together, last)) for i in range(first, last, together)):
            # The stretch from a panel's edge to a point is a shorter panel like any other.
            here = panel[points] - start
            half = (x[points] - edges[here]) / 2
            stretch = _restrict(series[..., here, :], half / radius[here])
            decay, gain = _cross(stretch, half, lengths, turns)
            result[:, points] = ((decay * at_edges[:, here] + gain) @ weights).real
            advance(lengths.size * here.size)
    return result


def _recur(decay: Complex, gain: Complex) -> Complex:
    """p_i = decay_i p_{i−1} + gain_i along axis 1, from 0, as one bidiagonal system."""
    gain = gain.transpose(0, 2, 1)
    bands = np.zeros((*gain.shape, 2), complex)
    bands[..., :-1, 1] = -decay.transpose(0, 2, 1)[..., 1:]
    solved = ztbtrs(bands.reshape(-1, 2).T, gain.reshape(-1, 1), uplo="L", diag="U")[0]
    return np.asarray(solved.reshape(gain.shape).transpose(0, 2, 1))


def _cross(series: Array, radius: Array, lengths: Array, turns: Complex) -> tuple[Complex, Complex]:
    """What crossing each panel does to p: a factor, and the panel's own integral to add.

    With a = λ·radius, the latter is a ∫₋₁¹ exp(−a(1 − y)) series(y) dy. Integration by parts
    gives it exactly, but cancels for small a, where the Taylor series of exp(ay) takes over.
    """
    size, terms = _ratio(radius, lengths), series.shape[-1]
    series = np.broadcast_to(series, (*size.shape, terms))
    moments, right_slopes, left_slopes = _tables(terms)
    half_way = _decay(size, turns)
    decay, gain, small = half_way**2, np.empty_like(half_way), size <= terms / 3

    def polynomial(coefficients: Array, variable: Array, factors: Complex) -> Complex:
        """Σ_k coefficients_k (variable·factor)ᵏ, as a product of real matrices."""
        count = coefficients.shape[-1]
        powers = factors ** np.arange(count)[:, None]
        scaled = coefficients * np.vander(variable, count, increasing=True)
        return np.asarray((scaled @ powers.view(float)).view(complex))

    if small.any():
        a = size[small]
        taylor = series[small] @ moments[:, : int(15 + 6 * a.max())]
        gain[small] = half_way[small] * polynomial(taylor, a, turns)
    if not small.all():
        large, inverse = series[~small], -1 / np.minimum(size[~small], 1e100)
        right = polynomial(large @ right_slopes, inverse, 1 / turns)
        gain[~small] = right - decay[~small] * polynomial(large @ left_slopes, inverse, 1 / turns)
    return decay, gain


def _ratio(distance: Array, lengths: Array) -> Array:
    with np.errstate(over="ignore"):
        return distance / lengths


def _decay(size: Array, turns: Complex) -> Complex:
    """exp(−size·turns). Re turns ≥ 1, so past 800 it is exactly 0."""
    return np.exp(np.minimum(size, 800)[..., None] * -turns)


def _restrict(series: Array, share: Array) -> Array:
    """Each series on the left-hand `share` of its panel, as a series of its own."""
    nodes, to_series = _rule(series.shape[-1])
    values = legendre.legvander(share[:, None] * (1 + nodes) - 1, nodes.size - 1)
    return np.asarray((values @ series[..., None])[..., 0] @ to_series)


@cache
def _rule(terms: int) -> tuple[Array, Array]:
    nodes = legendre.leggauss(terms)[0]
    return nodes, np.asarray(np.linalg.inv(legendre.legvander(nodes, terms - 1)).T)


@cache
def _tables(terms: int) -> tuple[Array, Array, Array]:
    """For Pₙ in row n and k in column k: ∫ yᵏ⁻¹ Pₙ dy/(k − 1)!, Pₙ⁽ᵏ⁾(1) and Pₙ⁽ᵏ⁾(−1)."""
    moments, slopes = np.zeros((terms, 16 + 2 * terms)), np.zeros((terms, terms))
    for n in range(terms):
        j, k = np.arange((moments.shape[1] - n) // 2), np.arange(n + 1)
        moments[n, n + 2 * j + 1] = (
            2.0 ** (n + 1) * factorial(n + j) / (factorial(j) * factorial(2 * (n + j) + 1))
        )
        slopes[n, k] = factorial(n + k) / (2.0**k * factorial(k) * factorial(n - k))
    signs = (-1.0) ** np.add.outer(np.arange(terms), np.arange(terms))
    return moments, slopes, signs * slopes
