# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Any geometry, and a measured recovery curve
#
# Experiments have round spots, walls and three dimensions. Fortunately, any solution of ordinary
# diffusion gives the solution of our equation in the same geometry. Write $v(s)$ for the ordinary
# solution, where $s$ is diffusivity × time. Then
#
# $$u(t) = \text{the mean of } v(\kappa t^\alpha \Lambda).$$
#
# Here $\kappa$ is our diffusivity, and $\Lambda$ is a random factor whose spread is set by $\beta$, as in
# [notebook 6](06_grey_brownian_motion.ipynb). In words, $u$ is a blend of ordinary solutions that have run
# for different lengths of time. `ek.from_heat` takes that mean for a formula or a routine, and
# `ek.from_matrix` does the same for a mesh.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.8  # for the pictures; the fit finds its own (0 < alpha < 2)
beta = 0.3  # the same (0 < beta ≤ 1)
output = None  # a folder for figures and tables; None saves nothing

# %%
from scipy import fft, sparse, special
from scipy.optimize import least_squares

import ekpaper as ek
from ekpaper.report.plots import Curves, Picture
from ekpaper.report.run import Run

run = Run("09_any_geometry", globals())  # checks the parameters

# %% [markdown]
# ## A round spot
#
# In fluorescence recovery after photobleaching (FRAP), a laser bleaches a spot, and unbleached
# molecules diffuse back in. For a disc of radius $w$ in a plane, ordinary diffusion restores the share
# $e^{-q}\,(I_0(q) + I_1(q))$ of the signal, where $q = w^2/2s$, and $I_0$ and $I_1$ are Bessel functions. That
# formula is all that `from_heat` needs.


# %%
def round_spot(s):
    q = 1 / (2 * s)  # for the radius 1
    return special.i0e(q) + special.i1e(q)


times = np.geomspace(1e-3, 1e3, 61)
recoveries = {
    f"$β = {b:g}$": ek.from_heat(round_spot, times, alpha=alpha, beta=b) for b in (1, 0.7, 0.2)
}
missing = {label: 1 - share for label, share in recoveries.items()}
run.figure(
    "round_spot",
    "A round bleached spot recovers, for three values of β",
    Curves("$t$", times, "recovered", recoveries, log="x", style="lines", title=f"$α = {alpha:g}$"),
    Curves("$t$", times, "still missing", missing, log="xy", style="lines", title="the tail"),
)

# %% [markdown]
# A smaller $\beta$ draws the recovery out, because the slowest molecules stay missing for longer. A smaller
# $\alpha$ does much the same, so the two are hard to tell apart on a single curve.
#
# ## An image, with and without memory
#
# `heat` may return a whole image. With periodic edges, ordinary diffusion multiplies each Fourier
# mode of wavenumber $\xi$ by $e^{-\xi^2 s}$. We choose $\kappa$ so that both blurs have the same variance.

# %%
pixels = np.arange(64)
across, up = np.meshgrid(pixels, pixels)
ring = abs(np.hypot(across - 22, up - 40) - 12) < 3
bars = (across > 36) & (across < 60) & (across // 4 % 2 == 0) & (abs(up - 18) < 10)
image = 1.0 * (ring | bars)
spectrum = fft.fft2(image)
squares = (2 * np.pi * fft.fftfreq(64)) ** 2


def blurred(s):
    return fft.ifft2(spectrum * np.exp(-s * np.add.outer(squares, squares))).real


blurs = [Picture(pixels, pixels, "$u$", image, title="the start")]
for b in (1, beta):
    later = ek.from_heat(blurred, 1, alpha=alpha, beta=b, diffusivity=8 * special.gamma(1 + b))
    blurs.append(Picture(pixels, pixels, "$u$", later, title=f"$t = 1$, $β = {b:g}$"))
run.figure("blurred_image", "An image blurred without memory and with it, to one variance", *blurs)

# %% [markdown]
# Ordinary diffusion, at $\beta = 1$, has wiped out the bars. With memory they still show through a wider haze,
# because some of the material has hardly moved.
#
# ## A room with an obstacle
#
# For a shape that has no formula, give `from_matrix` the matrix of any finite-element or finite-volume
# code. Here we make one ourselves. We cut a rectangle into square cells, leave out those in a disc, and
# let each pair of neighbouring cells exchange material. No material crosses a wall.

# %%
size = 0.05  # of a cell
x = np.arange(size / 2, 3, size)
y = np.arange(size / 2, 2, size)
X, Y = np.meshgrid(x, y)
is_open = np.hypot(X - 1.4, Y - 1) > 0.5


def neighbours(n):
    """The matrix that has a 1 for each pair of neighbours in a row of n cells."""
    return sparse.eye_array(n, k=1) + sparse.eye_array(n, k=-1)


cells = np.flatnonzero(is_open)
links = sparse.kronsum(neighbours(x.size), neighbours(y.size), format="csr")[cells][:, cells]
stiffness = (sparse.diags_array(links.sum(axis=1)) - links) / size**2
start = 1.0 * (np.hypot(X - 0.45, Y - 1) < 0.35)[is_open]

moments = [0.005, 0.2, 2]
u = ek.from_matrix(stiffness, start, moments, alpha=alpha, beta=beta)
rooms = []
for moment, values in zip(moments, u, strict=True):
    field = np.full(is_open.shape, np.nan)
    field[is_open] = values
    title = f"$t = {moment:g}$, $α = {alpha:g}$, $β = {beta:g}$"
    rooms.append(Picture(x, y, "$u$", field, title=title, span=(0, values.max())))
run.figure("obstacle", "A drop spreads round an obstacle; each panel has its own scale", *rooms)
print("mass, as a share of the start:", (u.sum(axis=1) / start.sum()).round(9))

# %% [markdown]
# The mass is conserved, and a peak lingers at the drop's place after its front has passed the obstacle.
#
# **With walls, this solves the equation, but it is not the law of confined paths.** A particle of
# [notebook 6](06_grey_brownian_motion.ipynb) makes moves that depend on its earlier ones, so if it is reflected or absorbed at a
# wall, its density does not obey this equation, unless $\alpha = 1$.
#
# ## A measured curve
#
# This recovery curve follows a point bleach in three dimensions. It comes from the paper *Revisiting point
# FRAP to quantitatively characterize anomalous diffusion in live cells*, whose specimen for this curve is not
# named; see [the data's credits](../docs/measurements.md#the-measurements-that-come-with-the-package).
# Like its authors we start at 20 µs, because the amplifier rings before that.
#
# The beam has the radii $w_r = 0.325$ µm across it and $w_z = 0.974$ µm along it. For ordinary diffusion and a
# bleach of depth $b$, the signal is
#
# $$F(s) = \sum_{n=0}^\infty \frac{(-b)^n}{n!} \left[1 + n\left(1 + \frac{16 s}{w_r^2}\right)\right]^{-1} \left[1 + n\left(1 + \frac{16 s}{w_z^2}\right)\right]^{-1/2}.$$
#
# If only a share $R$ of the molecules can move, the signal is $R\,F(s) + (1 - R)\,F(0)$. We fit $b$, $R$ and the
# diffusivity by least squares: first for ordinary diffusion, and then with $\alpha$ and $\beta$ free.

# %%
curve = np.loadtxt(ek.datasets.path("point_frap"), delimiter=",", skiprows=1)
microseconds, measured = curve[curve[:, 0] >= 20].T
n = np.arange(25)


def signal(clock, depth, mobile, alpha, beta):
    """The clock is κt^α at t = 1 ms, in µm². Unlike κ, it hardly changes with α."""
    terms = (-depth) ** n / special.factorial(n)

    def F(s):
        return terms @ (
            1 / (1 + n + 16 * n * s / 0.325**2) / np.sqrt(1 + n + 16 * n * s / 0.974**2)
        )

    free = ek.from_heat(F, microseconds / 1000, alpha=alpha, beta=beta, diffusivity=clock)
    return mobile * free + (1 - mobile) * F(0)


def fit(**held):
    """The best parameters, their standard errors, and the residuals."""
    ranges = {"clock": (0.02, 1e-4, 1), "depth": (2, 0, 5), "mobile": (1, 0, 2)}
    ranges |= {"alpha": (1, 0.1, 1.9), "beta": (0.9, 0.05, 1)}
    names = [name for name in ranges if name not in held]
    guess, low, high = np.transpose([ranges[name] for name in names])

    def residuals(values):
        return measured - signal(**dict(zip(names, values, strict=True)), **held)

    best = least_squares(
        residuals, guess, bounds=(low, high), method="dogbox", x_scale="jac", ftol=1e-7
    )
    errors = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac))) * best.fun.std()
    found = dict(zip(names, best.x, strict=True))
    return held | found, dict(zip(names, errors, strict=True)), best.fun


ordinary, _, ordinary_residuals = fit(alpha=1, beta=1)
general, _, general_residuals = fit()
D = 1000 * ordinary["clock"]
print(f"ordinary diffusion:  D = {D:.1f} µm²/s, R = {ordinary['mobile']:.2f}")
print("the FRAP paper:      D = 23.2 ± 1.6 µm²/s, without their correction for photoswitching")
print(f"α and β free:        α = {general['alpha']:.2f}, β = {general['beta']:.2f}")

# %%
axis = {"x_label": "$t$ (µs)", "x": microseconds, "log": "x", "style": "dots", "small_dots": True}
fitted = {
    f"ordinary diffusion, $D = {D:.1f}$ µm²/s": (measured - ordinary_residuals).round(3),
    f"$α = {general['alpha']:.2f}$, $β = {general['beta']:.2f}$": (
        measured - general_residuals
    ).round(3),
}
left_over = {"measured": ordinary_residuals.round(3)}
run.figure(
    "point_frap",
    "The measured recovery with both fits, and what ordinary diffusion leaves unexplained",
    Curves(
        y_label="signal", curves={"measured": measured}, guides=fitted, title="recovery", **axis
    ),
    Curves(y_label="data − fit", curves=left_over, guides={"_zero": 0}, title="residuals", **axis),
)

# %% [markdown]
# Our diffusion coefficient agrees with that of the FRAP paper, and the curve with $\alpha$ and $\beta$ free is hardly different. The signal
# was recorded in bursts, which show as columns of dots.
#
# ### What this curve can tell
#
# The residuals are not independent noise: during the first 400 µs they dip and then rise, by about 0.01. The usual
# error bars would therefore be far too small. We allow for that roughly. The mean of 100 independent residuals
# would have a hundredth of their variance, and we measure how many times more it has in fact.
#
# Then we hold $\beta$ at several values, and fit everything else again. $\Delta\chi^2$ is the rise in the sum of
# squared residuals above the best fit, in units of the enlarged variance. A value above 3.84 rejects that row at
# the 95% level.

# %%
means = [part.mean() for part in np.array_split(general_residuals, general_residuals.size // 100)]
variance = 100 * np.var(means)
inflation = variance / general_residuals.var()
print(
    f"The means of 100 residuals have {inflation:.0f} times the variance that independent ones would."
)


def misfit(residuals):
    return f"{abs(np.sum(residuals**2) - np.sum(general_residuals**2)) / variance:.1f}"


rows = [{"held": "α = β = 1", "best α": "1", "Δχ²": misfit(ordinary_residuals)}]
for b in (1, 0.9, 0.6, 0.1):
    best, errors, residuals = fit(beta=b)
    estimate = f"{best['alpha']:.2f} ± {errors['alpha'] * np.sqrt(inflation):.2f}"
    rows.append({"held": f"β = {b:g}", "best α": estimate, "Δχ²": misfit(residuals)})
run.table(rows, "point_frap_fits")

# %% [markdown]
# **The answer is close to ordinary diffusion, and that is a result:** the best fit has $\beta = 1$, and an $\alpha$ only a
# little below 1. The FRAP paper, which weights its points and bounds the bleach depth, gets $\alpha = 0.996$.
#
# The curve cannot tell much more than that.
#
# - It does not separate $\alpha$ from $\beta$. A smaller $\beta$ with a larger $\alpha$ fits almost as well: $\alpha = 1$ with
#   $\beta = 0.9$ is allowed, and the misfit then levels off, so that even $\beta = 0.1$ is just allowed, and $\beta = 0.6$ only just rejected.
# - It does not show that the diffusion is anomalous. The first row is formally rejected, but the two curves differ by no more than
#   the unexplained pattern in the residuals, and a slightly wrong beam shape could cause as much.
#
# Next: [particle tracks](10_particle_tracks.ipynb), which tell $\beta$ far better.
