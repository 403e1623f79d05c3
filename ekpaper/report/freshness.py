"""Notice when a claim rests on a value that was computed from other parameters.

A variable is stale if a changed parameter, or another stale variable, may have gone into it. What
a cell has changed is found by comparing the namespace before and after it, so no magic and no
`append` can hide a change. What it has read comes from its text. In doubt, a value is stale.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from IPython.core.getipython import get_ipython

from ekpaper.report import cells


@dataclass
class _Cell:
    """A running cell, and the namespace as it found it."""

    usage: cells.Usage
    before: dict[str, Any]
    changed: list[str]  # the parameters that were not the paper's
    contents: dict[str, bytes | None]  # digests, taken only if the cell may use something stale


class Freshness:
    """Follows the cells of a live kernel."""

    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._namespace: dict[str, Any] = shell.user_ns
        self._parameters: set[str] = set()
        self._changed: Callable[[], list[str]] = list
        self._stale: set[str] = set()
        self._behind: dict[str, set[str]] = {}  # see `cells.Usage`
        self._run: object = None
        # Nothing is known of what has run so far. Cells nest under %%capture.
        self._running = [_Cell(cells.Usage("exec", str, {}), {}, [], {})]
        shell.events.register("pre_run_cell", self._before)
        shell.events.register("post_run_cell", self._after)

    @classmethod
    def of(cls, namespace: dict[str, Any]) -> "Freshness | None":
        """The one that follows this namespace, if that belongs to a kernel."""
        shell: Any = get_ipython()
        if shell is None or shell.user_ns is not namespace:
            return None
        if not hasattr(shell, "ekpaper_freshness"):
            shell.ekpaper_freshness = cls(shell)
        found: Freshness = shell.ekpaper_freshness
        return found

    def watch(
        self, run: object, parameters: Iterable[str], changed: Callable[[], list[str]]
    ) -> None:
        """Set the `run`, its `parameters`, and how to find those that are not the paper's."""
        self._run = run
        self._parameters = set(parameters)
        self._changed = changed

    def stale_inputs(self) -> list[str]:
        """The stale variables that the running cell may have used."""
        return sorted(set().union(*map(self._doubts, self._running)))

    def _before(self, info: Any) -> None:
        usage = cells.Usage(info.raw_cell, self._shell.transform_cell, self._behind)
        cell = _Cell(usage, dict(self._namespace), self._changed(), {})
        if self._doubts(cell):
            fresh = (name for name in cell.before if self._is_data(name))
            cell.contents = {
                name: _digest(cell.before[name]) for name in fresh if name not in self._stale
            }
        self._running.append(cell)

    def _after(self, result: Any) -> None:
        if not self._running:  # an empty cell has no start
            return
        cell = self._running.pop()
        replaced = {name for name in self._namespace if self._is_replaced(cell, name)}
        replaced |= cell.usage.certain  # an import, or a small integer, gives the same object again
        if self._doubts(cell):
            self._stale |= set(filter(self._is_data, replaced | self._modified(cell)))
        elif result is not None and result.success:
            self._stale -= replaced
        self._stale &= self._namespace.keys()
        self._behind |= {name: cell.usage.behind[name] for name in cell.usage.assigned}

    def _doubts(self, cell: _Cell) -> set[str]:
        """The stale variables and changed parameters that may have gone into a cell."""
        usage = cell.usage
        changed = {*cell.changed, *self._changed()}
        if usage.is_opaque:
            return self._stale | changed
        left_alone = {name for name in usage.fallbacks if not self._is_replaced(cell, name)}
        # A cell that sets a parameter and uses it may have set it back by its end.
        set_and_used = self._parameters & usage.assigned & usage.read
        return ((usage.inputs | left_alone) & (self._stale | changed)) | set_and_used

    def _is_replaced(self, cell: _Cell, name: str) -> bool:
        return name not in cell.before or cell.before[name] is not self._namespace.get(name)

    def _modified(self, cell: _Cell) -> set[str]:
        """The variables whose contents have changed in place, or cannot be compared."""
        modified = set()
        for name, digest in cell.contents.items():
            if digest is None:
                is_modified = name in cell.usage.read
            else:
                is_modified = digest != _digest(cell.before[name])
            if is_modified:
                modified.add(name)
        return modified

    def _is_data(self, name: str) -> bool:
        """Whether a variable can be stale: parameters, imports and the run itself cannot."""
        value = self._namespace.get(name)
        if name in self._parameters or name in ("In", "Out", "_ih", "_oh", "exit", "quit"):
            return False
        if isinstance(value, FunctionType | type):
            return value.__module__ == "__main__"
        return not (value is self._run or isinstance(value, ModuleType) or name == "get_ipython")


def _digest(value: object) -> bytes | None:
    """A fingerprint of a value's contents, or None if it has none."""
    if isinstance(value, FunctionType):
        return b""  # it cannot change in place
    digest = hashlib.blake2b()
    try:
        pickle.Pickler(SimpleNamespace(write=digest.update), protocol=5).dump(value)
    except Exception:
        return None
    return digest.digest()
