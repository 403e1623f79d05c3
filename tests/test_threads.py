"""Our work has one BLAS thread, and a caller's own setting comes back."""

import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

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
