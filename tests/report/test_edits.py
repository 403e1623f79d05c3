"""The one rule for verdicts: only a notebook's own cells, with its own parameters, give them."""

import runpy

import pytest
from cells import code_cells

from ekpaper.cli import catalog
from ekpaper.report import edits
from tools.accept import present_digests

NAME = "04_spectral_accuracy"
CELLS = PARAMETERS, *_ = code_cells(catalog.find(NAME).path)


def test_the_digests_are_those_of_the_notebooks():
    advice = "a notebook's code has changed: if that is meant, run `make accept notebooks figures`"
    assert present_digests() == edits.DIGESTS, advice


@pytest.mark.parametrize(
    "cells",
    [
        [],
        CELLS[::-1] * 2,
        [f"\n{cell}\n\n" for cell in CELLS],
        ["# Parameters\nalpha = 0.6\n", '# Parameters\nalpha = "3/5"\noutput = "mine"\n'],
        [PARAMETERS.replace("output = None", "output = 'mine'  # my folder")],
        [PARAMETERS.replace("1.0", "1") + "my_width = 2.5"],
    ],
)
def test_what_is_no_edit(cells):
    assert not edits.is_edited(NAME, [*CELLS, *cells])


@pytest.mark.parametrize(
    "cell",
    [
        "print(1)",
        "%%time\n" + CELLS[2],
        CELLS[2].replace("24", "25"),
        "alpha = 0.6",  # not in a parameters cell
        "# Parameters\nalpha = 0.5\n",
        "# Parameters\nalpha = 0.6\nnp.exp = np.cos\n",
        "# Parameters\nalpha = 0.5\nalpha = 0.6\n",
        PARAMETERS.replace("alpha = 0.6", "alpha = 3 / 5"),
        PARAMETERS.replace("output = None", "output = print(1)"),
        PARAMETERS.replace("import numpy as np", "import mine as np"),
        PARAMETERS + "time_error = 1",  # the notebook's own code has that name
        PARAMETERS + "mine = print(1)",
    ],
)
def test_what_is_an_edit(cell):
    assert edits.is_edited(NAME, [*CELLS, cell, *CELLS])
    assert not edits.is_edited("11_a_readers_own", [cell])


def test_a_source_that_is_run_as_a_script_is_judged_too(tmp_path, capsys):
    claim = 'run.claim("Figure 3", "it holds", "a test", 1, False)\nrun.verdicts()'
    (script := tmp_path / "mine.py").write_text("\n# %%\n".join([*CELLS[:2], claim]), "utf-8")
    (score,) = runpy.run_path(script)["run"].scores
    assert score.verdict == "not observed"  # as released notebooks expect
    shown = capsys.readouterr().out
    assert "fails" in shown
    assert "observed" not in shown
