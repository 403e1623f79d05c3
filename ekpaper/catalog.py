"""The notebooks that come with the package, and the parameters that each one takes."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ekpaper.parameters import Parameter, Value, misspelt
from ekpaper.report import printed

_PACKAGE = Path(__file__).resolve().parent
# Inside the package when it is installed from a wheel, beside it in a checkout.
FOLDER = (_PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent) / "notebooks"


@dataclass(frozen=True)
class Notebook:
    """A notebook's source, and its parameters other than `output`."""

    path: Path
    title: str
    parameters: dict[str, Parameter]

    @property
    def name(self) -> str:
        return self.path.stem

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """Check the `given` parameters, and return their values."""
        for name in given:
            if name not in self.parameters:
                raise misspelt("parameter", name, self.parameters)
        return {name: self.parameters[name].read(value) for name, value in given.items()}

    def is_papers_run(self, given: Mapping[str, Value]) -> bool:
        """Whether nothing is changed, either by `given` or by an edit to the notebook itself."""
        defaults = {name: parameter.default for name, parameter in self.parameters.items()}
        return defaults | dict(given) == defaults | printed.SETTINGS.get(self.name, {})


def notebooks() -> list[Notebook]:
    """All the notebooks, in reading order."""
    return [_load(path) for path in sorted(FOLDER.glob("[0-9][0-9]_*.py"))]


def find(name: str) -> Notebook:
    """The notebook with this name, number, or both."""
    known = {notebook.name[3:]: notebook for notebook in notebooks()}
    wanted = Path(name).stem.lower().replace("-", "_")
    for short, notebook in known.items():
        if wanted in (short, notebook.name) or wanted.zfill(2) == notebook.name[:2]:
            return notebook
    raise misspelt("notebook", name, [notebook.name for notebook in known.values()])


def _load(path: Path) -> Notebook:
    text = path.read_text(encoding="utf-8")
    cell = text.split('# %% tags=["parameters"]\n')[1].split("\n# %%")[0]
    parameters = {}
    for statement in ast.parse(cell).body:
        name, value = ast.unparse(statement).split(" = ", 1)
        if name != "output":
            meaning = cell.splitlines()[statement.lineno - 1].partition("# ")[2]
            parameters[name] = Parameter(name, ast.literal_eval(value), meaning)
    return Notebook(path, re.findall(r"^# # (.*)", text, re.MULTILINE)[0], parameters)
