"""What a caller may pass as u₀ or as a source, and how it becomes polynomial pieces.

The solvers see only `Piecewise` polynomials and `Point` masses. Declared data (`profile`, `steps`,
`point`, `spline`) are that already. A function of x gets there in four stages, which
`initial.examine` runs:

1. `survey` samples it over the whole line, and more finely wherever it finds a thin feature.
   If the caller gives a basis, a quicker survey covers mainly what that basis reaches.
2. `tails` decides how it ends on each side, and lays the first panels.
3. `fitting` halves each panel until a polynomial matches both its own samples and the survey.
4. `shape` holds the pieces, with what is known of their errors.

A source becomes a list of `term.Term`, each a sum of products rate(t) · shape(x); see `source`.
A function f(t, x) is fitted in x as above (`blend`) and in log t (`history`), and `source_fit`
then separates the two.
"""
