"""Keep BLAS, the library under NumPy's and SciPy's matrix products, to one thread for a while.

Our matrices are small, so more threads gain nothing. But they wait for each other at every
product, which makes a computation several times slower as soon as another program needs a core.
"""

import functools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import scipy.linalg  # noqa: F401  (it brings a BLAS of its own, which must be there to be found)
from threadpoolctl import LibController, ThreadpoolController


@functools.cache  # finding them takes milliseconds
def _libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def one_thread() -> Iterator[None]:
    """A context, or a decorator, inside which BLAS has one thread.

    A call that finds one thread puts nothing back. So calls from several of the caller's threads
    may overlap, and the setting still ends as it began.
    """
    with ExitStack() as restore:
        for library in _libraries():
            if (count := library.num_threads or 1) > 1:
                restore.callback(library.set_num_threads, count)
                library.set_num_threads(1)
        yield
