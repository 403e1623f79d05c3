"""Find where in x and when a source acts."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ekpaper import initial, survey
from ekpaper.checks import Array, Function
from ekpaper.fitting import Fitter
from ekpaper.initial import InitialData
from ekpaper.sampling import is_float32, require_one_dimension

SourceFunction = Callable[[float, Any], Any]

EARLIEST = 1e-280
_FINEST = 1e-13  # in log t


def _survey_times(times: Array, stride: int, even: int) -> Array:
    """Steps of stride × 0.1% from 1e-5 of the last time, and so many even steps besides."""
    low = math.floor(min(math.log10(times[0]) - 1, math.log10(times[-1]) - 5))
    steps = survey.progression(low, math.ceil(math.log10(times[-1])), stride)
    early = 10.0 ** np.arange(low - 25, low)
    tau = np.concatenate([early, steps, times[-1] * (np.arange(even) + 0.5 + 1e-7) / even])
    return np.union1d(tau[tau < times[-1]], times)


class Blend:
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

    def landmarks(self, times: Array) -> Array:
        """Where f bends most, by a search in steps of 1% of |x| and about 5% of the last time."""
        x = survey.points(10)
        bends = np.zeros(x.size - 2)
        for t in _survey_times(times[-1:], 100, 40)[25:].tolist():
            values = survey.look(*self._at(t), x)
            bends = np.maximum(bends, np.abs(np.diff(values, 2)) / (np.abs(values).max() or 1))
        return np.asarray(x[1:-1][np.argsort(bends)[-300:]])

    def sample(self, t: float, x: Array) -> Array:
        return initial.sample_alive(*self._at(t), self.outline, x)

    def __call__(self, x: Array) -> Array:
        return sum((weight * self.sample(t, x) for t, weight in self.terms), np.zeros(x.size))

    def _at(self, t: float) -> tuple[str, Function]:
        return f"source(t={t:.6g})", partial(self.f, t)


class History:
    """τ·f at fixed probes in x, as a function of y = log τ: surveyed, and then fitted."""

    def __init__(self, blend: Blend, probes: Array, times: Array) -> None:
        self.blend, self.probes, self.times = blend, probes, times
        self.weights = np.sin(np.arange(probes.size) ** 2.0 + 1)
        self.floor, self.power, self.doubt = -math.inf, 0.0, 0.0
        y = np.log(_survey_times(times, 10, 4000))
        seen = [self._look(point) for point in y]
        earliest = max(size for _, size in seen[: np.searchsorted(y, math.log(times[0])) + 1])
        while seen[0][1] > 1e-17 * earliest and y[0] > math.log(EARLIEST):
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

    def fit(self, budget: int, rounded: bool) -> Array:
        """The edges of at most about `budget` panels in y."""
        ends = np.searchsorted(self.y, np.log(self.times))
        reached = np.maximum.accumulate(self.sizes)[ends]
        ends, reached = ends[reached > 0], reached[reached > 0]
        start = self.y[max(int(np.argmax(self.sizes > 1e-17 * reached[0])) - 1, 0)]
        ladder = self.y[-1] - np.append(0, 3.0 ** np.arange(14))
        edges = np.concatenate([ladder, [self.floor], *islice(self._switches(), budget // 3)])
        edges = np.unique(np.maximum(edges, start))
        # After the whole, each time at which f is still far smaller gets a fit to its own scale.
        steps = np.diff(np.floor(np.log10(reached / reached[-1]) / -2), append=-1)
        for last in ends[steps != 0][::-1]:
            early = np.append(edges[edges < self.y[last]], self.y[last])
            fitter = Fitter(
                lambda y: np.array([self._look(point)[0] for point in y]),
                self.y[: last + 1],
                self.values[: last + 1],
                tolerance=1e-5 if rounded else 1e-12,
                finest=_FINEST,
                budget=budget if last == ends[-1] else early.size + 30,
            )
            edges = np.union1d(edges, fitter.fit(early)[0])
        return np.asarray(edges)

    def _switches(self) -> Iterator[list[float]]:
        """Close in on each step in the survey, with one call for each halving in place of 48."""
        slopes = np.pad(np.abs(np.diff(self.values)) / np.diff(self.y), 2)
        around = np.maximum(
            np.minimum(slopes[:-4], slopes[1:-3]), np.minimum(slopes[3:-1], slopes[4:])
        )
        large = np.abs(np.diff(self.values)) > 1e-6 * np.abs(self.values).max()
        for i in np.flatnonzero(large & (slopes[2:-2] > 20 * around)):
            y, values = list(self.y[i : i + 2]), list(self.values[i : i + 2])
            while y[1] - y[0] > _FINEST / 2 and y[0] < (middle := sum(y) / 2) < y[1]:
                value = self._look(middle)[0]
                nearer = int(abs(value - values[1]) < abs(value - values[0]))
                y[nearer], values[nearer] = middle, value
            yield y

    def telling_times(self, middles: Array) -> Array:
        """Up to 40 of these times, at which f has shapes in x that the others are made of."""
        shapes, chosen = np.array([self.sample(y, self.probes) for y in middles]), list[np.intp]()
        sizes = np.abs(shapes).max(axis=1, keepdims=True)
        shapes /= np.maximum(sizes, 1e-3 * sizes.max() or 1)
        while len(chosen) < 40 and (norms := np.linalg.norm(shapes, axis=1)).max() > 1e-7:
            chosen.append(norms.argmax())
            direction = shapes[chosen[-1]] / norms.max()
            shapes -= np.outer(shapes @ direction, direction)
        return np.asarray(np.exp(np.maximum(middles[chosen], self.floor)))
