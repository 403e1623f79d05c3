"""One run of a notebook: its parameters, and where its results go."""

import ast
import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from IPython.display import display

from ekpaper import catalog
from ekpaper.report import plots, printed, scorecard, tables
from ekpaper.report.scorecard import Score


class Run:
    """Shows a notebook's results, saves them if it has an `output` folder, and scores them.

    It checks the parameters in the notebook's `namespace`, and puts numbers in place of any
    that arrived as text. Nothing is scored unless the parameters are the paper's.
    """

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        notebook = catalog.find(name)
        names = [*notebook.parameters, *_injected(namespace)]
        values = notebook.read({key: namespace[key] for key in names if key != "output"})
        namespace.update(values)
        self.name, self.is_papers = notebook.name, notebook.is_papers_run(values)
        self.scores: list[Score] = []
        self.folder = None if namespace["output"] is None else Path(str(namespace["output"]))
        if self.folder and (self.folder / scorecard.FILE).exists():
            raise ValueError(
                f"output = {self.folder} holds a reproduction of the paper, which only "
                "`make figures` or `ekpaper reproduce` may replace: choose another folder"
            )
        if not self.is_papers:
            print("The parameters are not the defaults, so this run is not scored.")
            lines = "".join(f"{key} = {value}\n" for key, value in values.items())
            self._save(self.name + scorecard.UNSCORED, lines)

    def figure(self, name: str, caption: str, *panels: plots.Panel) -> None:
        """Show a figure, and save it as PNG, PDF and CSV."""
        files = plots.render(panels, ["png", "pdf"] if self.folder else ["png"])
        for kind, content in (files | {"csv": tables.as_csv(plots.data(panels))}).items():
            self._save(f"{name}.{kind}", content)
        picture = base64.b64encode(files["png"]).decode()
        display({"image/png": picture, "text/plain": caption}, raw=True)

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
            self.scores += scorecard.score_table(self.name, source, columns, computed)
        name = source.lower().replace(" ", "_")
        self._save(f"{name}.tex", tables.as_latex(rows, digits=5))
        self.table(rows, name, digits=5)

    def number(self, source: str, subject: str, text: str, computed: float, note: str) -> None:
        """Score a printed number."""
        self.scores.append(scorecard.score_number(self.name, source, subject, text, computed, note))

    def claim(self, source: str, claim: str, test: str, computed: object, holds: object) -> None:
        """Score a claim: the `test` in words, the value or values it is put to, and its result."""
        values = computed if isinstance(computed, list) else [computed]
        text, verdict = (
            ", ".join(map(tables.brief, values)),
            "observed" if holds else "not observed",
        )
        self.scores.append(Score(self.name, source, claim, "", text, verdict, test))

    def verdicts(self) -> None:
        """Show this notebook's part of the scorecard, and save it."""
        if not self.is_papers:
            _show("There are no verdicts, because the parameters are not the defaults.")
            return
        self._save(self.name + scorecard.PART, scorecard.as_csv(self.scores))
        _show(f"{scorecard.summary(self.scores)}\n\n{scorecard.claims_table(self.scores)}")

    def _save(self, name: str, content: str | bytes) -> None:
        if self.folder:
            self.folder.mkdir(parents=True, exist_ok=True)
            raw = content.encode() if isinstance(content, str) else content
            (self.folder / name).write_bytes(raw)


def _show(markdown: str) -> None:
    display({"text/markdown": markdown, "text/plain": markdown}, raw=True)


def _injected(namespace: Mapping[str, Any]) -> list[str]:
    """The names that papermill has set. By itself it lets a misspelt one pass."""
    cells = [cell for cell in namespace.get("In", []) if cell.startswith("# Parameters\n")]
    statements = ast.parse(cells[-1]).body if cells else []
    return [ast.unparse(s.targets[0]) for s in statements if isinstance(s, ast.Assign)]
