"""Cut a long axis into parts, to stay in the processor's cache, and to bound the memory."""

IN_CACHE = 2**17  # numbers, which take a megabyte


def chunks(size: int, each: int, most: int = IN_CACHE) -> list[slice]:
    """Return slices that cover `size` entries in order.

    An entry stands for `each` numbers, and a slice for about `most`.
    """
    count = 1 + most // max(each, 1)
    return [slice(start, start + count) for start in range(0, size, count)]
