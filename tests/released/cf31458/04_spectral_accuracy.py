# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How accurate is the Hermite expansion?
#
# The equation lives on the whole line. Instead of cutting the line off, the paper expands the
# solution in Hermite functions, which decay by themselves:
#
# $$U_N = \sum_{j=0}^N \gamma_j \hat{H}_j, \qquad \hat{H}_j(x) = \frac{H_j(x)\, e^{-x^2/2}}{\sqrt{2^j j! \sqrt{\pi}}}.$$
#
# For a smooth, quickly decaying solution, each further term should cut the error by a constant
# factor. That is called spectral accuracy, and it shows as a straight line when only the error axis
# is logarithmic. This notebook writes the paper's whole scheme out, repeats Figures 3 and 4, explains why the first levels off, and then
# asks what memory does to the picture.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.6  # exponent of the variance (0 < alpha < 2)
beta = 1.0  # memory, none at 1 (0 < beta ≤ 1)
steps = 2000  # time steps (2 to 500_000)
degrees = [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]  # N in Figures 3 and 4 (0 to 1_000)
reference_degree = 60  # N of the reference in Figure 4 (0 to 1_000)
output = None  # a folder for figures and tables; None saves nothing

# %%
import ekpaper as ek
from ekpaper.paper import hermite, weights
from ekpaper.report.plots import Curves
from ekpaper.report.run import Run

run = Run("04_spectral_accuracy", globals())  # checks the parameters

# %% [markdown]
# ## The whole scheme in one cell
#
# Put the expansion into the time steps of [notebook 2](02_stability.ipynb). With the step $k$, the times $t_n = nk$ and
# the weights $c_{n,i}$ of [notebook 1](01_operator_errors.ipynb), the vector $\gamma_n$ of coefficients obeys
#
# $$\gamma_n - \gamma_{n-1} = -t_n^\alpha\, S \left[\left(1 + \frac{\alpha}{n}\right) L_n - L_{n-1}\right], \qquad L_n = \sum_{i=1}^n c_{n,i}\, \gamma_i.$$
#
# The *stiffness matrix* $S$ holds the integrals of $\hat{H}_i' \hat{H}_j'$. Only the last term of $L_n$ is unknown, so each
# step solves one linear system, the paper's $A\gamma_n = B$. The manuscript's $B$ lacks the term $\gamma_{n-1}$, without
# which the solution would be zero. All the parts below come from the folder `ekpaper/paper`.


# %%
def gaussian(x):
    return np.exp(-(x**2) / 2)


def papers_scheme(u0, N, steps):
    """The coefficients at t = 1."""
    S = hermite.stiffness(N).toarray()
    gamma = np.zeros((steps + 1, N + 1))
    gamma[0] = hermite.project(u0, N)
    L = 0
    for n in range(1, steps + 1):
        t = n / steps
        c = weights.weights(n, alpha=alpha, beta=beta)
        memory = c[:-1] @ gamma[1:n]
        A = np.eye(N + 1) + t**alpha * (1 + alpha / n) * c[-1] * S
        B = gamma[n - 1] - t**alpha * S @ ((1 + alpha / n) * memory - L)
        gamma[n] = np.linalg.solve(A, B)
        L = memory + c[-1] * gamma[n]
    return gamma[-1]


by_hand = papers_scheme(gaussian, N=20, steps=200)
solved = ek.solve(
    gaussian, 1, alpha=alpha, beta=beta, basis=ek.Hermite(20), scheme=ek.PaperScheme(200)
)
assert np.abs(by_hand - solved.coefficients).max() < 1e-11
print(
    f"u(1, 0) by this cell: {by_hand @ hermite.functions(20, 0):.10f}, by ek.solve: {solved(0):.10f}"
)

# %% [markdown]
# From here on we call `ek.solve`, which gets the same numbers sooner.
#
# ## Figure 3: against the exact solution
#
# We start from $e^{-x^2/2}$, a multiple of $\hat{H}_0$, and measure the $L^2$ error at $t = 1$. By
# then the bump has widened, and needs all the even $\hat{H}_j$. The norm is a sum on a fine grid, so
# it includes the part of the solution that the basis cannot hold.

# %%
x, dx = np.linspace(-80, 80, 4001, retstep=True)
title = f"$α = {alpha:g}$, $β = {beta:g}$"


def profile(basis, scheme, beta=beta):
    return ek.solve(gaussian, 1, alpha=alpha, beta=beta, basis=basis, scheme=scheme)(x)


def norm(values):
    return np.sqrt(np.sum(np.square(values), axis=-1) * dx)


exact = ek.exact_solution(gaussian, 1, x, alpha=alpha, beta=beta)
profiles = np.array([profile(ek.Hermite(N), ek.PaperScheme(steps)) for N in degrees])
total = norm(profiles - exact)
run.figure(
    "figure_3",
    "Figure 3: the error against the exact solution, by degree",
    Curves(
        "$N$", degrees, "$‖U_N^n - u‖$", {"error": total}, log="y", title=f"{title}, $n = {steps}$"
    ),
)

# %% [markdown]
# The error falls along a line and then stops, near $8 \times 10^{-4}$.
#
# ## Why it levels off
#
# Two errors are mixed here: one from truncating the expansion, and one from the time steps. More
# terms reduce only the first. We can test that explanation in two ways. With more steps the floor
# should drop. With no time error at all, which `ContourScheme` gives us, it should vanish.

# %%
schemes = {f"$n = {n}$": ek.PaperScheme(n) for n in (steps, 4 * steps, 16 * steps)}
schemes["exact in time"] = ek.ContourScheme()
more_degrees = np.arange(4, 41, 4)
floors = {
    label: [norm(profile(ek.Hermite(N), scheme) - exact) for N in more_degrees]
    for label, scheme in schemes.items()
}
run.figure(
    "error_floor",
    "The floor of Figure 3 drops with more time steps",
    Curves("$N$", more_degrees, "$‖U_N^n - u‖$", floors, log="y", title=title),
)

reference = profile(ek.Hermite(reference_degree), ek.PaperScheme(steps))
time_error = norm(reference - profile(ek.Hermite(reference_degree), ek.ContourScheme()))
print(f"error at N = {degrees[-1]}: {total[-1]:.3e};  error in time alone: {time_error:.3e}")

# %% [markdown]
# Both happen, and the level of the floor is the error in time. It drops slowly, because the scheme's
# order is at most $\alpha$: sixteen times the steps buy less than a factor of five.
#
# ## Figure 4: against a finer expansion
#
# The paper has its own way to remove the time error. It compares with a solution that has many more
# terms but the *same* steps, so that the time error is in both and cancels.

# %%
if reference_degree <= degrees[-1]:
    print(f"From N = {reference_degree} on, the curve says nothing: raise reference_degree.")
spatial = norm(profiles - reference)
label = f"$‖U_N^n - U_{{{reference_degree}}}^n‖$"
run.figure(
    "figure_4",
    "Figure 4: the distance from a finer expansion, by degree",
    Curves("$N$", degrees, label, {"error": spatial}, log="y", title=f"{title}, $n = {steps}$"),
)
columns = zip(degrees, total, spatial, strict=True)
run.table([{"N": N, "Figure 3": third, "Figure 4": fourth} for N, third, fourth in columns])

# %% [markdown]
# Now the line goes on. Its slope can be predicted. At $\beta = 1$ the solution is a Gaussian of
# variance $v = 1 + 2t^\alpha$, and its Hermite coefficients shrink by a factor that tends to
# $(v-1)/(v+1)$ from one even degree to the next. At $t = 1$ that is $1/2$, as in the table.
#
# To score the paper's words we call a curve straight if its fall from point to point, on the
# logarithmic axis, stays within 20% of its mean.


# %%
def claim_straight(source, claim, errors):
    falls = np.diff(np.log(errors))
    bend = np.abs(falls / falls.mean() - 1).max()
    test = "each fall in log error departs from the mean fall by at most 0.2 of it"
    run.claim(source, claim, test, bend, falls.mean() < 0 and bend <= 0.2)


if run.is_papers:  # these claims are about the paper's own degrees
    N = np.array(degrees)
    claim_straight("Figure 3", "the error falls exponentially at first (N ≤ 12)", total[N <= 12])
    change = np.ptp(total[N >= 20]) / total[-1]
    excess = total[-1] / time_error
    test = "it varies by less than 0.1 of itself"
    run.claim("Figure 3", "from N = 20 the error hardly changes", test, change, change < 0.1)
    test = "last error / time error is within 0.1 of 1"
    run.claim("Figure 3", "the floor is the error in time", test, excess, abs(excess - 1) < 0.1)
    claim_straight("Figure 4", "the error falls exponentially and does not level off", spatial)

# %% [markdown]
# ## Memory makes heavier tails
#
# The paper tests space only at $\beta = 1$. For $\beta < 1$ the solution decays like
# $\exp(-c |x|^{2/(2-\beta)})$, which is slower than any Gaussian, while the functions up to degree $N$
# reach out only to $|x| \approx \sqrt{2N}$. What lies beyond is lost, so the error falls like
# $\exp(-c N^{1/(2-\beta)})$ and the straight line bends.
#
# The cure is to stretch the basis. With $\hat{H}_j(x/\sigma)$ it reaches $\sigma$ times as far, and
# resolves $\sigma$ times less detail. The runs below are exact in time.

# %%
tails = {}
by_degree = {1: {}, 2: {}}  # for each of two scales
by_scale = {}
wide_degrees = np.arange(8, 81, 8)
scales = np.arange(0.75, 3.1, 0.25)
shown = np.flatnonzero((x >= 0) & (x <= 20))[::5]
for b in sorted({1, 0.65, 0.15, beta}, reverse=True):
    label = f"$β = {b:g}$"
    truth = ek.exact_solution(gaussian, 1, x, alpha=alpha, beta=b)

    def error(basis, b=b, truth=truth):
        return np.abs(profile(basis, ek.ContourScheme(), b) - truth).max()

    tails[label] = truth[shown]
    for scale, curves in by_degree.items():
        curves[label] = [error(ek.Hermite(N, scale)) for N in wide_degrees]
    by_scale[label] = [error(ek.Hermite(80, scale)) for scale in scales]

look = {"log": "y", "span": (1e-13, 1)}
run.figure(
    "heavy_tails",
    "Heavier tails slow the expansion, and a scale restores it",
    Curves("$x$", x[shown], "$u(1, x)$", tails, style="lines", title="the tail", **look),
    Curves("$σ$", scales, "largest error", by_scale, title="degree 80, by scale", **look),
    Curves("$N$", wide_degrees, "largest error", by_degree[1], title="the paper's scale 1", **look),
    Curves("$N$", wide_degrees, "largest error", by_degree[2], title="scale 2", **look),
)
for scale, curves in by_degree.items():
    print(f"β = 0.15, degree 80, scale {scale}: largest error {curves['$β = 0.15$'][-1]:.0e}")

# %% [markdown]
# With the paper's basis, strong memory costs half the digits. Doubling the scale wins them back at
# no cost. Too large a scale fails for the opposite reason: the basis can no longer resolve the
# initial bump. Given a scheme but no basis, `ek.solve` strikes this balance itself.
#
# While the notebook is running, sliders let you try it. The expansion follows the solution down to a
# level, and then leaves it. Raise the degree or the scale, and that level sinks.


# %%
def expansion(degree, scale, beta):
    points = np.linspace(0, 20, 201)
    problem = {"u0": gaussian, "t": 1, "alpha": alpha, "beta": beta}
    true = ek.solve(**problem)(points)
    expanded = ek.solve(**problem, basis=ek.Hermite(degree, scale))(points)
    return Curves(
        "$x$",
        points,
        "$|u(1, x)|$",
        {"Hermite expansion": np.abs(expanded) + 1e-13},
        guides={"exact": true + 1e-13},
        log="y",
        span=(1e-11, 1),
        style="lines",
        title=f"$N = {degree}$, scale {scale:g}, $β = {beta:g}$",
    )


run.sliders(
    "degree_and_scale",
    "How far a Hermite expansion follows the tail of the solution",
    expansion,
    degree=(20, 0, 120, 2),
    scale=(1.0, 0.5, 3, 0.1),
    beta=(0.5, 0.05, 1, 0.05),
)

# %% [markdown]
# ## Verdicts

# %%
run.verdicts()

# %% [markdown]
# Next: [can we do better?](05_higher_order.ipynb)
