"""The notebooks that come with the package, and the parameters that each one takes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ekpaper.parameters import Parameter, Value, is_list, misspelt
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
    return [_load(path) for path in _sources()]


def find(name: str) -> Notebook:
    """The notebook with this name, number, or both."""
    wanted = Path(name).stem.lower().replace("-", "_")
    for path in _sources():
        if wanted in (path.stem, path.stem[3:]) or wanted.zfill(2) == path.stem[:2]:
            return _load(path)
    raise misspelt("notebook", name, [path.stem for path in _sources()])


def _sources() -> list[Path]:
    return sorted(FOLDER.glob("[0-9][0-9]_*.py"))


def _load(path: Path) -> Notebook:
    """A parameter is a line of the parameters cell whose comment ends with a range."""
    text = path.read_text(encoding="utf-8")
    cell = text.partition('# %% tags=["parameters"]\n')[2].partition("\n# %%")[0]
    parameters = {}
    for name, source, meaning in re.findall(
        r"(?m)^(\w+) *= *(.+?) *# *(.*\(.*(?:<| to ).*\))$", cell
    ):
        try:
            value = eval(source, {})  # readers edit these lines, to 1/2 or range(2, 9)
        except Exception as error:
            raise ValueError(f"{path.name}: cannot read {name} = {source}: {error}") from None
        parameters[name] = Parameter(name, list(value) if is_list(value) else value, meaning)
    title = re.search(r"(?m)^# # (.*)", text)
    return Notebook(path, title[1] if title else "", parameters)
