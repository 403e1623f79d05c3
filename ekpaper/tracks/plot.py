"""Draw the tracks' statistics beside those of the fitted model."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ekpaper.checks import Array
from ekpaper.tracks import covariance, doubts
from ekpaper.tracks.displacements import Displacements
from ekpaper.tracks.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_LAGS = (1, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64)
_FEWEST_BLOCKS = 10  # that are twice as long as a lag, for it to be drawn
_FEW_DECADES = 100  # over a smaller range, powers of ten alone are too few ticks
_BINS = 30
_SIMULATED_TRACKS = 20_000  # enough for a smooth curve
_SIMULATED_STEPS = 1_000_000
_OUTLIERS = 0.001  # the share of the values at each end that a histogram may leave out
_DATA: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 4, "color": "#0072B2"}
_MODEL: dict[str, Any] = {"color": "#D55E00", "zorder": 1}


def draw(estimate: Estimate, dt: float, panels: "list[Axes]") -> None:
    """Fill three panels: the mean squared displacement, the steps, and the tracks' spread."""
    data = estimate.likelihood.data
    rng = np.random.default_rng(0)
    count = min(_SIMULATED_TRACKS // data.counts.size, _SIMULATED_STEPS // int(data.counts.sum()))
    copies = [doubts.simulated(estimate, estimate.model.beta, rng) for _ in range(1 + count)]
    _draw_msd(panels[0], estimate, dt)

    steps = _steps(data)
    edges = np.quantile(np.abs(steps), 1 - _OUTLIERS) * np.linspace(-1, 1, _BINS + 2)
    middles = (edges[1:] + edges[:-1]) / 2
    _draw_densities(panels[1], middles, edges, steps, np.concatenate([*map(_steps, copies)]))
    panels[1].set(yscale="log", xlabel="step in one coordinate", ylabel="density", title="steps")

    own, *modelled = (np.log10(d.mean_squares() * d.unit**2 / (2 * dt)) for d in (data, *copies))
    both = [np.quantile(v, [_OUTLIERS, 1 - _OUTLIERS]) for v in (own, np.concatenate(modelled))]
    edges = np.linspace(np.min(both), np.max(both), _BINS + 1)
    middles = 10 ** ((edges[1:] + edges[:-1]) / 2)
    _draw_densities(panels[2], middles, edges, own, np.concatenate(modelled))
    panels[2].set(xscale="log", xlabel="mean squared step / (2 dt)", ylabel="density per decade")
    panels[2].set_title("each track's own diffusivity")
    for axis in (panels[0].xaxis, panels[0].yaxis, panels[1].yaxis, panels[2].xaxis):
        _label_plainly(axis)
    panels[0].legend(frameon=False)


def _draw_msd(axes: "Axes", estimate: Estimate, dt: float) -> None:
    data = estimate.likelihood.data
    paths = [np.pad(np.cumsum(steps, axis=2), [(0, 0), (0, 0), (1, 0)]) for _, steps in data.blocks]
    lengths = np.repeat([path.shape[2] - 1 for path in paths], [len(path) for path in paths])
    longest = max(lengths[-_FEWEST_BLOCKS:][0] // 2, min(lengths[-1], 2))
    lags = np.array([lag for lag in _LAGS if lag <= longest])
    measured = []
    for lag in lags:
        moves = np.concatenate([path[..., lag:] - path[..., :-lag] for path in paths], axis=None)
        measured.append(np.mean(moves**2))
    alpha, _, scale, noise_variance = estimate.model
    V = covariance.blurred_powers(int(lags[-1]), alpha, estimate.likelihood.share)
    modelled = scale * (V[lags] - V[0]) + 2 * noise_variance
    factor = data.dimensions * data.unit**2
    axes.loglog(lags * dt, factor * np.array(measured), label="data", **_DATA)
    axes.loglog(
        lags * dt, factor * modelled, label="model", marker="_" * int(lags.size == 1), **_MODEL
    )
    axes.set(
        xlabel="time lag", ylabel="MSD, summed over coordinates", title="mean squared displacement"
    )


def _label_plainly(axis: "Axis") -> None:
    from matplotlib.ticker import LogLocator, NullLocator

    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < _FEW_DECADES else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())


def _steps(data: Displacements) -> Array:
    return data.unit * np.concatenate([steps for _, steps in data.blocks], axis=None)


def _draw_densities(axes: "Axes", x: Array, edges: Array, data: Array, model: Array) -> None:
    for label, values, look in [("data", data, _DATA), ("model", model, _MODEL)]:
        density = np.histogram(values, edges)[0] / (values.size * np.diff(edges))
        axes.plot(x[density > 0], density[density > 0], label=label, **look)
