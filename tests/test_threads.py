"""Our work has one BLAS thread, and a caller's own setting comes back."""

import threading

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController, threadpool_info, threadpool_limits

import ekpaper as ek
from ekpaper.threads import one_thread


def counts():
    return {
        library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"
    }


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(2, "blas"):
        yield
        assert counts() == {2}


def test_the_setting_comes_back_after_an_error():
    with pytest.raises(KeyError, match="1"), one_thread():
        raise KeyError(counts())


@pytest.mark.parametrize(
    "call",
    [
        lambda u0: ek.solve(u0, 1, alpha=1, beta=1)(0),
        lambda u0: ek.solve(u0, 1, alpha=1, beta=1, basis=ek.Hermite(4)).error(),
        lambda u0: ek.exact_solution(u0, 1, 0, alpha=1, beta=1),
    ],
    ids=["values", "error", "exact_solution"],
)
def test_solving_has_one_thread_and_restores_the_setting(call):
    seen = set()
    blas = ThreadpoolController().select(user_api="blas").lib_controllers

    def u0(x):
        seen.update(library.num_threads for library in blas)
        return np.exp(-(x**2))

    call(u0)
    assert (seen, counts()) == ({1}, {2})
    with pytest.raises(ValueError, match="does not decay"):
        call(np.sin)


def test_overlapping_calls_restore_it():
    entered, may_leave = threading.Event(), threading.Event()

    @one_thread()
    def work():
        entered.set()
        may_leave.wait()

    other = threading.Thread(target=work)
    with one_thread():
        other.start()
        entered.wait()
        during = counts()
    may_leave.set()
    other.join()
    assert during == {1}
