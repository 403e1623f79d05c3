"""A progress bar that appears only when somebody is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[int], object]  # told how much more of the work is done

DELAY = 1.0  # seconds; quicker solves stay silent


def unwatched(done: int) -> None:
    """The `Advance` of work that has no bar."""


def watched() -> bool:
    """Whether standard error goes to a terminal or to a notebook that a person is running."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    if kernel is not None and hasattr(kernel, "get_parent"):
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
    with tqdm(total=total, unit=unit, unit_scale=True, delay=delay) as bar:
        yield lambda done: bar.update(min(done, total - bar.n))
        bar.update(total - bar.n)
