"""Measurements that come with the package. Beside each file stand its credit and its licence."""

from pathlib import Path

from ekpaper import checks

NAMES = ("beads_in_water", "gems_in_cytoplasm", "halotag_in_nucleus", "point_frap")


def path(name: str) -> Path:
    """The CSV file of a measurement.

    Parameters
    ----------
    name : {"beads_in_water", "gems_in_cytoplasm", "halotag_in_nucleus", "point_frap"}
        The first three hold particle tracks, and the last a recovery curve. The file
        ``NAME.credit.txt`` in the same folder says what was measured, and by whom.

    Returns
    -------
    pathlib.Path
        The file, inside the installed package.

    Examples
    --------
    >>> path("point_frap").read_text().splitlines()[0]
    'microseconds,fluorescence'
    """
    name = name.removesuffix(".csv") if isinstance(name, str) else name
    checks.choice("name", name, *NAMES)
    return Path(__file__).with_name(f"{name}.csv")
