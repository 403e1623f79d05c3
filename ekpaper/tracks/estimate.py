"""The parameters that maximise the likelihood, and their intervals.

The search runs in four variables in which the likelihood is nearly a parabola: α; the spread
q = −log(1 − β²), since Λ varies like 1 − β² and has a long tail near β = 1; the logarithm of the
scale; and the variance of the noise.
"""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from ekpaper.checks import Array
from ekpaper.progress import Advance, unwatched
from ekpaper.tracks import newton
from ekpaper.tracks.likelihood import Likelihood, Model

ALPHA, SPREAD, LOG_SCALE, NOISE = range(4)
_LEAST_BETA = 0.01
ALPHA_RANGE = (0.01, 1.99)
FEW_TRACKS = 20  # each track shows one Λ, and fewer say nothing sound of how Λ varies


def _spread(beta: float) -> float:
    return -math.log1p(-(beta**2))


_NEARLY_ONE = 0.9999  # the search in β ends here, and β = 1 is fitted by itself
_LOW = np.array([ALPHA_RANGE[0], _spread(_LEAST_BETA), -40, 0])
_HIGH = np.array([ALPHA_RANGE[1], _spread(_NEARLY_ONE), 40, math.inf])
_STRIDES = np.array([0.4, 2, 2, math.inf])
_FIRST_ALPHA = 0.9
_FIRST_BETA = 0.7
_FIRST_NOISE_VARIANCE = 0.05
_CONVERGED = 2e-3  # in log likelihood, for the last Newton step: a sixteenth of a standard error
_PROFILE_CONVERGED = 0.3  # the value after such a step is good to about 0.01
_ROOT_TOLERANCE = 0.1  # in standard errors: from so near an interval's end, one secant step will do
_FIRST_DISTANCES = (0.002, 0.3)  # in β², from the peak to the first try at an interval's end
_ROOT_STEPS = 12
_MANY_TRACKS = 50  # from here on, the spread of the tracks' own scores is worth using
_BY_CHANCE = 1.5  # the scores for β have long tails, so their variance is easily off by this factor
_LEAST_GAMMA_AT = 0.4616  # the β at which Γ(1 + β) is least
_LOG_LAMBDA_VARIANCE = math.pi**2 / 6  # its largest, which it has as β → 0


class Estimate:
    """The best `Model`: the `peak` of the likelihood in the `free` variables, and its intervals."""

    peak: newton.Peak
    gain: float  # of its log likelihood over the best one with β = 1

    def __init__(self, likelihood: Likelihood, held: tuple[str, ...], beta: float | None) -> None:
        """`held` names some of alpha, beta and noise. If it names beta, that is its value."""
        self.likelihood = likelihood
        self.held = held
        self.free = np.array([name not in held for name in ("alpha", "beta", "scale", "noise")])
        self.held_beta = beta if "beta" in held else None
        self._beta_intervals: dict[float, tuple[float, float]] = {}  # by level, once found
        self._others = self.free & (np.arange(4) != SPREAD)
        self._advance: Advance = unwatched

    def search(self, alpha: float | None, noise_variance: float | None, advance: Advance) -> None:
        """Find the peak. The values that are given are those of the variables that are held."""
        self._advance = advance
        noise_variance = _FIRST_NOISE_VARIANCE if noise_variance is None else noise_variance
        start = np.array([alpha or _FIRST_ALPHA, math.inf, 0, noise_variance])
        self.peak = uniform = self._climb(start, self._others, _CONVERGED)  # with β = 1
        if self.held_beta != 1:
            start = uniform.x.copy()
            start[SPREAD] = _spread(self.held_beta or _FIRST_BETA)
            start[NOISE] /= 2 if self.free[NOISE] else 1  # slow tracks will allow less
            varied = self._climb(start, self.free, _CONVERGED)
            if self.held_beta or varied.value > uniform.value + _CONVERGED:
                self.peak = varied
        self.gain = self.peak.value - uniform.value
        self.beta_interval(0.95)
        self._advance = unwatched

    @property
    def model(self) -> Model:
        return self._model(self.peak.x)

    @property
    def has_few_tracks(self) -> bool:
        return self.likelihood.data.counts.size < FEW_TRACKS

    def interval(self, variable: int, level: float) -> tuple[float, float]:
        """Return the ends of the interval for ALPHA, or for NOISE, which is σ²."""
        margin = self._margin(np.eye(4)[variable], level)
        value = float(self.peak.x[variable])
        return max(value - margin, 0.0), min(value + margin, 2.0 if variable == ALPHA else math.inf)

    def log_kappa_margin(self, log_dt: float, level: float) -> float:
        """Return half the interval of log κ = log scale + log Γ(1 + β) − α log dt − log 2."""
        gradient = np.array([-log_dt, 0, 1, 0])
        low, high = self.beta_interval(level)
        if low == 0 and not self.has_few_tracks:
            # Γ(1 + β) falls from 1 and rises again, so no slope describes it: add its whole change.
            own = math.lgamma(1 + self.model.beta)
            change = max(-own, own - math.lgamma(1 + min(high, _LEAST_GAMMA_AT)))
            return self._margin(gradient, level) + change
        if low < high < 1:  # a chord, since the tangent is vertical at β = 0
            rise = math.lgamma(1 + high) - math.lgamma(1 + low)
            gradient[SPREAD] = rise / (_spread(high) - _spread(low))
        elif self.model.beta < 1:
            beta = self.model.beta
            gradient[SPREAD] = (1 - np.euler_gamma) * (1 - beta**2) / 2  # the tangent near β = 1
        margin = self._margin(gradient, level)
        if self.has_few_tracks and self.free[SPREAD]:  # their own Λ may be far from typical
            unknown = _LOG_LAMBDA_VARIANCE / self.likelihood.data.counts.size
            return math.hypot(margin, quantile(level) * math.sqrt(unknown))
        return margin

    def beta_interval(self, level: float) -> tuple[float, float]:
        """Return the ends within which the best log likelihood is at most χ²/2 below its peak."""
        if self.held_beta:
            return self.held_beta, self.held_beta
        if self.has_few_tracks:
            return 0.0, 1.0
        if level not in self._beta_intervals:
            curved, scattered = self._variances(np.eye(4)[SPREAD])
            inflation = scattered / curved if scattered > _BY_CHANCE * curved > 0 else 1
            target = quantile(level) * math.sqrt(inflation)
            guess = quantile(level) * math.sqrt(max(curved, scattered))
            low = self._profile_end(-1, target, guess)
            high = 1.0 if 2 * self.gain <= target**2 else self._profile_end(1, target, guess)
            self._beta_intervals[level] = (low, high)
        return self._beta_intervals[level]

    def _climb(self, start: Array, free: Any, tolerance: float) -> newton.Peak:
        climber = newton.Climber(self._terms, _LOW, _HIGH, _differences, _STRIDES)
        return climber.climb(start, free, tolerance)

    def _terms(self, x: Array) -> Array:
        self._advance(1)
        return self.likelihood(self._model(x))

    def _model(self, x: Array) -> Model:
        beta = math.sqrt(-math.expm1(-x[SPREAD]))
        if self.held_beta and x[SPREAD] < math.inf:
            beta = self.held_beta
        return Model(float(x[ALPHA]), beta, math.exp(x[LOG_SCALE]), float(x[NOISE]))

    def _variances(self, gradient: Array) -> tuple[float, float]:
        """The variance of gradient·x: from the curvature, and from the spread of the scores.

        Blocks are not quite independent, and no model is quite true. The latter allows for both.
        """
        is_curved = np.diag(self.peak.curvature) != 0
        if np.any(self._others & ~is_curved & (gradient != 0)):
            return math.inf, 0.0
        # At β's lower end the likelihood has no peak to curve about, so β counts as held there.
        among = is_curved & (self.free if self.peak.x[SPREAD] > _LOW[SPREAD] else self._others)
        direction = newton.inverse(self.peak.curvature, among) @ gradient
        scattered = direction @ self.peak.scatter @ direction
        has_many_tracks = self.likelihood.data.counts.size >= _MANY_TRACKS
        return float(gradient @ direction), float(scattered if has_many_tracks else 0)

    def _margin(self, gradient: Array, level: float) -> float:
        return quantile(level) * math.sqrt(max(self._variances(gradient)))

    def _profile_end(self, side: int, target: float, guess: float) -> float:
        """The β on one side of the peak at which √(2·drop in log likelihood) is the `target`."""
        beta = self.model.beta
        limit = _LEAST_BETA if side < 0 else _NEARLY_ONE
        if side * (limit - beta) <= 0 or math.isclose(limit, beta):
            return round(limit, 0)  # the interval reaches the end of β's range
        # That root is nearly linear in β², so secants in β² find it in two or three steps.
        inside = (beta**2, 0.0)
        outside = None
        distance = np.clip(guess * (1 - beta**2), *_FIRST_DISTANCES)
        square = beta**2 + side * distance
        x = self.peak.x.copy()
        for _ in range(_ROOT_STEPS):
            square = np.clip(square, _LEAST_BETA**2, _NEARLY_ONE**2)
            x[SPREAD] = -math.log1p(-square)
            peak = self._climb(x, self._others, _PROFILE_CONVERGED)
            x = peak.x.copy()
            root = math.sqrt(2 * max(self.peak.value - peak.value, 0))
            if root > target:
                outside = (square, root)
            elif square == limit**2:
                return round(limit, 0)
            else:
                inside = (square, root)
            if outside:
                share = (target - inside[1]) / (outside[1] - inside[1])
                square = inside[0] + share * (outside[0] - inside[0])
            else:
                square = beta**2 + (square - beta**2) * target / max(root, target / 4)
            if abs(root - target) < _ROOT_TOLERANCE:
                break
        return math.sqrt(np.clip(square, 0, 1))


def _differences(x: Array) -> Array:
    """Steps that are far above the likelihood's rounding, and well within its parabola."""
    return np.array([1e-4, 1e-3, 1e-3, 1e-6 + 1e-3 * x[NOISE]])


def quantile(level: float) -> float:
    """Return half the width of an interval at this level, in standard errors."""
    return NormalDist().inv_cdf((1 + level) / 2)
