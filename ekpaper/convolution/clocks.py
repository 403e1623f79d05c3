"""Interpolation in the logarithm of the clock, so that many times share a few sweeps.

Each Fourier mode of the solution is E_β(−ξ²c), which is analytic and bounded for |Im log c| < π/2.
So on a band of log c, the solution at Chebyshev nodes gives it everywhere else.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse

from ekpaper.checks import TINY, Array, Indices

SPAN = 3.0  # of a band, in log c
ROUNDING = 1e-14  # the error with as many nodes as help
_GAIN = 2.5  # by which each further node divides the error, on such a band, at β = 1


def nodes_for(error: float) -> int:
    """Return the number of nodes that keeps a band's error below this share of the solution."""
    return 1 + int(math.log(1 / error + 1) / math.log(_GAIN))


def locate(depths: Array) -> tuple[Indices, Array]:
    """Return the band of each *depth*, log(top clock/c), and its place in [−1, 1] there."""
    bands = np.floor(depths / SPAN)
    return bands.astype(int), 2 * (depths / SPAN - bands) - 1


def node_depths(band: int, count: int) -> Array:
    """Return the depths of the nodes of a band."""
    return SPAN * (band + (1 + chebyshev.chebpts1(count)) / 2)


@cache
def to_nodes(count: int) -> Any:
    """Return the matrix that turns weights on T₀, T₁, … into weights on the nodes."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1))


def share(widths: Array) -> tuple[Array, sparse.csr_array]:
    """Return fewer widths, and a matrix whose rows give the solutions for `widths` from theirs.

    A band with fewer widths than nodes keeps its own. This serves u₀. For a source,
    `forcing.duhamel` uses the same bands, and integrates over τ at once.
    """
    count = nodes_for(ROUNDING)
    distinct, original = np.unique(widths, return_inverse=True)
    ratios = np.maximum(distinct / (distinct[-1] or 1), TINY)  # t = 0 is alone in the deepest band
    bands, places = locate(-2 * np.log(ratios))

    shared = []
    blocks = []
    for band in np.unique(bands)[::-1]:  # in the order of `distinct`
        here = bands == band
        if here.sum() > count:
            shared.append(distinct[-1] * np.exp(-node_depths(band, count) / 2))
            blocks.append(chebyshev.chebvander(places[here], count - 1) @ to_nodes(count))
        else:
            shared.append(distinct[here])
            blocks.append(np.eye(here.sum()))
    matrix = sparse.block_diag([sparse.coo_array(block) for block in blocks], "csr")
    return np.concatenate(shared), matrix[original]
