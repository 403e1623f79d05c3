"""Check the matrices of a system M v′ = −K v, and solve with M + γK."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ekpaper import checks
from ekpaper.checks import TINY, Array, Indices

MAX_UNKNOWNS = 5_000_000
WRONG_SIGN = (
    "It must be positive semi-definite, as the matrix of −∇² is. For a Laplacian, whose diagonal "
    "is negative, change the sign"
)
_ASYMMETRY = 1e-11  # of the diagonal entries: more than the rounding of an assembly
_NO_FLUX = 1e-14  # of a row's absolute sum: with a smaller sum, the row conserves mass
_SINGULAR = 1e-14  # of its diagonal entry: a smaller pivot is rounding
_MOST_REFINEMENTS = 4
_QUICK_STEPS = 80  # of conjugate gradients; linear triangles need about 25
_WELL_CONDITIONED = 1e-3  # of the diagonal; a smaller curvature is left to the factorisation
_REMOVED = 1e-11  # of a residual whose entries start near 1


@dataclass(frozen=True)
class System:
    """Symmetric matrices K and M, of which M is positive definite."""

    K: sparse.csr_array
    M: sparse.csr_array
    parts: Indices  # the connected part of the domain that each unknown lies in
    # For each unknown, its share of the mean over its part; 0 if a wall of that part absorbs.
    shares: Array

    def steady(self, v: Array) -> Array:
        """The mean of `v` over each part that keeps its mass. No time changes that."""
        return np.bincount(self.parts, self.shares * v)[self.parts].astype(float)

    @property
    def fastest_rate(self) -> float:
        """About the largest λ with K v = λ M v."""
        return float(np.max(self.K.diagonal() / self.M.diagonal()))


def examine(stiffness: Any, mass: Any, u0: Any) -> tuple[System, Array]:
    """The checked system and initial values."""
    K = _symmetric("stiffness", stiffness)
    size = K.shape[0]
    initial = checks.floats("u0", checks.as_numbers(u0))
    if initial.shape != (size,):
        raise ValueError(
            f"u0 has shape {initial.shape}, which does not match the shape {K.shape} of stiffness: "
            "pass a flat array with one value for each unknown"
        )
    if not np.isfinite(initial).all():
        i = int(np.isfinite(initial).argmin())
        raise ValueError(f"u0[{i}] = {initial[i]} is not finite: NaN and inf cannot be evolved")
    if K.diagonal().min() < 0:
        i = int(K.diagonal().argmin())
        raise ValueError(f"stiffness[{i}, {i}] = {K[i, i]:g} has the wrong sign. {WRONG_SIGN}")

    if np.any((K.diagonal() == 0) & (abs(K) @ np.ones(size) > 0)):
        raise ValueError(f"stiffness has a 0 on its diagonal in a row that is not 0. {WRONG_SIGN}")

    M = _symmetric("mass", np.ones(size) if mass is None else mass, may_be_flat=True)
    if M.shape != K.shape:
        raise ValueError(
            f"mass has shape {M.shape}, which does not match the shape {K.shape} of stiffness: "
            "remove the same rows and columns from both"
        )
    if M.diagonal().min() <= 0 or not (_is_clearly_definite(M) or factorise(M)):
        raise ValueError(
            "mass is not positive definite: every unknown must have a positive volume. If rows "
            "were zeroed for an absorbing wall, remove those rows and columns instead"
        )
    return System(K, M, *_parts(K, M)), initial


def factorise(matrix: sparse.csr_array) -> Any:
    """SuperLU's factors of a symmetric matrix, or None if it is not positive definite."""
    try:
        # With this ordering, ordinary pivoting is very slow. Without pivoting, the signs of the
        # pivots are those of the eigenvalues.
        factors = linalg.splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError:  # it is exactly singular
        return None
    pivots = factors.U.diagonal()[factors.perm_c]
    has_pivoted = np.any(factors.perm_r != factors.perm_c)
    return None if has_pivoted or np.any(pivots <= _SINGULAR * matrix.diagonal()) else factors


class Shifted:
    """The map v → (M + γK)⁻¹ M v, on vectors without a steady part.

    Adding M to a much larger γK rounds M away. Where that would matter, each solution is
    corrected by its residual, which is taken from the two matrices apart and with more digits.
    """

    def __init__(self, system: System, gamma: float, trial: Array, tolerance: float) -> None:
        self._system = system
        self._gamma = gamma
        self._factors = factorise(sparse.csr_array(system.M + gamma * system.K))
        if self._factors is None:
            raise ValueError(f"stiffness has a negative eigenvalue, the wrong sign. {WRONG_SIGN}")
        self._precise_K = system.K.astype(np.longdouble)
        self._refinements = 0
        self.error = self._refine_until(self(trial), tolerance)  # relative, of one application

    def __call__(self, v: Array) -> Array:
        x = self._solve(self._system.M @ v)
        for _ in range(self._refinements):
            x += self._correction(v, x)
        return x

    def _refine_until(self, v: Array, tolerance: float) -> float:
        x = self(v)
        while True:
            correction = self._correction(v, x)
            error = float(np.abs(correction).max() / max(np.abs(v).max(), TINY))
            if error <= tolerance or self._refinements == _MOST_REFINEMENTS:
                return error
            x += correction
            self._refinements += 1

    def _correction(self, v: Array, x: Array) -> Array:
        flux = (self._precise_K @ x.astype(np.longdouble)).astype(float)
        return self._solve(self._system.M @ (v - x) - self._gamma * flux)

    def _solve(self, right_side: Array) -> Array:
        x = self._factors.solve(right_side)
        return np.asarray(x - self._system.steady(x))


def _is_clearly_definite(M: sparse.csr_array) -> bool:
    """A quick test that a usual mass matrix passes, and that spares its factorisation.

    Conjugate gradients cannot remove a random residual while every direction has pᵀMp > 0, unless
    M is positive definite.
    """
    scales = sparse.diags_array(M.diagonal() ** -0.5)
    scaled = scales @ M @ scales
    residual = np.random.default_rng(0).standard_normal(M.shape[0])
    direction = residual.copy()
    for _ in range(_QUICK_STEPS):
        image = scaled @ direction
        square = residual @ residual
        if direction @ image <= _WELL_CONDITIONED * (direction @ direction):
            return False
        residual = residual - square / (direction @ image) * image
        if np.abs(residual).max() < _REMOVED:
            return True
        direction = residual + (residual @ residual) / square * direction
    return False


def _symmetric(name: str, given: Any, may_be_flat: bool = False) -> sparse.csr_array:
    """A square, finite and symmetric matrix. If it `may_be_flat`, that gives its diagonal."""
    if not sparse.issparse(given):
        given = checks.floats(name, given)
        if may_be_flat and given.ndim == 1:
            given = sparse.diags_array(given)
    if given.ndim != 2 or given.shape[0] != given.shape[1] or given.shape[0] == 0:
        raise ValueError(f"{name} has shape {given.shape}: pass a square matrix, dense or sparse")
    if given.shape[0] > MAX_UNKNOWNS:
        raise ValueError(
            f"{name} has {given.shape[0]:,} unknowns, over the limit of {MAX_UNKNOWNS:,}: "
            "use a coarser mesh"
        )
    if given.dtype.kind == "c":
        raise TypeError(f"{name} is complex: pass a real matrix")
    matrix = sparse.csr_array(given, dtype=float)
    entries = matrix.tocoo()
    if not np.isfinite(entries.data).all():
        k = np.isfinite(entries.data).argmin()
        raise ValueError(
            f"{name}[{entries.row[k]}, {entries.col[k]}] = {entries.data[k]} is not finite: "
            "NaN and inf often come from a cell of no size"
        )
    skew = sparse.coo_array(matrix - matrix.T)
    scale = np.sqrt(np.abs(matrix.diagonal()))
    is_skew = np.abs(skew.data) > _ASYMMETRY * scale[skew.row] * scale[skew.col]
    if is_skew.any():
        i = int(skew.row[is_skew.argmax()])
        j = int(skew.col[is_skew.argmax()])
        raise ValueError(
            f"{name} is not symmetric: [{i}, {j}] is {matrix[i, j]:.12g}, and [{j}, {i}] is "
            f"{matrix[j, i]:.12g}. For an absorbing wall, remove its columns as well as its rows; "
            "pass unequal cell volumes as mass. A drift cannot be handled"
        )
    return sparse.csr_array((matrix + matrix.T) / 2)


def _parts(K: sparse.csr_array, M: sparse.csr_array) -> tuple[Indices, Array]:
    """See `System`. A part keeps its mass if a constant has no flux anywhere in it."""
    _, parts = csgraph.connected_components(abs(K) + abs(M), directed=False)
    ones = np.ones(parts.size)
    leaks = np.abs(K @ ones) > _NO_FLUX * (abs(K) @ ones)
    is_closed = np.bincount(parts, leaks) == 0
    volumes = M @ ones
    shares = volumes * (is_closed / np.bincount(parts, volumes))[parts]
    return parts.astype(np.intp), shares
