"""Quantities from astropy, pint and the like: their numbers are used, and their units are not."""

from typing import Any

import numpy as np

from ekpaper.checks.warning import InputWarning, warn


def split_units(value: Any) -> tuple[Any, list[str]]:
    """Return the bare numbers in `value`, and the names of the units on them."""
    if type(value) in (np.ndarray, float):  # what a caller's function returns, many times over
        return value, []
    if isinstance(value, list | tuple):
        if set(map(type, value)) <= {float, int}:
            return value, []
        parts = [split_units(item) for item in value]
        units = dict.fromkeys(unit for _, found in parts for unit in found)
        return [bare for bare, _ in parts], list(units)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        bare = value.magnitude
        unit = value.units
    elif isinstance(value, np.ndarray) and not np.ma.is_masked(value):
        bare = np.asarray(value)
        unit = getattr(value, "unit", getattr(value, "units", None))
    else:
        return value, []
    has_unit = unit is not None and str(unit) not in ("", "dimensionless")
    return bare, [str(unit)] if has_unit else []


def warn_of_units(name: str, units: list[str]) -> None:
    """Say that the `units` on an argument count for nothing."""
    warn(
        f"{name} has a unit ({', '.join(units)}), which is ignored: only its numbers are used. "
        "Convert all arguments to one system of units, and pass plain numbers",
        InputWarning,
    )
