"""Write a table of coefficients in x and t as a short sum of products of the two."""

import numpy as np

from ekpaper.checks import TINY, Array

# Numbers of products. Most sources need one or two, and a bump that moves by a hundred widths
# needs about the last.
_GUESSES = (8, 32, 128, 512)
_SPARE = 4  # the guess is large enough once so many of its products turn out to be negligible


def separate(series: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """Return vectors v and rates r with series[i, panel, n] ≈ Σ_k v[k, i] r[k, panel, n].

    Also return a bound on what is left out, for each i and panel. This is the singular value
    decomposition, cut off at `tolerance` of the largest value. It is found from random sums of
    the rows, which costs far less than the whole decomposition when few products are needed.
    """
    entries, panels, terms = series.shape
    scales = np.abs(series).max(axis=(0, 2), initial=TINY)  # a faint panel keeps its own digits
    matrix = (series / scales[:, None]).reshape(entries, -1)
    random = np.random.default_rng(0)
    for guess in _GUESSES:
        sums = random.standard_normal((guess, entries)) @ matrix
        basis = np.linalg.qr(sums.T)[0]
        reduced = matrix @ basis
        _, strengths, rotation = np.linalg.svd(np.linalg.qr(reduced, mode="r"))
        count = max(int(np.sum(strengths > tolerance * strengths[0])), 1)
        if count <= guess - _SPARE:
            break

    vectors = rotation[:count] @ reduced.T
    rates = rotation[:count] @ basis.T
    matrix -= vectors.T @ rates
    left_out = np.abs(matrix, out=matrix).reshape(series.shape).max(axis=2) * scales
    # With vectors of size 1, the rates alone tell which times matter.
    sizes = np.abs(vectors).max(axis=1, keepdims=True, initial=TINY)
    rates = (sizes * rates).reshape(count, panels, terms) * scales[:, None]
    return vectors / sizes, rates, left_out
