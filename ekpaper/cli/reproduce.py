"""Run notebooks, and merge their results with those already in the folder."""

import tempfile
from collections.abc import Container, Mapping
from pathlib import Path

from ekpaper.cli import publish, runner
from ekpaper.cli.runner import Job
from ekpaper.report import scorecard


def reproduce(jobs: list[Job], output: Path, executed: Path) -> list[scorecard.Score] | None:
    """Write the results to `output` and the notebooks to `executed`.

    Return this run's scores, or None if its parameters are not the paper's.
    """
    for folder in (output, executed):
        publish.require_writable(folder)
    is_disposable = executed.absolute().parent.name == "build"
    if not is_disposable and any((executed / job.notebook.path.name).exists() for job in jobs):
        raise ValueError(f"{executed} holds the notebooks' sources: choose another folder")
    scorecard.load(output / scorecard.FILE)  # an unreadable one is refused before the wait
    expected = {job.notebook.name: job.notebook.is_papers_run(job.values) for job in jobs}
    if False in expected.values() or None not in expected.values():  # refuse before the wait
        _keep_apart(expected, output, executed)

    with tempfile.TemporaryDirectory(prefix="ekpaper-", ignore_cleanup_errors=True) as folder_name:
        scratch = Path(folder_name)
        results = scratch / runner.RESULTS
        results.mkdir()
        runner.execute(jobs, scratch)

        scored = {
            name: expected[name] is not False and not _record(results, name).exists()
            for name in expected
        }
        is_papers = all(scored.values())
        scores = _take_scores(results)
        with publish.locked(output, executed):  # another run may have published meanwhile
            _keep_apart(scored, output, executed)
            if is_papers and scores:
                _write_scorecard(scores, scored, output, results)
            files: dict[Path, Path | None] = {
                _record(output, name): None for name in scored if scored[name]
            }
            files |= {output / file.name: file for file in results.iterdir()}
            files |= {executed / f"{name}.ipynb": scratch / f"{name}.ipynb" for name in scored}
            publish.replace_all(files)
    return scores if is_papers else None


def _record(folder: Path, notebook: str) -> Path:
    """The file in which a notebook notes that its parameters were not the paper's."""
    return folder / f"{notebook}{scorecard.UNSCORED}"


def _take_scores(results: Path) -> list[scorecard.Score]:
    """Read each notebook's share of the scorecard, and remove its file."""
    scores = []
    for part in sorted(results.glob(f"*{scorecard.PART}")):
        scores += scorecard.load(part)
        part.unlink()
    return scores


def _write_scorecard(
    scores: list[scorecard.Score], ran: Container[str], output: Path, results: Path
) -> None:
    """Notebooks that did not run keep their files in `output`, and so their verdicts."""
    earlier = scorecard.load(output / scorecard.FILE)
    card = scores + [score for score in earlier if score.notebook not in ran]
    card.sort(key=lambda score: score.notebook)
    (results / scorecard.FILE).write_bytes(scorecard.as_csv(card).encode())
    (results / scorecard.PAGE).write_bytes(scorecard.as_markdown(card).encode())


def _keep_apart(scored: Mapping[str, bool | None], output: Path, executed: Path) -> None:
    """Never let a scorecard share a folder with results from other parameters."""
    advice = "choose another folder with --output"
    if changed := [name for name in scored if scored[name] is False]:
        for folder in (output, executed):
            if (folder / scorecard.FILE).exists():
                raise ValueError(
                    f"{folder} holds a reproduction of the paper, and this run has other "
                    f"parameters, in {changed[0]}: {advice}"
                )
        return
    for record in output.glob(f"*{scorecard.UNSCORED}"):
        if record.name.removesuffix(scorecard.UNSCORED) not in scored:
            raise ValueError(f"{output} holds results with other parameters: {advice}")
