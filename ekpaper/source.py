"""Turn a source f(t, x) into a piecewise polynomial in x and in log t."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ekpaper import fitting, initial, survey
from ekpaper.checks import Array, Function
from ekpaper.fitting import TERMS, Fitter
from ekpaper.forcing import Forcing
from ekpaper.hermite import Hermite
from ekpaper.initial import InitialData
from ekpaper.piecewise import Piecewise
from ekpaper.sampling import is_float32, require_one_dimension
from ekpaper.sweep import green_peak

SourceFunction = Callable[[float, Any], Any]

_MAX_SAMPLES = 50_000_000  # times × points
_MAX_PIECES = 10_000
_EARLIEST = 1e-280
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
        return clocks, self._stack(vectors)

    def project(self, basis: Hermite, progress: bool | None) -> Forcing:
        """The source's coefficients in the basis."""
        self.shape.require_decay("source")
        return self.forcing.mapped(lambda vectors: basis.integrate(self._stack(vectors), progress))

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

    def _stack(self, vectors: Array) -> Piecewise:
        coefficients = vectors[..., :-2].reshape(*vectors.shape[:-1], -1, TERMS)
        return Piecewise(self.shape.pieces.edges, coefficients, vectors[..., -2:])


def examine_source(f: SourceFunction, times: Array) -> Source | None:
    """Check `f`, and copy it up to the last of the `times`. None if it does nothing there."""
    _require_signature(f)
    times = np.unique(times[times > _EARLIEST * 1e40])
    if not times.size:
        return None
    blend = _Blend(f)
    shape = blend.including(times[-1] * _FIRST_LOOKS)
    if len(shape.pieces) > _MAX_PIECES:
        raise ValueError(
            f"source needs {len(shape.pieces):,} pieces in x, over the limit of {_MAX_PIECES:,}: "
            "smooth it, or thin out its table"
        )
    probes = np.append(shape.pieces.points(6, 2000), survey.points(100))
    history = _History(blend, probes, times)
    if not history.sizes.any():
        return None
    edges = history.fit(len(shape.pieces), shape.is_float32)
    finer = blend.including(history.telling_times(edges))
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
    return Source(replace(shape, function=None), forcing, errors.T, sizes.T)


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
        raise TypeError(f"source takes {signature}, not (t, x): {example}") from None
    if first.lower() in ("x", "xs", "position") or second.lower() in ("t", "tau", "time"):
        raise TypeError(f"source takes {signature}, so its arguments are swapped: {example}")


class _Blend:
    """A sum of f at several times, each scaled to a peak near 1, with weights that never cancel."""

    def __init__(self, f: SourceFunction) -> None:
        self.f, self.x = f, survey.points()
        self.values, self.terms = np.zeros(self.x.size), list[tuple[float, float]]()
        self.outline, self.is_float32 = np.zeros((2, 2)), False

    def including(self, times: Array) -> InitialData:
        for t in times.tolist():
            name, at_t = self._at(t)
            values = survey.look(name, at_t, self.x)
            if values.any():
                require_one_dimension(name, at_t, self.x, values)
                weight = (2 + math.sin(len(self.terms) ** 2)) / max(np.abs(values).max(), 1e-200)
                self.is_float32 |= is_float32(values)
                self.values += weight * values
                self.terms.append((t, weight))
        self.outline = initial.outline(self.x, self.values) * [[1], [0]]
        return initial.copy("source", self, self.x, self.values, self.is_float32)

    def sample(self, t: float, x: Array) -> Array:
        return initial.sample_alive(*self._at(t), self.outline, x)

    def __call__(self, x: Array) -> Array:
        return sum((weight * self.sample(t, x) for t, weight in self.terms), np.zeros(x.size))

    def _at(self, t: float) -> tuple[str, Function]:
        return f"source(t={t:.6g})", partial(self.f, t)


class _History:
    """τ·f at fixed probes in x, as a function of y = log τ: surveyed, and then fitted."""

    def __init__(self, blend: _Blend, probes: Array, times: Array) -> None:
        self.blend, self.probes, self.times = blend, probes, times
        self.weights = np.sin(np.arange(probes.size) ** 2.0 + 1)
        self.floor, self.power, self.doubt = -math.inf, 0.0, 0.0
        low, high = math.floor(math.log10(times[0])) - 3, math.ceil(math.log10(times[-1]))
        tau = np.concatenate([10.0 ** np.arange(low - 25, low), survey.progression(low, high, 10)])
        y = np.log(np.union1d(tau[tau < times[-1]], times))
        seen = [self._look(point) for point in y]
        earliest = max(size for _, size in seen[: np.searchsorted(y, math.log(times[0])) + 1])
        while seen[0][1] > 1e-17 * earliest and y[0] > math.log(_EARLIEST):
            y = np.insert(y, 0, y[0] - 10)
            seen.insert(0, self._look(y[0]))
            if seen[0][1] >= seen[1][1] * (1 - 1e-6) and seen[1][1] >= seen[2][1] * (1 - 1e-6):
                raise ValueError(
                    "source grows like 1/t or faster toward t = 0, so its integral is infinite: "
                    "pass one that grows more slowly"
                )
        if seen[0][1] > 1e-17 * earliest:  # floats end here, so go on by the same power of τ
            self.floor, self.power = y[0], math.log(seen[1][1] / seen[0][1]) / (y[1] - y[0])
            last, before = (self.sample(y[i], probes) / seen[i][1] for i in (0, 1))
            bend = abs(np.diff(np.log([size for _, size in seen[:3]]), 2)[0])
            self.doubt = (np.abs(last - before).max() + bend / (10 * self.power)) / (
                10 * self.power
            )
            y = np.insert(y, 0, y[0] - 40 / self.power)
            seen.insert(0, self._look(y[0]))
        self.y, (self.values, self.sizes) = y, np.array(seen).T

    def sample(self, y: float, x: Array) -> Array:
        tau = min(math.exp(max(y, self.floor)), float(self.times[-1]))
        return tau * math.exp(self.power * min(y - self.floor, 0)) * self.blend.sample(tau, x)

    def _look(self, y: float) -> tuple[float, float]:
        values = self.sample(y, self.probes)
        return float(values @ self.weights), float(np.abs(values).max())

    def fit(self, panels_in_x: int, rounded: bool) -> Array:
        """The edges of panels in y. While f is still small, it is fitted to its own scale."""
        ends = np.searchsorted(self.y, np.log(self.times))
        reached = np.maximum.accumulate(self.sizes)[ends]
        ends, reached = ends[reached > 0], reached[reached > 0]
        ends = ends[np.append(np.diff(np.floor(np.log10(reached / reached[-1]) / -2)) != 0, True)]
        start = max(int(np.argmax(self.sizes > 1e-17 * reached[0])) - 1, 0)
        budget = min(2000, _MAX_SAMPLES // (TERMS**2 * panels_in_x)) // ends.size
        edges = [np.array([max(self.floor, self.y[start])])]
        for first, last in zip([start, *ends[:-1]], ends, strict=True):
            fitter = Fitter(
                lambda y: np.array([self._look(point)[0] for point in y]),
                self.y[: last + 1],
                self.values[: last + 1],
                tolerance=1e-5 if rounded else 1e-12,
                finest=1e-13,
                budget=budget,
            )
            ladder = np.clip(self.y[last] - 3.0 ** np.arange(14), self.y[first], None)
            edges.append(fitter.fit(np.union1d(ladder, self.y[[first, last]]))[0])
        return np.unique(np.concatenate(edges))

    def telling_times(self, edges: Array) -> Array:
        """Up to 24 times, spread over the panels on which f does something."""
        middles = (edges[:-1] + edges[1:]) / 2
        shares = np.diff(edges) * [self._look(y)[1] for y in middles]
        middles = middles[shares >= 1e-9 * shares.max()]
        return np.asarray(np.exp(np.maximum(middles[:: 1 + middles.size // 24], self.floor)))
