"""Run notebooks, then replace the earlier results all at once or not at all."""

import os
import shutil
import signal
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ekpaper import runner
from ekpaper.catalog import Notebook
from ekpaper.parameters import Value
from ekpaper.report import scorecard


def reproduce(
    notebooks: Sequence[Notebook], values: Mapping[str, Value], output: Path, executed: Path
) -> list[scorecard.Score]:
    """Write the results to `output` and the notebooks to `executed`. Return this run's scores."""
    for folder in (output, executed):
        _require_writable(folder)
    earlier = scorecard.load(output / scorecard.FILE)
    names = [notebook.name for notebook in notebooks]
    is_papers = all(notebook.is_papers_run(values) for notebook in notebooks)
    _keep_apart(names, is_papers, output, executed)
    if any((executed / notebook.path.name).exists() for notebook in notebooks):
        raise ValueError(f"{executed} holds the notebooks' sources: choose another folder")

    with tempfile.TemporaryDirectory(prefix="ekpaper-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        results = scratch / runner.RESULTS
        results.mkdir()
        runner.execute(notebooks, values, scratch)

        scores = []
        for part in sorted(results.glob(f"*{scorecard.PART}")):
            scores += scorecard.load(part) if is_papers else []
            part.unlink()
        if scores:  # notebooks that did not run keep their files, and so their verdicts
            card = scores + [score for score in earlier if score.notebook not in names]
            card.sort(key=lambda score: score.notebook)
            (results / scorecard.FILE).write_bytes(scorecard.as_csv(card).encode())
            (results / scorecard.PAGE).write_bytes(scorecard.as_markdown(card).encode())
        files = {output / file.name: file for file in results.iterdir()}
        _publish(files | {executed / f"{name}.ipynb": scratch / f"{name}.ipynb" for name in names})
    for notebook in notebooks:
        if notebook.is_papers_run(values):
            (output / f"{notebook.name}{scorecard.UNSCORED}").unlink(missing_ok=True)
    return scores


def _keep_apart(names: Sequence[str], is_papers: bool, output: Path, executed: Path) -> None:
    """Never let a scorecard share a folder with results from other parameters."""
    advice = "choose another folder with --output"
    if not is_papers:
        for folder in (output, executed):
            if (folder / scorecard.FILE).exists():
                raise ValueError(
                    f"{folder} holds a reproduction of the paper, and this run has other "
                    f"parameters: {advice}"
                )
        return
    for record in output.glob(f"*{scorecard.UNSCORED}"):
        if record.name.removesuffix(scorecard.UNSCORED) not in names:
            raise ValueError(f"{output} holds results with other parameters: {advice}")


def _require_writable(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        reason = "is read-only" if existing.is_dir() else "is a file"
        raise ValueError(f"cannot write to {folder}: {existing} {reason}")


def _publish(files: Mapping[Path, Path]) -> None:
    """Copy every file beside its target, which can fail, and only then rename them all."""
    staged = {target: target.with_name(f".{target.name}.{os.getpid()}") for target in files}
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        for target, source in files.items():
            if target.is_dir():
                raise ValueError(f"cannot write {target}: it is a folder")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, staged[target])
        for number in handlers:
            signal.signal(number, signal.SIG_IGN)
        for target, copy in staged.items():
            copy.replace(target)
    finally:
        for copy in staged.values():
            copy.unlink(missing_ok=True)
        for number, handler in handlers.items():
            signal.signal(number, handler)
