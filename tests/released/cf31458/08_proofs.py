# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What the paper leaves open, proved
#
# The paper assumes that its equation has a unique and regular solution. This notebook proves that,
# and then sharpens Lemma 1 and Theorems 2 and 3. Each proof is followed by a computation that would
# expose a mistake in it.
#
# **These proofs are this project's own, and have not been peer reviewed.** They are no part of the
# paper's scorecard.

# %% tags=["parameters"]
import numpy as np

alpha = 0.5  # for the pictures; the checks use their own grids (0 < alpha < 2)
beta = 0.7  # the same (0 < beta ≤ 1)
steps = 200  # time steps in each check (2 to 2_000)
output = None  # a folder for figures and tables; None saves nothing

# %%
import itertools

import mpmath
from scipy.linalg import solve_triangular
from scipy.special import gamma

import ekpaper as ek
from ekpaper.report.plots import Curves
from ekpaper.report.run import Run

run = Run("08_proofs", globals())  # checks the parameters


def check(statement, value, limit):
    """Stop the notebook unless value ≤ limit, up to rounding."""
    assert value <= limit + 1e-9, f"{statement}: {value} is above {limit}"
    return {"quantity": statement, "largest value seen": f"{value:.4f}", "limit": f"{limit:g}"}


# %% [markdown]
# ## Tools
#
# $H^s$ is the space of functions whose Fourier transform $\hat{u}$ has a finite norm
# $\|u\|_s^2 = \int (1+\xi^2)^s |\hat{u}|^2 d\xi$. For whole $s$, those have $s$ square-integrable derivatives. A norm
# without an index is that of $L^2 = H^0$.
#
# Throughout, $\alpha > 0$, $0 < \beta \le 1$, $\eta = \alpha/\beta$ and $\Gamma_1 = \Gamma(1+\beta)$. We use the equation in
# its integral form $u = u_0 + J u_{xx}$, of which the paper's is the time derivative. Integrating the paper's from 0 gives it back,
# since $Ju_{xx}$ starts at 0 for a continuous $u$. Here $J = t^\alpha I$:
#
# $$J\phi(t) = \frac{1}{\Gamma(\beta)} \int_0^t (t^\eta - \tau^\eta)^{\beta-1} \phi(\tau)\, d(\tau^\eta).$$
#
# Its kernel is positive, and Euler's beta integral gives
#
# $$J\, \frac{t^{\alpha m}}{\Gamma(1+\beta m)} = \frac{t^{\alpha(m+1)}}{\Gamma(1+\beta(m+1))}. \qquad (1)$$
#
# Besides Plancherel's theorem we take one classical fact on trust, due to Pollard: there is a
# probability measure $P$ on $[0, \infty)$ with
#
# $$E_\beta(-z) = \sum_{m=0}^\infty \frac{(-z)^m}{\Gamma(1+\beta m)} = \int e^{-rz}\, dP(r), \qquad z \ge 0. \qquad (2)$$
#
# It is the law of the diffusivity in [notebook 6](06_grey_brownian_motion.ipynb). Letting
# $z$ fall to 0 in the derivative shows that its mean is $1/\Gamma_1$.
#
# ## 1. Existence, uniqueness and regularity
#
# **Statement.** Let $u_0 \in H^s$, for any real $s$. There is exactly one continuous $u: [0, T] \to H^s$ with
# $u = u_0 + J u_{xx}$ in $H^{s-2}$. It has $\|u(t)\|_s \le \|u_0\|_s$, and is infinitely differentiable in $t > 0$.
# If $u_0 \in H^{s+2}$, then for every $j \ge 1$
#
# $$\|\partial_t^j u\|_s \le C_j\, t^{\alpha-j}\, \|u_{0,xx}\|_s.$$
#
# Conversely, if $t^{1-\alpha} \|u_t\|_s$ is bounded, then $u_0 \in H^{s+2}$.
#
# **Existence.** For $\lambda \ge 0$ put $y(t) = E_\beta(-\lambda t^\alpha)$. Its series converges uniformly on
# $[0, T]$, so (1) applies term by term, and gives $y = 1 - \lambda J y$. Define $\hat{u}(t, \xi) = y(t)\, \hat{u}_0(\xi)$
# with $\lambda = \xi^2$. By (2), $0 < y \le 1$. That gives the bound on the norm and, by dominated convergence,
# continuity. $J$ commutes with the Fourier transform, so $u$ solves the equation.
#
# **Uniqueness.** Take the difference of two solutions, keep only its frequencies $|\xi| \le R$, and call the norm of
# that $\phi(t)$. It is continuous, so at most some $B$, and the equation gives $\phi \le R^2 J\phi$. Insert this into
# itself $m$ times. By (1), $\phi(t) \le B (R^2 t^\alpha)^m / \Gamma(1+\beta m)$, which tends to 0. So $\phi = 0$, for every $R$.
#
# **Regularity.** Put $\rho = r\lambda t^\alpha$, so that $t\, \partial_t = \alpha \rho\, \partial_\rho$. By induction,
# $t^j \partial_t^j e^{-\rho} = \rho\, p_j(\rho)\, e^{-\rho}$ for $j \ge 1$, with a polynomial $p_j$. That is at most a constant
# times $\min(1, \rho)$. Averaging over $P$ gives $t^j |y^{(j)}| \le C_j \min(1, \lambda t^\alpha)$. The first
# alternative is uniform in $\lambda$, and so lets us differentiate $u$ in $H^s$ as often as we like. The second, times
# $|\hat{u}_0|$, is the bound. For $j = 1$ we have $p_1 = -\alpha$, and will need the constants:
#
# $$0 \le -t\, y'(t) \le \alpha \min\left(\frac{1}{e}, \frac{\lambda t^\alpha}{\Gamma_1}\right). \qquad (3)$$
#
# Finally, the series shows that $t^{1-\alpha} |y'|$ tends to $\alpha\lambda/\Gamma_1$ as $t \to 0$. By Fatou's lemma,
# $\alpha \|u_{0,xx}\|_s / \Gamma_1 \le \liminf t^{1-\alpha} \|u_t\|_s$, which is the converse. ∎
#
# **Check.** We put $y$ into the equation with a quadrature rule that knows nothing of $E_\beta$, and
# test (3) by differences, and likewise $j = 2$, where $p_2 = \alpha(1 - \alpha + \alpha\rho)$ gives $C_2 = \alpha/\Gamma_1$ for $\alpha \le 1$.
# The picture is for $\hat{u}_0 = (1+\xi^2)^{-3/2}$, which is in $H^2$ but not in $H^3$.


# %%
def residual(a, b, rate):
    """|y − 1 + λJy| at t = 1."""
    memory = ek.integral(lambda t: ek.mittag_leffler(-rate * t**a, b), 1, eta=a / b, gamma=0, mu=b)
    return abs(ek.mittag_leffler(-rate, b) - 1 + rate * memory)


def fall(z, b):
    """−t y′/α at λt^α = z: the mean over a short stretch of log z that ends there."""
    return (ek.mittag_leffler(-z * np.exp(-1e-3), b) - ek.mittag_leffler(-z, b)) / 1e-3


def bend(z, a, b):
    """t² y″ at λt^α = z, over C₂ min(1, z)."""
    values = ek.mittag_leffler(-np.outer(z, np.array([0.99, 1, 1.01]) ** a), b)
    return np.abs(np.diff(values, 2)[:, 0]) / 1e-4 / (a / gamma(1 + b) * np.minimum(1, z))


worst = max(residual(*case) for case in itertools.product([0.3, 1.7], [0.2, 0.7, 1], [0.1, 30]))
z = np.geomspace(1e-6, 1e6, 241)
shares = [fall(z, b) / np.minimum(1 / np.e, z / gamma(1 + b)) for b in (0.05, 0.3, 0.6, 0.9, 1)]
bends = [bend(z[60:], a, b) for a in (0.2, 0.9) for b in (0.1, 0.6, 1)]
rows = [check("residual", worst, 0), check("−t y′ / bound (3)", np.max(shares), 1)]
run.table([*rows, check("t² y″ / its bound", np.max(bends), 1)])

xi = np.geomspace(1e-3, 1e12, 301)
clocks = np.geomspace(1e-6, 1, 13)
squares = (fall(np.outer(clocks, xi**2), beta) / clocks[:, None]) ** 2 / (1 + xi**2) ** 3
norms = {
    label: gamma(1 + beta) * np.sqrt(np.trapezoid(squares * xi**power, np.log(xi)) / np.pi).round(3)
    for label, power in [("$v = u_t$", 1), ("$v = u_{tx}$", 3)]
}
label = r"$Γ_1 t^{1-α} ‖v‖/α$"
guides = {"the bound for $u_t$": np.sqrt(3) / 4}
run.figure(
    "regularity",
    "For data in H² but not H³, the scaled u_t stays below its bound, and u_tx grows without one",
    Curves(
        "$t^α$", clocks, label, norms, log="xy", guides=guides, title=f"$β = {beta:g}$, any $α$"
    ),
)

# %% [markdown]
# Theorem 3 of the paper asks for $u_0 \in H^2$, and also assumes that $t^{1-\alpha}\|u_{tx}\|$ is bounded. By
# the converse, that second hypothesis holds only for $u_0 \in H^3$; by the statement, all its hypotheses
# then do. The error bound in section 4 below needs only $H^2$.
#
# ## 2. Lemma 1, for every $\alpha > 0$
#
# **Statement.** For $1 \le i < n$, $\;(1 + \alpha/n)\, c_{n,i} < c_{n-1,i}$. The paper has this for $\alpha, \beta < 1$.
#
# **Proof.** The weights are integrals of $J$'s kernel over the cells. Put
#
# $$w_{n,i} = n^\alpha c_{n,i} = \frac{1}{\Gamma(\beta)} \int_{i-1}^{i} (n^\eta - s^\eta)^{\beta-1}\, d(s^\eta) > 0. \qquad (4)$$
#
# As $\beta \le 1$, the integrand does not increase with $n$, so $w_{n,i} \le w_{n-1,i}$. In other words,
# $c_{n,i} \le (1 - 1/n)^\alpha\, c_{n-1,i}$. Now use $1 - 1/n < e^{-1/n}$ and $1 + \alpha/n < e^{\alpha/n}$. ∎
#
# **Check,** on the printed formula, with as many digits as its subtraction needs.


# %%
def ratio(a, b, n):
    """The largest left side over right side, for all i."""
    with mpmath.workdps(30 + int(a / b * np.log10(n))):
        eta = mpmath.mpf(a) / b
        now, before = (
            np.diff([(1 - (mpmath.mpf(i) / m) ** eta) ** b for i in range(n)]) for m in (n, n - 1)
        )
        return float((1 + a / n) * max(now / before))


cases = itertools.product([0.01, 0.5, 1, 1.99, 10], [0.05, 0.5, 1], [2, 3, 40])
margin = 1 - max(ratio(*case) for case in cases)
assert margin > 0
print(f"the least value of 1 − left / right: {margin:.2e}")

# %% [markdown]
# ## 3. Stability with constant 1
#
# Take Fourier transforms, with $\lambda = \xi^2$, or in the Hermite basis pass to the eigenvectors of $S$, with
# $\lambda$ an eigenvalue. Either way the scheme splits into scalar *modes*. With $z = \lambda k^\alpha \ge 0$, $U^0 = 1$ and $L_0 = 0$,
#
# $$U^n - U^{n-1} = -z\, n^\alpha \left[\left(1 + \frac{\alpha}{n}\right) L_n - L_{n-1}\right], \qquad L_n = \sum_{i=1}^n c_{n,i} U^i. \qquad (5)$$
#
# **Statement.** $0 < U^n \le 1$ in every mode, so none changes sign. Hence $\|U^n\| \le \|U^0\|$ for all data, every
# step $k$ and every $\alpha > 0$. The paper has $\sqrt{2}$, for $\alpha, \beta < 1$.
#
# **Proof.** Write $\rho = 1 + \alpha/n$, and collect $U^n$ on the left:
#
# $$(1 + z n^\alpha \rho\, c_{n,n})\, U^n = U^{n-1} + z n^\alpha \sum_{i=1}^{n-1} (c_{n-1,i} - \rho\, c_{n,i})\, U^i.$$
#
# By section 2, no coefficient on the right is negative. The weights of each $L_m$ with $m \ge 1$ add up to
# $1/\Gamma_1$, so for $n \ge 2$ those coefficients add up to
#
# $$1 + z n^\alpha \left(\rho\, c_{n,n} - \frac{\rho - 1}{\Gamma_1}\right),$$
#
# and for $n = 1$ to 1. That is at most the coefficient on the left. So if all earlier values lie in $(0, 1]$, then $U^n$ does.
# The bound on the norm follows by Plancherel's theorem, or by the orthogonality of the eigenvectors. ∎
#
# **Check,** over 20 decades of $z$. `GradedScheme` serves as a control: it is more accurate, but lacks this
# property, and the same test shows it.


# %%
def modes(scheme, z, a, b):
    """U¹, U², … in rows, with a column for each z."""
    return np.array(list(scheme(steps).march_directly(z * steps**a, a, b)))


plane = list(itertools.product([0.05, 0.5, 1, 1.95], [0.05, 0.5, 1]))
decades = np.geomspace(1e-8, 1e12, 41)
papers = np.array([modes(ek.PaperScheme, decades, a, b) for a, b in plane])
run.table([check("Uⁿ", papers.max(), 1), check("share of Uⁿ ≤ 0", np.mean(papers <= 0), 0)])
print(f"the least Uⁿ of GradedScheme: {modes(ek.GradedScheme, decades, 1, 1).min():.3f}")

# %% [markdown]
# ## 4. The error is $C k^\alpha$, at every step
#
# **Statement.** Let $0 < \alpha \le 1$ and $u_0 \in H^2$. For every $k > 0$ and every $n$, the paper's scheme in time obeys
#
# $$\|U^n - u(t_n)\| \le \frac{5.5}{\Gamma_1}\, k^\alpha\, \|u_{0,xx}\|.$$
#
# Unlike Theorem 3, this has no $\mu$ and no logarithm, and its constant is explicit and independent of $T$. In the
# Hermite basis the same holds for the error in time, with $\|S U^0\|$ for $\|u_{0,xx}\|$.
#
# **Proof.** By Plancherel it is enough to show $|U^n - y_n| \le 5.5\, z/\Gamma_1$ in each mode, where $y_n = y(t_n)$. Let $W$ be
# the lower triangular matrix of the $w_{n,i}$ in (4); its row $n$ adds up to $n^\alpha/\Gamma_1$. We show that $U$ and $y$
# nearly solve the same linear system, and that this system does not amplify.
#
# *Step 1: the scheme.* Add up (5) for the steps 1 to $n$:
#
# $$U^n + z (WU)_n = 1 - z\, r_n, \qquad r_n = \alpha n^{\alpha-1} L_n + \sum_{m=1}^{n-1} g_m L_m,$$
#
# where $g_m = m^\alpha + \alpha m^{\alpha-1} - (m+1)^\alpha$. Since $m^\alpha$ is concave, $g_m \ge 0$, and also
# $\alpha m^{\alpha-1} \le m^\alpha - (m-1)^\alpha$. So the coefficients in $r_n$ add up to
# $1 - n^\alpha + \sum_{m \le n} \alpha m^{\alpha-1} \le 1$. By section 3, $0 < L_m \le 1/\Gamma_1$. Hence $0 \le r_n \le 1/\Gamma_1$.
#
# *Step 2: the solution.* $k^\alpha (Wy)_n$ is $Jy(t_n)$ with $y$ frozen at the right end of each cell. As $y$ falls,
#
# $$y_n + z (Wy)_n = 1 - z\, q_n, \qquad 0 \le q_n \le \sum_{i=1}^n w_{n,i}\, \delta_i, \qquad \delta_i = y_{i-1} - y_i.$$
#
# The $\delta_i$ add up to at most 1. If $\eta \le 1$, then $w_{n,i} \le w_{i,i} = (i^\eta - (i-1)^\eta)^\beta/\Gamma_1 \le 1/\Gamma_1$,
# and so $q_n \le 1/\Gamma_1$.
#
# If $\eta > 1$, the density $\eta s^{\eta-1} (n^\eta - s^\eta)^{\beta-1}$ in (4) rises with $s$, so $w_{n,i}$ rises with $i$. For
# $i \le (n+1)/2$ it is the least of more than $n/2$ entries of its row, so $w_{n,i} \le 2n^{\alpha-1}/\Gamma_1$. For the other $i$ we
# have $i - 1 \ge n/2$, and (3) gives $\delta_i \le (\alpha/e)/(i-1) \le 2/(en)$. Together,
# $q_n \le (2 + 2/e)\, n^{\alpha-1}/\Gamma_1 \le 2.75/\Gamma_1$.
#
# *Step 3: $M = W^{-1}$ has no positive entry off its diagonal.* The ratio $w_{n,i}/w_{n-1,i}$ is a weighted mean, over cell $i$, of
# $(((n-1)^\eta - s^\eta)/(n^\eta - s^\eta))^{1-\beta}$. That does not rise with $s$, so the ratio does not rise with $i$.
# Let $x$ be column $j$ of $M$, so that $(Wx)_n = 0$ for $n > j$. It starts with $x_j > 0$, and row $j+1$ gives $x_{j+1} < 0$. For
# $n \ge j + 2$, subtract $\theta = w_{n,j}/w_{n-1,j}$ times row $n-1$ from row $n$. That removes $x_j$:
#
# $$w_{n,n}\, x_n = \sum_{j < i < n} (\theta\, w_{n-1,i} - w_{n,i})\, x_i.$$
#
# No bracket is negative, so $x_n \le 0$ by induction.
#
# *Step 4: no row of $M$ has a negative sum.* The sums $x$ solve $Wx = 1$. So $x_1 > 0$, and subtracting row $n-1$ from row $n$ gives
# $w_{n,n}\, x_n = \sum_{i<n} (w_{n-1,i} - w_{n,i})\, x_i \ge 0$, again by induction.
#
# *Step 5: $\|(1 + zW)^{-1}\|_\infty \le 2$.* Let $z > 0$ and $(1 + zW)\, \varepsilon = f$, with any number of rows, and put $v = f - \varepsilon = zW\varepsilon$. Then $(M + z)\, v = z f$.
# In the row where $|v_n|$ is largest, the left side is at least $z |v_n|$ in size, because Steps 3 and 4 give
# $M_{n,n} \ge \sum_{i<n} |M_{n,i}|$. So $\max |v| \le \max |f|$, and
# $\max |\varepsilon| \le 2 \max |f|$.
#
# By Steps 1 and 2, the error $\varepsilon = U - y$ solves this system with $f = z\, (q - r)$. Both $q$ and $r$ lie between 0 and
# $2.75/\Gamma_1$, so $|\varepsilon_n| \le 5.5\, z/\Gamma_1$. ∎
#
# **Check.** A slip in one step could hide behind slack in another, so we test each by itself.


# %%
def links(a, b):
    """The quantities that the five steps bound, and the error, at their largest."""
    n = np.arange(1, steps + 1)
    z = np.geomspace(1e-5, 1e6, 23)
    one = np.eye(steps)
    scale = gamma(1 + b) / z
    W = np.zeros((steps, steps))
    for m in n:
        W[m - 1, :m] = m**a * ek.weights(m, alpha=a, beta=b)
    U = modes(ek.PaperScheme, z, a, b)
    y = ek.mittag_leffler(-np.outer(n**a, z), b)
    r, q = ((1 - v - z * (W @ v)) * scale for v in (U, y))
    M = solve_triangular(W, one, lower=True)
    inverses = [solve_triangular(one + s * W, one, lower=True) for s in z[::2]]
    signs = [np.minimum(r, q) < -1e-9, np.tril(M, -1) > 1e-9, M.sum(axis=1) < -1e-9]
    early = W * (2 * n <= n[:, None] + 1) / (2 * n[:, None] ** (a - 1.0))
    falls = -np.diff(y, axis=0) * n[:-1, None] * np.e / a
    step_2 = gamma(1 + b) * (W if a <= b else early).max(), falls.max(), q.max()
    resolvent = np.abs(inverses).sum(axis=2).max()
    error = (abs(U - y) * scale).max()
    return r.max(), *step_2, *map(np.mean, signs), resolvent, error


limits = {"Γ₁ rₙ": 1, "w(n, i) / its bound": 1, "δᵢ / its bound": 1, "Γ₁ qₙ": 2.75}
limits |= {"share of negative rₙ, qₙ": 0}
limits |= {"share of positive M(n, i), i < n": 0, "share of negative row sums": 0}
limits |= {"‖(1 + zW)⁻¹‖": 2, "Γ₁ × error / z": 5.5}
pairs = list(itertools.product([0.05, 0.5, 0.9, 1], [0.05, 0.5, 1]))
seen = [links(a, b) for a, b in pairs]
rows = map(check, limits, np.max(seen, axis=0), limits.values())
run.table(list(rows), "proof_checks")


# %%
rates = np.geomspace(1e-5, 1e5, 61)
shown = sorted({1, 2, min(10, steps), steps})
values = modes(ek.PaperScheme, rates, alpha, beta)
errors = {}
for n in shown:
    error = np.abs(values[n - 1] - ek.mittag_leffler(-rates * n**alpha, beta))
    errors[f"$n = {n}$"] = gamma(1 + beta) * error / rates
guides = {"proved for $α ≤ 1$": 5.5, "first step as $z → 0$": alpha}
run.figure(
    "mode_errors",
    "The scaled error of each mode against the proved bound",
    Curves(
        "$z = λk^α$",
        rates,
        "$Γ_1 |U^n - y_n| / z$",
        errors,
        log="xy",
        style="lines",
        guides=guides,
        span=(1e-4, 10),
        title=f"$α = {alpha:g}$, $β = {beta:g}$",
    ),
)

# %% [markdown]
# The power of $k$ cannot be improved: as $z \to 0$, the first step has $U^1 \approx 1 - (1+\alpha) z/\Gamma_1$ against
# $y_1 \approx 1 - z/\Gamma_1$, an error of $\alpha z/\Gamma_1$. The constant can. We observe 1 in place of 5.5, but
# have not proved it. Nor have we proved an order for $\alpha > 1$, for the error in space, or for any scheme of
# [notebook 5](05_higher_order.ipynb).
#
# Next: [any geometry, and a measured recovery curve](09_any_geometry.ipynb).
