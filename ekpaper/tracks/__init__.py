"""Particle tracks: simulate them, read them from a tracker's file, and fit the model to them."""
