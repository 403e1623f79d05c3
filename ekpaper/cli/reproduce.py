"""Run notebooks, and merge their results with those already in the folder."""

import tempfile
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from ekpaper.cli import publish, runner
from ekpaper.cli.runner import Job
from ekpaper.report import gallery, scorecard, sources, tables
from ekpaper.report.gallery import Exhibit
from ekpaper.report.scorecard import Score

Row = TypeVar("Row", Score, Exhibit)
_ELSEWHERE = "choose another folder, with --output or as in `make figures OUTPUT=folder`"


def reproduce(jobs: Sequence[Job], output: Path, executed: Path) -> str:
    """Write the results to `output` and the notebooks to `executed`. Return what to tell of it."""
    for folder in (output, executed):
        publish.require_writable(folder)
    if any((executed / job.notebook.path.name).exists() for job in jobs):
        raise ValueError(f"{executed} holds the notebooks' sources: choose another folder")
    # Whatever can be refused before the wait is refused now.
    scorecard.load(output / scorecard.FILE)
    _load_gallery(output / gallery.FILE)
    changes = {job.notebook.name: job.notebook.changes(job.values) for job in jobs}
    values = [line.value for job in jobs for line in job.notebook.lines.values()]
    if any(changes.values()) or sources.NOT_LITERAL not in values:
        _keep_apart(jobs, changes, output, executed)

    with tempfile.TemporaryDirectory(prefix="ekpaper-", ignore_cleanup_errors=True) as folder_name:
        scratch = Path(folder_name)
        results = scratch / runner.RESULTS
        results.mkdir()
        runner.execute(jobs, scratch)

        for notebook, given in jobs:  # now the values of expressions are known too
            changes[notebook.name] = notebook.changes({**given, **_record(results, notebook.name)})
        with publish.locked(output, executed):  # another run may have published meanwhile
            _keep_apart(jobs, changes, output, executed)
            report = _replacements(jobs, changes, output)
            report += _merge_scorecard(jobs, changes, output, results)
            report += _merge_gallery(changes, output, results)
            files: dict[Path, bytes | None] = {}
            for name in changes:
                files[output / f"{name}{scorecard.UNSCORED}"] = None
                files[executed / f"{name}.ipynb"] = (scratch / f"{name}.ipynb").read_bytes()
            files |= {output / file.name: file.read_bytes() for file in results.iterdir()}
            publish.replace_all(files)
    return report


def _record(folder: Path, notebook: str) -> dict[str, str]:
    """The values that a notebook has noted there. It notes none if they are the defaults."""
    path = folder / f"{notebook}{scorecard.UNSCORED}"
    lines = sources.text(path).splitlines() if path.exists() else []
    return dict(line.partition(" = ")[::2] for line in lines)


def _keep_apart(
    jobs: Sequence[Job], changes: Mapping[str, str], output: Path, executed: Path
) -> None:
    """Never let a scorecard share a folder with results from other parameters."""
    if not any(changes.values()):
        for record in output.glob(f"*{scorecard.UNSCORED}"):
            if record.name.removesuffix(scorecard.UNSCORED) not in changes:
                raise ValueError(f"{output} holds results with other parameters: {_ELSEWHERE}")
        return
    for folder in (output, executed):
        if (folder / scorecard.FILE).exists():
            causes = "".join(_cause(job, changes[job.notebook.name]) for job in jobs)
            raise ValueError(
                f"{folder} holds a reproduction of the paper, and this run has other parameters."
                f"{causes}\nTo see their results, {_ELSEWHERE}."
            )


def _cause(job: Job, change: str) -> str:
    """A line that says where a notebook's other parameters come from."""
    name = job.notebook.name
    if job.notebook.is_edited and change:
        way_back = f"To go back, run {scorecard.restore(name)}, which discards the edit."
        return f"\nnotebooks/{name}.py is edited, and has {change}. {way_back}"
    return change and f"\n{name} has {change}."


def _replacements(jobs: Sequence[Job], changes: Mapping[str, str], output: Path) -> str:
    """A paragraph for each notebook whose earlier results had other parameters than this run."""
    ran_before = {exhibit.notebook for exhibit in _load_gallery(output / gallery.FILE)}
    report = ""
    for notebook, _ in jobs:
        record = _record(output, notebook.name)
        earlier = notebook.changes(record) if record else ""
        if (record or notebook.name in ran_before) and earlier != changes[notebook.name]:
            report += (
                f"This run has replaced the results of {notebook.name} for "
                f"{earlier or 'the defaults'}. To keep both, give each run its own folder.\n\n"
            )
    return report


def _merge_scorecard(
    jobs: Sequence[Job], changes: Mapping[str, str], output: Path, results: Path
) -> str:
    """Put the new scorecard among the `results`, and return what to tell of it."""
    scores = _take(results, scorecard.PART, scorecard.load)
    if any(changes.values()):
        return "The parameters are not the defaults, so this run is not scored against the paper.\n"
    edited = [job.notebook.name for job in jobs if job.notebook.is_edited]
    earlier = scorecard.load(output / scorecard.FILE)
    # An edit may have removed a test, whose row must not just vanish.
    scores += [score for score in earlier if score.notebook in edited]
    rows = {score[:3]: score.withheld() if score.notebook in edited else score for score in scores}
    report = scorecard.edit_notices(edited)
    if not rows:
        return report
    card = _merged([*rows.values()], earlier, changes)
    (results / scorecard.FILE).write_bytes(tables.dump(card).encode())
    (results / scorecard.PAGE).write_bytes(scorecard.as_markdown(card).encode())
    headline = scorecard.summary([*rows.values()])
    return f"{report}{headline}\nScorecard:          {output / scorecard.PAGE}\n"


def _merge_gallery(ran: Container[str], output: Path, results: Path) -> str:
    """Put the new gallery among the `results`, and return what to tell of it."""
    new = _take(results, gallery.PART, _load_gallery)
    if not new:
        return ""
    exhibits = _merged(new, _load_gallery(output / gallery.FILE), ran)
    (results / gallery.FILE).write_bytes(tables.dump(exhibits).encode())
    page = output / gallery.PAGE
    if page.exists() and not sources.text(page).startswith(gallery.TITLE):
        return f"There is no gallery, because {page} is a file of your own.\n"

    def read(name: str) -> str:
        found = [folder / name for folder in (results, output) if (folder / name).exists()]
        return sources.text(found[0]) if found else ""

    (results / gallery.PAGE).write_bytes(gallery.as_markdown(exhibits, read).encode())
    return f"Gallery:            {page}\n"


def _load_gallery(path: Path) -> list[Exhibit]:
    return tables.load(path, Exhibit, "a list of figures")


def _take(results: Path, ending: str, load: Callable[[Path], list[Row]]) -> list[Row]:
    """Read each notebook's share of the scorecard or the gallery, and remove its file."""
    rows = []
    for part in sorted(results.glob(f"*{ending}")):
        rows += load(part)
        part.unlink()
    return rows


def _merged(new: list[Row], earlier: list[Row], ran: Container[str]) -> list[Row]:
    """Notebooks that did not run keep their files, and so their rows."""
    kept = [row for row in earlier if row.notebook not in ran]
    return sorted(new + kept, key=lambda row: row.notebook)
