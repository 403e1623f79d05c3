"""The `ekpaper` command: run the notebooks and publish their results, or fit tracks."""

from ekpaper.cli.command import main

__all__ = ["main"]
