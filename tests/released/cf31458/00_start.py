# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Start here: diffusion with two dials
#
# Put a drop of dye in water, and it spreads as a bell curve whose variance grows in proportion to
# time. In a crowded cell or a porous rock it often does neither: it spreads too slowly or too
# quickly, and keeps a sharp peak with long tails. The Erdélyi–Kober diffusion equation has one dial
# for each effect:
#
# $$u_t = \frac{\alpha}{\beta}\, t^{\alpha-1} D u_{xx}, \qquad 0 < \alpha < 2, \quad 0 < \beta \le 1.$$
#
# Here $u(t, x)$ is the concentration, and $D$ is a fractional derivative in time, which depends on
# the whole past of $u_{xx}$. That dependence is what we call *memory*. It vanishes at $\beta = 1$, and at
# $\alpha = \beta = 1$ this is the heat equation.
#
# These notebooks are an independent companion to Płociniczak and Świtała's *Numerical scheme for
# Erdélyi–Kober fractional diffusion equation using Galerkin–Hermite method*. You can just read them.
# To play, choose **Run All Cells** from the **Run** menu, and then change anything.

# %% tags=["parameters"]
import numpy as np

alpha = 0.7  # the pace of spreading (0 < alpha < 2)
beta = 0.5  # memory, none at 1 (0 < beta ≤ 1)
output = None  # a folder for figures and tables; None saves nothing

# %%
import ekpaper as ek
from ekpaper.report.plots import Curves
from ekpaper.report.run import Run

run = Run("00_start", globals())  # checks the parameters

# %% [markdown]
# ## Three solutions
#
# Start from a block of dye between $x = -1$ and $1$. One call of `ek.solve` gives the solution at
# all the times we ask for.

# %%
block = ek.Profile([-1, 1], [1, 1])  # straight lines between these points, and 0 beyond them
x = np.linspace(-6, 6, 301)
times = [0, 0.1, 1, 4]
panels = []
for kind, a, b in [
    ("ordinary", 1, 1),
    ("with memory", alpha, beta),
    ("at a quicker pace", 1.5, beta),
]:
    u = ek.solve(block, times, alpha=a, beta=b)
    curves = {f"$t = {t:g}$": values for t, values in zip(times, u(x), strict=True)}
    title = f"$α = {a:g}$, $β = {b:g}$"
    panels.append(Curves("$x$", x, "$u$", curves, style="lines", title=title, note=f"\n{kind}"))
run.figure("solutions", "A block of dye spreads, for three choices of α and β", *panels)

# %% [markdown]
# The left panel is ordinary diffusion. In the middle the dye moves sooner but then lags, and keeps a
# narrower peak. On the right it starts late and then races away.
#
# ## What each dial does
#
# **$\alpha$ sets the pace.** The variance grows by $2t^\alpha/\Gamma(1+\beta)$, so $\alpha$ is its
# slope on logarithmic axes: below 1 is subdiffusion, and above 1 superdiffusion.
#
# **$\beta$ sets the shape.** At $\beta = 1$ a point of dye becomes a Gaussian. For smaller $\beta$ it
# is as if the particles had different diffusivities: the slow ones hold up a peak, and the quick
# ones fill the tails.

# %%
later = np.geomspace(0.01, 100, 9)
growth = {}
for a in (0.5, 1, 1.5):
    variance = ek.solve(block, [0, *later], alpha=a, beta=beta).variance()
    growth[f"$α = {a}$"] = variance[1:] - variance[0]
shapes = {f"$β = {b}$": ek.green(1, x, alpha=alpha, beta=b) for b in (1, 0.6, 0.2)}
run.figure(
    "two_dials",
    "α sets how fast the variance grows, and β the shape that a point of dye takes",
    Curves(
        "$t$",
        later,
        "gain in variance",
        growth,
        log="xy",
        title="the pace",
        note=f", at $β = {beta:g}$",
    ),
    Curves(
        "$x$",
        x,
        "$u$ at $t = 1$",
        shapes,
        style="lines",
        title="the shape",
        note=", for any $α$",
        first_look=3,
    ),
)

# %% [markdown]
# ## Turn the dials
#
# While the notebook is running, three sliders stand above this picture. In a copy that you have saved
# and reopened, run the cells again to bring them back. At $t = 1$ the pace makes no difference, since $1^\alpha = 1$.


# %%
def snapshot(alpha, beta, t):
    curves = {
        "your $α$ and $β$": ek.solve(block, t, alpha=alpha, beta=beta)(x),
        "heat equation": ek.solve(block, t, alpha=1, beta=1)(x),
    }
    title = f"$α = {alpha:g}$, $β = {beta:g}$, $t = {t:g}$"
    return Curves("$x$", x, "$u$", curves, style="lines", guides={"start": block(x)}, title=title)


run.sliders(
    "dials",
    "The block at one time, beside the solution of the heat equation",
    snapshot,
    alpha=(alpha, 0.05, 1.95, 0.05),
    beta=(beta, 0.05, 1, 0.05),
    t=(0.3, 0, 5, 0.02),
)

# %% [markdown]
# ## What the paper does
#
# It builds a numerical scheme for this equation. In time it takes equal steps of length $k$, and
# replaces the integral over the past by a sum with exact weights. In space it expands $u$ in Hermite
# functions, which die away by themselves, so the line need not be cut off. For $\alpha, \beta < 1$ it
# proves that the scheme is stable and, if the solution is regular, that its error falls almost like
# $k^\alpha$. It illustrates this with four figures and two tables. [Notebook 4](04_spectral_accuracy.ipynb)
# writes the whole scheme out in one cell.
#
# ## What we found
#
# **The paper's conclusions hold.** 19 of 21 printed numbers are reproduced, 9 as printed and 10
# under another row's label. That means that the number is right, but stands in the wrong row of its
# table. We cannot explain the other two. A few statements need a small
# repair; the [scorecard](../figures/reproduction.md) and the [differences](../docs/differences.md)
# have the details.
#
# The scheme is slow to converge when $\alpha$ is small, and one can do much better: `ek.solve` takes
# no time steps, and gives ten digits in milliseconds.
#
# ## Where to go next
#
# | you want to | open |
# | --- | --- |
# | follow the paper | the [operators](01_operator_errors.ipynb), [stability](02_stability.ipynb), [convergence](03_convergence.ipynb) and [accuracy in space](04_spectral_accuracy.ipynb) |
# | find one of its theorems, figures or formulas | the [map of the paper](../docs/paper.md) |
# | see better methods | [higher orders](05_higher_order.ipynb) |
# | meet the particles behind the equation | [grey Brownian motion](06_grey_brownian_motion.ipynb) |
# | solve from a measured profile, with units | [your own data](07_your_own_data.ipynb) |
# | solve in two or three dimensions, or fit a recovery curve | [any geometry](09_any_geometry.ipynb) |
# | estimate $\alpha$ and $\beta$ from a tracker's file | [particle tracks](10_particle_tracks.ipynb) |
# | see what the paper assumes, proved | [proofs](08_proofs.ipynb) |
