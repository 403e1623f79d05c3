"""Write the pickles beside this file. Run it on a release's own package, never on today's:

    git archive COMMIT ekpaper | tar -x -C FOLDER
    PYTHONPATH=FOLDER python tests/released/write_pickles.py tests/released/COMMIT

Each pickle holds an object, and the answers that the release gave for it.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import ekpaper as ek

X = np.linspace(-3, 3, 13)
PAIR = {"alpha": 0.6, "beta": 0.7}
METHOD = {"basis": ek.Hermite(12), "scheme": ek.PaperScheme(50)}


def bell(x):
    return np.exp(-(x**2) / 2)


def source(t, x):
    return (abs(x) < 1) * (1 + t * x)


made = {"scheme": ek.solve(bell, [0.5, 1], **PAIR, **METHOD)}
if hasattr(ek, "Profile"):
    made["profile"] = ek.Profile([0, 1, 2.5], [2, 9, 3], left=2, right=3)
    made["table"] = ek.solve(made["profile"], [0, 1], **PAIR, diffusivity=0.5)
    made["function"] = ek.solve(bell, 1, **PAIR)
    made["expanded"] = ek.solve(bell, [0.5, 1], **PAIR)
    made["expanded"].norm()
    made["source"] = ek.solve(0, [0.25, 1], **PAIR, source=source)
    made["scheme_with_source"] = ek.solve(bell, 1, **PAIR, source=source, **METHOD)

for name, thing in made.items():
    answers = {"values": thing(X)}
    for question in ("mass", "variance"):
        if hasattr(thing, question):
            answers[question] = getattr(thing, question)()
    Path(sys.argv[1], f"{name}.pickle").write_bytes(pickle.dumps((thing, answers)))
