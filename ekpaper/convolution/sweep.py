"""Convolve a piecewise polynomial with the Green function, in time linear in pieces plus points.

The rule of `mittag_leffler.contour` writes G as Re Σ_j W_j (λ_j/2) exp(−λ_j |x|), with
λ_j = z_j^(β/2) / width. For one exponential, p(x) = λ ∫_{−∞}^x exp(−λ(x − y)) u₀(y) dy obeys a
recurrence from each edge to the next, and q is its mirror image. Then
u = Re Σ_j W_j (p_j + q_j)/2.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import ztbtrs

from ekpaper.checks import TINY, Array
from ekpaper.functions.chunks import chunks
from ekpaper.functions.mittag_leffler import EXACT_NODES, Complex, contour
from ekpaper.functions.quadrature import gauss
from ekpaper.inputs.function_of_x import PiecesOrPoint
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.point import Point
from ekpaper.progress import Advance, unwatched

_PANELS = 1024  # in one recurrence: a rounded decay factor is applied at most this often
_ROWS = 4096  # widths × points at once, to stay in the processor's cache
_FEWEST_POINTS = 64  # at once, however many widths there are
_CONTOUR_ERROR = 2e-14
_STEP_ERROR = 1e-15  # of one step of the recurrence
_TAYLOR_TERMS = 15  # with two more for each term of a piece, they give exp(ay) to rounding
_UNDERFLOW = 800  # exp(−800) is 0 in float64
_NARROWEST = 1e-200  # a width of 0 counts as this, so that G's peak stays finite
_LONGEST = 1e100  # a longer panel, in widths, acts just like an infinite one


def rounding(pieces: Piecewise) -> float:
    """Return the error of the contour rule and of the recurrence, relative to the data's peak."""
    return _CONTOUR_ERROR + _STEP_ERROR * min(len(pieces), _PANELS)


def convolve(
    shape: PiecesOrPoint, widths: Array, beta: float, x: Array, advance: Advance = unwatched
) -> Array:
    """Return G ∗ shape at `x`, with a row for each width. A stack has a function for each."""
    if isinstance(shape, Point):
        advance(widths.size * x.size)
        sums = _exponentials(np.abs(x - shape.x), widths, beta, power=-1)
        return shape.mass * sums / (2 * np.maximum(widths, _NARROWEST)[:, None])
    return _both_ways(shape, widths, beta, x, advance, power=0).mean(axis=0)


def crossed(shape: PiecesOrPoint, widths: Array, beta: float, x: Array) -> Array:
    """Return the mass that has moved leftward across each `x`, shaped like `convolve`."""
    if isinstance(shape, Point):
        beyond = _exponentials(np.abs(x - shape.x), widths, beta, power=0) / 2
        return shape.mass * np.sign(shape.x - x) * beyond
    from_left, from_right = _both_ways(shape, widths, beta, x, unwatched, power=1)
    return widths[:, None] * (from_right - from_left) / 2


def green_peak(widths: Array, beta: float) -> Array:
    """Return G at x = 0, its largest value: M_{β/2}(0) / (2·width)."""
    return 1 / (2 * math.gamma(1 - beta / 2) * np.maximum(widths, _NARROWEST))


def _exponential_sum(widths: Array, beta: float, power: int) -> tuple[Complex, Complex, Array]:
    """The weights W/(λ·width)^power, and turns and lengths for which λ_j = turns_j / length.

    The turns are the complex ratios λ_j/λ_0, which are the same for every width.
    """
    z, weights = contour(EXACT_NODES)
    roots = z ** (beta / 2)
    return weights / roots**power, roots / roots[0], np.maximum(widths, TINY) / roots[0].real


@np.errstate(over="ignore")  # a distance may be infinitely many lengths
def _exponentials(distances: Array, widths: Array, beta: float, power: int) -> Array:
    """Re Σ W exp(−λ·distance) / (λ·width)^power, one row for each width."""
    weights, turns, lengths = _exponential_sum(widths, beta, power)
    sizes = distances / lengths[:, None]
    sums = np.zeros(sizes.size)
    for part in chunks(sizes.size, 1, _ROWS):
        sums[part] = (_decay(sizes.ravel()[part], turns) @ weights).real
    return sums.reshape(sizes.shape)


@np.errstate(over="ignore")
def _both_ways(
    pieces: Piecewise, widths: Array, beta: float, x: Array, advance: Advance, power: int
) -> Array:
    """Re Σ W p / (λ·width)^power and the same for q, along a first axis."""
    weights, turns, lengths = _exponential_sum(widths, beta, power)
    sums = np.zeros((2, widths.size, x.size))
    if not x.size:
        return sums
    order = np.argsort(x)
    pieces = pieces.covering(x[order[0]], x[order[-1]])
    for total, side, sign in [(sums[0], pieces, 1), (sums[1], pieces.mirrored(), -1)]:
        columns = order[::sign]
        for rows in chunks(widths.size, min(len(pieces), _PANELS), _ROWS):
            total[rows, columns] = _from_left(
                side.select(rows), lengths[rows, None], turns, weights, sign * x[columns], advance
            )
    return sums


def _from_left(
    pieces: Piecewise, lengths: Array, turns: Complex, weights: Complex, x: Array, advance: Advance
) -> Array:
    """Re Σ weights·p at ascending points that the panels cover, one row for each length."""
    result = np.empty((lengths.size, x.size))
    panel = pieces.panel(x)
    together = max(_ROWS // lengths.size, _FEWEST_POINTS)
    # p at the first edge
    inflow: Complex = np.full((lengths.size, 1, turns.size), pieces.outside[..., :1, None], complex)
    for start in range(0, len(pieces), _PANELS):
        edges = pieces.edges[start : start + _PANELS + 1]
        series = pieces.coefficients[..., start : start + _PANELS, :]
        radius = np.diff(edges) / 2
        decay, gain = _cross(series, radius, lengths, turns)
        own = _recur(decay, gain)
        at_edges = np.concatenate([inflow, own + inflow * np.cumprod(decay, axis=1)], axis=1)
        inflow = own[:, -1:] + inflow * _decay((edges[-1] - edges[0]) / lengths, turns)
        advance(lengths.size * radius.size)

        first, last = np.searchsorted(panel, [start, start + _PANELS])
        for i in range(first, last, together):
            # The stretch from a panel's edge to a point is a shorter panel like any other.
            points = slice(i, min(i + together, last))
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
    return solved.reshape(gain.shape).transpose(0, 2, 1)


def _cross(series: Array, radius: Array, lengths: Array, turns: Complex) -> tuple[Complex, Complex]:
    """What crossing each panel does to p: a factor, and the panel's own integral to add.

    With a = λ·radius, the latter is a ∫₋₁¹ exp(−a(1 − y)) series(y) dy. Integration by parts
    gives it exactly, but cancels for small a, where the Taylor series of exp(ay) takes over.
    """
    size = radius / lengths
    terms = series.shape[-1]
    series = np.broadcast_to(series, (*size.shape, terms))
    power_integrals, right_slopes, left_slopes = _tables(terms)
    half_way = _decay(size, turns)
    decay = half_way**2
    gain = np.empty_like(half_way)
    small = size <= terms / 3  # where the two methods lose equally many digits
    taylor = _polynomial(series[small] @ power_integrals, size[small], turns)
    gain[small] = half_way[small] * taylor
    large = series[~small]
    inverse = -1 / np.minimum(size[~small], _LONGEST)
    at_right = _polynomial(large @ right_slopes, inverse, 1 / turns)
    at_left = _polynomial(large @ left_slopes, inverse, 1 / turns)
    gain[~small] = at_right - decay[~small] * at_left
    return decay, gain


def _polynomial(coefficients: Array, variable: Array, factors: Complex) -> Complex:
    """Σ_k coefficients_k (variable·factor)ᵏ for each factor, as a product of real matrices."""
    count = coefficients.shape[-1]
    powers = factors ** np.arange(count)[:, None]
    scaled = coefficients * np.vander(variable, count, increasing=True)
    return (scaled @ powers.view(float)).view(complex)


def _decay(size: Array, turns: Complex) -> Complex:
    """exp(−size·turns), where Re turns ≥ 1."""
    return np.exp(np.minimum(size, _UNDERFLOW)[..., None] * -turns)


def _restrict(series: Array, share: Array) -> Array:
    """Each series on the left-hand `share` of its panel, as a series of its own."""
    terms = series.shape[-1]
    nodes = gauss(terms)[0]
    values = legendre.legvander(share[:, None] * (1 + nodes) - 1, terms - 1) @ series[..., None]
    return values[..., 0] @ np.linalg.inv(legendre.legvander(nodes, terms - 1)).T


@cache
def _tables(terms: int) -> tuple[Array, Array, Array]:
    """For Pₙ in row n and k in column k: ∫ yᵏ⁻¹ Pₙ dy/(k − 1)!, Pₙ⁽ᵏ⁾(1) and Pₙ⁽ᵏ⁾(−1)."""
    count = _TAYLOR_TERMS + 2 * terms
    integrals = np.zeros((count, count))
    power = np.ones(1)  # yᵏ⁻¹/(k − 1)!, as a Legendre series
    for k in range(1, count):
        integrals[:k, k] = power / (np.arange(k) + 0.5)
        power = legendre.legmulx(power) / k
    slopes = [legendre.legval([1, -1], legendre.legder(np.eye(terms), k)) for k in range(terms)]
    at_right, at_left = np.transpose(slopes)
    return integrals[:terms], at_right, at_left
