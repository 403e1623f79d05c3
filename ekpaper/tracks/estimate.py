"""The parameters that maximise the likelihood, and their intervals.

The search runs in four variables in which the likelihood is nearly a parabola: α; the spread
q = −log(1 − β²), since Λ varies like 1 − β² and has a long tail near β = 1; the logarithm of the
scale; and the variance of the noise.
"""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ekpaper.checks import Array
from ekpaper.progress import Advance, unwatched
from ekpaper.tracks import newton
from ekpaper.tracks.likelihood import Likelihood, Model

ALPHA, SPREAD, LOG_SCALE, NOISE = range(4)
LEAST_BETA = 0.01
FEW_TRACKS = 20  # each track shows one Λ, and fewer say nothing sound of how Λ varies

_NEARLY_ONE = 0.9999  # the search in β ends here, and β = 1 is fitted by itself
_LOW = np.array([0.01, -math.log1p(-(LEAST_BETA**2)), -40, 0])
_HIGH = np.array([1.99, -math.log1p(-(_NEARLY_ONE**2)), 40, math.inf])
_STRIDES = np.array([0.4, 2, 2, math.inf])
_START = Model(alpha=0.9, beta=1, scale=1, noise_variance=0.05)
_CONVERGED = 2e-3  # in log likelihood, for the last Newton step: a sixteenth of a standard error
_PROFILE_CONVERGED = 0.3  # the value after such a step is good to about 0.01
_ROOT_TOLERANCE = 0.1  # in standard errors: from so near an interval's end, one secant step will do
_FIRST_SHARES = (0.05, 0.9)  # 1 − β² at the start of the search, which keeps clear of both ends
_FIRST_DISTANCES = (0.002, 0.3)  # in β², from the peak to the first try at an interval's end
_ROOT_STEPS = 12
_MANY_TRACKS = 50  # from here on, the spread of the tracks' own scores is worth using
_BY_CHANCE = 1.5  # the scores for β have long tails, so their variance is easily off by this factor
_LOG_LAMBDA_VARIANCE = math.pi**2 / 6  # its largest, which it has as β → 0


class Estimate:
    """The best `Model`. Those of α, β and the noise's variance that are given stay as they are."""

    def __init__(
        self,
        likelihood: Likelihood,
        alpha: float | None,
        beta: float | None,
        noise_variance: float | None,
        advance: Advance = unwatched,
    ) -> None:
        self.likelihood = likelihood
        self.free = np.array([alpha is None, beta is None, True, noise_variance is None])
        self._given_beta = beta
        self._advance = advance
        self._climber = newton.Climber(self._terms, _LOW, _HIGH, _differences, _STRIDES)
        self._beta_intervals: dict[float, tuple[float, float]] = {}

        noise_variance = _START.noise_variance if noise_variance is None else noise_variance
        start = np.array([alpha or _START.alpha, math.inf, math.log(_START.scale), noise_variance])
        self.uniform = self._climber.climb(start, self._others, _CONVERGED)  # with β = 1
        self.peak = self.uniform
        if beta != 1:
            start = self.uniform.x.copy()
            start[SPREAD] = _spread(beta or self._guess_beta())
            start[NOISE] /= 2 if self.free[NOISE] else 1  # slow tracks will allow less
            varied = self._climber.climb(start, self.free, _CONVERGED)
            if beta or varied.value > self.uniform.value + _CONVERGED:
                self.peak = varied
        self.model = self._model(self.peak.x)
        self.log_likelihood = float(likelihood(self.model).sum())
        self.gain = self.log_likelihood - float(self._terms(self.uniform.x).sum())
        if self.free[SPREAD]:
            self.beta_interval(0.95)
        self._advance = unwatched

    @property
    def has_few_tracks(self) -> bool:
        return self.likelihood.data.counts.size < FEW_TRACKS

    def alpha_interval(self, level: float) -> tuple[float, float]:
        margin = self._margin(np.eye(4)[ALPHA], level)
        return max(self.model.alpha - margin, 0.0), min(self.model.alpha + margin, 2.0)

    def noise_variance_interval(self, level: float) -> tuple[float, float]:
        margin = self._margin(np.eye(4)[NOISE], level)
        return max(self.model.noise_variance - margin, 0.0), self.model.noise_variance + margin

    def log_kappa_margin(self, log_dt: float, level: float) -> float:
        """Half the interval of log κ = log scale + log Γ(1 + β) − α log dt − log 2."""
        gradient = np.array([-log_dt, 0, 1, 0])
        low, high = self.beta_interval(level)
        if low < high < 1:  # a chord, since the tangent is vertical at β = 0
            rise = math.lgamma(1 + high) - math.lgamma(1 + low)
            gradient[SPREAD] = rise / (_spread(high) - _spread(low))
        elif self.model.beta < 1:
            beta = self.model.beta
            gradient[SPREAD] = (1 - np.euler_gamma) * (1 - beta**2) / 2  # the tangent near β = 1
        margin = self._margin(gradient, level)
        if self.has_few_tracks and self.free[SPREAD]:  # their own Λ may be far from typical
            unknown = _LOG_LAMBDA_VARIANCE / self.likelihood.data.counts.size
            return math.hypot(margin, _quantile(level) * math.sqrt(unknown))
        return margin

    def beta_interval(self, level: float) -> tuple[float, float]:
        """Where the likelihood, at its best for each β, is within χ²/2 of its peak."""
        if not self.free[SPREAD]:
            return self.model.beta, self.model.beta
        if self.has_few_tracks:
            return 0.0, 1.0
        if level not in self._beta_intervals:
            curved, scattered = self._variances(np.eye(4)[SPREAD])
            is_regular = curved > 0 and self.peak.x[SPREAD] > _LOW[SPREAD]
            inflation = scattered / curved if is_regular and scattered > _BY_CHANCE * curved else 1
            target = _quantile(level) * math.sqrt(inflation)
            reaches_one = 2 * (self.peak.value - self.uniform.value) <= target**2
            guess = _quantile(level) * math.sqrt(max(curved, scattered))
            low = self._profile_end(-1, target, guess)
            high = 1.0 if reaches_one else self._profile_end(1, target, guess)
            self._beta_intervals[level] = (low, high)
        return self._beta_intervals[level]

    def excess_spread(self) -> float:
        """By how many standard errors the tracks ask for a β below its range: a score test."""
        if not self.free[SPREAD] or self.peak.x[SPREAD] > _LOW[SPREAD]:
            return 0.0
        own = self.peak.scores[:, SPREAD]
        others = self.peak.scores[:, self._others & (self.peak.x > _LOW)]
        unexplained = own - others @ np.linalg.lstsq(others, own)[0]
        return float(-own.sum() / np.linalg.norm(unexplained))

    @property
    def _others(self) -> NDArray[np.bool_]:
        """The free variables, apart from the spread."""
        return np.asarray(self.free & (np.arange(4) != SPREAD))

    def _terms(self, x: Array) -> Array:
        self._advance(1)
        return self.likelihood(self._model(x))

    def _model(self, x: Array) -> Model:
        beta = math.sqrt(-math.expm1(-x[SPREAD]))
        if self._given_beta and x[SPREAD] < math.inf:
            beta = self._given_beta
        return Model(float(x[ALPHA]), beta, math.exp(x[LOG_SCALE]), float(x[NOISE]))

    def _guess_beta(self) -> float:
        """From the variance of log Λ, π²(1 − β²)/6, less what a track's few steps add to it."""
        data = self.likelihood.data
        by_chance = np.mean(2 / (data.counts * data.dimensions))
        share = (np.var(np.log(data.mean_squares())) - by_chance) / _LOG_LAMBDA_VARIANCE
        return math.sqrt(1 - np.clip(share, *_FIRST_SHARES))

    def _variances(self, gradient: Array) -> tuple[float, float]:
        """The variance of gradient·x: from the curvature, and from the spread of the scores.

        Blocks are not quite independent, and no model is quite true. The latter allows for both.
        """
        among = self.free & (np.diag(self.peak.curvature) != 0)
        direction = newton.inverse(self.peak.curvature, among) @ gradient
        scores = self.peak.scores @ direction
        scattered = np.var(scores) * scores.size if scores.size >= _MANY_TRACKS else 0
        is_unseen = np.any(self.free & ~among & (gradient != 0) & (np.arange(4) != SPREAD))
        return math.inf if is_unseen else float(gradient @ direction), float(scattered)

    def _margin(self, gradient: Array, level: float) -> float:
        return _quantile(level) * math.sqrt(max(self._variances(gradient)))

    def _profile_end(self, side: int, target: float, guess: float) -> float:
        """The β on one side of the peak at which √(2·drop in log likelihood) is the `target`."""
        beta = self.model.beta
        limit = LEAST_BETA if side < 0 else _NEARLY_ONE
        if side * (limit - beta) <= 0 or math.isclose(limit, beta):
            return 0.0 if side < 0 else 1.0
        # That root is nearly linear in β², so secants in β² find it in two or three steps.
        inside = (beta**2, 0.0)
        outside = None
        distance = float(np.clip(guess * (1 - beta**2), *_FIRST_DISTANCES))
        square = beta**2 + side * distance
        x = self.peak.x.copy()
        for _ in range(_ROOT_STEPS):
            square = float(np.clip(square, LEAST_BETA**2, _NEARLY_ONE**2))
            x[SPREAD] = -math.log1p(-square)
            peak = self._climber.climb(x, self._others, _PROFILE_CONVERGED)
            x = peak.x.copy()
            root = math.sqrt(2 * max(self.peak.value - peak.value, 0))
            if root > target:
                outside = (square, root)
            elif square == limit**2:
                return 0.0 if side < 0 else 1.0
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


def _spread(beta: float) -> float:
    return -math.log1p(-(beta**2))


def _differences(x: Array) -> Array:
    """Steps that are far above the likelihood's rounding, and well within its parabola."""
    return np.array([1e-4, 1e-3, 1e-3, 1e-6 + 1e-3 * x[NOISE]])


def _quantile(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)
