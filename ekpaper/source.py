"""Turn a source f(t, x) into a piecewise polynomial in x and in log t."""

import inspect
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from ekpaper import fitting, survey
from ekpaper.checks import Array
from ekpaper.fitting import TERMS
from ekpaper.forcing import Forcing
from ekpaper.hermite import Hermite
from ekpaper.initial import InitialData
from ekpaper.piecewise import Piecewise
from ekpaper.source_survey import EARLIEST, Blend, History, SourceFunction
from ekpaper.sweep import green_peak

_MAX_SAMPLES = 50_000_000  # times × points
_MAX_PIECES = 10_000
_FIRST_LOOKS = np.array([1e-4, 1e-3, 0.011, 0.07, 0.19, 0.31, 0.43, 0.56, 0.68, 0.81, 0.93, 0.999])


@dataclass(frozen=True, eq=False)
class Source:
    """A checked source, and a copy of it."""

    shape: InitialData  # a blend of f at many times: whatever f needs in x, this needs too
    forcing: Forcing  # of the coefficients on the blend's panels, and then the two far values
    errors: Array  # (time panels, x panels), of τ·f
    sizes: Array  # the same, of |τ·f|

    @property
    def advice(self) -> str:
        """What to do if the copy is not good enough."""
        if self.shape.is_float32:
            return "source returns float32, which has 7 digits; compute it in float64 for more"
        return (
            "source is noisy, has a jump or kink that moves, has more detail in time than can be "
            "followed, or mixes powers of t very near 1/t; smooth it"
        )

    def releases(self, t: float, alpha: float, beta: float) -> tuple[Array, Piecewise]:
        """Clocks and a stack of functions whose evolutions add up to the source's part of u."""
        clocks, vectors = self.forcing.releases(t, alpha, beta)
        return clocks, self.stack(vectors)

    def project(self, basis: Hermite, progress: bool | None) -> Forcing:
        """The source's coefficients in the basis."""
        return self.forcing.mapped(lambda vectors: basis.integrate(self.stack(vectors), progress))

    def effect(self, of: Array, t: float, width: float, alpha: float, beta: float) -> float:
        """A bound on what `errors` or `sizes` add to the solution, whose kernel has that width."""
        y, weights, remaining = self.forcing.rule(t, alpha, beta)
        panel, heights = (
            self.forcing.pieces.panel(y),
            green_peak(width * np.exp(remaining / 2), beta),
        )
        floor = 1e-12 * self.sizes.max(axis=1)  # below it values count, above it areas
        areas = np.where(of > floor[:, None], of, 0) @ (2 * self.shape.pieces.radius)
        bounds = np.minimum(of.max(axis=1)[panel], floor[panel] + areas[panel] * heights)
        return float(weights @ bounds)

    def far_totals(self, times: Array) -> Array:
        """∫₀ᵗ f dτ at the two ends of the survey, one row for each time."""
        far = self.forcing.mapped(lambda vectors: vectors[..., -2:])
        totals, rounding = far.total(times), 1e-13 * far.pieces.sizes @ far.pieces.radius
        return np.where(np.abs(totals) > rounding, totals, 0)

    def stack(self, vectors: Array) -> Piecewise:
        """The functions of x that vectors like the forcing's stand for."""
        coefficients = vectors[..., :-2].reshape(*vectors.shape[:-1], -1, TERMS)
        return Piecewise(self.shape.pieces.edges, coefficients, vectors[..., -2:])


def examine_source(f: SourceFunction, times: Array) -> Source | None:
    """Check `f`, and copy it up to the last of the `times`. None if it does nothing there."""
    _require_signature(f)
    times = np.unique(times[times > EARLIEST * 1e40])
    if not times.size:
        return None
    blend = Blend(f)
    shape = blend.including(times[-1] * _FIRST_LOOKS)
    if len(shape.pieces) > _MAX_PIECES:
        raise ValueError(
            f"source needs {len(shape.pieces):,} pieces in x, over the limit of {_MAX_PIECES:,}: "
            "smooth it, or thin out its table"
        )
    probes = np.concatenate(
        [shape.pieces.points(6, 1000), blend.landmarks(times), survey.points(250)]
    )
    history = History(blend, probes, times)
    if not history.sizes.any():
        return None
    edges = history.fit(min(2000, _MAX_SAMPLES // (TERMS**2 * len(shape.pieces))), shape.is_float32)
    middles = (edges[:-1] + edges[1:]) / 2
    finer = blend.including(history.telling_times(middles))
    if TERMS**2 * len(finer.pieces) * (edges.size - 1) <= _MAX_SAMPLES:
        shape = finer  # otherwise the errors below tell what the coarser one lacks

    low, high = shape.pieces.edges[:-1], shape.pieces.edges[1:]
    in_x, in_y = fitting.nodes(low, high), fitting.nodes(edges[:-1], edges[1:])
    x = np.append(in_x, survey.points()[[0, -1]])
    vectors = np.array([history.sample(y, x) for y in in_y.flat])
    series = fitting.expand(vectors[:, :-2].reshape(-1, *in_x.shape), in_x, low, high)
    vectors[:, :-2] = series.reshape(len(vectors), -1)
    series = fitting.expand(vectors.T.reshape(-1, *in_y.shape), in_y, edges[:-1], edges[1:])
    size = np.abs(series[:-2]).reshape(low.size, TERMS, -1, TERMS)
    errors = size[:, -3:, :, 0].sum(axis=1) + fitting.tail(size).max(axis=1)
    sizes = size.sum(axis=(1, 3))
    errors += history.doubt * sizes * (edges[:-1] < history.floor)
    forcing = Forcing(Piecewise(edges, series, np.zeros((x.size, 2))))
    source = Source(replace(shape, function=None), forcing, errors.T, sizes.T)
    # The errors so far are those of the samples. The probes show what lies between them.
    centres = (series @ legendre.legvander(0, TERMS - 1)[0]).T
    for row, y, vector in zip(source.errors, middles, centres, strict=True):
        copied = source.stack(vector)(probes)
        np.maximum.at(row, shape.pieces.panel(probes), np.abs(copied - history.sample(y, probes)))
    return source


def _require_signature(f: SourceFunction) -> None:
    example = (
        "pass a function of one time and an array of x, such as lambda t, x: np.exp(-t - x**2)"
    )
    if not callable(f):
        raise TypeError(f"source is a {type(f).__name__}: {example}")
    try:
        signature = inspect.signature(f)
        first, second = [*signature.bind(0, 0).arguments, "", ""][:2]
    except ValueError:  # a built-in that does not say
        return
    except TypeError:
        raise TypeError(
            f"source takes ({', '.join(signature.parameters)}), not (t, x): {example}"
        ) from None
    if first.lower() in ("x", "xs", "position") or second.lower() in ("t", "tau", "time"):
        raise TypeError(f"source takes {signature}, so its arguments are swapped: {example}")
