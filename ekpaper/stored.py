"""The one function that a pickle of a `Solution` or a `TrackFit` names, besides a public class.

Such a pickle holds a version number and *plain data*: arrays, numbers, strings, and tuples, lists
and dictionaries of those. So the internal classes are free to change. `load` must keep its name
and its place for ever. The formats 1 to 3 named internal classes, and `compatibility` reads them.
"""

from typing import Any

VERSION = 4


def load(public_class: Any, version: int, plain: dict[str, Any]) -> Any:
    """Return the object that `public_class._from_plain` makes of the stored data."""
    if version > VERSION:
        raise ValueError(
            f"this {public_class.__name__} was stored in format {version}, and this ekpaper reads "
            f"formats up to {VERSION}: upgrade ekpaper"
        )
    return public_class._from_plain(plain)
