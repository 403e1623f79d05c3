"""The largest and smallest numbers, and the largest arrays, that the package works with."""

MAX_DEGREE = 100_000
MAX_STEPS = 100_000_000
MAX_TIME = 1e50
MAX_STORED = 200_000_000  # numbers in one array: 1.6 GB
HUGE = 1e100  # for lengths and diffusivities, whose cubes must stay inside float64
TINY = 1e-300  # stands in for 0 where it would be divided by, or its logarithm taken


def storable(what: str, size: int, advice: str) -> None:
    """Refuse, before any work is done, an array that could exhaust the memory."""
    if size > MAX_STORED:
        raise ValueError(f"{what} = {size:,} numbers is over the limit of {MAX_STORED:,}: {advice}")
