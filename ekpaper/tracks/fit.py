"""`fit_tracks`, and the result that it returns."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ekpaper import checks
from ekpaper.progress import progress_bar
from ekpaper.tracks import displacements, doubts, plot
from ekpaper.tracks.estimate import ALPHA, NOISE, SPREAD, Estimate
from ekpaper.tracks.likelihood import Likelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNITS = {"alpha": "", "beta": "", "diffusivity": "length²/time^alpha", "noise": "length"}
FIGURE_SIZE = (10.5, 3.6)
_USUAL_EVALUATIONS = 250  # of the likelihood, in one fit
_ROUNDING = 1.01  # by which an exposure that is meant to equal dt may exceed it
_LARGEST_LOG = 700  # of a float


class ModelWarning(checks.AccuracyWarning):
    """The model does not describe the data, or the data cannot tell one of its parameters."""


class TrackFit:
    """The result of `fit_tracks`. Print it for a table.

    Attributes
    ----------
    alpha, beta : float
        The exponents.
    diffusivity : float
        κ, in length²/time^α, with the units of the positions and of `dt`.
    noise : float
        The standard deviation σ of the error in one coordinate of a position.
    log_likelihood, gain : float
        Its maximum, and how far that lies above the maximum with β = 1.
    tracks, steps, steps_left_out, dimensions : int
        What was used. A step is left out if it crosses a gap, or if its track never moves.
    fixed : tuple of str
        The names of the parameters that were held.
    warnings : tuple of str
        The reasons, if any, not to trust the fit.
    """

    def __init__(self, estimate: Estimate, dt: float) -> None:
        self._estimate = estimate
        self._dt = dt
        data = estimate.likelihood.data
        model = estimate.model
        self.alpha = model.alpha
        self.beta = model.beta
        per_frame = model.scale * math.gamma(1 + model.beta) / 2 * data.unit**2
        self.diffusivity = per_frame / math.pow(dt, model.alpha)
        self.noise = data.unit * math.sqrt(model.noise_variance)
        self.log_likelihood = estimate.log_likelihood
        self.gain = estimate.gain
        self.tracks = int(data.counts.size)
        self.steps = int(data.counts.sum())
        self.steps_left_out = data.left_out
        self.dimensions = data.dimensions
        places = {"alpha": ALPHA, "beta": SPREAD, "noise": NOISE}
        self.fixed = tuple(name for name, place in places.items() if not estimate.free[place])
        self.warnings = tuple(doubts.find(estimate))

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval (low, high) of "alpha", "beta", "diffusivity" or "noise"."""
        checks.choice("name", name, *UNITS)
        level = checks.real("level", level, 0, 1)
        estimate = self._estimate
        if name in self.fixed:
            return getattr(self, name), getattr(self, name)
        if name == "alpha":
            return estimate.alpha_interval(level)
        if name == "beta":
            return estimate.beta_interval(level)
        if name == "noise":
            low, high = np.sqrt(estimate.noise_variance_interval(level))
            unit = estimate.likelihood.data.unit
            return float(unit * low), float(unit * high)
        margin = estimate.log_kappa_margin(math.log(self._dt), level)
        factor = math.exp(margin) if margin < _LARGEST_LOG else math.inf
        return self.diffusivity / factor, self.diffusivity * factor

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Set the data beside the model in three panels, in a new figure or in an empty one.

        They show the mean squared displacement, the distribution of the steps, and the spread of
        the tracks' own diffusivities.
        """
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(figsize=FIGURE_SIZE, layout="constrained")
        plot.draw(self._estimate, self._dt, list(figure.subplots(1, 3)))
        figure.suptitle(
            f"α = {self.alpha:.2f}, β = {self.beta:.2f}, κ = {self.diffusivity:.3g}, "
            f"σ = {self.noise:.2g}"
        )
        return figure

    def __repr__(self) -> str:
        lines = [f"{'':12} {'estimate':>10}   95% interval"]
        for name, unit in UNITS.items():
            low, high = self.interval(name)
            spread = "fixed" if name in self.fixed else f"{low:.3g} to {high:.3g}"
            lines.append(f"{name:12} {getattr(self, name):10.3g}   {spread:20} {unit}".rstrip())
        lines.append(
            f"tracks: {self.tracks:,}; steps: {self.steps:,} used, {self.steps_left_out:,} left "
            f"out; dimensions: {self.dimensions}"
        )
        if self.beta < 1 or "beta" not in self.fixed:
            lines.append(f"gain in log-likelihood over beta = 1: {self.gain:.1f}")
        return "\n".join([*lines, *(f"warning: {doubt}" for doubt in self.warnings)])


def fit_tracks(
    tracks: Any,
    *,
    dt: float,
    exposure: float,
    alpha: float | None = None,
    beta: float | None = None,
    noise: float | None = None,
    progress: bool | None = None,
) -> TrackFit:
    """Fit generalized grey Brownian motion to particle tracks, by maximum likelihood.

    The model includes the blur of the exposure and the noise of localisation. Tracks are cut at
    gaps, and into blocks of at most 128 steps. The pieces of a track share its Λ.

    Parameters
    ----------
    tracks : path, DataFrame, array or list of arrays
        A file or a table as for `read_tracks`; an array (tracks, frames[, coordinates]); or one
        array (frames[, coordinates]) for each track. NaN marks a gap. There may be one to three
        coordinates in any one unit, and up to 10⁷ positions.
    dt : float
        The time from one frame to the next.
    exposure : float
        How long the shutter is open in each frame, from 0 to `dt`. It moves α, so it has no
        default. If it is unknown, fit with both extremes.
    alpha, beta, noise : float, optional
        A value holds that parameter fixed.
    progress : bool, optional
        As in `solve`.

    Warns
    -----
    ModelWarning
        If the tracks vary more than any β allows, drift, are confined, have steps that are far
        from Gaussian, or are too few to tell β or too short to tell α.

    Examples
    --------
    >>> from ekpaper import ggbm_paths
    >>> paths = ggbm_paths(50, steps=50, paths=300, alpha=0.6, beta=0.5, dimensions=2, rng=1)
    >>> fit = fit_tracks(paths, dt=1, exposure=0)
    >>> low, high = fit.interval("beta")
    >>> round(fit.alpha, 1), low < 0.5 < high
    (0.6, True)
    """
    dt = checks.real("dt", dt, 1 / checks.HUGE, checks.HUGE)
    exposure = checks.real("exposure", exposure, 0, ends="[)")
    if exposure > dt * _ROUNDING:
        raise ValueError(
            f"exposure = {exposure:.10g} is longer than dt = {dt:.10g}: give both in the same unit"
        )
    alpha = None if alpha is None else checks.exponent("alpha", alpha)
    beta = None if beta is None else checks.exponent("beta", beta)
    noise = None if noise is None else checks.real("noise", noise, 0, checks.HUGE, "[)")
    checks.progress(progress)

    data = displacements.examine(tracks)
    likelihood = Likelihood(data, share=min(exposure / dt, 1))
    noise_variance = None if noise is None else (noise / data.unit) ** 2
    with progress_bar(_USUAL_EVALUATIONS, "trial", progress) as advance:
        fit = TrackFit(Estimate(likelihood, alpha, beta, noise_variance, advance), dt)
    if noise is not None:
        fit.noise = noise  # as given, without the rounding of the change of unit
    for doubt in fit.warnings:
        if doubt != doubts.HELD:
            checks.warn(doubt, ModelWarning)
    return fit
