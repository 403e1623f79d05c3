# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How accurate are the discrete operators?
#
# The paper is about the equation
#
# $$u_t = \frac{\alpha}{\beta}\, t^{\alpha-1} D u_{xx}, \qquad 0 < \alpha < 2, \quad 0 < \beta \le 1.$$
#
# Without the operator $D$ this would be a heat equation whose diffusivity changes with time. $D$
# adds memory: it looks at the whole past of $u_{xx}$. A solver has to replace it by a finite sum,
# and this notebook measures what that costs. It covers Section 2 of the paper, with Figure 1 and
# Table 1.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.25  # exponent of the variance (0 < alpha < 2)
beta = 0.65  # memory, none at 1 (0 < beta ≤ 1)
steps = [100, 200, 500, 1000, 2000, 5000, 10000]  # n in Figure 1 (2 to 10_000_000)
table_steps = [100_000, 1_000_000]  # n in Table 1 and for Proposition 1 (2 to 10_000_000)
output = None  # a folder for figures and tables; None saves nothing

# %%
from functools import cache

import mpmath
from scipy.special import gamma, poch

import ekpaper as ek
from ekpaper.orders import aitken, fitted_order
from ekpaper.paper import operators
from ekpaper.report.plots import Curves, slope
from ekpaper.report.run import Run
from ekpaper.report.scorecard import ORDER_TOLERANCE

run = Run("01_operator_errors", globals())  # checks the parameters

# %% [markdown]
# ## The operators
#
# Write $\eta = \alpha/\beta$. The Erdélyi–Kober integral is a weighted average over the past, and
# $D$ is made from it by one differentiation:
#
# $$I\phi(t) = \frac{\eta}{\Gamma(\beta)} \int_0^1 \tau^{\eta-1} (1-\tau^\eta)^{\beta-1} \phi(\tau t)\, d\tau,$$
#
# $$D\phi = \left(\beta + \frac{t}{\eta} \frac{d}{dt}\right) I\phi.$$
#
# The weight can be infinite at either end, so it should not be sampled. The paper cuts $[0, t]$ at
# $t_i = it/n$, freezes $\phi$ at the right end of each cell, and integrates the weight exactly:
#
# $$L_n = \sum_{i=1}^n c_{n,i}\, \phi(t_i),$$
#
# $$c_{n,i} = \frac{(1 - (\frac{i-1}{n})^\eta)^\beta - (1 - (\frac{i}{n})^\eta)^\beta}{\Gamma(1+\beta)}.$$
#
# For $D$ there are two routes. $G$ takes a difference quotient of the sums. $K$ moves the
# derivative inside the integral, and takes difference quotients of $\phi$:
#
# $$G\phi = \beta L_n + \frac{n}{\eta} (L_n - L_{n-1}),$$
#
# $$K\phi = \beta L_n + \frac{n}{\Gamma(\beta)} \sum_{i=1}^n d_{n,i}\, (\phi(t_i) - \phi(t_{i-1})),$$
#
# where $d_{n,i}$ is the integral of $\tau^\eta (1-\tau^\eta)^{\beta-1}$ over cell $i$. The paper writes it as
# $F(i/n) - F((i-1)/n)$, with Gauss's hypergeometric function:
#
# $$F(\tau) = \frac{\tau^{1+\eta}}{1+\eta}\; {}_2F_1\left(1-\beta,\ 1+\frac{1}{\eta};\ 2+\frac{1}{\eta};\ \tau^\eta\right).$$
#
# These formulas stand in the package as they do here, in `ekpaper/paper/weights.py` and `operators.py`.
#
# Powers make ideal test functions, because $I$ and $D$ only multiply them by a constant:
#
# $$I t^p = \frac{\Gamma(1 + p/\eta)}{\Gamma(1 + \beta + p/\eta)}\, t^p, \qquad D t^p = \frac{\Gamma(1 + p/\eta)}{\Gamma(\beta + p/\eta)}\, t^p.$$


# %%
@cache
def discrete(name, phi, n, alpha, beta):
    """L, K or G of phi at t = 1. The last two are built on L."""
    if name == "L":
        return operators.L(phi, 1, n, alpha / beta, beta)
    operator = operators.G if name == "G" else operators.K
    return operator(phi, 1, n, alpha / beta, beta, L_n=discrete("L", phi, n, alpha, beta))


@cache
def power_of_t(p):
    return lambda t: t**p


def errors_on_power(name, p, sizes, alpha, beta):
    """Discrete minus exact on t^p, for each n."""
    q = p * beta / alpha
    exact = 1 / poch(1 + q, beta) if name == "L" else poch(beta + q, 1 - beta)
    return np.array([discrete(name, power_of_t(p), n, alpha, beta) - exact for n in sizes])


# %% [markdown]
# ## Figure 1: first order on smooth functions
#
# The paper applies $L$ to $t^{3/2}$, and $K$ and $G$ to $t^2$. If the error is $C/n$, it draws a
# line of slope $-1$ on logarithmic axes. In general, an error like $C n^{-p}$ is said to have the *order* $p$.

# %%
powers = {"L": 1.5, "K": 2, "G": 2}
errors = {name: errors_on_power(name, p, steps, alpha, beta) for name, p in powers.items()}
sizes = {f"${name}$": np.abs(error) for name, error in errors.items()}
guides = {"slope −1": slope(steps, -1, 2 * max(size[-1] for size in sizes.values()))}
title = f"$α = {alpha:g}$, $β = {beta:g}$"
run.figure(
    "figure_1",
    "Figure 1: the errors of L, K and G against n",
    Curves("$n$", steps, "error at $t = 1$", sizes, log="xy", guides=guides, title=title),
)

orders = {name: fitted_order(steps, error) for name, error in errors.items()}
run.table([{"operator": name, "fitted order": order} for name, order in orders.items()])
run.claim(
    "Figure 1",
    "L, K and G are of first order",
    f"each fitted order is within {ORDER_TOLERANCE} of 1",
    list(orders.values()),
    all(abs(order - 1) <= ORDER_TOLERANCE for order in orders.values()),
)

# %% [markdown]
# The three lines run parallel to the guide. $K$ is the most accurate by a factor of about two, but
# $G$ needs no weights beyond those of $L$, and it is the one that the paper's solver uses.
#
# ## Theorem 1: the constants
#
# The theorem gives more than the order. At $t = 1$, with each derivative replaced by its largest
# value on $[0, 1]$, it says that
#
# $$|I\phi - L\phi| \le \frac{\max |\phi'|}{n\, \Gamma(1+\beta)},$$
#
# $$|D\phi - K\phi| \le \frac{\max |\phi'|}{n\, \Gamma(1+\beta)} + \frac{\Gamma(1+1/\eta) \max |\phi''|}{n\, \Gamma(1+\beta+1/\eta)}.$$
#
# So we look at $n$ times the error, which should level off below the theorem's constant.

# %%
constants = {
    "L": 1.5 / gamma(1 + beta),
    "K": 2 / gamma(1 + beta) + 2 / poch(1 + beta / alpha, beta),
}
scaled = {name: np.abs(error) * steps for name, error in errors.items()}
rows = [{"n": n} | {f"n × error of {k}": scaled[k][j] for k in scaled} for j, n in enumerate(steps)]
run.table([*rows, dict(zip(rows[0], ["bound", *constants.values(), "see below"], strict=True))])

for name, constant in constants.items():
    used = scaled[name].max() / constant
    run.claim("Theorem 1", f"the bound for {name}", "error / bound ≤ 1", used, used <= 1)

# %% [markdown]
# Both bounds hold with room to spare.
#
# The manuscript states the first one as an equality,
# $I\phi - L\phi = \phi'(\sigma)/(n\,\Gamma(1+\beta))$ for some $\sigma$ in $(0, 1)$. The function
# $\phi(t) = t$ puts that to a sharp test, since its derivative is the same for every $\sigma$.

# %%
left = -errors_on_power("L", 1, [1000], alpha, beta)[0]
right = 1 / (1000 * gamma(1 + beta))
print(f"n = 1000:  I − L = {left:+.3e},  right-hand side = {right:+.3e}")
run.claim(
    "Theorem 1",
    "the formula for I − L, as an equality",
    "for φ = t and n = 1000, the two sides are within 1%",
    [left, right],
    abs(left / right - 1) <= 0.01,
)

# %% [markdown]
# The sides differ in sign and size. $L$ samples an increasing function at the right end of each
# cell, so it must overshoot. The statement is right as a bound, which is all that the paper needs.
#
# ### The bound for $G$
#
# The theorem bounds the error of $G$ by $C/n$ too, but gives no value for $C$. So all we can ask is that $n$
# times the error levels off. We ask it of an oscillating function, at three other pairs $(\alpha, \beta)$. The proof rests on
# $C_n - C_{n-1} = O(1/n)$, where $C_n$ is $n$ times the error of $L$ on $\phi = t$, so we test that too.


# %%
def wave(t):
    return np.cos(3 * t)


def slowing(values):
    """The last change of a sequence over its first: small if it levels off, near 1 for log n."""
    return abs(np.diff(values)[-1] / np.diff(values)[0])


meshes = np.array([10, 100, 1000, 10_000, 100_000])
levelling = []
growth = []
for a, b in [(0.1, 0.5), (0.5, 0.5), (0.9, 0.3)]:
    exact = ek.derivative(wave, 1, eta=a / b, gamma=b - 1, mu=1 - b)
    levelling.append(slowing([n * (discrete("G", wave, n, a, b) - exact) for n in meshes]))
    C, before = (m * errors_on_power("L", 1, m, a, b) for m in (meshes[:-1], meshes[:-1] - 1))
    jumps = meshes[:-1] * np.abs(C - before)
    growth.append(jumps[-1] / jumps[0])
print("last change of n × error / first:       ", np.round(levelling, 3))
print("n |Cₙ − Cₙ₋₁| at n = 10,000 / at n = 10:", np.round(growth, 3))
test = "on cos 3t, for 3 pairs (α, β): the last change of n × error per decade / the first is below 0.5"
run.claim("Theorem 1", "G's error is O(1/n)", test, levelling, max(levelling) < 0.5)
test = "for 3 pairs (α, β): n times the difference, at n = 10,000 over n = 10, is at most 1"
run.claim("Theorem 1", "Cₙ − Cₙ₋₁ is O(1/n)", test, growth, max(growth) <= 1)

first_step = discrete("G", np.ones_like, 1, alpha, beta)
print(f"φ = 1 and n = 1:  G = {first_step:.3f},  D = {1 / gamma(beta):.3f}")

# %% [markdown]
# Both statements hold, except at $n = 1$. There $L_0$ is an empty sum, so $G$ sees a jump from 0, and is wrong even
# for a constant, where the bound is 0. So the bounds for $G$, here and in Proposition 1, need $n \ge 2$. We do not score that:
# the paper introduces them for large $n$, and its proof of Theorem 3 treats $n = 1$ apart.
#
# ## Table 1: orders without an exact value
#
# If results $A_n$ have an error $C n^{-p}$, then three of them reveal $p$ without the limit being
# known. This is Aitken's estimate:
#
# $$p \approx \log_2 \frac{|A_n - A_{2n}|}{|A_{2n} - A_{4n}|}.$$
#
# The paper applies it to $\phi = e^t$, on up to four million cells. With so many, rounding matters, because $G$
# and $K$ multiply differences by $n$. The package rewrites $L_n - L_{n-1}$ to avoid the cancellation. For the
# samples we use $e^t - e$, which is small near $t = 1$, where the weights are large. A constant shifts
# every $A_n$ alike, so it drops out of $p$.


# %%
def exponential(t):
    return np.e * np.expm1(t - 1)


def on_exponential(name, n, alpha, beta):
    return discrete(name, exponential, n, alpha, beta)


def aitken_order(name, alpha, beta, n):
    return aitken(lambda n: on_exponential(name, n, alpha, beta), n)


pairs = dict.fromkeys([(0.7, 0.15), (alpha, beta)])
cases = [(a, b, n) for a, b in pairs for n in table_steps]
table = {name: [aitken_order(name, *case) for case in cases] for name in "LKG"}
run.papers_table("Table 1", [f"α={a:g}, β={b:g}, n={n}" for a, b, n in cases], table)

distance = np.abs(np.reshape(list(table.values()), (-1, len(table_steps))) - 1)
shrinking = (distance[:, -1] / distance[:, 0]).max()
run.claim(
    "Table 1",
    "the orders approach 1 as n grows",
    "in every row and half, the distance from 1 shrinks by a factor below 1",
    shrinking,
    shrinking < 1,
)

n = table_steps[-1]
change = abs(on_exponential("G", 2 * n, alpha, beta) - on_exponential("G", 4 * n, alpha, beta))
shift = np.spacing(1.0) * 4 * n * beta / alpha / change / np.log(2)
print(f"In G as printed, one rounding of L would move the last order by about {shift:.0e}.")

# %% [markdown]
# Row $L$ agrees with the print. Rows $K$ and $G$ do not, but each agrees with the *other* printed
# row in all four columns, so the two labels appear to be interchanged. The paper's conclusion
# stands either way: every order is close to 1, and closer on the finer mesh.
#
# Could the swap be ours? Here are the two defining formulas typed out once more, with ${}_2F_1$, in
# 30-digit arithmetic and with nothing taken from the package.

# %%
with mpmath.workdps(30):
    n, b, eta = 20, mpmath.mpf("0.15"), mpmath.mpf("0.7") / mpmath.mpf("0.15")
    phi = [mpmath.exp(mpmath.mpf(i) / n) for i in range(n + 1)]

    def L(m):
        rest = [(1 - (mpmath.mpf(i) / m) ** eta) ** b for i in range(m + 1)]
        return sum((rest[i - 1] - rest[i]) * phi[i] for i in range(1, m + 1)) / mpmath.gamma(1 + b)

    def F(tau):
        return (
            tau ** (1 + eta) / (1 + eta) * mpmath.hyp2f1(1 - b, 1 + 1 / eta, 2 + 1 / eta, tau**eta)
        )

    d = np.diff([F(mpmath.mpf(i) / n) for i in range(n + 1)])
    by_formula = {
        "K": b * L(n) + n * (d @ np.diff(phi)) / mpmath.gamma(b),
        "G": b * L(n) + n / eta * (L(n) - L(n - 1)),
    }
for name, value in by_formula.items():
    print(
        f"{name}: formula {float(value):.10f}, package {discrete(name, np.exp, n, 0.7, 0.15):.10f}"
    )

# %% [markdown]
# ## Proposition 1: functions that start like $t^\alpha$
#
# Solutions of the equation are not smooth. They start like $u_0 + C t^\alpha$, whose derivative is
# infinite at 0 when $\alpha < 1$. For such functions Proposition 1 promises an error $C t^\alpha n^{-q}$,
# with $q = \min(\eta + \alpha, 1)$ for $L$ and $K$, and the order $\min(q, \max(\beta, \eta + \alpha - 1))$ for $G$.
#
# The first cell explains $q$. Its weight is about $n^{-\eta}$, and $t^\alpha$ changes by
# $n^{-\alpha}$ across it, so this cell alone makes an error of $n^{-\eta-\alpha}$. The paper does
# not test the proposition, so we do, on $\phi = t^\alpha$.

# %%
rows = []
margins = {"L": [], "K": [], "G": []}
for a, b in dict.fromkeys([(alpha, beta), (0.1, 0.5), (0.2, 0.9), (0.5, 0.5), (0.7, 0.15)]):
    q = min(a / b + a, 1.0)
    promised = {"L": q, "K": q, "G": min(q, max(b, a / b + a - 1))}
    seen = {k: fitted_order(table_steps, errors_on_power(k, a, table_steps, a, b)) for k in "LKG"}
    rows.append(
        {"α": f"{a:g}", "β": f"{b:g}", "promised for L, K": q, "L": seen["L"], "K": seen["K"]}
        | {"promised for G": promised["G"], "G": seen["G"]}
    )
    for name in "LKG":
        margins[name].append(seen[name] / promised[name])
run.table(rows, "singular_orders")

for name, ratios in margins.items():
    test = f"on t^α, for {len(rows)} pairs (α, β): order / promised ≥ {1 - ORDER_TOLERANCE}"
    holds = min(ratios) >= 1 - ORDER_TOLERANCE
    run.claim("Proposition 1", f"the order of {name}", test, min(ratios), holds)

# %% [markdown]
# The observed orders of $L$ and $K$ are the promised ones. $G$ reaches the same orders, which at
# $\alpha = \beta = 0.5$ is twice what was promised.
#
# The factor $t^\alpha$ says that at a fixed $n$ the error vanishes as $t \to 0$. On a pure power that is automatic, so we
# try $\sin t^\alpha$.


# %%
def singular(t):
    return np.sin(t**0.25)


early = np.array([1, 1e-2, 1e-4, 1e-8, 1e-12])
gaps = ek.discrete_integral(singular, early, steps=100, alpha=0.25, beta=0.65)
gaps -= ek.integral(singular, early, eta=0.25 / 0.65, gamma=0, mu=0.65)
run.table(
    [{"t": f"{t:g}", "error of L / t^α": g / t**0.25} for t, g in zip(early, gaps, strict=True)],
    digits=4,
)

# %% [markdown]
# The quotient settles, as promised.
#
# One borderline needs a closer look. The proof bounds the other cells by an integral of
# $\tau^{\eta+\alpha-2}$ from $1/n$ to 1, and when $\eta + \alpha = 1$ that integral is $\log n$. If the
# error were $C/n$ there, as the proposition says, then $n$ times the error would level off.

# %%
decades = [10**power for power in range(2, 7)]
scaled = {k: np.abs(errors_on_power(k, 1 / 3, decades, 1 / 3, 1 / 2)) * decades for k in "LK"}
run.table(
    [{"n": n} | {f"n × error of {k}": scaled[k][j] for k in "LK"} for j, n in enumerate(decades)]
)
rises = [slowing(values) for values in scaled.values()]
run.claim(
    "Proposition 1",
    "the bound C/n for L and K where α/β + α = 1",
    "for α = 1/3, β = 1/2, n × error levels off: its last rise per decade / its first is below 0.5",
    rises,
    max(rises) < 0.5,
)

# %% [markdown]
# At $\alpha = 1/3$, $\beta = 1/2$ that product does not level off: it gains about the same amount for each
# tenfold in $n$. Where $\eta + \alpha = 1$, the bound appears to need a factor $\log n$, which lowers the order by less than any
# positive amount.
#
# ## Verdicts

# %%
run.verdicts()

# %% [markdown]
# Next: [is the scheme stable?](02_stability.ipynb)
