# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Is the scheme stable?
#
# Diffusion never amplifies anything, and a scheme for it should not either, however long its steps
# are. Section 3 of the paper proves that its scheme obeys $\|U^n\| \le \sqrt{2}\, \|U^0\|$ for
# $0 < \alpha, \beta < 1$, but shows no experiment. Here we follow the argument link by link, test
# each link, and then try $\alpha \ge 1$, where the theorem is silent.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.7  # exponent of the variance (0 < alpha < 2)
beta = 0.5  # memory, none at 1 (0 < beta ≤ 1)
steps = 200  # time steps in each run (2 to 5_000)
degree = 40  # highest Hermite degree N (0 to 1_000)
output = None  # a folder for figures and tables; None saves nothing

# %%
import mpmath
from scipy.special import gamma

import ekpaper as ek
from ekpaper.report.plots import Curves, Plane
from ekpaper.report.run import Run

run = Run("02_stability", globals())  # checks the parameters

# %% [markdown]
# ## The scheme
#
# Take steps of length $k$, so that $t_n = nk$. Replace $u_t$ by a backward difference, and $D$ by
# the operator $G$ of [notebook 1](01_operator_errors.ipynb). In space, expand in the
# Hermite functions $\hat{H}_0, \dots, \hat{H}_N$. They are orthonormal, so $-\partial_x^2$ becomes
# the matrix $S$ of the inner products of their derivatives, and the coefficients $U^n$ obey
#
# $$U^n - U^{n-1} = -t_n^\alpha\, S \left[\left(1 + \frac{\alpha}{n}\right) L_n - L_{n-1}\right],$$
#
# with $L_n = \sum_{i=1}^n c_{n,i} U^i$, so that $L_0 = 0$. Each step is a banded linear system, the paper's
# $A\hat{\gamma}_n = B$. The function `ekpaper.paper.scheme.march` takes these steps, and
# [notebook 4](04_spectral_accuracy.ipynb) writes them out. Below we use `ek.PaperScheme`, which runs the same
# scheme for `ek.solve`.

# %%
basis = ek.Hermite(degree)

# %% [markdown]
# ## Lemma 1: the past enters with one sign
#
# An earlier value $U^i$ appears in the bracket with the factor $(1 + \alpha/n)\, c_{n,i} - c_{n-1,i}$.
# Lemma 1 says that this factor is always negative. It can be tiny, so we measure it relative to
# $c_{n-1,i}$, and scale the result to be of order one. We call that the *margin*:
#
# $$m_{n,i} = n - (n + \alpha)\, \frac{c_{n,i}}{c_{n-1,i}}.$$
#
# The lemma holds where $m_{n,i} > 0$. A sign this delicate deserves a second opinion, so mpmath, a library for
# arithmetic with any number of digits, evaluates the printed formula with as many digits as its subtraction needs. It checks every $i$ up
# to $n = 100$; at $n = 1000$ it checks both ends, and the $i$ that the package finds tightest.


# %%
def precise_margins(n, indices, alpha, beta):
    with mpmath.workdps(30 + int(alpha / beta * np.log10(n))):
        eta, ends = mpmath.mpf(alpha) / beta, {*indices, *(i - 1 for i in indices)}
        now, before = (
            {i: (1 - (mpmath.mpf(i) / m) ** eta) ** beta for i in ends} for m in (n, n - 1)
        )
        ratios = ((now[i - 1] - now[i]) / (before[i - 1] - before[i]) for i in indices)
        return np.array([float(n - (n + mpmath.mpf(alpha)) * ratio) for ratio in ratios])


def least_margin(alpha, beta):
    """The least margin by mpmath, and how far the package is from mpmath."""
    least, gap = np.inf, 0
    for n in (2, 3, 10, 100, 1000):
        now, before = (ek.weights(m, alpha=alpha, beta=beta) for m in (n, n - 1))
        quick = n - (n + alpha) * now[:-1] / before
        indices = range(1, n) if n <= 100 else [1, int(quick.argmin()) + 1, n - 1]
        precise = precise_margins(n, indices, alpha, beta)
        least = min(least, precise.min())
        gap = max(gap, np.abs(quick[np.array(indices) - 1] / precise - 1).max())
    return least, gap


# %%
alphas = [0.05, 0.25, 0.5, 0.75, 0.95, 1, 1.25, 1.5, 1.95]
betas = [0.05, 0.25, 0.5, 0.75, 0.95, 1]
covered = np.array([[a < 1 and b < 1 for a in alphas] for b in betas])
margins, gaps = np.transpose([[least_margin(a, b) for a in alphas] for b in betas], (2, 0, 1))
run.figure(
    "lemma_1",
    "The least margin of Lemma 1 over the (α, β) plane",
    Plane(alphas, betas, "least margin $m$", margins, log=True),
)
print(f"positive in {np.sum(margins > 0)} of {margins.size} cells")
print(f"the package agrees with mpmath to six digits: {gaps.max() < 1e-6}")
least = margins[covered].min()
test = f"the least margin, by mpmath, is positive for {covered.sum()} pairs (α, β)"
run.claim("Lemma 1", "(n + α) c(n, i) < n c(n − 1, i)", test, least, least > 0)

# %% [markdown]
# The margin is positive everywhere, including $\alpha \ge 1$ and $\beta = 1$, which the lemma does
# not claim. It is thinnest along $\beta = 1$.
#
# Anyone who repeats this check with the printed formula in ordinary floating point will "disprove"
# the lemma. The first weight is a difference of two numbers that agree to sixteen digits:

# %%
as_printed = [(1 - (1 - n**-5) ** 0.1) / gamma(1.1) for n in (1000, 999)]
rewritten = [ek.weights(n, alpha=0.5, beta=0.1)[0] for n in (1000, 999)]
print("α = 0.5, β = 0.1, n = 1000, i = 1")
for label, (now, before) in {"as printed": as_printed, "rewritten": rewritten}.items():
    print(f"{label:>10}:  c = {now:.4e},  margin = {1000 - 1000.5 * now / before:+.3f}")

# %% [markdown]
# ## The energy
#
# Multiply the scheme by $U^n$. The lemma fixes the sign of every term from the past, so each can be
# split by $2ab \le a^2 + b^2$. What is left says that a certain energy cannot grow after the first
# step:
#
# $$E^n = \|U^n\|^2 + \left(1 + \frac{\alpha}{n}\right) t_n^\alpha \sum_{i=1}^n c_{n,i}\, \|U_x^i\|^2.$$
#
# The second term is the memory: it stores the gradients of the past. The first step gives
# $E^1 \le 2 \|U^0\|^2$, and the $\sqrt{2}$ of Theorem 2 follows.
#
# We start from a smooth bump, and from the most oscillatory function in the basis, which we call the stiff
# start. Both have the norm 1. The step $k$ runs from $10^{-4}$ to $10^6$.


# %%
def energy(squares, gradients, k, alpha, beta):
    """E¹, E², … from ‖Uⁿ‖² and ‖Uⁿ_x‖² for n = 1, 2, …"""
    memory = [
        (1 + alpha / n) * (n * k) ** alpha * ek.weights(n, alpha=alpha, beta=beta) @ gradients[:n]
        for n in range(1, len(squares) + 1)
    ]
    return squares + memory


scheme = ek.PaperScheme(steps)
n = np.arange(1, steps + 1)
starts = {"smooth start": lambda x: basis(x)[0], "stiff start": lambda x: basis(x)[-1]}
energies = {name: {} for name in starts}
norms = {name: {} for name in starts}
for name, u0 in starts.items():
    for power in (-4, -2, 0, 2, 6):
        k = 10.0**power
        label = f"$k = 10^{{{power}}}$"
        u = ek.solve(u0, k * n, alpha=alpha, beta=beta, basis=basis, scheme=scheme)
        gradients = np.sum(u.coefficients @ basis.stiffness() * u.coefficients, axis=1)
        norms[name][label] = u.norm()
        energies[name][label] = energy(u.norm() ** 2, gradients, k, alpha, beta)

# %%
look = {"log": "xy", "style": "lines"}
run.figure(
    "energy",
    f"The energy at each step, for five step lengths, with α = {alpha:g} and β = {beta:g}",
    *(Curves("$n$", n, "$E^n$", energies[name], title=name, **look) for name in starts),
)
bound = {"bound √2": np.sqrt(2)}
run.figure(
    "norms",
    f"The norm at each step against the bound of Theorem 2, with α = {alpha:g} and β = {beta:g}",
    *(Curves("$n$", n, "$‖U^n‖/‖U^0‖$", norms[s], title=s, guides=bound, **look) for s in starts),
)

# %% [markdown]
# Every energy curve falls, and no norm comes near the bound. A huge step does not blow up: it
# flattens the solution at once. That is stable, which is not the same as accurate.
#
# ## Theorem 2 for all initial data at once
#
# Two starts prove little, but we can do better. $S$ is symmetric, so in its eigenbasis the scheme
# falls apart into scalar recurrences, the *modes*, one for each eigenvalue $\lambda$. Such a recurrence depends
# on $\lambda$ and $k$ only through $z = \lambda k^\alpha$. A sweep over $z$ therefore stands for
# every initial condition, every degree and every step length. We sweep 22 decades, at each point
# of the $(\alpha, \beta)$ plane.

# %%
z = np.geomspace(1e-10, 1e12, 111)


def worst_case(alpha, beta):
    """The largest |Uⁿ|, the largest Eⁿ, and the largest Eⁿ/Eⁿ⁻¹ over all z and n ≥ 1."""
    U = np.array(list(scheme.march_directly(z * steps**alpha, alpha, beta)))
    E = energy(U**2, z * U**2, 1, alpha, beta)
    return np.abs(U).max(), E.max(), (E[1:] / E[:-1]).max()


worst = np.array([[worst_case(a, b) for a in alphas] for b in betas])
inside, beyond = worst[covered].max(axis=0), worst[~covered].max(axis=0)
columns = ["largest ‖Uⁿ‖ / ‖U⁰‖", "largest Eⁿ / ‖U⁰‖²", "largest Eⁿ / Eⁿ⁻¹"]
regions = {"theorem": [np.sqrt(2), 2.0, 1.0], "α, β < 1": inside, "α ≥ 1 or β = 1": beyond}
rows = [{"region": k} | dict(zip(columns, row, strict=True)) for k, row in regions.items()]
run.table(rows, "stability", digits=6)

where = f"over {covered.sum()} pairs (α, β) and {z.size} modes"
limits = {"‖Uⁿ‖² ≤ Eⁿ ≤ 2 ‖U⁰‖²": 2, "Eⁿ ≤ Eⁿ⁻¹": 1 + 1e-12}
for (claim, limit), value in zip(limits.items(), inside[1:], strict=True):
    test = f"the largest ratio {where} is at most {limit:.4g}"
    run.claim("Theorem 2", claim, test, value, value <= limit)

# %% [markdown]
# The largest ratios are 1, and they come from the modes that barely move. So the bounds hold in every
# run, and the factor $\sqrt{2}$ is never needed: no norm exceeded its starting value.
#
# The last row says the same for $\alpha \ge 1$ and for $\beta = 1$, where the paper's proof does not apply.
# [Notebook 8](08_proofs.ipynb) proves Lemma 1 there too, and shows that 1 can replace $\sqrt{2}$.
#
# ## Verdicts

# %%
run.verdicts()

# %% [markdown]
# Next: [how fast does it converge?](03_convergence.ipynb)
