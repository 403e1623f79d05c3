"""`make notebooks`: execute each notebooks/NAME.py and store the result as NAME.ipynb."""

import shutil
import sys
import tempfile
from pathlib import Path

import jupytext

from ekpaper.cli import catalog, runner


def cells(path: Path) -> list[tuple[str, str, list[str]]]:
    """What the two files of a pair must have in common."""
    notebook = jupytext.read(path)
    return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]


def has_unsynced_edit(source: Path) -> bool:
    stored = source.with_suffix(".ipynb")
    is_newer = stored.exists() and stored.stat().st_mtime > source.stat().st_mtime
    return is_newer and cells(stored) != cells(source)


def refresh(backup: Path) -> None:
    notebooks = catalog.notebooks()
    sources = [notebook.path for notebook in notebooks]
    if source := next(filter(has_unsynced_edit, sources), None):
        sys.exit(
            f"{source.stem}.ipynb has an edit that {source.name} lacks. Keep it with "
            f"`.venv/bin/jupytext --sync notebooks/{source.name}`, or delete the .ipynb."
        )
    with tempfile.TemporaryDirectory() as scratch:
        try:
            runner.execute([runner.Job(notebook, {}) for notebook in notebooks], Path(scratch))
        except runner.NotebookError as error:
            sys.exit(str(error))
        backup.mkdir(parents=True, exist_ok=True)
        for stored in (source.with_suffix(".ipynb") for source in sources):
            if stored.exists():  # modification times can mislead
                shutil.copy(stored, backup)
            shutil.copyfile(Path(scratch) / stored.name, stored)
    print(f"\nStored in notebooks/. The previous ones are in {backup}.")


if __name__ == "__main__":
    refresh(Path("build/previous-notebooks"))
