"""Special functions, and the Erdélyi–Kober operators of a given function."""
