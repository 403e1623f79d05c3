"""Sliders that redraw a panel, with a still picture wherever no kernel runs."""

import io
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imsave

from ekpaper.report import figures
from ekpaper.report.plots import Curves

Slider = tuple[float, float, float, float]  # value, low, high, step
_LETTERS = {"alpha": "α", "beta": "β"}


def widget(
    panel: Callable[..., Curves], sliders: Mapping[str, Slider], first: Curves, still: bytes
) -> Any:
    """The sliders above a picture of `panel`. It starts as `first`, and keeps those axes."""
    controls = {
        name: ipywidgets.FloatSlider(
            value,
            min=min(low, value),
            max=max(high, value),
            step=step,
            description=_LETTERS.get(name, name),
        )
        for name, (value, low, high, step) in sliders.items()
    }
    picture, redraw = ipywidgets.Image(value=still, layout={"max_width": "640px"}), None

    def update(change: object) -> None:
        nonlocal redraw
        redraw = redraw or _blitter(first)
        picture.value = redraw(panel(**{name: control.value for name, control in controls.items()}))

    for control in controls.values():
        control.observe(update, "value")
    return ipywidgets.VBox([*controls.values(), picture])


def _blitter(first: Curves) -> Callable[[Curves], bytes]:
    """Draw the axes and their text once; after that only the curves, which is ten times quicker."""
    figure = figures.PanelFigure.of([first])
    figures.render(figure, ["png"])
    canvas, (axes,) = FigureCanvasAgg(figure), figure.axes
    for line in axes.lines:
        line.set_animated(True)
    with figures.style():
        canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    def redraw(panel: Curves) -> bytes:
        canvas.restore_region(background)
        for line, y in zip(
            axes.lines, [*panel.curves.values(), *panel.guides.values()], strict=True
        ):
            line.set_data(*np.broadcast_arrays(panel.x, y))
            axes.draw_artist(line)
        pixels, file = np.asarray(canvas.buffer_rgba()), io.BytesIO()
        imsave(file, pixels, format="png", pil_kwargs={"compress_level": 1})
        return file.getvalue()

    return redraw
