# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Fitting particle tracks
#
# A microscope and a tracking program give the positions of many particles, frame after frame. This
# notebook estimates $\alpha$, $\beta$ and the diffusivity $\kappa$ from such tracks, and asks whether the model
# describes them at all. It starts with a simulation, and goes on to three measurements.
#
# The model is the motion of [notebook 6](06_grey_brownian_motion.ipynb). The exponent $\alpha$ shows *within* each
# track, as the way in which one step follows another. The exponent $\beta$ shows *between* tracks: each has its own
# diffusivity, and the smaller $\beta$ is, the more those differ. The camera adds two things. Each position has a
# random error of size $\sigma$, and is an average over the *exposure*, the time for which the shutter is open.
#
# `ek.fit_tracks` finds the parameters under which the observed steps are most probable. That is the
# method of maximum likelihood.
#
# Remarks on the results describe the default parameters.

# %% tags=["parameters"]
import numpy as np

alpha = 0.6  # of the simulated tracks (0 < alpha < 2)
beta = 0.5  # of the simulated tracks (0 < beta ≤ 1)
seed = 2024  # of the simulation (0 to 4_294_967_295)
output = None  # a folder for figures and tables; None saves nothing

# %%
import warnings

from matplotlib.figure import Figure
from scipy import constants

import ekpaper as ek
from ekpaper.report.figures import style
from ekpaper.report.run import Run

run = Run("10_particle_tracks", globals())  # checks the parameters


def quiet_fit(tracks, **camera):
    """A fit keeps its warnings, and we show them with its results."""
    with warnings.catch_warnings(action="ignore", category=ek.ModelWarning):
        return ek.fit_tracks(tracks, **camera)


def show(name, caption, fit):
    with style():
        run.figure(name, caption, fit.plot(Figure((10.5, 3.8), layout="constrained")))


def compare(name, fits):
    """A table with a row for each fit, and then their warnings."""
    rows = []
    for label, fit in fits.items():
        rows.append({"exposure": label})
        for symbol, key in zip("αβκσ", ["alpha", "beta", "diffusivity", "noise"], strict=True):
            low, high = fit.interval(key)
            rows[-1][symbol] = f"{getattr(fit, key):.2f} ({low:.2f} to {high:.2f})"
        rows[-1]["gain over β = 1"] = round(fit.gain)
    run.table(rows, name)
    for label, fit in fits.items():
        for warning in fit.warnings:
            print(f"Exposure {label}: {warning.partition(':')[0].partition('. ')[0]}.")


# %% [markdown]
# ## A simulation, where we know the answer
#
# We draw 200 tracks of 50 steps in two dimensions, with $\kappa = 1$, and add noise with $\sigma = 0.7$.

# %%
rng = np.random.default_rng(seed)
paths = ek.ggbm_paths(50, steps=50, paths=200, alpha=alpha, beta=beta, dimensions=2, rng=rng)
observed = rng.normal(paths, 0.7)
simulated = quiet_fit(observed, dt=1, exposure=0)
print(simulated)

lags = np.arange(1, 11)
msd = [np.mean((observed[:, lag:] - observed[:, :-lag]) ** 2) for lag in lags]
print(f"\nthe slope of the MSD would give α = {np.polyfit(np.log(lags), np.log(msd), 1)[0]:.2f}")
show("tracks_simulated", "Simulated tracks beside the model that was fitted to them", simulated)

# %% [markdown]
# The fit finds the values that we put in. The usual estimate of $\alpha$, the slope of the mean squared
# displacement (MSD) on logarithmic axes, is too low, because the noise lifts the first points. The *gain* is
# how much higher the log-likelihood is than with $\beta = 1$; a gain above about 2 is evidence that the tracks differ.
#
# The three panels are what a good fit looks like. The first shows $\alpha$. The second shows all the steps
# together, whose tails are heavier than a Gaussian's. The third shows $\beta$: it is the spread of the
# diffusivities that the tracks would give one by one.
#
# ## The control: beads in water
#
# These are latex beads, 1 µm across, from trackpy's example film. The sources of all three measurements are in
# [the data's credits](../docs/measurements.md#the-measurements-that-come-with-the-package). Water is a simple
# fluid, so we must find $\alpha = \beta = 1$. The Stokes–Einstein law also predicts the diffusivity,
# $k_B T/(6\pi\mu r)$, from the temperature $T$, the viscosity $\mu$ and the radius $r$. We assume 20 °C. The
# exposure is known only to be at most 1/24 s, so we fit with both extremes.

# %%
beads = ek.read_tracks(ek.datasets.path("beads_in_water"))
beads[["x", "y"]] /= 2.85  # from pixels to µm
bead_fits = {
    label: quiet_fit(beads, dt=0.25, exposure=exposure)
    for label, exposure in {"0": 0, "1/24 s": 1 / 24}.items()
}
compare("tracks_beads", bead_fits)
stokes_einstein = constants.k * 293.15 / (6 * np.pi * 1.002e-3 * 0.5e-6) * 1e12
print(f"κ is in µm²/s^α, and σ in µm. Stokes–Einstein gives {stokes_einstein:.2f} µm²/s.")
show("tracks_beads_plot", "Beads in water, with an exposure of 1/24 s", bead_fits["1/24 s"])

# %% [markdown]
# The control passes. $\beta$ cannot be told from 1, $\kappa$ is within 3% of Stokes–Einstein, and there is no
# warning. With the longest exposure, $\alpha = 1$ lies within the interval. With none, $\alpha$ comes out too large,
# because the blur that we then ignore makes neighbouring steps alike.
#
# ## Nanoparticles in cytoplasm
#
# Going by the name of the film that they were tracked in, these are nanoparticles (GEMs) in the cytoplasm of
# cells (hPNE). No calibration came with
# them, so lengths are in pixels and times in frames. The exposure is unknown too, and could be anything from
# nothing to a whole frame.

# %%
gems = ek.read_tracks(ek.datasets.path("gems_in_cytoplasm"))
extremes = {"0": 0, "a whole frame": 1}
gem_fits = {label: quiet_fit(gems, dt=1, exposure=share) for label, share in extremes.items()}
compare("tracks_gems", gem_fits)
print(
    f"With no exposure and β = 1 forced, α = {quiet_fit(gems, dt=1, exposure=0, beta=1).alpha:.2f}."
)
show("tracks_gems_plot", "Nanoparticles in cytoplasm, with no exposure assumed", gem_fits["0"])

# %% [markdown]
# With either exposure, $\alpha$ and $\beta$ are both well below 1, and the gain is in the hundreds: these tracks
# spread slowly, and differ from each other. But the unknown exposure moves both exponents by about 0.2, so
# write it down when you record a film. Forcing $\beta = 1$, as a fit of $\alpha$ alone does, also moves $\alpha$.
#
# The model is only an approximation here. The fit warns that the steps within a track have heavier tails than
# it allows, and the measured MSD lies below the model's.
#
# ## A protein that the model does not describe
#
# These are single molecules of a labelled protein (HaloTag-NLS) in the nuclei of cells (U2OS), with pixels of 0.16 µm and frames 7.48 ms
# apart. Again the exposure is not given.

# %%
halo = ek.read_tracks(ek.datasets.path("halotag_in_nucleus"))
halo[["x", "y"]] *= 0.16
dt = 0.00748
halo_fits = {
    label: quiet_fit(halo, dt=dt, exposure=share * dt) for label, share in extremes.items()
}
compare("tracks_halotag", halo_fits)
show("tracks_halotag_plot", "A nuclear protein, with no exposure assumed", halo_fits["0"])

# %% [markdown]
# The fit returns numbers, but also warns that the tracks vary more than any $\beta$ allows. Even as $\beta \to 0$, the
# model's diffusivities vary only as an exponential variable does. The first panel shows the failure plainly: at
# long lags the measured MSD falls far below the model's, because the longest tracks hardly move. So do not quote
# these $\alpha$ and $\beta$. The huge gain shows only that $\beta = 1$ is worse still.
#
# These are statements about the tracks. None of them is a claim about the cells.
#
# ## Your own file
#
# Export the table of spots from your tracker, and give `dt` and `exposure` in one unit of time:
#
# ```python
# fit = ek.fit_tracks("my_tracks.csv", dt=0.05, exposure=0.02)
# print(fit)
# fit.plot()
# ```
