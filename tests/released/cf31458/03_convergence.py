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
# where $k$ is the step and $\|\cdot\|$ the $L^2$ norm in $x$, with a further logarithmic term when $\alpha = \beta$. In short, the order is $\alpha$.
# This notebook repeats the paper's two experiments, Figure 2 and Table 2, and then tests the theorem
# itself.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.65  # exponent of the variance (0 < alpha < 2)
beta = 1.0  # memory, none at 1 (0 < beta ≤ 1)
degree = 30  # highest Hermite degree N (0 to 1_000)
steps = [250, 500, 1000, 2000, 4000]  # n in Figure 2 (2 to 10_000_000)
long_steps = [100, 1000, 10_000, 100_000, 1_000_000]  # n in the long runs (2 to 10_000_000)
second_beta = 0.3  # another beta for the long runs (0 < second_beta ≤ 1)
output = None  # a folder for figures and tables; None saves nothing

# %%
from functools import cache
from itertools import pairwise, product

from scipy.special import beta as euler_beta
from scipy.special import gamma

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
# The manuscript has an extra factor $\pi^{1/4}$, which $u(0, x) = e^{-x^2/2}$ rules out. For any $\beta$, the
# solution is $u_0$ convolved with the Green function
#
# $$\mathcal{G}(t, x) = \frac{1}{2t^{\alpha/2}}\, M_{\beta/2}\left(\frac{|x|}{t^{\alpha/2}}\right), \qquad M_\nu(z) = \sum_{j=0}^\infty \frac{(-z)^j}{j!\, \Gamma(1 - \nu - \nu j)}.$$
#
# The M-Wright function $M_{1/2}$ is a Gaussian, which gives the formula above. `ek.exact_solution` computes
# the convolution by another route, so we can compare the two. Other integrals over $x$ are sums on a fine grid.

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


y, weights = np.polynomial.legendre.leggauss(60)  # for 0 < y < 10
kernel = ek.green(1, 5 + 5 * y, alpha=alpha, beta=second_beta)
print(f"u(1, 0) by the Green function: {10 * weights @ (kernel * gaussian(5 + 5 * y)):.10f}")
print(f"by exact_solution:             {exact(alpha, second_beta)[x.size // 2]:.10f}")

# %% [markdown]
# ## Figure 2: the error against the step
#
# The paper compares $U_N^n$ at $t = 1$ with $\hat{\Pi}_N u$, the projection of the exact solution
# on the same basis, and fits a line. Here $U_N^n$ is the scheme's result after $n$ steps, with Hermite
# functions up to the degree $N$.

# %%
projected = basis(x) @ exact(alpha, beta) * dx
errors = distances(projected, steps, alpha, beta)
k = 1 / np.array(steps)
fitted = fitted_order(steps, errors)
limit = min(alpha, 1)
guides = {
    f"slope {limit:g}": slope(k, limit, errors[-1]),
    f"fit, slope {fitted:.3f}": np.exp(np.mean(np.log(errors / k**fitted))) * k**fitted,
}
label = r"$‖\hat{\Pi}_N u - U_N^n‖$"
title = f"$α = {alpha:g}$, $β = {beta:g}$, $N = {degree}$"
run.figure(
    "figure_2",
    "Figure 2: the error against the time step",
    Curves("$k$", k, label, {"error": errors}, log="xy", style="dots", guides=guides, title=title),
)

ranges = {f"{n} … {16 * n}": n * 2 ** np.arange(5) for n in (10, 50, 100, 1000)}
others = {key: fitted_order(n, distances(projected, n, alpha, beta)) for key, n in ranges.items()}
run.table([{"n": "fitted slope", f"{steps[0]} … {steps[-1]}, as drawn": fitted} | others])
low, high = min(others.values()), max(others.values())
note = f"the paper does not list its n; other ranges give {low:.2f} to {high:.2f}"
subject = f"slope for n = {steps[0]} … {steps[-1]}"
run.number("Figure 2", subject, printed.FIGURE_2_SLOPE, fitted, note)

# %% [markdown]
# The paper reports a slope of 0.58, and so do we. But it does not list its values of $n$, and the slope
# depends on them. So the agreement shows only that 0.58 is what this scheme gives for some
# natural ranges. The authors suggest that the slope is short of $\alpha = 0.65$ because the steps are not yet
# small enough. Checking that is expensive, since the scheme as written costs $n^2$ operations.
#
# ## A million steps
#
# The package sums the same history in nearly linear time. Sooner or later the error
# in space hides the error in time. To see the latter alone, we compare with the same $N + 1$
# equations solved without time steps, by `ContourScheme`.


# %%
def time_errors(sizes, alpha, beta):
    target = ek.solve(gaussian, 1, alpha=alpha, beta=beta, basis=basis, scheme=ek.ContourScheme())
    return distances(target.coefficients, sizes, alpha, beta)


long_errors = {b: time_errors(long_steps, alpha, b) for b in dict.fromkeys([beta, second_beta])}
slopes = {b: local_orders(long_steps, error) for b, error in long_errors.items()}
between = np.sqrt(np.multiply(long_steps[1:], long_steps[:-1]))
labelled = [{f"$β = {b:g}$": y for b, y in series.items()} for series in (long_errors, slopes)]
asymptote = {r"$\min(α, 1)$": limit}
run.figure(
    "long_runs",
    "The error in time and its local slope over many decades of n",
    Curves(
        "$n$",
        long_steps,
        "error",
        labelled[0],
        log="xy",
        title="error in time",
        note=f", $α = {alpha:g}$",
    ),
    Curves("$n$", between, "slope", labelled[1], log="x", guides=asymptote, title="local slope"),
)
spans = [f"n = {low} to {high}" for low, high in pairwise(long_steps)]
run.table([{"β": f"{b:g}"} | dict(zip(spans, row, strict=True)) for b, row in slopes.items()])

first, last = np.abs(slopes[beta][[0, -1]] - limit)
run.claim(
    "Figure 2",
    "the slope falls short of α only because the steps are too long",
    f"the last local slope is within {ORDER_TOLERANCE} of α, and nearer than the first",
    list(slopes[beta]),
    last <= ORDER_TOLERANCE and last < first,
)

# %% [markdown]
# The authors' guess was right. After a slight dip the slope climbs toward $\alpha$, decade after decade.
#
# ## Theorem 3 as a bound
#
# The theorem bounds the error at *every* step, and not only at the final time, so we test that. It has no Hermite
# basis, so we use none. In Fourier space each frequency $\xi$ evolves by itself, and its exact value is the
# Mittag-Leffler function $E_\beta(-\xi^2 t^\alpha)$, as [notebook 5](05_higher_order.ipynb) derives. We step each
# frequency with the scheme, and add up the squared errors.
#
# The data have the Fourier transform $\hat{u}_0 = (1+\xi^2)^{-p}$. For $p = 4$ they are smooth. For $p = 1.3$ they barely
# lie in $H^2$, the space of functions with two square-integrable derivatives.
#
# The paper gives no value for $C$, and any finite set of errors lies below some $C$. To have a test that can fail, we
# drop $\mu$ and the logarithm, and ask that no error exceed
#
# $$k^\alpha \|u_{0,xx}\| / \Gamma(1+\beta).$$
#
# That is the most that the exact solution can change in the first step. So we ask more than the theorem does, in the
# constant and also in the data, since its hypotheses need $H^3$. For small $\alpha$ the power $k^\alpha$ hardly varies over
# ordinary steps, so one of our four runs ends as early as $t^\alpha = 10^{-4}$.

# %%
log_step = 0.4
xi = np.exp(np.arange(-6, 14, log_step))
dxi = 2 * log_step * xi  # the 2 counts the negative frequencies
log_z = np.arange(-27, 30, 0.002)


@cache
def decay(b):
    """E_β(−z) on a fine grid in log z."""
    return ek.mittag_leffler(-np.exp(log_z), b)


@cache
def squared_errors(n, end, a, b):
    """For n steps to t^α = end: a row for each step, and a column for each frequency."""
    stepped = np.vstack(list(ek.PaperScheme(n).march_fast(end * xi**2, a, b)))
    t_to_the_alpha = end * (np.arange(1, n + 1) / n) ** a
    true = np.interp(np.log(np.outer(t_to_the_alpha, xi**2)), log_z, decay(b))
    return (stepped - true) ** 2


def share_of_bound(p, n, end, a, b):
    """The largest L² error at any step, divided by the bound."""
    largest = np.sqrt(squared_errors(n, end, a, b) @ (dxi / (1 + xi**2) ** (2 * p))).max()
    curvature = np.sqrt(euler_beta(2.5, 2 * p - 2.5))  # ‖u₀″‖
    k_to_the_alpha = end / n**a
    return largest / (k_to_the_alpha * curvature / gamma(1 + b))


grid = [0.05, 0.1, 0.25, 0.5, 0.75, 0.95]  # of α, and of β
runs = [(4, 1), (64, 1), (2048, 1), (256, 1e-4)]  # steps, and the final t^α
by_data = {1.3: np.zeros((6, 6)), 4: np.zeros((6, 6))}
fails_if_stricter = np.zeros((6, 6), bool)
for (row, b), (column, a), (n, end) in product(enumerate(grid), enumerate(grid), runs):
    step = end ** (1 / a) / n
    for p, plane in by_data.items():
        share = share_of_bound(p, n, end, a, b)
        plane[row, column] = max(plane[row, column], share)
        fails_if_stricter[row, column] |= share > step**0.1
shares = np.maximum(*by_data.values())

print(
    f"A claim of order α + 0.1 would fail this test in {fails_if_stricter.sum()} of the "
    f"{shares.size} cells."
)
run.figure(
    "theorem_3",
    "The largest error at any step, as a share of the bound; the test fails above 1",
    Plane(
        grid, grid, "error / bound", by_data[1.3], title="barely in $H^2$, $p = 1.3$", span=(0, 1)
    ),
    Plane(grid, grid, "error / bound", by_data[4], title="smoother, $p = 4$", span=(0, 1)),
)
diagonal = np.eye(len(grid), dtype=bool)
for case, share in {"α ≠ β": shares[~diagonal], "α = β": shares[diagonal]}.items():
    test = (
        f"for {share.size} pairs (α, β), 4 to 2048 steps and two u₀, one barely in H², the error at "
        "every step over k^α ‖u₀″‖/Γ(1 + β) is at most 1"
    )
    run.claim("Theorem 3", f"the bound for {case}", test, share.max(), share.max() <= 1)

# %% [markdown]
# The bound holds in every cell, and the diagonal $\alpha = \beta$ is nothing special. For the smoother data the share is close to
# $\alpha$, which is the error of the very first step.
# [Notebook 8](08_proofs.ipynb) proves the bound for all data in $H^2$, with a larger constant.
#
# The paper's own proof repeats the energy argument for the error, and ends with **Lemma 2**, a discrete Grönwall
# inequality. At its core: if $a_n \le B + k \sum_{i \le n} \gamma_i a_i$, with nonnegative terms and $k\gamma_i < 1$, then
# $a_n \le B \exp(k \sum_{i \le n} \gamma_i \sigma_i)$, where $\sigma_i = 1/(1 - k\gamma_i)$. Indeed, equality in the hypothesis gives
# $a_n = B \prod_{i \le n} \sigma_i$, and $\sigma_i = 1 + k\gamma_i\sigma_i \le \exp(k\gamma_i\sigma_i)$.
#
# ## Table 2: Aitken's orders
#
# The paper also estimates the order from three meshes:
#
# $$p \approx \log_2 \frac{\|U^n - U^{2n}\|}{\|U^{2n} - U^{4n}\|}.$$
#
# It uses the Gaussian with $N = 5$, and $1/(1+x^2)$ with $N = 20$. The table has its own $\alpha$,
# $\beta$ and $n$, so this notebook's parameters do not change it.


# %%
@cache
def coefficients(u0, degree, alpha, beta, n):
    return papers_solution(n, alpha, beta, ek.Hermite(degree), u0).coefficients


def aitken_order(u0, degree, alpha, beta, n):
    return aitken(lambda n: coefficients(u0, degree, alpha, beta, n), n)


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
# The paper reads the right half as agreeing with the order $\alpha = 0.35$, while noting that it gets there
# slowly. We count an order as agreeing if it is within 0.05, and the Gaussian's 0.435 is not. Would more steps help?

# %%
finer = [1000, 4000, 16_000, 32_000, 64_000]
run.table(
    [
        {"u₀": name} | {f"n = {n}": aitken_order(*start, 0.35, 1, n) for n in finer}
        for name, start in starts.items()
    ]
)

# %% [markdown]
# Not at first. With more steps the estimates sink below 0.35 and keep sinking, and only later turn back. At 64 times
# the paper's steps they are still too low. So the printed values lie near 0.35 only because the estimates happen to
# cross that level at about the paper's $n$. This says nothing against the theorem, which is a bound.
#
# ## The true error
#
# An order says how fast the error falls, not how large it is. Here is the whole $L^2$ distance from
# the exact solution, at this notebook's parameters and at those of Figure 1 and Table 2.

# %%
sizes = [62, 125, 250, 500, 1000, 2000, 4000]
true_errors = {}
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
alphas = [0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.3, 1.6, 1.9]
betas = [0.15, 0.35, 0.5, 0.65, 0.85, 1]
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
# The left edge is far from that rule, and the error there can stall or even grow.
# [Notebook 5](05_higher_order.ipynb) looks into why, and gives schemes that avoid it.
#
# While the notebook is running, sliders let you watch the order follow $\alpha$.


# %%
def convergence(alpha, beta):
    counts = [16, 64, 256, 1024, 4096]
    error = time_errors(counts, alpha, beta)
    order = local_orders(counts, error)[-1]
    guides = {r"slope $-\min(α, 1)$": slope(counts, -min(alpha, 1), error[-1])}
    title = f"$α = {alpha:g}$, $β = {beta:g}$: the last observed order is {order:.2f}"
    look = {"log": "xy", "span": (1e-6, 0.3), "guides": guides, "title": title}
    return Curves("$n$", counts, "error in time", {"the paper's scheme": error}, **look)


run.sliders(
    "order_by_alpha",
    "The error in time against the number of steps, for one α and β",
    convergence,
    alpha=(alpha, 0.05, 1.95, 0.05),
    beta=(beta, 0.05, 1, 0.05),
)

# %% [markdown]
# ## Verdicts

# %%
run.verdicts()

# %% [markdown]
# Next: [how accurate is it in space?](04_spectral_accuracy.ipynb)
