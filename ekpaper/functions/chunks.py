"""Cut a long axis into parts, to bound the memory or to stay in the processor's cache."""


def chunks(size: int, most: int) -> list[slice]:
    """Return slices of at most `most` entries that cover `size` entries in order."""
    return [slice(start, start + most) for start in range(0, size, most)]
