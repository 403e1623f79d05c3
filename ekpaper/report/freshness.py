"""Notice when a cell uses a value that was computed from other parameters than the present ones."""

import dis
from collections.abc import Callable
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any

from IPython.core.getipython import get_ipython


class Freshness:
    """Follows the cells of a live kernel. A name is stale if a changed parameter went into it."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.stale = shell, set[str]()
        self.changed: Callable[[], list[str]] = list  # the parameters that are not the paper's
        self.inputs, self.outputs = set[str](), set[str]()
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

    def stale_inputs(self) -> list[str]:
        """The stale names that the running cell uses."""
        return sorted(self.inputs & self.stale)

    def _before(self, info: Any) -> None:
        self.inputs, self.outputs = set(), set()
        with suppress(SyntaxError, ValueError):  # then the cell will not run either
            code = compile(self.shell.transform_cell(info.raw_cell), "cell", "exec")
            self.outputs = _names(code, "STORE_NAME", "STORE_GLOBAL")
            self._follow(code)

    def _follow(self, code: CodeType) -> None:
        """Add what the code reads, and what the notebook's functions that it names read."""
        for name in _names(code, "LOAD_NAME", "LOAD_GLOBAL") - self.outputs - self.inputs:
            self.inputs.add(name)
            value = self.shell.user_ns.get(name)
            if isinstance(value, FunctionType) and value.__globals__ is self.shell.user_ns:
                self._follow(value.__code__)

    def _after(self, result: Any) -> None:
        if self.inputs & {*self.stale, *self.changed()}:
            self.stale |= self.outputs
        elif result is not None and result.success:
            self.stale -= self.outputs


def _names(code: CodeType, *operations: str) -> set[str]:
    names = {step.argval for step in dis.get_instructions(code) if step.opname in operations}
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return names.union(*(_names(part, *operations) for part in inner))
