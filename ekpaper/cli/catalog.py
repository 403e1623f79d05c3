"""The notebooks that come with the package. Their sources are parsed here, but never run."""

import ast
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ekpaper.cli import worker
from ekpaper.report import parameters
from ekpaper.report.facts import Value
from ekpaper.report.parameters import Parameter

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package when it is installed from a wheel, beside it in a checkout.
FOLDER = (_PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent) / "notebooks"


@dataclass(frozen=True)
class Line:
    """An assignment in a parameters cell."""

    source: str
    comment: str
    value: object  # None unless the source is a literal


@dataclass(frozen=True)
class Notebook:
    """A notebook's source, and the lines of its parameters cell other than `output`."""

    path: Path
    title: str
    lines: dict[str, Line]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The notebook's own parameters, and any numbers that a reader has put beside them."""
        numbers = {name: line.value for name, line in self.lines.items()}
        added = {n: Parameter(n, v) for n, v in numbers.items() if parameters.is_value(v)}
        return added | parameters.of(self.name)

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Check the `given` parameters, and return their values."""
        for name in given.keys() - self.parameters.keys():
            raise parameters.misspelt("parameter", name, self.parameters)
        return {name: self.parameters[name].read(value) for name, value in given.items()}

    def is_papers_run(self, given: Mapping[str, Value]) -> bool | None:
        """Whether neither `given` nor an edit changes anything. None if only a run can tell."""
        values = {name: line.value for name, line in self.lines.items()} | dict(given)
        known = [name for name in self.parameters if values.get(name) is not None]
        if not all(self.parameters[name].is_default(values[name]) for name in known):
            return False
        return True if len(known) == len(self.parameters) else None


def notebooks() -> list[Notebook]:
    """All the notebooks, in reading order."""
    return [_load(path) for path in _sources()]


def find(name: str) -> Notebook:
    """The notebook with this name, number, or both."""
    paths = {path.stem: path for path in _sources()}
    if found := parameters.full_name(name, paths):
        return _load(paths[found])
    raise parameters.misspelt("notebook", name, paths)


def _sources() -> list[Path]:
    """A reader's copy is private: it has a name like NAME-Copy1, or its `Run` names another."""

    def is_listed(path: Path) -> bool:
        run = re.search(r"""(?m)^[^#\n]*\bRun\(\s*["']([^"']+)""", _text(path))
        return not run or bool(parameters.full_name(run[1], [path.stem]))

    named = (path for path in FOLDER.glob("*.py") if re.fullmatch(r"\d\d_\w+", path.stem))
    return sorted(filter(is_listed, named))


def _text(path: Path) -> str:
    return path.read_text("utf-8-sig", "replace")


def _load(path: Path) -> Notebook:
    text = _text(path)
    cell = _parameters_cell(text)
    try:
        statements = ast.parse(cell).body
    except SyntaxError as error:
        raise ValueError(f"{path.name}: its parameters cell is not Python: {error}") from None
    lines = {}
    for name, node in parameters.assignments(statements).items():
        comment = cell.splitlines()[(node.end_lineno or 1) - 1].partition("#")[2].strip()
        source = ast.get_source_segment(cell, node) or ""
        lines[name] = Line(source, comment, parameters.literal(node))
    lines.pop("output", None)
    title = re.search(r"(?m)^# # (.*)", text)
    return Notebook(path, title[1] if title else "", lines)


def _parameters_cell(text: str) -> str:
    """The cell that papermill will take for it, as jupytext reads it, with magics commented out."""
    worker.skip_slow_import()
    import jupytext  # slow to import, and `ekpaper fit` does without it

    with warnings.catch_warnings(action="ignore"):  # of a reader's metadata, which is not used
        cells = jupytext.reads(text, "py:percent").cells
    tagged = (cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    return re.sub(r"(?m)^(?=[%!])", "# ", next(tagged, ""))
