"""The paper's printed numbers. They are only ever compared against, never computed with.

They are kept as text, because the last digit sets the tolerance.
"""

TABLES = {
    "Table 1": {
        "L": ["0.97", "0.98", "1.0009", "1.0004"],
        "K": ["0.90", "0.94", "0.9994", "0.9998"],
        "G": ["0.88", "0.93", "1.0004", "1.0003"],
    },
    "Table 2": {
        "exp(−x²/2)": ["0.645", "0.652", "0.499", "0.435"],
        "1/(1+x²)": ["0.6878", "0.6891", "0.377", "0.301"],
    },
}

FIGURE_2_SLOPE = "0.58"
