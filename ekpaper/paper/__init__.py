"""The method of Płociniczak and Świtała, as its formulas read, and nothing else.

Read the four files in this order:

=============  =========  ===================================================================
`weights`      Section 2  the weights c and d
`operators`    Section 2  L, which stands for the integral I; G and K, for the derivative D
`hermite`      Section 4  the Hermite functions, their stiffness matrix and the projection
`scheme`       Section 4  the fully discrete scheme, one step after another
=============  =========  ===================================================================

The symbols are the paper's. It writes α/β out, which is η here, and δ̂ for the stiffness matrix,
which is S here. `ekpaper.PaperScheme` runs this scheme for `ekpaper.solve`. With
history="direct" it calls `scheme.step` itself; by default it sums the same history in a faster way.
"""
