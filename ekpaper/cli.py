"""The `ekpaper` command."""

import argparse
import io
import re
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ekpaper import catalog
from ekpaper.report import scorecard
from ekpaper.reproduce import reproduce
from ekpaper.runner import NotebookError


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 1 if a notebook fails, 2 for a bad request and 130 if interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # some consoles lack Greek letters
    parser, words = _parser(), _rejoined(sys.argv[1:] if arguments is None else arguments)
    options, extra = parser.parse_known_args(words)
    if extra:
        parser.error(
            f"cannot place {' '.join(extra)}: name the notebooks together, "
            "and give each parameter as -p NAME VALUE"
        )
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        options.command(options)
    except (NotebookError, ValueError, OSError) as error:
        print(f"ekpaper: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        print("\nekpaper: interrupted; earlier results are as they were", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _rejoined(arguments: Sequence[str]) -> list[str]:
    """Accept -p NAME=VALUE, and mend a list such as [100, 200] that the shell has split."""
    words: list[str] = []
    for word in arguments:
        is_value = words[-3:-2] in (["-p"], ["--parameter"])
        if is_value and words[-1].endswith(",") and not word.startswith("-"):
            words[-1] += word
        else:
            words += word.split("=", 1) if words[-1:] in (["-p"], ["--parameter"]) else [word]
    return words


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ekpaper",
        description="Reproduce Płociniczak and Świtała's paper on Erdélyi–Kober diffusion.",
    )
    parser.add_argument("--version", action="version", version=f"ekpaper {version('ekpaper')}")
    parser.set_defaults(command=lambda options: parser.print_help())
    commands = parser.add_subparsers(title="commands")
    commands.add_parser("list", help="show the notebooks and their parameters").set_defaults(
        command=_list
    )
    run = commands.add_parser(
        "reproduce",
        help="run the notebooks and write their figures, tables and scorecard",
        epilog="example: ekpaper reproduce spectral_accuracy -p alpha 1/2 -p beta 0.3 -o mine",
    )
    run.set_defaults(command=_reproduce)
    run._negative_number_matcher = re.compile(r"-\.?\d")  # -1/2 is a bad value, not an option
    run.add_argument(
        "notebooks", nargs="*", metavar="NOTEBOOK", help="name or number (default: all)"
    )
    run.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; write a list as 100,200 or '[100, 200]'",
    )
    run.add_argument("-o", "--output", default="results", metavar="DIR", help="default: results")
    run.add_argument(
        "--executed", metavar="DIR", help="for the notebooks (default: OUTPUT/executed)"
    )
    return parser


def _list(options: argparse.Namespace) -> None:
    for notebook in catalog.notebooks():
        print(f"{notebook.name}: {notebook.title}")
        for name, parameter in notebook.parameters.items():
            print(f"  {name} = {parameter.default}".ljust(28), "#", parameter.meaning)
        print()


def _reproduce(options: argparse.Namespace) -> None:
    chosen = {notebook.name: notebook for notebook in map(catalog.find, options.notebooks)}
    notebooks, given = list(chosen.values()) or catalog.notebooks(), dict(options.parameter)
    if len(given) < len(options.parameter):
        raise ValueError("a parameter is given twice: give each one once")
    if "output" in given:
        raise ValueError("give the output folder with --output, not with -p")
    values = {}
    for notebook in notebooks:
        try:
            values = notebook.read(given)
        except ValueError as error:
            raise ValueError(f"{notebook.name}: {error}") from None
    for name, value in values.items():
        print(f"{name} = {value}")

    output = Path(options.output).expanduser()
    executed = Path(options.executed).expanduser() if options.executed else output / "executed"
    scores = reproduce(notebooks, values, output, executed)
    print()
    if scores:
        print(scorecard.summary(scores))
        print(f"Scorecard:          {output / scorecard.PAGE}")
    elif not all(notebook.is_papers_run(values) for notebook in notebooks):
        print("The parameters are not the defaults, so this run is not scored against the paper.")
    print(f"Figures and tables: {output}\nExecuted notebooks: {executed}")
