"""`python -m ekpaper` is the `ekpaper` command."""

from ekpaper.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
