"""A progress bar that appears only when somebody is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

DELAY = 1.0  # seconds; quicker solves stay silent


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
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances the bar. `show` forces it on or off; None decides.

    The bar of a `minor` stage appears only if that stage turns out slow, even when forced on.
    """
    if not (watched() if show is None else show):
        yield lambda done: None
        return
    from tqdm import tqdm  # slower to import than a small solve is to run

    delay = 0 if show and not minor else DELAY
    with tqdm(total=total, unit=unit, unit_scale=True, delay=delay) as bar:
        yield bar.update
