"""Draw the tracks' statistics beside those of copies from the fit."""

from typing import TYPE_CHECKING

import numpy as np

from ekpaper.checks import Array
from ekpaper.tracks.displacements import Displacements
from ekpaper.tracks.estimate import Estimate
from ekpaper.tracks.free import FreeFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LAGS = np.array([1, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64])
_FEWEST_BLOCKS = 10  # that are twice as long as a lag, for it to be drawn
_FEW_DECADES = 100  # over a smaller range, powers of ten alone are too few ticks
_BINS = 21
_COPIES = (20, 60)  # the fewest and the most
_SIMULATED_STEPS = 1_000_000  # in all the copies, if their number allows
_OUTLIERS = 0.001  # the share of the steps that their histogram leaves out
_MARGIN = 0.3  # in decades, on both sides of the tracks' histogram


def draw(
    figure: "Figure", estimate: Estimate, free: FreeFit, dt: float, length: str, time: str
) -> None:
    """Add three panels, whose axes are labelled with these units of `length` and `time`."""
    likelihood = estimate.likelihood
    data = likelihood.data
    rng = np.random.default_rng(0)
    numbers = range(np.clip(_SIMULATED_STEPS // len(data.steps), *_COPIES))
    of_lags, of_steps, of_tracks = figure.subplots(1, 3)

    # Long lags come from long tracks, which need not be typical. So each keeps its own motion.
    lengths = np.sort(data.lengths)
    longest_lag = max(lengths[-_FEWEST_BLOCKS:][0] // 2, min(lengths[-1], 2))
    lags = _LAGS[longest_lag >= _LAGS]
    steps_left = np.repeat(data.starts + data.lengths, data.lengths) - np.arange(len(data.steps))

    def msd(tracks: Displacements) -> Array:
        path = np.cumsum(np.pad(data.unit * tracks.steps.T, [(0, 0), (1, 0)]), axis=1)
        squares = (np.sum((path[:, lag:] - path[:, :-lag]) ** 2, axis=0) for lag in lags)
        return np.array(
            [s[steps_left[: s.size] >= k].mean() for k, s in zip(lags, squares, strict=True)]
        )

    copies = (likelihood.copy_with(free.alpha, free.own, rng) for _ in numbers)
    _compare(of_lags, lags * dt, msd(data), [*map(msd, copies)])
    of_lags.set(xscale="log", yscale="log", xlabel=f"lag ({time})", ylabel=f"MSD ({length}²)")
    of_lags.set_title("MSD, by free_alpha and own diffusivities")

    widest = np.quantile(np.abs(data.steps), 1 - _OUTLIERS)
    step_edges = np.linspace(-widest, widest, _BINS + 1)
    decades = np.log10(data.mean_squares)
    track_edges = np.linspace(decades.min() - _MARGIN, decades.max() + _MARGIN, _BINS + 1)

    def counts(tracks: Displacements) -> Array:
        by_step = np.histogram(tracks.steps, _BINS, (-widest, widest))[0]
        return np.array([by_step, np.histogram(np.log10(tracks.mean_squares), track_edges)[0]])

    found = counts(data)
    expected = np.array([counts(likelihood.copy_from(estimate.model, rng)) for _ in numbers])
    _compare(of_steps, data.unit * _middles(step_edges), found[0], expected[:, 0])
    of_steps.set(yscale="log", xlabel=f"step in one coordinate ({length})", ylabel="steps")
    of_steps.set(title="all the steps", ylim=(0.5, None))
    _compare(of_tracks, data.unit**2 * 10 ** _middles(track_edges), found[1], expected[:, 1])
    of_tracks.set(xscale="log", xlabel=f"a track's mean squared step ({length}²)", ylabel="tracks")
    of_tracks.set_title("how the tracks differ")

    from matplotlib.ticker import LogLocator, NullLocator

    for axis in (of_lags.xaxis, of_lags.yaxis, of_steps.yaxis, of_tracks.xaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < _FEW_DECADES else (1,)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
    of_steps.legend(frameon=False, loc="lower center", fontsize="small")  # under the peak is room


def _compare(axes: "Axes", x: Array, found: Array, copies: Array | list[Array]) -> None:
    """The data as points, and the copies' mean as a line in a band that holds 95% of them."""
    axes.plot(x, found, "o", markersize=4, color="#0072B2", label="data", zorder=3)
    axes.plot(x, np.mean(copies, axis=0), "-" if x.size > 1 else "_", c="#D55E00", label="model")
    band = np.quantile(copies, [0.025, 0.975], axis=0, method="weibull")
    axes.fill_between(x, *band, color="#D55E00", alpha=0.25, lw=0, label="95% of simulations")


def _middles(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2
