"""The matrices of ordinary diffusion on a mesh, M v′ = −K v: checked, and with their walls found.

Row i of K v is leakᵢ vᵢ + Σⱼ Kᵢⱼ (vⱼ − vᵢ), where the *leak* is the row's sum. It is 0 unless a
wall beside unknown i absorbs. A connected part of the mesh is *closed* if none of its rows leaks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ekpaper import checks
from ekpaper.checks import Array, Indices

MAX_UNKNOWNS = 5_000_000
WRONG_SIGN = (
    "It must be positive semi-definite, as the matrix of −∇² is. For a Laplacian, whose diagonal "
    "is negative, change the sign"
)
# Each is relative to the diagonal, and is more than an assembly in float64 loses to rounding.
_ASYMMETRY = 1e-11
_NO_LEAK = 2e-14
_SINGULAR = 1e-14


@dataclass(frozen=True)
class System:
    """Symmetric matrices K and M, of which M is positive definite."""

    K: sparse.coo_array
    M: sparse.csr_array
    precision: float  # the relative rounding of the type in which K was given
    leaks: Array
    parts: Indices  # the connected part that each unknown lies in
    shares: Array  # of each unknown in the mean over its part; 0 unless that part is closed

    @classmethod
    def of(cls, stiffness: Any, mass: Any) -> "System":
        """Check the caller's matrices.

        Returns
        -------
        System
            With copies of them. A leak that their rounding explains is taken out of K.
        """
        K = _stiffness(stiffness)
        M = _mass(np.ones(K.shape[0]) if mass is None else mass, K.shape)
        sums = K.astype(np.longdouble).sum(axis=1).astype(float)
        precision = _precision(stiffness)
        rounding = (_NO_LEAK + precision * _roundings(K)) * K.diagonal()
        leaks = np.where(np.abs(sums) > rounding, sums, 0)
        _, parts = csgraph.connected_components(abs(K) + abs(M), directed=False)
        is_closed = np.bincount(parts, leaks != 0) == 0
        volumes = M.sum(axis=1)
        shares = volumes * (is_closed / np.bincount(parts, volumes))[parts]
        mended = sparse.coo_array(K + sparse.diags_array(leaks - sums))
        return cls(mended, M, precision, leaks, parts.astype(np.intp), shares)

    def steady(self, v: Array) -> Array:
        """The part of `v` that no time changes.

        Returns
        -------
        ndarray
            For each unknown, the mean of `v` over its part if that is closed, and otherwise 0.
        """
        return np.asarray(np.bincount(self.parts, self.shares * v)[self.parts])

    def exchange(self, v: Array) -> Array:
        """K v without the leaks, from differences of `v`: between tiny cells K v would cancel.

        Returns
        -------
        ndarray
            What flows from each unknown to its neighbours.
        """
        K = self.K
        return np.asarray(np.bincount(K.row, K.data * (v[K.col] - v[K.row]), v.size))


def factorise(matrix: sparse.csr_array) -> Any:
    """Factorise a symmetric matrix.

    Returns
    -------
    SuperLU or None
        None if the matrix is not positive definite.
    """
    try:
        # With this ordering, ordinary pivoting is very slow. Without pivoting, the signs of the
        # pivots are those of the eigenvalues.
        factors = linalg.splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError:  # it is exactly singular
        return None
    has_pivoted = np.any(factors.perm_r != factors.perm_c)
    return None if has_pivoted or factors.U.diagonal().min() <= 0 else factors


def _stiffness(given: Any) -> sparse.csr_array:
    K = _symmetric("stiffness", given)
    diagonal = K.diagonal()
    if diagonal.min() < 0:
        i = diagonal.argmin()
        raise ValueError(f"stiffness[{i}, {i}] = {diagonal[i]:g} has the wrong sign. {WRONG_SIGN}")
    if K[diagonal == 0].count_nonzero():
        raise ValueError(f"stiffness has a 0 on its diagonal in a row that is not 0. {WRONG_SIGN}")
    return K


def _mass(given: Any, shape: tuple[int, ...]) -> sparse.csr_array:
    if not sparse.issparse(given) and np.ndim(given) == 1:
        given = sparse.diags_array(checks.floats("mass", given))
    M = _symmetric("mass", given)
    if M.shape != shape:
        raise ValueError(
            f"mass has shape {M.shape}, which does not match the shape {shape} of stiffness: "
            "remove the same rows and columns from both"
        )
    if factorise(M - sparse.diags_array(_SINGULAR * M.diagonal())) is None:
        raise ValueError(
            "mass is not positive definite: every unknown must have a positive volume. If rows "
            "were zeroed for an absorbing wall, remove those rows and columns instead"
        )
    return M


def _symmetric(name: str, given: Any) -> sparse.csr_array:
    """A copy of a square and finite matrix that is symmetric up to its rounding."""
    numbers: Any = given if sparse.issparse(given) else checks.floats(name, given)
    shape = numbers.shape
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(f"{name} has shape {shape}: pass a square matrix, dense or sparse")
    if shape[0] > MAX_UNKNOWNS:
        raise ValueError(
            f"{name} has {shape[0]:,} unknowns, over the limit of {MAX_UNKNOWNS:,}: "
            "use a coarser mesh"
        )
    if numbers.dtype.kind == "c":
        raise TypeError(f"{name} is complex: pass a real matrix")
    matrix = sparse.csr_array(numbers, dtype=float, copy=True)
    entries = matrix.tocoo()
    if not np.isfinite(entries.data).all():
        k = np.isfinite(entries.data).argmin()
        raise ValueError(
            f"{name}[{entries.row[k]}, {entries.col[k]}] = {entries.data[k]} is not finite: "
            "NaN and inf often come from a cell of no size"
        )

    rounding = _precision(given) * _roundings(matrix)
    skew = sparse.coo_array(matrix - matrix.T)
    scale = np.sqrt((_ASYMMETRY + rounding) * np.abs(matrix.diagonal()))
    is_skew = np.abs(skew.data) > scale[skew.row] * scale[skew.col]
    if is_skew.any():
        i = skew.row[is_skew.argmax()]
        j = skew.col[is_skew.argmax()]
        raise ValueError(
            f"{name} is not symmetric: [{i}, {j}] is {matrix[i, j]:.12g}, and [{j}, {i}] is "
            f"{matrix[j, i]:.12g}. If a matrix L stands for −∇² and is already divided by the "
            "cells' volumes (for a graph, the degrees), pass diag(volumes) @ L as stiffness, with "
            "mass=volumes; L itself must not be passed with mass. For an absorbing wall, remove "
            "its columns as well as its rows. A drift cannot be handled"
        )
    return sparse.csr_array((matrix + matrix.T) / 2)


def _precision(given: Any) -> float:
    dtype = given.dtype if hasattr(given, "dtype") else np.asarray(given).dtype
    return float(np.finfo(dtype if dtype.kind == "f" else float).eps)


def _roundings(matrix: sparse.csr_array) -> Array:
    """How often each row may have been rounded: to add it up for the diagonal, and to scale it."""
    return np.diff(matrix.indptr) + 4.0
