"""One run of a notebook: its parameters, and where its results go."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ekpaper.report import (
    edits,
    facts,
    figures,
    gallery,
    parameters,
    plots,
    printed,
    scorecard,
    sources,
    tables,
)
from ekpaper.report.parameters import Parameter
from ekpaper.report.scorecard import Score


class Run:
    """Shows a notebook's results, saves them if it has an `output` folder, and scores them.

    It checks the parameters, and puts numbers in place of any that arrived as text. Nothing is
    scored unless the parameters are the defaults, and only a notebook's own code gives verdicts.

    Parameters
    ----------
    name : str
        The notebook's name.
    namespace : dict
        Its `globals()`.
    """

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        self.name = parameters.full_name(name, facts.NOTEBOOKS) or name
        self._namespace = namespace
        self._parameters = parameters.of(self.name)
        for key in self._parameters or ["output"]:
            if key not in namespace:
                raise ValueError(f"{key} is not defined: run the parameters cell first")
        self._parameters = (
            _injected(edits.cells_run(namespace), self._parameters) | self._parameters
        )
        namespace.update({key: p.read(namespace[key]) for key, p in self._parameters.items()})
        self.folder = None if namespace.get("output") is None else Path(str(namespace["output"]))
        if self.folder and (self.folder / scorecard.FILE).exists():
            raise ValueError(
                f"output = {self.folder} holds a reproduction of the paper, which only "
                "`make figures` or `ekpaper reproduce` may replace: choose another folder"
            )
        self._scores: dict[tuple[str, str], Score] = {}  # so a cell that runs twice counts once
        self._exhibits: dict[str, gallery.Exhibit] = {}
        if not self.is_papers:
            print("The parameters are not the defaults, so this run is not scored.")
            self._save({})

    @property
    def is_papers(self) -> bool:
        """Whether the parameters are the paper's at this moment."""
        return not self._changed()

    @property
    def scores(self) -> list[Score]:
        """The tests that have run with the paper's parameters, whether or not code was edited."""
        return list(self._scores.values())

    def figure(
        self, name: str, caption: str, *panels: plots.Panel | Figure | Axes
    ) -> figures.PanelFigure | None:
        """Show a figure of `panels`, or one matplotlib figure or axes of your own, and save it.

        Returns
        -------
        matplotlib.figure.Figure or None
            The figure of the panels, to change and show or save again; None for your own.
        """
        drawn = [panel for panel in panels if isinstance(panel, plots.Panel)]
        if panels and len(drawn) == len(panels):
            figure = figures.PanelFigure.of(drawn)
            figures.show(self._save_figure(name, caption, figure, plots.data(drawn)), caption)
            figure.caption = caption
            figure.mark_shown()
            return figure
        own = getattr(panels[0], "figure", None) if len(panels) == 1 else None
        if not isinstance(own, Figure):
            raise TypeError("after the name and caption, pass panels or one matplotlib figure")
        figures.show(self._save_figure(name, caption, own, figures.curves(own)), caption)
        return None

    def sliders(
        self, name: str, caption: str, panel: Callable[..., plots.Curves], **sliders: Any
    ) -> None:
        """Show `panel` under a slider, (value, low, high, step), for each of its arguments."""
        from ekpaper.report.sliders import show  # the other notebooks need no ipywidgets

        first = panel(**{key: slider[0] for key, slider in sliders.items()})
        figure = figures.PanelFigure.of([first])
        still = self._save_figure(name, caption, figure, plots.data([first]))
        show(panel, sliders, first, still, caption)

    def table(self, rows: tables.Rows, name: str = "", digits: int = 3, caption: str = "") -> None:
        """Show a table with a dictionary for each row. One with a `name` is also saved."""
        self._show_table(rows, name, digits, caption, {})

    def answer(self, text: str) -> None:
        """Show the answer to an exercise, folded until the reader opens it."""
        _show(f"<details><summary>Answer</summary>\n\n{text}\n\n</details>")

    def papers_table(
        self,
        source: str,
        columns: Sequence[str],
        computed: Mapping[str, Sequence[float]],
        caption: str = "",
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
        self._show_table(rows, name, 5, caption, {"tex": tables.as_latex(rows, digits=5)})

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
        elif self._is_edited():
            self._save({self.name + scorecard.PART: tables.dump(map(Score.withheld, self.scores))})
            _show(_as_experiment(self.name, self.scores))
        else:
            self._save({self.name + scorecard.PART: tables.dump(self.scores)})
            _show(f"{scorecard.summary(self.scores)}\n\n{scorecard.claims_table(self.scores)}")

    def _is_edited(self) -> bool:
        return edits.is_edited(self.name, edits.cells_run(self._namespace))

    def _changed(self) -> list[str]:
        known = self._parameters.items()
        return [
            key for key, parameter in known if not parameter.is_default(self._namespace.get(key))
        ]

    def _score(self, *scores: Score) -> None:
        if self.is_papers:
            self._scores |= {(score.source, score.subject): score for score in scores}

    def _save_figure(self, name: str, caption: str, figure: Figure, rows: tables.Rows) -> bytes:
        files = figures.render(figure, ["png", "pdf"] if self.folder else ["png"])
        self._exhibit(name, caption, files | {"csv": tables.as_csv(rows)})
        return files["png"]

    def _show_table(
        self, rows: tables.Rows, name: str, digits: int, caption: str, more_files: dict[str, str]
    ) -> None:
        text = tables.as_markdown(rows, digits)
        if name:
            self._exhibit(name, caption, {"md": text, "csv": tables.as_csv(rows)} | more_files)
        _show(text)

    def _exhibit(self, name: str, caption: str, files: Mapping[str, str | bytes]) -> None:
        """Save the files of a figure or a table, and list it for the gallery."""
        self._save({f"{name}.{kind}": content for kind, content in files.items()})
        caption = caption and f"{caption}."
        if not self.is_papers or self._is_edited():
            caption += " **It comes from other parameters or from edited code.**"
        self._exhibits[name] = gallery.Exhibit(self.name, name, " ".join(files), caption)
        self._save({self.name + gallery.PART: tables.dump(self._exhibits.values())})

    def _save(self, files: dict[str, str | bytes]) -> None:
        """Write the files and, unless the parameters are the defaults, a record of those."""
        if not self.folder:
            return
        if not self.is_papers:
            lines = (f"{key} = {self._namespace.get(key)}\n" for key in self._parameters)
            files[self.name + scorecard.UNSCORED] = "".join(lines)
        self.folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            raw = content.encode() if isinstance(content, str) else content
            (self.folder / name).write_bytes(raw)


def _show(markdown: str) -> None:
    display({"text/markdown": markdown, "text/plain": markdown}, raw=True)


def _as_experiment(notebook: str, scores: Sequence[Score]) -> str:
    """The tests of an edited notebook, in words that pass no verdict on the paper."""
    results = [s._replace(verdict="passes" if s.verdict == "observed" else "fails") for s in scores]
    return (
        "The code that has run here differs from this version's, or has had other parameters, so "
        "these results say nothing about the paper. To get back, undo your edits, restart the "
        f"kernel and run all cells. In a clone, {scorecard.restore(notebook)} discards saved "
        f"edits.\n\n{scorecard.claims_table(results, 'result')}"
    )


def _injected(cells: Sequence[str], known: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """A reader's own numbers that papermill has set. By itself it lets a misspelt name pass."""
    earlier: dict[str, sources.Line] = {}
    injected: dict[str, sources.Line] = {}
    for cell in cells:
        with suppress(SyntaxError):
            if "output" in earlier:  # papermill's cell comes straight after the parameters cell
                injected = sources.assignments(cell) if cell.startswith(sources.PAPERMILLS) else {}
                break
            earlier |= sources.assignments(cell)
    found = {}
    for name in injected.keys() - {"output", *known}:
        if name not in earlier:
            raise parameters.misspelt("parameter", name, [*known] or earlier)
        if parameters.is_value(default := earlier[name].value):
            found[name] = Parameter(name, default)
    return found
