"""E_β(−c M⁻¹K) v for a range of clocks c, by the shift-and-invert Lanczos method.

Lanczos's recurrence for (M + γK)⁻¹M, in the inner product of M, gives a small tridiagonal matrix
T. The function is then applied to (T⁻¹ − I)/γ, which stands for M⁻¹K. How many steps that takes
does not depend on how fine the mesh is.
"""

import math

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ekpaper.checks import TINY, Array
from ekpaper.functions.mittag_leffler import mittag_leffler
from ekpaper.geometry.system import WRONG_SIGN, Shifted, System
from ekpaper.progress import Advance

WIDEST_RANGE = 300  # of the clocks that share one factorisation
USUAL_STEPS = 60

# The clocks' geometric mean over γ, as a function of β: observed to need the fewest steps.
_SHIFTS = {0.0: 1.5, 0.6: 2.5, 0.9: 4.0, 1.0: 8.0}
_STIFFEST = 1e11  # γ times the fastest rate: beyond it, M + γK keeps too little of M
_MOST_STEPS = 300
_FEWEST_STEPS = 12  # before then, a slow mode may not have shown itself
_BETWEEN_CHECKS = 4  # steps
_CHECKED_CLOCKS = 4
_EXHAUSTED = 1e-14  # so short a new vector is rounding: the steps so far span the solution
_NEGATIVE = 1e-7  # γ times a rate that is further below 0 than rounding explains


def evolve(
    system: System, v: Array, clocks: Array, beta: float, tolerance: float, advance: Advance
) -> tuple[Array, float]:
    """A row for each of the ascending `clocks`, and their estimated largest error.

    The vector `v` has no steady part, and `tolerance` is the absolute error to aim for.
    """
    shift = float(np.interp(beta, list(_SHIFTS), list(_SHIFTS.values())))
    gamma = math.sqrt(clocks[0]) * math.sqrt(clocks[-1]) / shift
    gamma = min(gamma, _STIFFEST / max(system.fastest_rate, TINY))
    # An error in the shifted solve acts as one in the rates, which a long time magnifies.
    magnified = min(clocks[-1] / gamma, shift * WIDEST_RANGE) * np.abs(v).max()
    shifted = Shifted(system, gamma, v, tolerance / magnified)
    checked = np.geomspace(clocks[0], clocks[-1], _CHECKED_CLOCKS)

    norm = math.sqrt(v @ (system.M @ v))
    vectors = np.empty((min(_MOST_STEPS, v.size) + 1, v.size))  # only the used rows take memory
    vectors[0] = v / norm
    diagonal: list[float] = []
    couplings: list[float] = []
    previous = np.zeros((_CHECKED_CLOCKS, v.size))
    changes = [math.inf]
    for steps in range(1, len(vectors)):
        basis = vectors[:steps]
        following = shifted(basis[-1])
        overlaps = np.zeros(steps)
        for _ in range(2):  # once is not enough to keep the vectors orthogonal
            overlap = basis @ (system.M @ following)
            following -= overlap @ basis
            overlaps += overlap
        following -= system.steady(following)
        diagonal.append(overlaps[-1])
        length = math.sqrt(max(following @ (system.M @ following), 0))
        advance(1)
        if length <= _EXHAUSTED * max(diagonal) or steps == v.size:
            changes = [0.0]
            break
        if steps % _BETWEEN_CHECKS == 0:
            current = norm * _weights(diagonal, couplings, checked / gamma, beta) @ basis
            changes.append(float(np.abs(current - previous).max()))
            previous = current
            if steps >= _FEWEST_STEPS and max(changes[-2:]) <= tolerance:
                break
        couplings.append(length)
        vectors[steps] = following / length

    rows = norm * _weights(diagonal, couplings[: steps - 1], clocks / gamma, beta) @ basis
    return rows, max(changes[-2:]) + shifted.error * magnified


def _weights(diagonal: list[float], couplings: list[float], clocks: Array, beta: float) -> Array:
    """The first column of E_β(−clock·(T⁻¹ − I)), as a row for each clock."""
    eigenvalues, modes = eigh_tridiagonal(np.array(diagonal), np.array(couplings))
    rates = 1 / np.maximum(eigenvalues, TINY) - 1
    if rates.min() < -_NEGATIVE:
        raise ValueError(f"stiffness has a negative eigenvalue, the wrong sign. {WRONG_SIGN}")
    with np.errstate(over="ignore"):
        decay = mittag_leffler(-np.outer(clocks, np.maximum(rates, 0)), beta)
    return np.asarray(decay * modes[0] @ modes.T)
