"""Recognise the columns of a table of tracks by their names."""

import re
from collections.abc import Iterable

from ekpaper import checks

AXES = ("x", "y", "z")

# The names that trackers use, without case, units, spaces or punctuation.
_NAMES = {
    "particle": (
        "particle",
        "particleid",
        "trajectory",
        "trajectoryid",
        "track",
        "trackid",
        "trackn",
    ),
    "frame": ("frame", "frameid", "framenumber", "timeindex", "timepoint", "slicen"),
    "time": ("time", "t", "positiont"),  # it stands for the frame if there is none
    **{axis: (axis, f"position{axis}", f"{axis}position", f"pos{axis}") for axis in AXES},
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names}


def role(name: object) -> str | None:
    """What a column of this name holds, if it is of use."""
    without_unit = re.sub(r"\(.*\)|\[.*\]|[_ ](µm|μm|um|nm|px|pixels?)$", "", str(name).strip())
    return _ROLES.get(re.sub(r"[\W_]", "", without_unit.lower()))


def is_header(names: Iterable[object]) -> bool:
    """Whether these are the names of a table of positions, linked into tracks or not."""
    roles = set(map(role, names)) - {None}
    return len(roles) > 1 and ("x" in roles or {"particle", "frame"} <= roles)


def find(names: Iterable[object]) -> dict[str, list[int]]:
    """The numbers of the columns for particle, frame, x and any further axes."""
    names = list(names)
    found: dict[str, list[int]] = {}
    for number, name in enumerate(names):
        if own := role(name):
            found.setdefault(own, []).append(number)
    if times := found.pop("time", None):
        found.setdefault("frame", times)

    listing = ", ".join(str(name).strip() for name in names)[:200]
    if "particle" not in found:
        raise ValueError(
            "the spots are not linked into tracks: no column is named particle, trajectory or "
            f"track ID. Link them in the tracker, or rename that column. The columns are {listing}"
        )
    for needed in ("frame", "x", *(["y"] if "z" in found else [])):
        if needed not in found:
            raise ValueError(
                f"no column is named {needed}: export the table of spots, which has a row for "
                f"each position. The columns are {listing}"
            )
    unknown_y = [name for name in names if str(name).strip().lower().startswith("y")]
    if "y" not in found and unknown_y:
        checks.warn(
            f"only x is used, since no column is named y: if {unknown_y[0]!r} is y, rename it",
            checks.InputWarning,
        )
    return {own: found[own] for own in ("particle", "frame", *AXES) if own in found}
