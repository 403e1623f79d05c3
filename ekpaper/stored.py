"""How a `Solution` or a `TrackFit` is pickled: as one call of `load`.

Such a pickle holds a version number and *plain data*: arrays, numbers, strings, objects of public
classes, and tuples, lists and dictionaries of those. So the internal classes are free to change.
`load` must keep its name and its place for ever.
"""

from functools import singledispatch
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


@singledispatch
def read_attributes(blank: object, attributes: dict[str, Any]) -> object:
    """Return the object of `blank`'s class that a pickle of its bare `attributes` stands for.

    The formats 1 to 3 are such pickles, and `compatibility` registers a reader for each class.
    """
    raise NotImplementedError


class Stored:
    """The base of a class that has the methods `_to_plain` and `_from_plain`."""

    def __reduce__(self: Any) -> tuple[Any, ...]:
        return load, (type(self), VERSION, self._to_plain())

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(vars(read_attributes(self, attributes)))
