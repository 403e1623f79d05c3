"""No array that is passed in or handed out is shared, and stepping has one BLAS thread."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracles import gaussian
from threadpoolctl import threadpool_info, threadpool_limits

import ekpaper as ek
from ekpaper.paper import hermite, scheme, weights

BASIS = ek.Hermite(2)
PAIR = {"alpha": 0.6, "beta": 0.7}
STEPPERS = [ek.PaperScheme, ek.VolterraScheme, ek.GradedScheme]
CALLS = {  # each takes three positive numbers
    "values": BASIS,
    "evaluate": lambda x: BASIS.evaluate(x, x),
    "project": lambda x: BASIS.project(ek.Profile(x, x, left=0, right=0)),
    "stiffness": lambda _: BASIS.stiffness().data,
    "functions": lambda x: hermite.functions(2, x),
    "the paper's projection": lambda _: hermite.project(gaussian, 2),
    "the paper's stiffness": lambda _: hermite.stiffness(2).data,
    "weights": lambda _: ek.weights(3, **PAIR),
    "derivative weights": lambda _: weights.derivative_weights(3, **PAIR),
    "L": lambda t: ek.discrete_integral(np.exp, t, steps=3, **PAIR),
    "march": lambda x: scheme.march(x, 0.1, 3, **PAIR),
    "step": lambda x: scheme.step((x, x / 9), x[None], x, x, 0.1, 0.6, 0.7)[0],
    "contour": lambda x: ek.ContourScheme().evolve(BASIS, x, x, 0.6, 0.7),
    "stepping": lambda x: ek.PaperScheme(3).evolve(BASIS, x, x, 0.6, 0.7),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_result_is_the_callers_own(call):
    given = np.array([1.0, 2, 3])
    result = call(given)
    expected = result.copy()
    result[...] = np.nan
    assert_array_equal(given, [1, 2, 3])
    assert_array_equal(call(given), expected)


@pytest.mark.parametrize("method", ["march_directly", "march_fast"])
@pytest.mark.parametrize("stepper", STEPPERS)
def test_changing_a_step_leaves_the_later_ones_alone(stepper, method):
    march = getattr(stepper(70), method)
    expected = [values.copy() for values in march(np.ones(2), 0.6, 0.7)]
    for values, right in zip(march(np.ones(2), 0.6, 0.7), expected, strict=True):
        assert_array_equal(values, right)
        values *= 2


def test_bases_and_schemes_keep_no_array():
    number = np.array(4.0)
    made = ek.Hermite(number, number, number), ek.PaperScheme(number), ek.ContourScheme(number)
    number += 1
    assert made == (ek.Hermite(4, 4, 4), ek.PaperScheme(4), ek.ContourScheme(4))


@pytest.mark.parametrize("variant", ["G", "K"])
def test_a_function_may_overwrite_its_argument(variant):
    def result(f):
        return ek.discrete_derivative(f, 1, steps=9, **PAIR, variant=variant)

    assert result(lambda t: np.exp(t, out=t)) == result(np.exp)


@pytest.mark.parametrize("name", ["march", "stepping", "evaluate"])
def test_the_work_has_one_thread_and_gives_the_others_back(name, monkeypatch):
    def counts():
        return {info["num_threads"] for info in threadpool_info() if info["user_api"] == "blas"}

    during = set()
    exact = np.exp  # the weights need it, and so do the Hermite functions
    monkeypatch.setattr(np, "exp", lambda x: during.update(counts()) or exact(x))
    with threadpool_limits(2, "blas"):
        CALLS[name](np.ones(3))
        assert (during, counts()) == ({1}, {2})
