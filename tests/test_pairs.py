"""What nbval cannot see: that each stored notebook is its source, run once from top to bottom."""

import os
import shutil

import jupytext
import pytest
from refresh_notebooks import cells, has_unsynced_edit

from ekpaper import catalog

SOURCES = [notebook.path for notebook in catalog.notebooks()]
each_source = pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)


def test_every_file_is_half_of_a_pair():
    for suffix in ("py", "ipynb"):
        found = sorted(path.stem for path in catalog.FOLDER.glob(f"*.{suffix}"))
        assert found == [source.stem for source in SOURCES]


@each_source
def test_the_pair_agrees(source):
    assert cells(source.with_suffix(".ipynb")) == cells(source), "run `make notebooks`"


@each_source
def test_the_stored_notebook_ran_in_order_and_cleanly(source):
    code = [c for c in jupytext.read(source.with_suffix(".ipynb")).cells if c.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    kinds = {output.get("name", output.output_type) for cell in code for output in cell.outputs}
    assert not kinds & {"stderr", "error"}


@each_source
def test_jupyter_would_pair_them_and_find_no_conflict(source):
    config = jupytext.config.load_jupytext_config(str(source))
    pair = jupytext.paired_paths.paired_paths(
        str(source), "py:percent", config.default_formats(str(source))
    )
    assert {path for path, _ in pair} == {str(source), str(source.with_suffix(".ipynb"))}
    # JupyterLab refuses a newer .ipynb that differs from its .py, even by a blank line.
    stored = jupytext.read(source.with_suffix(".ipynb"))
    assert jupytext.writes(stored, "py:percent", config=config) == source.read_text("utf-8")


def test_refreshing_spares_an_edit_to_the_stored_notebook(tmp_path):
    source = tmp_path / SOURCES[0].name
    shutil.copy(SOURCES[0], source)
    stored, notebook = source.with_suffix(".ipynb"), jupytext.read(source)
    os.utime(source, (1, 1))
    jupytext.write(notebook, stored)
    assert not has_unsynced_edit(source)
    notebook.cells[0].source += " An edit."
    jupytext.write(notebook, stored)
    assert has_unsynced_edit(source)
    os.utime(stored, (0, 0))  # now the source is the edited side
    assert not has_unsynced_edit(source)
