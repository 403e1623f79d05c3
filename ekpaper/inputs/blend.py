"""Find where in x a function f(t, x) acts, by surveying it at several times."""

import math

import numpy as np

from ekpaper.checks import Array
from ekpaper.functions.sampling import Sampler
from ekpaper.inputs import initial, survey
from ekpaper.inputs.history import survey_times
from ekpaper.inputs.shape import Shape
from ekpaper.inputs.survey import Failures, Outline, Survey

_FAINTEST = 1e-200  # a smaller peak is not scaled up any further, lest its weight overflow
_LANDMARKS = 300


class Blend:
    """A sum of f at several times, each scaled to a peak near 1, with weights that never cancel.

    Whatever pieces f needs in x at any of those times, the blend needs too.
    """

    def __init__(self, f: Sampler) -> None:
        self.f = f
        self.spike: float | None = None  # a single point at which f stands out
        self.thin = np.empty(0)  # the places of features that the survey could not resolve
        self._seen = Survey(survey.points(), np.zeros(survey.points().size), Failures())
        self._weights: dict[float, float] = {}  # for each time
        self._outline = Outline()
        self._is_float32 = False

    def including(self, times: Array) -> Shape:
        """Add f at these times, and fit the sum."""
        for t in times.tolist():
            self._include(t)
        self._outline = self._seen.outline()._replace(left=0.0, right=0.0)
        refined, self.thin = survey.refine(self, self._seen)
        return initial.fit("source", self, refined, self._is_float32)

    def landmarks(self, last: Array) -> Array:
        """Where f bends most, by a search in steps of 1% of |x| and 2.5% of the `last` time."""
        x = survey.points(10)
        bends = np.zeros(x.size - 2)
        for t in survey_times(last, 100, 40).tolist():
            seen = survey.look(self.f, x, t)
            bends = np.maximum(bends, np.abs(np.diff(seen.values, 2)) / (seen.peak or 1))
        return np.asarray(x[1:-1][np.argsort(bends)[-_LANDMARKS:]])

    def sample(self, x: Array, times: Array) -> Array:
        """f itself, with a row for each time."""
        values = np.empty((times.size, x.size))
        for row, t in enumerate(times.tolist()):
            values[row] = survey.sample_surveyed(self.f, self._outline, x, t)
        return values

    def __call__(self, x: Array) -> Array:
        total = np.zeros(x.size)
        for t, weight in self._weights.items():
            total += weight * survey.sample_surveyed(self.f, self._outline, x, t)
        return total

    def _include(self, t: float) -> None:
        if t in self._weights:
            return
        x, total, failures = self._seen
        seen = survey.look(self.f, x, t)
        if self.spike is None:
            self.spike = survey.find_spike(self.f, seen.peak, t)
        if self.spike == 0:  # the one round number that the survey itself hits
            seen.values[x.size // 2] = seen.values[x.size // 2 + 1]
        if not seen.values.any():
            return
        survey.require_one_dimension(self.f, seen, t)
        weight = (2 + math.sin(len(self._weights) ** 2)) / max(seen.peak, _FAINTEST)
        self._weights[t] = weight
        self._is_float32 |= seen.is_float32
        self._seen = Survey(x, total + weight * seen.values, failures.joined(seen.failures))
