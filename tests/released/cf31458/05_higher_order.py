# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Beyond the paper: an exact solution and higher orders
#
# The paper's scheme has order $\alpha$ at best, and the paper closes by naming higher-order methods
# as future work. This notebook finds where the order is lost, and supplies three such methods.
#
# **None of this is in the paper, and none of the tools is new.** Product integration, graded meshes
# and contour inversion of the Laplace transform are all standard for the Caputo equation, the usual
# model of diffusion with a fractional time derivative. What
# brings them here is one change of variable. The derivations below are formal, and every order
# quoted for these methods is observed, not proved.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.25  # exponent of the variance (0 < alpha < 2)
beta = 0.65  # memory, none at 1 (0 < beta ≤ 1)
degree = 30  # highest Hermite degree N (0 to 1_000)
steps = [10, 20, 50, 100, 200, 500, 1000, 2000, 4000]  # step counts to compare (2 to 10_000_000)
output = None  # a folder for figures and tables; None saves nothing

# %%
import ekpaper as ek
from ekpaper.orders import local_orders
from ekpaper.report.plots import Curves, slope
from ekpaper.report.run import Run

run = Run("05_higher_order", globals())  # checks the parameters

# %% [markdown]
# ## The change of clock
#
# The equation in the paper is the time derivative of an integral equation, $u = u_0 + t^\alpha I u_{xx}$.
# Written out, with $\eta = \alpha/\beta$,
#
# $$u(t) = u_0 + \frac{1}{\Gamma(\beta)} \int_0^t (t^\eta - \tau^\eta)^{\beta-1}\, u_{xx}(\tau)\, \eta \tau^{\eta-1} d\tau.$$
#
# Time appears only as $t^\eta$. So put $s = t^\eta$, $\sigma = \tau^\eta$ and $v(s) = u(t)$:
#
# $$v(s) = u_0 + \frac{1}{\Gamma(\beta)} \int_0^s (s - \sigma)^{\beta-1}\, v_{xx}(\sigma)\, d\sigma.$$
#
# This is the Caputo equation $\partial_s^\beta v = v_{xx}$, and $\alpha$ has gone. Take Fourier
# transforms, so that $\partial_x^2$ becomes $-\xi^2$, and substitute the equation into itself over and
# over. Each round multiplies by $-\xi^2 s^\beta$, and $s^\beta = t^\alpha$. The series that builds up
# is the Mittag-Leffler function:
#
# $$\hat{u}(t, \xi) = E_\beta(-\xi^2 t^\alpha)\, \hat{u}_0(\xi), \qquad E_\beta(z) = \sum_{j=0}^\infty \frac{z^j}{\Gamma(1 + \beta j)}.$$
#
# That is an exact solution for every $\alpha$ and $\beta$, as [notebook 8](08_proofs.ipynb) proves. It says
# that $\beta$ sets the shape, and $\alpha$ only relabels time.
#
# The Hermite equations are solved in the same way, with the stiffness matrix $S$ in place of $\xi^2$.
# This gives a reference that is free of time steps and independent of all four schemes.

# %%
basis = ek.Hermite(degree)
eigenvalues, modes = np.linalg.eigh(basis.stiffness().toarray())


def gaussian(x):
    return np.exp(-(x**2) / 2)


def reference(beta):
    """E_β(−S) U⁰, the coefficients at t = 1 for any α."""
    return modes @ (ek.mittag_leffler(-eigenvalues, beta) * (basis.project(gaussian) @ modes))


def error(scheme, alpha=alpha, beta=beta):
    u = ek.solve(gaussian, 1, alpha=alpha, beta=beta, basis=basis, scheme=scheme)
    return np.linalg.norm(u.coefficients - reference(beta))


# %% [markdown]
# ## Where the paper's scheme loses its order
#
# The integral equation asks for $U^n = U^0 - t_n^\alpha S L_n$. The paper differentiates it first and discretizes
# afterwards, so its steps do not quite add up to that. Their sum is
#
# $$U^n = U^0 - t_n^\alpha S L_n - k^\alpha S \left[\alpha n^{\alpha-1} L_n + \sum_{m=1}^{n-1} g_m L_m - L_0\right],$$
#
# with $g_m = m^\alpha + \alpha m^{\alpha-1} - (m+1)^\alpha$. For $\alpha < 1$ the $g_m$ have the finite sum $1 + \alpha\zeta(1-\alpha)$, where $\zeta$ is
# Riemann's function, and
# for small $k$ each $L_m$ is close to $U^0/\Gamma(1+\beta)$. So the bracket tends to a constant, and leaves an error proportional to $k^\alpha$.
#
# If that is the cause, one number should cure it. The paper has $L_0 = 0$. `corrected=True` starts instead from
#
# $$L_0 = \frac{1 + \alpha\, \zeta(1-\alpha)}{\Gamma(1+\beta)}\, U^0,$$
#
# which cancels the constant, and changes nothing else.

# %%
sizes = [100, 300, 1000, 3000, 10_000, 30_000]
panels = []
rows = []
for a in (0.25, 0.5, 0.75):
    both = {
        label: [error(ek.PaperScheme(n, corrected=corrected), alpha=a) for n in sizes]
        for label, corrected in [("as printed", False), ("corrected", True)]
    }
    panels.append(
        Curves(
            "$n$",
            sizes,
            "error in time",
            both,
            log="xy",
            title=f"$α = {a}$",
            note=f", $β = {beta:g}$",
        )
    )
    orders = {f"order {label}": local_orders(sizes, e)[-1] for label, e in both.items()}
    rows.append({"α": a} | orders | {"min(2α, 1)": min(2 * a, 1.0)})
run.figure("lost_order", "The paper's scheme, as printed and with a corrected start", *panels)
run.table(rows, "corrected_orders", digits=2)

# %% [markdown]
# The order rises from about $\alpha$ toward $\min(2\alpha, 1)$. Three errors remain: $k^{2\alpha}$, because the $L_m$ are only close to
# their starting value; $k^{\alpha+\eta}$, from the rectangle rule on a function like $t^\alpha$; and $k$. Since $\eta \ge \alpha$, the largest is
# $k^{2\alpha}$ or $k$. All three are in the printed scheme too, and would explain why its slope nears $\alpha$ so slowly. They can also partly cancel
# the term that we removed, so for small $\alpha$ the correction can do harm:

# %%
for corrected in (False, True):
    small = error(ek.PaperScheme(30_000, corrected=corrected), alpha=0.1)
    print(f"α = 0.1, n = 30,000, corrected = {corrected!s:<5}  error {small:.1e}")

# %% [markdown]
# ## Three remedies
#
# **Do not differentiate.** Keep the paper's weights, and use them in the integral equation:
#
# $$U^n = U^0 - t_n^\alpha\, S L_n.$$
#
# This is `VolterraScheme`. It costs the same, the harmful sum is gone, and what remains is the error
# of $L$ on a function like $t^\alpha$. By the paper's Proposition 1, that is of order
# $\min(\alpha + \eta, 1)$.
#
# **Follow the solution.** `GradedScheme` works in $s$. It joins the values by straight lines instead
# of freezing them, and crowds the mesh toward the singular start: $s_j = (j/n)^{1/\beta}$, which is
# uniform in $t^\alpha$. We expect order 2.
#
# **Take no steps.** The Laplace transform in $s$ turns the memory into a product, and the inverse
# transform is a contour integral:
#
# $$U(t) = \frac{1}{2\pi i} \int e^z z^{\beta-1} (z^\beta + t^\alpha S)^{-1} U^0\, dz.$$
#
# On a parabola round the negative axis the integrand is smooth and dies off quickly, so the trapezoid
# rule converges exponentially. This is `ContourScheme`. Each node costs one banded solve, like a time
# step, so we plot solves and steps on one axis.

# %%
steppers = {"Paper": ek.PaperScheme, "Volterra": ek.VolterraScheme, "Graded": ek.GradedScheme}
errors = {name: {n: error(scheme(n)) for n in steps} for name, scheme in steppers.items()}
errors["Contour"] = {nodes + 1: error(ek.ContourScheme(nodes)) for nodes in range(3, 18, 2)}

work = sorted({*steps, *errors["Contour"]})
curves = {name: [by_work.get(n, np.nan) for n in work] for name, by_work in errors.items()}
guides = {
    f"slope −{order}": slope(work, -order, curves[name][work.index(steps[-1])] / 8)
    for name, order in [("Volterra", 1), ("Graded", 2)]
}
run.figure(
    "four_schemes",
    "The error in time against the number of steps, for all four schemes",
    Curves(
        "steps or solves",
        work,
        "error in time",
        curves,
        log="xy",
        guides=guides,
        title=f"$α = {alpha:g}$, $β = {beta:g}$",
    ),
)

# %%
limits = {"Paper": min(alpha, 1.0), "Volterra": min(alpha + alpha / beta, 1.0), "Graded": 2.0}
rows = []
for name, by_work in errors.items():
    counts, values = list(by_work), list(by_work.values())
    order = local_orders(counts, values)[-1] if name in limits else "exponential"
    rows.append(
        {"scheme": name, "steps or solves": counts[-1], "error": values[-1]}
        | {"observed order": order, "expected limit": limits.get(name, "exponential")}
    )
run.table(rows, "error_by_scheme", digits=2)

# %% [markdown]
# The paper's scheme hardly moves on this scale. The same weights in the undifferentiated equation
# gain a digit, the graded scheme gains two digits for each tenfold in steps, and the contour
# reaches rounding with 18 solves.
#
# ## Ten digits from one line
#
# With the time error gone, the basis is the limit: it cannot hold a jump or a kink. But the contour needs none. With $-\partial_x^2$
# for $S$, each solve is a convolution with one exponential, which is exact on polynomial pieces. That is what `ek.solve` does
# when given no basis and no scheme. Here it is on a triangle, against the Fourier integral of $E_\beta$, which shares nothing with it.

# %%
nodes, weights = np.polynomial.legendre.leggauss(12)
middles = np.arange(0.25, 4000, 0.5)  # of the cells in ξ, each with its own Gauss rule
xi = (middles[:, None] + nodes / 4).ravel()
dxi = np.tile(weights / 4, middles.size)
spectrum = ek.mittag_leffler(-(xi**2) * 2**alpha, beta) * np.sinc(xi / (2 * np.pi)) ** 2

u = ek.solve(([-1, 0, 1], [0, 1, 0]), 2, alpha=alpha, beta=beta)
for x in (0, 0.5, 3):
    print(
        f"x = {x:<3}  solve {u(x):.10f}  Fourier {dxi @ (spectrum * np.cos(xi * x)) / np.pi:.10f}"
    )

# %% [markdown]
# The contour relies on the equation being linear, with constant coefficients. A stepping scheme
# needs neither in principle, which is the reason to know a good one.
#
# Next: [the random process behind the equation](06_grey_brownian_motion.ipynb).
