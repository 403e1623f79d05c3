"""Sliders that redraw a panel. The picture is an ordinary output, so a saved notebook keeps it."""

import io
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import numpy as np
from IPython.display import DisplayHandle, display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imsave

from ekpaper.report import figures
from ekpaper.report.panels import Curves

Slider = tuple[float, float, float, float]  # value, low, high, step
_LETTERS = {"alpha": "α", "beta": "β", "log_z": "log₁₀ z"}
_QUICK_PNG = {"compress_level": 1}
_WITHOUT_KERNEL = "Sliders appear here when this cell runs."


def show(
    panel: Callable[..., Curves],
    sliders: Mapping[str, Slider],
    first: Curves,
    still: bytes,
    caption: str,
) -> None:
    """Show the sliders above a picture of `panel`. It starts as `first`, and keeps those axes."""
    controls = {name: _control(name, slider) for name, slider in sliders.items()}
    picture = DisplayHandle()
    redraw = None

    def update(change: object) -> None:
        nonlocal redraw
        redraw = redraw or _blitter(first)
        values = {name: control.value for name, control in controls.items()}
        # The caption stays, because nbval compares it in a notebook that is saved after this.
        picture.update(figures.as_output(redraw(panel(**values)), caption), raw=True)

    for control in controls.values():
        control.observe(update, "value")
    box = ipywidgets.VBox(list(controls.values()))
    display(box._repr_mimebundle_() | {"text/plain": _WITHOUT_KERNEL}, raw=True)
    picture.display(figures.as_output(still, caption), raw=True)


def _control(name: str, slider: Slider) -> Any:
    value, low, high, step = slider
    is_whole = all(isinstance(number, int) for number in slider)
    kind = ipywidgets.IntSlider if is_whole else ipywidgets.FloatSlider
    label = _LETTERS.get(name, name)
    return kind(value, min=min(low, value), max=max(high, value), step=step, description=label)


def _blitter(first: Curves) -> Callable[[Curves], bytes]:
    """Draw the axes and their text once; after that only the curves, which is ten times quicker."""
    figure = figures.PanelFigure.of([first])
    figures.render(figure, ["png"])
    canvas = FigureCanvasAgg(figure)
    (axes,) = figure.axes
    for artist in (*axes.lines, axes.title):
        artist.set_animated(True)
    with figures.style():
        canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)

    def redraw(panel: Curves) -> bytes:
        canvas.restore_region(background)
        series = [*panel.curves.values(), *panel.guides.values()]
        for line, y in zip(axes.lines, series, strict=True):
            line.set_data(*panel.points(y))
            axes.draw_artist(line)
        axes.title.set_text(panel.title + panel.note)
        with figures.style():
            axes.draw_artist(axes.title)
        file = io.BytesIO()
        imsave(file, np.asarray(canvas.buffer_rgba()), format="png", pil_kwargs=_QUICK_PNG)
        return file.getvalue()

    return redraw
