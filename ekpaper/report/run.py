"""One run of a notebook: its parameters, and where its results go."""

import ast
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ekpaper.report import facts, figures, parameters, plots, printed, scorecard, tables
from ekpaper.report.freshness import Freshness
from ekpaper.report.parameters import Parameter
from ekpaper.report.scorecard import Score


class Run:
    """Shows a notebook's results, saves them if it has an `output` folder, and scores them.

    It checks the parameters in the notebook's `namespace`, and puts numbers in place of any
    that arrived as text. Nothing is scored unless it was computed with the paper's parameters.
    """

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        self.name = parameters.full_name(name, facts.NOTEBOOKS) or name
        self._namespace = namespace
        self._parameters = parameters.of(self.name)
        for key in self._parameters or ["output"]:
            if key not in namespace:
                raise ValueError(f"{key} is not defined: run the parameters cell first")
        self._parameters = _injected(namespace, self._parameters) | self._parameters
        namespace.update({key: p.read(namespace[key]) for key, p in self._parameters.items()})
        self.folder = None if namespace.get("output") is None else Path(str(namespace["output"]))
        if self.folder and (self.folder / scorecard.FILE).exists():
            raise ValueError(
                f"output = {self.folder} holds a reproduction of the paper, which only "
                "`make figures` or `ekpaper reproduce` may replace: choose another folder"
            )
        self._scores: dict[tuple[str, str], Score] = {}  # so a cell that runs twice counts once
        self._freshness = Freshness.of(namespace)
        if self._freshness:
            self._freshness.watch(self, self._parameters, self._changed)
        if not self.is_papers:
            print("The parameters are not the defaults, so this run is not scored.")
            self._save_parameters()

    @property
    def is_papers(self) -> bool:
        """Whether the parameters are the paper's at this moment."""
        return not self._changed()

    @property
    def scores(self) -> list[Score]:
        return list(self._scores.values())

    def figure(
        self, name: str, caption: str, *panels: plots.Panel | Figure | Axes
    ) -> figures.PanelFigure | None:
        """Show a figure, and save it as PNG, PDF and CSV.

        Given panels, it returns the matplotlib figure, to change and show or save again. In
        their place it takes one figure or axes of your own.
        """
        drawn = [panel for panel in panels if isinstance(panel, plots.Panel)]
        if panels and len(drawn) == len(panels):
            figure = figures.PanelFigure.of(drawn)
            figures.show(self._save_figure(name, figure, plots.data(drawn)), caption)
            figure.caption = caption
            figure.mark_shown()
            return figure
        own = getattr(panels[0], "figure", None) if len(panels) == 1 else None
        if not isinstance(own, Figure):
            raise TypeError("after the name and caption, pass panels or one matplotlib figure")
        figures.show(self._save_figure(name, own, figures.curves(own)), caption)
        return None

    def sliders(
        self, name: str, caption: str, panel: Callable[..., plots.Curves], **sliders: Any
    ) -> None:
        """Show `panel` under a slider, (value, low, high, step), for each of its arguments."""
        from ekpaper.report.sliders import show  # the other notebooks need no ipywidgets

        first = panel(**{key: slider[0] for key, slider in sliders.items()})
        still = self._save_figure(name, figures.PanelFigure.of([first]), plots.data([first]))
        show(panel, sliders, first, still, caption)

    def table(self, rows: tables.Rows, name: str = "", digits: int = 3) -> None:
        """Show a table. One with a `name` is also saved, as CSV and Markdown."""
        text = tables.as_markdown(rows, digits)
        if name:
            self._save(f"{name}.csv", tables.as_csv(rows))
            self._save(f"{name}.md", text)
        _show(text)

    def papers_table(
        self, source: str, columns: Sequence[str], computed: Mapping[str, Sequence[float]]
    ) -> None:
        """Show, save and score one of the paper's tables, each printed row above its own."""
        rows: list[dict[str, object]] = []
        for label, values in computed.items():
            both = {"printed": printed.TABLES[source][label]} if self.is_papers else {}
            for kind, row in {**both, "computed": values}.items():
                rows.append({"row": label, "values": kind} | dict(zip(columns, row, strict=True)))
        if self.is_papers:
            self._score(*scorecard.score_table(self.name, source, columns, computed))
        name = source.lower().replace(" ", "_")
        self._save(f"{name}.tex", tables.as_latex(rows, digits=5))
        self.table(rows, name, digits=5)

    def number(self, source: str, subject: str, text: str, computed: float, note: str) -> None:
        """Score a printed number."""
        self._score(scorecard.score_number(self.name, source, subject, text, computed, note))

    def claim(self, source: str, claim: str, test: str, computed: object, holds: object) -> None:
        """Score a claim: the `test` in words, the value or values it is put to, and its result."""
        values = computed if isinstance(computed, list) else [computed]
        text = ", ".join(map(tables.brief, values))
        verdict = "observed" if holds else "not observed"
        self._score(Score(self.name, source, claim, "", text, verdict, test))

    def verdicts(self) -> None:
        """Show this notebook's part of the scorecard, and save it."""
        if changed := self._changed():
            values = ", ".join(f"{key} = {self._namespace.get(key)}" for key in changed)
            _show(f"There are no verdicts, because the parameters are not the defaults: {values}.")
        elif not self._scores:
            _show("There are no verdicts yet: run the cells above, from the top.")
        else:
            self._save(self.name + scorecard.PART, scorecard.as_csv(self.scores))
            _show(f"{scorecard.summary(self.scores)}\n\n{scorecard.claims_table(self.scores)}")

    def _changed(self) -> list[str]:
        known = self._parameters.items()
        return [
            key for key, parameter in known if not parameter.is_default(self._namespace.get(key))
        ]

    def _score(self, *scores: Score) -> None:
        if not self.is_papers:
            return
        if stale := self._freshness and self._freshness.stale_inputs():
            print(
                f"Not scored: other parameters went into {', '.join(stale)}. "
                "Run the cells above again, from the top, or restart the kernel."
            )
        else:
            self._scores |= {(score.source, score.subject): score for score in scores}

    def _save_figure(self, name: str, figure: Figure, rows: tables.Rows) -> bytes:
        files = figures.render(figure, ["png", "pdf"] if self.folder else ["png"])
        for kind, content in (files | {"csv": tables.as_csv(rows)}).items():
            self._save(f"{name}.{kind}", content)
        return files["png"]

    def _save(self, name: str, content: str | bytes) -> None:
        self._write(name, content)
        if not self.is_papers:
            self._save_parameters()

    def _save_parameters(self) -> None:
        lines = "".join(f"{key} = {self._namespace.get(key)}\n" for key in self._parameters)
        self._write(self.name + scorecard.UNSCORED, lines)

    def _write(self, name: str, content: str | bytes) -> None:
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
            raw = content.encode() if isinstance(content, str) else content
            (self.folder / name).write_bytes(raw)


def _show(markdown: str) -> None:
    display({"text/markdown": markdown, "text/plain": markdown}, raw=True)


def _injected(namespace: Mapping[str, Any], known: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """A reader's own numbers that papermill has set. By itself it lets a misspelt name pass."""
    earlier, injected = _around_parameters(namespace.get("In", []))
    found = {}
    for name in injected.keys() - {"output", *known}:
        if name not in earlier:
            raise parameters.misspelt("parameter", name, [*known] or earlier)
        if parameters.is_value(default := parameters.literal(earlier[name])):
            found[name] = Parameter(name, default)
    return found


def _around_parameters(cells: Sequence[str]) -> tuple[dict[str, ast.expr], dict[str, ast.expr]]:
    """The assignments up to the parameters cell, and those of papermill's cell straight after."""
    earlier: dict[str, ast.expr] = {}
    for cell in cells:
        try:
            assigned = parameters.assignments(ast.parse(cell).body)
        except SyntaxError:
            continue
        if "output" in earlier:
            return earlier, assigned if cell.startswith("# Parameters\n") else {}
        earlier |= assigned
    return earlier, {}
