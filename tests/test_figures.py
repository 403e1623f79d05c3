"""The committed figures/ against a fresh run. Pictures are judged by their plotted data."""

import math
import re
from pathlib import Path

import pytest

from ekpaper import cli

FIGURES = Path(__file__).parents[1] / "figures"
RELATIVE, ABSOLUTE = 1e-5, 1e-12  # room for other hardware and other versions of NumPy
NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")


def differences(stored, fresh):
    """The words that are not equal, and the numbers that are not close."""
    old, new = NUMBER.split(stored), NUMBER.split(fresh)
    if len(old) != len(new):
        return [("the count of numbers", len(old) // 2, len(new) // 2)]
    words = [(a, b) for a, b in zip(old[::2], new[::2], strict=True) if a != b]
    return words + [
        (a, b)
        for a, b in zip(old[1::2], new[1::2], strict=True)
        if not math.isclose(float(a), float(b), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    ]


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*") if path.is_file())


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    assert cli.main(["reproduce", "--output", str(folder)]) == 0
    return folder


def test_the_comparison_notices_a_change():
    assert not differences("n,0.5000001,3e-16", "n,0.5,-1e-15")
    for changed in ("n,0.50002", "m,0.5", "n,0.5,1", "n,-0.5", "n,nan"):
        assert differences("n,0.5", changed)


@pytest.mark.slow
def test_the_committed_data_is_what_the_code_computes(fresh):
    assert names(FIGURES) == names(fresh)
    stale = {
        name: differences(*((folder / name).read_text("utf-8") for folder in (FIGURES, fresh)))[:3]
        for name in names(fresh)
        if not name.endswith((".png", ".pdf"))
    }
    assert {name: found for name, found in stale.items() if found} == {}, "run `make figures`"


@pytest.mark.slow
def test_a_second_run_gives_the_same_bytes_and_keeps_the_other_verdicts(fresh, monkeypatch):
    before = {path: path.read_bytes() for path in fresh.rglob("*.*")}
    (fresh / "figure_3.pdf").unlink()
    (settings := fresh / "matplotlibrc").write_text("axes.facecolor: red\nsavefig.bbox: tight")
    monkeypatch.setenv("MATPLOTLIBRC", str(settings))
    assert cli.main(["reproduce", "4", "6", "--output", str(fresh)]) == 0
    settings.unlink()
    assert [p.name for p in fresh.rglob("*.*") if p.read_bytes() != before[p]] == []
    assert (fresh / "figure_3.pdf").exists()
