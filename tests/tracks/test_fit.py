import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import ekpaper as ek
from benchmarks.simulation import tracks as simulate

FRAMES = {"dt": 1, "exposure": 0}
NAMES = ("alpha", "beta", "diffusivity", "noise")
SMALL = simulate(0, 0.7, 0.8, 0.3, count=60, steps=12)


def as_table(tracks):
    particle, frame = np.indices(tracks.shape[:2]).reshape(2, -1)
    x, y = tracks.reshape(-1, 2).T
    return pd.DataFrame({"particle": particle, "frame": frame, "x": x, "y": y})


def covers(fit, **truth):
    intervals = {name: fit.interval(name, level=0.999) for name in truth}
    return all(low <= truth[name] <= high for name, (low, high) in intervals.items())


@pytest.mark.parametrize(
    ("alpha", "beta", "noise", "dimensions", "is_blurred"),
    [(0.6, 0.5, 0.7, 2, False), (1.7, 1, 0, 1, False), (1.2, 0.8, 0.2, 3, True)],
)
def test_the_truth_is_found(alpha, beta, noise, dimensions, is_blurred):
    tracks = simulate(1, alpha, beta, noise, 300, 30, dimensions, is_blurred)
    fit = ek.fit_tracks(tracks, dt=1, exposure=int(is_blurred))
    assert covers(fit, alpha=alpha, beta=beta, diffusivity=1, noise=noise)
    assert np.ptp(fit.interval("alpha")) < 0.1
    assert np.ptp(fit.interval("beta")) < 0.3
    assert (fit.gain > 100) == (beta < 1)


def test_every_form_order_and_unit_gives_one_fit(tmp_path):
    holed = SMALL.copy()
    holed[:10, 5] = holed[10:20, 2:] = holed[20, 1:] = np.nan
    fit = ek.fit_tracks(holed, **FRAMES)
    assert (fit.tracks, fit.steps, fit.steps_left_out) == (59, 720 - 10 * 2 - 10 * 11 - 12, 10)

    table = as_table(holed).dropna().sample(frac=1, random_state=0)
    table.to_csv(tmp_path / "tracks.csv")
    named = table.assign(particle=table["particle"].map("track {}".format), z=0.0)
    forms = [list(holed), np.ma.masked_invalid(holed), tmp_path / "tracks.csv", named]
    for form in [*forms, table.set_index("frame", drop=False), table.set_index("particle")]:
        assert ek.fit_tracks(form, **FRAMES).log_likelihood == pytest.approx(fit.log_likelihood)

    metres = ek.fit_tracks(holed * 1e-9 + 1e-3, dt=1e-3, exposure=0)
    kappa = metres.diffusivity * 1e18 * 1e-3**metres.alpha
    expected = [getattr(fit, name) for name in NAMES]
    assert [metres.alpha, metres.beta, kappa, metres.noise * 1e9] == pytest.approx(expected, 1e-3)


def test_fixed_parameters_the_table_the_plot_and_a_pickle():
    fit = ek.fit_tracks(SMALL, **FRAMES, beta=1, noise=0.3)
    assert (fit.beta, fit.interval("noise"), fit.gain) == (1, (0.3, 0.3), 0)
    assert str(fit).count("fixed") == 2
    assert "tracks: 60; steps: 720 used, 0 left out" in str(fit)
    assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    panels = fit.plot(Figure()).axes
    assert [len(axes.lines) for axes in panels] == [2, 2, 2]
    data, model = (line.get_ydata() for line in panels[0].lines)
    assert data[0] == pytest.approx(np.mean(np.sum(np.diff(SMALL, axis=1) ** 2, axis=2)))
    assert data == pytest.approx(model, rel=0.2)


def test_one_long_track_gives_alpha_but_not_beta():
    path = ek.ggbm_paths(1e5, steps=100_000, paths=1, alpha=0.6, beta=0.5, dimensions=2, rng=3)
    with pytest.warns(ek.ModelWarning, match=r"too few tracks \(1\) to tell beta"):
        fit = ek.fit_tracks(path, **FRAMES)
    assert covers(fit, alpha=0.6, beta=0.5, diffusivity=1)
    assert np.ptp(fit.interval("alpha")) < 0.03
    assert (fit.interval("beta"), fit.steps) == ((0, 1), 100_000)


def misfits():
    rng = np.random.default_rng(0)
    plain = simulate(2, 1, 1, count=150, steps=30)
    yield "vary more than any beta", plain * np.where(np.arange(150) < 70, 0.05, 1)[:, None, None]
    yield "vary more than any beta", plain * np.where(np.arange(150) < 15, 8, 1)[:, None, None]
    yield "common drift", plain + 0.15 * np.arange(31)[:, None]
    yield "far from Gaussian", rng.laplace(size=plain.shape).cumsum(axis=1)
    yield "far from Gaussian", rng.choice([-1.0, 1], plain.shape).cumsum(axis=1)
    yield "two populations", rng.normal(plain * (np.arange(150) >= 15)[:, None, None], 0.2)
    yield "confined", abs((plain + rng.uniform(0, 12, (150, 1, 2))) % 12 - 6)
    yield "coordinates differ", plain * [1, 0.7]
    yield "end of its range", rng.normal(size=plain.shape)
    yield "too few tracks", plain[:8]
    yield "too short", plain[:, :2]


@pytest.mark.parametrize(("reason", "tracks"), list(misfits()), ids=lambda value: str(value)[:9])
def test_it_says_when_the_model_does_not_fit(reason, tracks):
    with pytest.warns(ek.ModelWarning) as caught:
        fit = ek.fit_tracks(tracks, **FRAMES)
    assert any(reason in str(warning.message) for warning in caught)
    assert reason in str(fit)


@pytest.mark.parametrize(
    "held", [{"alpha": 1.5, "noise": 0}, {"beta": 1}, {"noise": 0, "alpha": 0.2}]
)
def test_a_held_value_that_does_not_fit_is_noted_in_the_table(held):
    assert "the held values do not fit" in str(ek.fit_tracks(SMALL, **FRAMES, **held))


def test_tracks_that_never_move_are_counted():
    with pytest.warns(ek.InputWarning, match="3 tracks never move"):
        fit = ek.fit_tracks([*SMALL, *np.ones((3, 5, 2))], **FRAMES)
    assert (fit.tracks, fit.steps_left_out) == (60, 12)


@pytest.mark.parametrize(
    ("tracks", "options", "reason"),
    [
        (SMALL, {"exposure": 10}, "longer than dt"),
        (SMALL, {"dt": 0}, "dt = 0"),
        (SMALL, {"beta": 1.5}, "beta = 1.5"),
        (SMALL[0, :, 0], {}, r"pass \[track\]"),
        (SMALL.transpose(0, 2, 1), {}, "13 coordinates"),
        ([SMALL[0], SMALL[1, :, 0]], {}, "1 or 2 coordinates"),
        (SMALL[:, :1], {}, "no track has two positions"),
        (SMALL * np.inf, {}, "track 0 is not finite"),
        (SMALL * 0, {}, "no track ever moves"),
        (as_table(SMALL).to_numpy(), {}, "looks like a table"),
        ([np.column_stack([np.arange(13), track]) for track in SMALL], {}, "as a frame number"),
        ([], {}, "empty"),
        ({}, {}, "pass a path"),
        (as_table(SMALL).eval("frame = 2 * frame"), {}, "only once in 2 frames"),
        (as_table(SMALL).drop(columns="particle"), {}, "not linked"),
        (np.broadcast_to(0.0, (10**6, 100, 2)), {}, "over the limit"),
    ],
)
def test_bad_input(tracks, options, reason):
    with pytest.raises((ValueError, TypeError), match=reason):
        ek.fit_tracks(tracks, **FRAMES | options)
