"""The equation in any geometry, from ordinary diffusion in that geometry.

Put any operator A that does not depend on t in place of ∂²/∂x². With the clock c = κt^α,

    u(t) = E_β(cA) u₀ = E[v(cΛ)],   v(s) = exp(sA) u₀

where Λ is a random variable with the density M_β. `heat` takes that average of a given v, with
the weights of `averaging`. `matrix` applies E_β itself, by `lanczos`, to a checked `system`.
"""
