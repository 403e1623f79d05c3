"""The Galerkin–Hermite method for `solve`: a basis in x, and a scheme in t.

The paper's scheme itself is in `ekpaper.paper`. Here, `paper`, `volterra`, `graded` and `contour`
hold one time integrator each, and `base` says what a new one must provide. One that takes steps
subclasses `stepping.SteppingScheme`, which uses `modes` and `history`. `basis` scales and shifts
the Hermite functions, `galerkin` runs a scheme in a basis, and `choice` picks a basis if the caller
gives none.
"""
