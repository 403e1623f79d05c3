"""What the notebooks use to draw, tabulate and score their results."""
