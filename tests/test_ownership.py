"""Writing to an array that was passed in, or handed out, changes nothing else."""

import contextlib
import copy
import dataclasses
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from oracles import gaussian
from scipy.interpolate import CubicSpline, PPoly, make_interp_spline

import ekpaper as ek
from ekpaper import orders
from ekpaper.exact import gaussian_solution

PAIR = {"alpha": 0.6, "beta": 0.7}
X = np.array([-1.5, 0.3, 2])


def spoil(*arrays):
    for array in arrays:
        if isinstance(array, np.ndarray):
            with contextlib.suppress(ValueError):  # a read-only array is safe too
                array += 60


def table(seed):
    rng = np.random.default_rng(seed)
    return np.cumsum(rng.uniform(0.5, 1, 6)) - 2, np.pad(rng.uniform(1, 2, 4), 1)


def solved(thing):
    if isinstance(thing, ek.Source):
        return ek.solve(0, 1, **PAIR, source=thing)(X)
    return ek.solve(thing, [0.5, 1], **PAIR)(X)


DECLARED = {
    "Profile": lambda x, y: ek.Profile(x, y, y[:1], y[1:2]),
    "Steps": lambda x, y: ek.Steps(x, y[1:]),
    "Point": lambda x, y: ek.Point(x[:1], y[1:2]),
    "Source of pairs": lambda x, y: ek.Source((x, y), [x, y]),
    "Source with a constant rate": lambda x, y: ek.Source(ek.Point(), y[1:2]),
}
FORMS = {
    "pair": lambda x, y: (x, y),
    "CubicSpline": CubicSpline,
    "BSpline": make_interp_spline,
    "PPoly": lambda x, y: PPoly(np.array([np.diff(y) / np.diff(x), y[:-1]]), x),
}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(DECLARED)))
def test_declared_data_keep_their_own_arrays(seed, kind):
    x, y = table(seed)
    thing = DECLARED[kind](x, y)
    expected = solved(thing)
    assert (x.flags.writeable, y.flags.writeable) == (True, True)
    spoil(x, y)
    for own in (thing, copy.copy(thing), copy.deepcopy(thing), pickle.loads(pickle.dumps(thing))):
        spoil(*vars(own).values(), callable(own) and own(X))
        assert_array_equal(solved(own), expected)


@pytest.mark.parametrize("basis", [None, ek.Hermite(8)])
@pytest.mark.parametrize(("seed", "form"), list(enumerate(FORMS)))
def test_a_solution_does_not_follow_its_data(seed, form, basis):
    x, y = table(seed)
    given = FORMS[form](x, y)
    t, numbers = np.array([0.0, 1]), {name: np.array([0.7]) for name in (*PAIR, "diffusivity")}
    u = ek.solve(given, t, **numbers, source=ek.Source(ek.Point(), given), basis=basis)
    expected = u(X), u.t.copy(), repr(u)
    spoil(x, y, t, *numbers.values(), *(getattr(given, name, None) for name in "cxt"))
    np.testing.assert_equal((u(X), u.t, repr(u)), expected)


def by_hand():
    t, coefficients = np.array([0.5, 1]), np.ones((2, 3))
    u = ek.Solution(t, ek.Hermite(2), coefficients, 0.6, 0.7, ek.ContourScheme())
    again = dataclasses.replace(u, t=t, coefficients=coefficients)
    spoil(t, coefficients)
    for own in (u, again):
        np.testing.assert_equal((own.t, own.coefficients), ([0.5, 1], np.ones((2, 3))))
    return u


@pytest.mark.parametrize(
    "make",
    [
        lambda: ek.solve(gaussian, [0, 1], **PAIR),
        lambda: ek.solve(gaussian, np.array(1.0), **PAIR),
        lambda: ek.solve(gaussian, [0, 1], **PAIR, basis=ek.Hermite(8), scheme=ek.PaperScheme(9)),
        by_hand,
    ],
    ids=["convolution", "one time", "scheme", "by hand"],
)
def test_what_a_solution_hands_out_is_the_callers(make):
    def ask(u):
        errors = [] if make is by_hand else [u.error()]
        return [u.t, u.coefficients, u(X), u.mass(), u.variance(), u.norm(), *errors]

    u = make()
    handed_out = ask(u)
    expected = copy.deepcopy(handed_out)
    line = u.plot(X, Figure().subplots()).lines[0]
    for array in (*handed_out, *line.get_data()):
        array /= 60  # which must not raise either
    np.testing.assert_equal(ask(u), expected)


def test_a_function_may_write_to_its_argument_and_reuse_its_result():
    kept = {}

    def u0(x):
        x -= 1
        result = kept.setdefault(x.size, np.empty(x.size))
        result[:] = gaussian(x)
        return result

    expected = solved(lambda x: gaussian(x - 1))
    assert_array_equal([solved(u0), solved(u0)], [expected] * 2)


BASIS = ek.Hermite(2, 1.3)
CALLS = {
    "green": lambda a, b: ek.green(a, b, **PAIR),
    "gaussian_solution": lambda a, b: gaussian_solution(a, b, alpha=0.6),
    "exact_solution": lambda a, b: ek.exact_solution((a, b - b[0]), a, b, **PAIR),
    "local_orders": orders.local_orders,
    "Solution": lambda a, b: ek.solve(ek.Point(), a, **PAIR)(b),
    "Hermite": lambda a, b: ek.Hermite(2, a[:1], b[:1])(a),
    "evaluate": BASIS.evaluate,
    "project": lambda a, b: BASIS.project((a, b - b[0])),
    "stiffness": lambda a, b: BASIS.stiffness().data,
    "stiffness_bands": lambda a, b: BASIS.stiffness_bands()[0],
}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_leaves_its_arguments_alone_and_shares_no_result(name):
    a, b = np.array([3.0, 1, 2]), np.array([0.5, 0.5, 4])
    a.flags.writeable = b.flags.writeable = False  # so a write to them raises
    result = CALLS[name](a, b)
    expected = result.copy()
    result += 60
    assert_array_equal(CALLS[name](a, b), expected)
