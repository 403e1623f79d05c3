"""The Galerkin–Hermite method for `solve`: a basis in x, and a scheme in t.

`basis` scales and shifts the Hermite functions, `galerkin` runs a scheme in a basis, and
`basis_choice` picks a basis if the caller gives none.

`base` says what a scheme must provide. `backward_euler`, `volterra`, `graded` and `contour` hold
one each; the first runs the paper's, which is itself in `ekpaper.paper`. A scheme that takes steps
subclasses `stepping.SteppingScheme`, which uses `fast_history`.
"""
