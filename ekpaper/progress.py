"""A progress bar that appears only when somebody is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

Advance = Callable[[int], object]  # told how much more of the work is done

DELAY = 1.0  # seconds; quicker solves stay silent


def unwatched(done: int) -> None:
    """The `Advance` of work that has no bar."""


def watched() -> bool:
    """Return whether a person is running this, in a terminal or in a notebook."""
    if kernel := _kernel():
        # Front ends offer a keyboard with each request; papermill, nbconvert and nbval do not.
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress_bar(
    total: int, unit: str, show: bool | None, minor: bool = False
) -> Iterator[Advance]:
    """Yield a function that advances the bar. `show` forces it on or off; None decides.

    The `total` may be an estimate: the bar never passes it, and reaches it when the work ends.
    The bar of a `minor` stage appears only if that stage turns out slow, even when forced on.
    """
    if not (watched() if show is None else show):
        yield unwatched
        return
    from tqdm import tqdm  # slower to import than a small solve is to run

    delay = 0 if show and not minor else DELAY
    with ExitStack() as stack:
        file: Any = stack.enter_context(closing(_NotebookLine())) if _kernel() else sys.stderr
        bar = stack.enter_context(
            tqdm(total=total, unit=unit, unit_scale=True, delay=delay, file=file)
        )
        yield lambda done: bar.update(min(done, total - bar.n))
        bar.update(total - bar.n)


def _kernel() -> Any:
    """The Jupyter kernel that runs this, or None."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    return kernel if hasattr(kernel, "get_parent") else None


class _NotebookLine:
    """One line of a cell's output, which is empty in the end. Standard error would stay, in red."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self._output: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        if text.strip():
            self._output = self._output or display({}, raw=True, display_id=True)
            self._output.update({"text/plain": text.strip()}, raw=True)

    def close(self) -> None:
        if self._output:
            self._output.update({}, raw=True)
