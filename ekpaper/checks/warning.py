"""The package's warnings, and how they are issued."""

import contextlib
import functools
import inspect
import os
import warnings
from pathlib import Path

# The package, and the two modules that run its cached properties and its decorators.
_OURS = (f"{Path(__file__).parents[1]}{os.sep}", functools.__file__, contextlib.__file__)


class AccuracyWarning(UserWarning):
    """A result may be less accurate than its function promises.

    The message gives the estimated error and what to change.
    """


class InputWarning(UserWarning):
    """An input was used, but perhaps not as it was meant: its unit is ignored, for example."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Issue a warning that points at the caller's line, not at ours."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_OURS):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
