"""Time integrators: one file for each, and the machinery that the stepping ones share."""
