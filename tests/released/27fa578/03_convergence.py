# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How fast does the scheme converge in time?
#
# The operators are of first order on smooth functions, but the solution starts like $t^\alpha$.
# Theorem 3 of the paper pays for that: for $0 < \alpha, \beta < 1$ and any small $\mu > 0$,
#
# $$\|U^n - u(t_n)\| \le C k^{\alpha - \mu/2},$$
#
# where $k$ is the step, with a logarithmic factor in place of $k^{-\mu/2}$ when $\alpha = \beta$.
# In short, the order is $\alpha$. This notebook repeats the paper's two experiments, Figure 2 and
# Table 2, and then goes further than the paper: to a million steps, and to true errors for
# $\beta < 1$.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
alpha = 0.65  # exponent of the variance (0 < alpha < 2)
beta = 1.0  # memory, none at 1 (0 < beta <= 1)
degree = 30  # highest Hermite degree N (0 to 1_000)
steps = [250, 500, 1000, 2000, 4000]  # n in Figure 2 (2 to 10_000_000)
long_steps = [100, 1000, 10_000, 100_000, 1_000_000]  # n in the long runs (2 to 10_000_000)
second_beta = 0.3  # another beta for the long runs (0 < second_beta <= 1)
output = None  # a folder for figures and tables; None saves nothing

# %%
from itertools import pairwise

import numpy as np

import ekpaper as ek
from ekpaper.exact import gaussian_solution
from ekpaper.orders import aitken, fitted_order, local_orders
from ekpaper.report import printed
from ekpaper.report.plots import Curves, Plane, slope
from ekpaper.report.run import Run
from ekpaper.report.scorecard import ORDER_TOLERANCE

run = Run("03_convergence", globals())  # checks the parameters

# %% [markdown]
# ## An exact solution
#
# At $\beta = 1$ there is no memory, and the equation is the heat equation in the time $t^\alpha$.
# A Gaussian stays Gaussian:
#
# $$u(t, x) = \frac{1}{\sqrt{1 + 2t^\alpha}} \exp\left(-\frac{x^2}{2 + 4t^\alpha}\right).$$
#
# The manuscript has an extra factor $\pi^{1/4}$, which $u(0, x) = e^{-x^2/2}$ rules out. For
# $\beta < 1$ the paper has the Green function but no closed form. We use `ek.exact_solution`, which
# [the fifth notebook](05_higher_order.ipynb) derives. Integrals over $x$ are sums on a fine grid,
# which is accurate to rounding for functions as smooth as these.

# %%
x, dx = np.linspace(-80, 80, 4001, retstep=True)
basis = ek.Hermite(degree)


def gaussian(x):
    return np.exp(-(x**2) / 2)


def exact(alpha, beta):
    if beta == 1:
        return gaussian_solution(1, x, alpha=alpha)
    return ek.exact_solution(gaussian, 1, x, alpha=alpha, beta=beta)


def papers_solution(n, alpha, beta, basis=basis, u0=gaussian):
    return ek.solve(u0, 1, alpha=alpha, beta=beta, basis=basis, scheme=ek.PaperScheme(n))


def distances(target, sizes, alpha, beta):
    """How far the coefficients are from a target, for each n. This is the L² distance."""
    results = [papers_solution(n, alpha, beta).coefficients for n in sizes]
    return np.linalg.norm(np.array(results) - target, axis=1)


# %% [markdown]
# ## Figure 2: the error against the step
#
# The paper compares $U_N^n$ at $t = 1$ with $\hat{\Pi}_N u$, the projection of the exact solution
# on the same basis, and fits a line.

# %%
projected = basis(x) @ exact(alpha, beta) * dx
errors, k = distances(projected, steps, alpha, beta), 1 / np.array(steps)
fitted, limit = fitted_order(steps, errors), min(alpha, 1)
guides = {
    f"slope {limit:g}": slope(k, limit, errors[-1]),
    f"fit, slope {fitted:.3f}": np.exp(np.mean(np.log(errors / k**fitted))) * k**fitted,
}
label = r"$‖\hat{\Pi}_N u - U_N^n‖$"
run.figure(
    "figure_2",
    "Figure 2: the error against the time step",
    Curves("$k$", k, label, {"error": errors}, log="xy", style="dots", guides=guides),
)

coarse = [100, 200, 400, 800, 1600]
other_fit = fitted_order(coarse, distances(projected, coarse, alpha, beta))
print(f"fitted slope: {fitted:.3f}   (on n = 100 … 1600 instead: {other_fit:.3f})")
note = f"the paper does not list its n; n = 100 … 1600 gives {other_fit:.3f}"
subject = f"slope for n = {steps[0]} … {steps[-1]}"
run.number("Figure 2", subject, printed.FIGURE_2_SLOPE, fitted, note)

# %% [markdown]
# The paper reports a slope of 0.58. It does not list its values of $n$, so ours are a choice; a
# second range shows how little that choice matters. Either way the slope is visibly short of
# $\alpha = 0.65$. The authors suggest that the steps are not yet small enough. Checking that is
# expensive, because the scheme as written costs $n^2$ operations.
#
# ## A million steps: Theorem 3
#
# The package sums the same history in nearly linear time. At a million steps the error
# in time is as small as the error in space. To see it alone, we compare with the same $N + 1$
# equations solved without time steps, by `ContourScheme`.
#
# Figure 2 has $\beta = 1$, which is just outside Theorem 3. So we add a $\beta$ below $\alpha$ and,
# for one decade less, the theorem's other two cases: $\beta = \alpha$ and $\alpha < \beta < 1$.


# %%
def time_errors(sizes, alpha, beta):
    target = ek.solve(gaussian, 1, alpha=alpha, beta=beta, basis=basis, scheme=ek.ContourScheme())
    return distances(target.coefficients, sizes, alpha, beta)


long_errors = {b: time_errors(long_steps, alpha, b) for b in dict.fromkeys([beta, second_beta])}
for b in (limit, (1 + limit) / 2):
    long_errors.setdefault(b, [*time_errors(long_steps[:-1], alpha, b), np.nan])
slopes = {b: local_orders(long_steps, error) for b, error in long_errors.items()}
between = np.sqrt(np.multiply(long_steps[1:], long_steps[:-1]))
labelled = [{f"$β = {b:g}$": y for b, y in series.items()} for series in (long_errors, slopes)]
asymptote = {r"$\min(α, 1)$": limit}
run.figure(
    "long_runs",
    "The error in time and its local slope over many decades of n",
    Curves("$n$", long_steps, "error", labelled[0], log="xy", title="error in time"),
    Curves("$n$", between, "slope", labelled[1], log="x", guides=asymptote, title="local slope"),
)
spans = [f"n = {low} to {high}" for low, high in pairwise(long_steps)]
run.table([{"β": f"{b:g}"} | dict(zip(spans, row, strict=True)) for b, row in slopes.items()])

# %%
test = f"the last local slope is within {ORDER_TOLERANCE} of α, and nearer than the first"
for b, row in slopes.items() if run.is_papers else []:
    source, claim = "Theorem 3", f"the order is α, at α = {alpha:g} and β = {b:g}"
    if b == 1:
        source, claim = "Figure 2", "the slope falls short of α only because the steps are too long"
    measured = row[np.isfinite(row)]
    first, last = np.abs(measured[[0, -1]] - limit)
    run.claim(source, claim, test, list(measured), last <= ORDER_TOLERANCE and last < first)

# %% [markdown]
# The authors' guess was right. After a slight dip the slope at $\beta = 1$ climbs toward $\alpha$,
# decade after decade, and the others do the same. The approach is slow: even a million steps
# leave a visible gap.
#
# ## Table 2: Aitken's orders
#
# Having no closed form for $\beta < 1$, the paper estimates the order from three meshes:
#
# $$p \approx \log_2 \frac{\|U^n - U^{2n}\|}{\|U^{2n} - U^{4n}\|}.$$
#
# It uses the Gaussian with $N = 5$, and $1/(1+x^2)$ with $N = 20$. The table has its own $\alpha$,
# $\beta$ and $n$, so this notebook's parameters do not change it.


# %%
def aitken_order(u0, degree, alpha, beta, n):
    basis = ek.Hermite(degree)
    return aitken(lambda n: papers_solution(n, alpha, beta, basis, u0).coefficients, n)


starts = {"exp(−x²/2)": (gaussian, 5), "1/(1+x²)": (lambda x: 1 / (1 + x**2), 20)}
cases = [(0.7, 0.15, 500), (0.7, 0.15, 1000), (0.35, 1, 1000), (0.35, 1, 1500)]
table = {name: [aitken_order(*start, *case) for case in cases] for name, start in starts.items()}
for name, orders in table.items():
    print(f"Aitken orders for {name:<10}", *(f"{order:.5f}" for order in orders), sep="  ")
run.papers_table("Table 2", [f"α={a:g}, β={b:g}, n={n}" for a, b, n in cases], table)

claims = {1: "for α = 0.7 the order settles near α", 3: "for α = 0.35 the orders agree with α"}
for column, claim in claims.items():
    (a, _, n), finest = cases[column], [orders[column] for orders in table.values()]
    test = f"both orders at n = {n} are within {ORDER_TOLERANCE} of α"
    run.claim("Table 2", claim, test, finest, all(abs(p - a) <= ORDER_TOLERANCE for p in finest))

# %% [markdown]
# The right half agrees with the print, which cuts its digits off instead of rounding them. The left
# half does not agree as printed. Its first printed row, labelled as the Gaussian, is our row for
# $1/(1+x^2)$. For its second row, 0.6878 and 0.6891, we have no explanation. All these values are
# near $\alpha = 0.7$, so the paper's reading of them is unaffected.
#
# The paper reads the right half as agreeing with $\alpha = 0.35$, while noting that it gets there
# slowly. By our tolerance it does not agree yet: the first row is well above, and the second has
# already passed it. That speaks against the table's step counts, not against the theorem. They are
# too few to show the limit when $\alpha$ is small, as the map below confirms.
#
# ## The true error
#
# An order says how fast the error falls, not how large it is. Here is the whole $L^2$ distance from
# the exact solution, at this notebook's parameters and at those of Figure 1 and Table 2.

# %%
sizes, true_errors = [62, 125, 250, 500, 1000, 2000, 4000], {}
for a, b in [(alpha, beta), (alpha, second_beta), (0.7, 0.15), (0.25, 0.65)]:
    solutions = np.array([papers_solution(n, a, b)(x) for n in sizes])
    true_errors[a, b] = np.sqrt(np.sum((solutions - exact(a, b)) ** 2, axis=1) * dx)
curves = {f"$α = {a:g}$, $β = {b:g}$": error for (a, b), error in true_errors.items()}
run.figure(
    "true_error",
    "The distance from the exact solution against n",
    Curves("$n$", sizes, "$‖u - U_N^n‖$", curves, log="xy"),
)
run.table(
    [{"α, β": f"{a:g}, {b:g}", "error at n = 4000": e[-1]} for (a, b), e in true_errors.items()]
)

# %% [markdown]
# At $\alpha = 0.25$ the curve is nearly flat: 64 times the steps barely help, and the error is still
# 0.005. The curves for $\beta = 0.3$ and $0.15$ flatten for another reason. They reach the error of
# the basis, about 0.001 at $N = 30$, which [the next notebook](04_spectral_accuracy.ipynb) explains.
#
# ## The order over the whole plane
#
# Finally, the order between 2000 and 4000 steps, which is about the finest that the paper uses.

# %%
alphas, betas = (
    [0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.3, 1.6, 1.9],
    [0.15, 0.35, 0.5, 0.65, 0.85, 1],
)
pair = [2000, 4000]
observed = [[fitted_order(pair, time_errors(pair, a, b)) for a in alphas] for b in betas]
run.figure(
    "order_map",
    "The observed order over the (α, β) plane",
    Plane(alphas, betas, "observed order", observed),
)

# %% [markdown]
# Read along a row: the order follows $\alpha$, and stops at 1, the order of a backward difference.
# Read up a column: $\beta$ matters much less. So the observed rule is $\min(\alpha, 1)$, also beyond
# the theorem.
#
# The left edge is far from that rule. There, errors of different orders and opposite signs compete,
# and at these step counts the total can stall or even grow. That does not contradict a theorem about
# the limit, but it does mean that the scheme is of little use for small $\alpha$.
# [The fifth notebook](05_higher_order.ipynb) finds the cause and removes it.
#
# ## Verdicts

# %%
run.verdicts()

# %% [markdown]
# Next: [how accurate is it in space?](04_spectral_accuracy.ipynb)
