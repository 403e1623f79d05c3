"""The `ekpaper` command: find the notebooks, run them, and publish their results."""

from ekpaper.cli.command import main

__all__ = ["main"]
