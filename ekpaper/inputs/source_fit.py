"""Fit a function f(t, x) by pieces in x and in log t, and separate it into products."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ekpaper import checks
from ekpaper.checks import Array
from ekpaper.functions.sampling import Sampler
from ekpaper.inputs import fitting, survey
from ekpaper.inputs.blend import Blend
from ekpaper.inputs.fitting import TAIL_TERMS, TERMS
from ekpaper.inputs.history import History
from ekpaper.inputs.piecewise import Piecewise
from ekpaper.inputs.rate import FittedRate
from ekpaper.inputs.separation import separate
from ekpaper.inputs.shape import Shape
from ekpaper.inputs.term import FLOOR, Envelope, Term

SourceFunction = Callable[[float, Any], Any]

EXAMPLE = "pass a function of one time and an array of x, such as lambda t, x: np.exp(-t - x**2)"
MAX_PIECES = 10_000  # in x
_MOST_PANELS = 2000  # in time
_MOST_SAMPLES = 50_000_000  # times × points: 400 MB
_MOST_STEPS = 250_000  # of the survey in time: several seconds
_FIRST_LOOKS = np.array([1e-4, 1e-3, 0.011, 0.07, 0.19, 0.31, 0.43, 0.56, 0.68, 0.81, 0.93, 0.999])
_MOST_FURTHER_LOOKS = 40
_NEW_SHAPE = 1e-7  # a time is worth a further look if its shape differs so much from the others
_FAINT = 1e-3  # of the largest size: a time at which f is smaller counts for less
_SEPARATION = 1e-13  # a product that is smaller, relative to the largest, is rounding
_FLOAT32_SEPARATION = 1e-6


def fit(f: SourceFunction, times: Array, progress: bool | None) -> Term | None:
    """Copy `f` up to the last of the ascending `times`. None, and a warning, if it is all 0."""
    blend = Blend(Sampler("source", f))
    outline = blend.including(times[-1] * _FIRST_LOOKS)
    if len(outline.pieces) > MAX_PIECES:
        raise ValueError(
            f"source needs {len(outline.pieces):,} pieces in x, over the limit of {MAX_PIECES:,}: "
            "smooth it, or declare its table with Source(Profile(x, values), rate)"
        )
    found = [outline.pieces.points(6, 1000), blend.landmarks(times[-1:])]
    probes = np.concatenate([*found, survey.points(survey.COARSE)])
    probes = probes[probes != 0]  # a value at that one point has no mass
    probe = partial(blend.sample, probes)
    most_panels = min(_MOST_PANELS, _MOST_SAMPLES // (TERMS**2 * len(outline.pieces)))
    history = History("source", probe, probes.size, times, _MOST_STEPS, most_panels, progress)
    if not history.sizes.any():
        _warn_of_nothing(blend, times[-1])
        return None

    edges = history.edges(outline.is_float32)
    middles = (edges[:-1] + edges[1:]) / 2
    at_middles = history.sample(probe, middles)
    telling = np.maximum(middles[_telling_rows(at_middles)], history.floor)
    finer = blend.including(np.exp(telling))
    if TERMS**2 * len(finer.pieces) * middles.size <= _MOST_SAMPLES:
        outline = finer  # otherwise the errors below tell what the coarser one lacks
    survey.warn_of_thin_features("source", blend.thin)
    if blend.spike is not None:
        survey.warn_of_spike("source", blend.spike, is_alone=False)

    series = _series(blend, history, outline.pieces.edges, edges)
    errors, sizes = _errors_and_sizes(series)
    errors += history.doubt * sizes * (edges[:-1, None] < history.floor)
    # The errors so far are those of the samples. The probes show what lies between them.
    centres = (series @ legendre.legvander(0, TERMS - 1)[0]).T
    panel = outline.pieces.panel(probes)
    for row, vector, sampled in zip(errors, centres, at_middles, strict=True):
        copied = _in_x(outline, vector)(probes)
        np.maximum.at(row, panel, np.abs(copied - sampled))
    term = separated(outline, edges, series, errors, sizes)
    return replace(term, is_resolved=history.is_resolved)


def separated(outline: Shape, edges: Array, series: Array, errors: Array, sizes: Array) -> Term:
    """The sum of products that equals a table of coefficients like that of `_series`."""
    tolerance = _FLOAT32_SEPARATION if outline.is_float32 else _SEPARATION
    vectors, rates, left_out = separate(series, tolerance)
    errors = errors + left_out[:-2].reshape(-1, TERMS, edges.size - 1).sum(axis=1).T
    bodies = _in_x(outline, vectors)
    floors = FLOOR * sizes.max(axis=1)
    lengths = 2 * outline.pieces.radius
    advice = (
        "source is noisy, has a jump or kink that moves, has more detail in time than can be "
        "followed, or mixes powers of t very near 1/t; smooth it, or declare it with "
        "Source(shape, rate), where the rate may be a Profile or Steps"
    )
    return Term(
        rate=FittedRate(Piecewise(edges, rates, np.zeros((len(rates), 2)))),
        bodies=bodies,
        outline=replace(outline, function=None, name="source"),
        far_values=bodies.outside,
        sizes=Envelope.of(sizes, floors, lengths),
        errors=(Envelope.of(errors, floors, lengths),),
        advice=outline.advice if outline.is_float32 else advice,
    )


def require_signature(f: SourceFunction) -> None:
    """Refuse a function that does not take (t, x), as far as its arguments' names tell."""
    try:
        signature = inspect.signature(f)
        first, second = [*signature.bind(0, 0).arguments, "", ""][:2]
    except ValueError:  # a built-in that does not say
        return
    except TypeError:
        raise TypeError(
            f"source takes ({', '.join(signature.parameters)}), not (t, x): {EXAMPLE}, or "
            "Source(shape, rate)"
        ) from None
    if first.lower() in ("x", "xs", "position") or second.lower() in ("t", "tau", "time"):
        raise TypeError(f"source takes {signature}, so its arguments are swapped: {EXAMPLE}")


def _series(blend: Blend, history: History, x_edges: Array, y_edges: Array) -> Array:
    """The coefficients of τ·f, with the shape (entries in x, panels in y, terms in y).

    The entries in x are the coefficients on each panel, and then the two far values.
    """
    in_x = fitting.nodes(x_edges[:-1], x_edges[1:])
    in_y = fitting.nodes(y_edges[:-1], y_edges[1:])
    x = np.append(in_x, survey.points()[[0, -1]])
    series = np.empty((x.size, *in_y.shape))
    for panel, y in enumerate(in_y):
        vectors = history.sample(partial(blend.sample, x), y)
        samples = vectors[:, :-2].reshape(TERMS, *in_x.shape)
        vectors[:, :-2] = fitting.expand(samples, in_x, x_edges[:-1], x_edges[1:]).reshape(
            TERMS, -1
        )
        low, high = y_edges[panel : panel + 2, None]
        series[:, panel] = fitting.expand(vectors.T, y[None], low, high)
    return series


def _errors_and_sizes(series: Array) -> tuple[Array, Array]:
    """Both have a row for each panel in y, and a column for each panel in x."""
    size = np.abs(series[:-2]).reshape(-1, TERMS, *series.shape[1:])
    errors_in_x = size[:, -TAIL_TERMS:, :, 0].sum(axis=1)
    errors_in_y = fitting.tail(size).max(axis=1)
    return (errors_in_x + errors_in_y).T, size.sum(axis=(1, 3)).T


def _in_x(outline: Shape, vectors: Array) -> Piecewise:
    """The functions whose entries in x run along the last axis of `vectors`."""
    coefficients = vectors[..., :-2].reshape(*vectors.shape[:-1], -1, TERMS)
    return Piecewise(outline.pieces.edges, coefficients, vectors[..., -2:])


def _telling_rows(shapes: Array) -> list[int]:
    """A few rows that the others are sums of, chosen by Gram–Schmidt with pivoting."""
    sizes = np.abs(shapes).max(axis=1, keepdims=True)
    rest = shapes / np.maximum(sizes, _FAINT * sizes.max() or 1)
    chosen: list[int] = []
    while len(chosen) < _MOST_FURTHER_LOOKS:
        norms = np.linalg.norm(rest, axis=1)
        if norms.max() <= _NEW_SHAPE:
            break
        chosen.append(int(norms.argmax()))
        direction = rest[chosen[-1]] / norms.max()
        rest -= np.outer(rest @ direction, direction)
    return chosen


def _warn_of_nothing(blend: Blend, last: float) -> None:
    if blend.spike is not None:
        survey.warn_of_spike("source", blend.spike, is_alone=True)
        return
    checks.warn(
        f"source is 0 wherever it was examined, up to t = {last:g}. It may only start later. But "
        "if it is very narrow or very brief, it has been missed: declare it with "
        "Source(shape, rate), using Steps or a Point",
        checks.InputWarning,
    )
