"""The solution without a basis: the data, convolved with the Green function.

Time enters the Green function G only through the clock c = κt^α, or the width √c.

- `sweep` convolves polynomial pieces with G, exactly, for any list of widths.
- `clocks` interpolates in log c, so that many times share a few sweeps.
- `forcing` turns a source's integral over time into a sum over such clocks.
- `problem` holds the data, and lists the weighted sweeps that make up the solution.
- `values`, `moments` and `accuracy` answer a `Solution`'s questions from that list.
"""
