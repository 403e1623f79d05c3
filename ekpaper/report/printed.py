"""The paper's printed numbers. They are only ever compared against, never computed with.

They are kept as text, because the last digit sets the tolerance.
"""

Value = float | int | list[int] | list[float]

# A run is scored only at these values: the paper's, and ours where it names none. They repeat the
# notebooks' defaults because a reader may edit those.
SETTINGS: dict[str, dict[str, Value]] = {
    "00_start": {"alpha": 0.7, "beta": 0.5},
    "01_operator_errors": {
        "alpha": 0.25,
        "beta": 0.65,
        "steps": [100, 200, 500, 1000, 2000, 5000, 10_000],
        "table_steps": [100_000, 1_000_000],
    },
    "02_stability": {"alpha": 0.7, "beta": 0.5, "steps": 200, "degree": 40},
    "03_convergence": {
        "alpha": 0.65,
        "beta": 1,
        "degree": 30,
        "steps": [250, 500, 1000, 2000, 4000],
        "long_steps": [100, 1000, 10_000, 100_000, 1_000_000],
        "second_beta": 0.3,
    },
    "04_spectral_accuracy": {
        "alpha": 0.6,
        "beta": 1,
        "steps": 2000,
        "degrees": list(range(2, 25, 2)),
        "reference_degree": 60,
    },
    "05_higher_order": {
        "alpha": 0.25,
        "beta": 0.65,
        "degree": 30,
        "steps": [10, 20, 50, 100, 200, 500, 1000, 2000, 4000],
    },
    "06_grey_brownian_motion": {
        "alpha": 0.7,
        "beta": 0.3,
        "steps": 400,
        "paths": 100_000,
        "seed": 2024,
    },
    "07_your_own_data": {"alpha": 0.8, "beta": 0.6, "seed": 2024},
    "08_proofs": {"alpha": 0.5, "beta": 0.7, "steps": 200},
}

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
