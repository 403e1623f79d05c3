"""Independent values to test against: high precision, plain quadrature, dense algebra."""

import functools
import itertools
import math

import mpmath
import numpy as np
from scipy import integrate, special

import ekpaper as ek


def gaussian(x):
    return np.exp(-(x**2) / 2)


def lorentzian(x):
    return 1 / (1 + x**2)


def box(x):
    return np.where(np.abs(x) < 1, 1.0, 0.0)


def c_weight(n, i, alpha, beta):
    """c_{n,i} as printed, with enough digits to survive the subtraction."""
    with mpmath.workdps(40 + int(alpha / beta * math.log10(n))):
        eta = mpmath.mpf(alpha) / beta
        left, right = ((1 - (mpmath.mpf(j) / n) ** eta) ** beta for j in (i - 1, i))
        return float((left - right) / mpmath.gamma(1 + mpmath.mpf(beta)))


def d_weight(n, i, alpha, beta):
    """d_{n,i} as printed, with the hypergeometric function."""
    with mpmath.workdps(50):
        a, b = mpmath.mpf(alpha), mpmath.mpf(beta)
        left, right = (
            x ** (a / b + 1) * mpmath.hyp2f1(1 - b, 1 + b / a, 2 + b / a, x ** (a / b))
            for x in (mpmath.mpf(i - 1) / n, mpmath.mpf(i) / n)
        )
        return float(b / (a + b) * (right - left))


def power_series(coefficient, z, digits):
    """Σ coefficient(k) zᵏ, summed until the terms are lost in `digits` digits."""
    with mpmath.workdps(digits):
        total, quiet = mpmath.mpf(0), 0
        for k in itertools.count():
            term = coefficient(k) * mpmath.mpf(z) ** k
            total += term
            quiet = quiet + 1 if abs(term) < mpmath.mpf(10) ** -digits else 0
            if quiet == 5:
                return float(total)


def m_wright_series(z, nu, digits=60):
    nu = mpmath.mpf(nu)
    return power_series(lambda k: mpmath.rgamma(1 - nu - nu * k) / mpmath.factorial(k), -z, digits)


def spread_gaussian(t, x, alpha, beta):
    """The solution for `gaussian`, as a mixture over M_β of heat solutions. No Fourier in it."""
    x = np.asarray(x, dtype=float)

    def heat(time):
        return np.exp(-(x**2) / (2 + 4 * time)) / math.sqrt(1 + 2 * time)

    if beta == 1 or t == 0:
        return heat(t**alpha)

    def integrand(root):  # the square root smooths the onset at large t
        return 2 * root * ek.m_wright(root**2, beta) * heat(root**2 * t**alpha)

    return integrate.quad_vec(integrand, 0, 7, epsabs=1e-13, epsrel=0, norm="max")[0]


def heated_box(t, x):
    return (special.erf((x + 1) / (2 * t**0.5)) - special.erf((x - 1) / (2 * t**0.5))) / 2


def time_exact(basis, u0, t, alpha, beta):
    """E_β(−t^α S) U⁰ by a dense eigendecomposition."""
    eigenvalues, vectors = np.linalg.eigh(basis.stiffness().toarray())
    decay = ek.mittag_leffler(-(t**alpha) * eigenvalues, beta)
    return vectors @ (decay * (basis.project(u0) @ vectors))


def printed_system(basis, u0, steps, alpha, beta, add_previous=True):
    """The paper's linear system A γₙ = B, step by step with dense matrices, up to t = 1."""
    S, k = basis.stiffness().toarray(), 1 / steps
    gammas, before = [basis.project(u0)], []
    for n in range(1, steps + 1):
        t, c = n * k, [c_weight(n, i, alpha, beta) for i in range(1, n + 1)]
        A = (alpha * k * t ** (alpha - 1) + t**alpha) * c[-1] * S + np.eye(len(S))
        B = gammas[-1] * add_previous
        for now, then, gamma in zip(c[:-1], before, gammas[1:], strict=True):
            B = B - t ** (alpha - 1) * (alpha * k * now + t * (now - then)) * (S @ gamma)
        gammas.append(np.linalg.solve(A, B))
        before = c
    return np.array(gammas)


def heated_pieces(t, x, bumps=(), kinks=(), jumps=()):
    """The heat solution for Gaussians (height, centre, width), ramps and steps (size, place)."""
    u = np.zeros(np.broadcast_shapes(np.shape(t), np.shape(x)))
    for height, centre, width in bumps:
        variance = width**2 + 2 * t
        u += height * width / np.sqrt(variance) * np.exp(-((x - centre) ** 2) / (2 * variance))
    for slope, place in kinks:
        z = (x - place) / (2 * np.sqrt(t))
        u += slope * np.sqrt(t) * (z * special.erfc(-z) + np.exp(-(z**2)) / math.sqrt(math.pi))
    for rise, place in jumps:
        u += rise * special.erfc((place - x) / (2 * np.sqrt(t))) / 2
    return u


def mixture(heat, clock, beta):
    """∫ M_β(z) heat(z·clock) dz: any solution, from that of the heat equation. No contour in it."""
    if beta == 1:
        return heat(clock)
    z, weights = _mixing_rule(beta)
    return weights @ heat(clock * z[:, None])


@functools.cache
def _mixing_rule(beta):
    edges = np.concatenate([[0], 2.0 ** np.arange(-50, -1), np.geomspace(0.5, 45, 40)])
    nodes, weights = np.polynomial.legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    z = (edges[:-1, None] + half * (1 + nodes)).ravel()
    return z, (half * weights).ravel() * ek.m_wright(z, beta)


def manufactured(alpha, beta, start, power=2):
    """The source whose solution is (start + t^power) · gaussian(x)."""
    eta = alpha / beta
    ratio = special.poch(beta + power / eta, 1 - beta)

    def source(t, x):
        memory = eta * t ** (alpha - 1) * (start / math.gamma(beta) + ratio * t**power)
        return (power * t ** (power - 1) - memory * (x**2 - 1)) * gaussian(x)

    return source
