"""Figures described by their data, so that the picture and its CSV cannot disagree."""

import io
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

_STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 12,
    "axes.titlesize": 12,
    "legend.fontsize": 11,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
}
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]  # Okabe and Ito's
_DASHES = ["--", ":", "-.", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3))]
_MARKERS = "os^Dv*"


@dataclass(frozen=True)
class Curves:
    """A panel of labelled curves over one axis. NaN means no point, as does 0 on a log axis."""

    x_label: str
    x: ArrayLike
    y_label: str
    curves: Mapping[str, ArrayLike]
    _: KW_ONLY
    log: str = ""  # the logarithmic axes: "x", "y" or "xy"
    style: Literal["both", "dots", "lines", "paths"] = "both"
    guides: Mapping[str, ArrayLike] = field(default_factory=dict)  # theory, in grey
    bars: Mapping[str, ArrayLike] = field(default_factory=dict)  # histograms, centred on x
    title: str = ""
    span: tuple[float, float] | None = None  # of a logarithmic y axis

    def draw(self, axes: Axes) -> None:
        x, marked = np.asarray(self.x), self.style in ("both", "dots")
        for label, y in self.bars.items():
            axes.bar(x, y, np.gradient(x), label=label, color="0.8", edgecolor="white", lw=0.4)
        looks = itertools.cycle(zip(_COLOURS, _DASHES, _MARKERS, strict=True))
        for index, (label, y) in enumerate(self.curves.items()):
            colour, dash, marker = next(looks)
            (line,) = axes.plot(*self._points(y), label=label, color=colour, linestyle=dash)
            line.set(marker=marker if marked else "", markerfacecolor="white", zorder=3)
            if self.style == "dots":
                line.set(linestyle="", markerfacecolor=colour)
            elif self.style == "paths":
                line.set(linestyle="-", linewidth=0.7, label="_" + label)
            elif self.style == "lines" and index == 0:
                line.set(linestyle="-")
            if len(self.curves) == 1 and not (self.guides or self.bars):  # the axis names it
                line.set(label="_" + label)
        for (label, y), dash in zip(self.guides.items(), itertools.cycle(["-", *_DASHES])):
            axes.plot(*self._points(y), label=label, color="0.35", linestyle=dash, linewidth=0.9)
        if "x" in self.log:
            axes.set_xscale("log")
            _label_short_log_axis(axes.xaxis)
        elif x.dtype.kind == "i":
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
        if "y" in self.log and any(np.size(line.get_ydata()) for line in axes.lines):
            axes.set_yscale("log")
            axes.set_ylim(self.span)
            _label_short_log_axis(axes.yaxis)
        axes.set(xlabel=self.x_label, ylabel=self.y_label, title=self.title)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)

    def rows(self) -> Iterator[dict[str, object]]:
        series = {self.x_label: self.x, **self.bars, **self.curves, **self.guides}
        for values in zip(*np.broadcast_arrays(*series.values()), strict=True):
            pairs = zip(series, values, strict=True)
            yield {_plain(label): value.item() for label, value in pairs if not np.isnan(value)}

    def _points(self, y: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
        x, y = np.broadcast_arrays(self.x, y)
        present = y > 0 if "y" in self.log else np.isfinite(y)
        return x[present], y[present]


@dataclass(frozen=True)
class Plane:
    """A panel of values over the (α, β) plane, one row for each β, written into their cells."""

    alphas: Sequence[float]
    betas: Sequence[float]
    label: str
    values: ArrayLike
    _: KW_ONLY
    log: bool = False
    title: str = ""

    def draw(self, axes: Axes) -> None:
        values = np.asarray(self.values)
        mesh = axes.pcolormesh(values, cmap="cividis", norm="log" if self.log else "linear")
        axes.figure.colorbar(mesh, label=self.label)
        for (row, column), value in np.ndenumerate(values):
            text = f"{value:.0e}".replace("e-0", "e-") if abs(value) < 0.01 else f"{value:.2f}"
            text = text.replace("-", "−")
            ink = "black" if np.asarray(mesh.norm(value)) > 0.55 else "white"
            axes.text(column + 0.5, row + 0.5, text, color=ink, size=9, ha="center", va="center")
        for axis, ticks in [(axes.xaxis, self.alphas), (axes.yaxis, self.betas)]:
            axis.set_ticks(np.arange(len(ticks)) + 0.5, [f"{tick:g}" for tick in ticks])
        axes.set(xlabel="$α$", ylabel="$β$", title=self.title)

    def rows(self) -> Iterator[dict[str, object]]:
        for (row, column), value in np.ndenumerate(np.asarray(self.values)):
            yield {"α": self.alphas[column], "β": self.betas[row], _plain(self.label): value}


Panel = Curves | Plane


def slope(x: ArrayLike, order: float, through: float) -> ArrayLike:
    """A guide proportional to x^order, equal to `through` at the last x."""
    x = np.asarray(x, dtype=float)
    return np.asarray(through * (x / x[-1]) ** order)


def render(panels: Sequence[Panel], formats: Sequence[str]) -> dict[str, bytes]:
    """The figure's files: the same bytes on every run, whatever the user's matplotlibrc says."""
    columns = 3 if len(panels) % 3 == 0 else min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    size = [(6.4, 4.4), (9.6, 1 + 3.3 * rows), (9.6, 0.7 + 2.6 * rows)][columns - 1]
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(size, layout="constrained")
        legend: dict[str, Artist] = {}
        for index, panel in enumerate(panels):
            axes = figure.add_subplot(rows, columns, index + 1)
            panel.draw(axes)
            handles, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, handles, strict=True))
        if legend:  # below the panels, so that it is clear of the data for any parameters
            room = int(size[0] * 14 / (7 + max(len(_plain(label)) for label in legend)))
            across = math.ceil(len(legend) / math.ceil(len(legend) / room))
            figure.legend(legend.values(), legend, loc="outside lower center", ncols=across)
        files = {}
        for kind in formats:
            undated = {"CreationDate": None} if kind == "pdf" else {"Software": None}
            figure.savefig(file := io.BytesIO(), format=kind, dpi=130, metadata=undated)
            files[kind] = file.getvalue()
            figure.set_layout_engine("none")  # one layout serves every format
    return files


def data(panels: Sequence[Panel]) -> list[dict[str, object]]:
    """Everything that the panels plot, as rows."""
    if len(panels) == 1:
        return list(panels[0].rows())
    return [{"panel": _plain(panel.title)} | row for panel in panels for row in panel.rows()]


def _label_short_log_axis(axis: Axis) -> None:
    """Under two decades, powers of ten alone are too few to read a scale from."""
    low, high = axis.get_view_interval()
    if 4 < high / low < 100:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}" if low > 1e-4 else "{x:.0e}")
    if high / low > 4:
        axis.set_minor_formatter(NullFormatter())


def _plain(label: str) -> str:
    return re.sub(r"[$\\{}]", "", label).replace("\n", ": ")
