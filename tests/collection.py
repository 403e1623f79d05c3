"""A pytest plugin, which pyproject.toml loads: what is collected, and in which order it runs."""

import functools
import gc
import os
import tempfile
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
os.environ.setdefault("MALLOC_TOP_PAD_", str(2**26))  # or glibc hands back each large array
gc.set_threshold(100_000)  # at its default, the collector takes a tenth of the time
ROOT = Path(__file__).parents[1]
KERNEL_OPTIONS = set()  # for nbval's kernels


def calling_first(name):
    """The option that has a kernel call this function of economy.py as it starts."""
    code = f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import economy; economy.{name}()"
    return f"--IPKernelApp.exec_lines={code}"


def sharing_a_process(path):
    """A mark for the tests of this notebook, in all its versions, so that they share answers."""
    return pytest.mark.xdist_group(path.stem)


def pytest_ignore_collect(collection_path):
    """A search for doctests would run each .py notebook. A reader's copies are left out too."""
    if collection_path.parent == ROOT / "notebooks":
        return collection_path not in stored_notebooks()
    is_script = collection_path.parent == ROOT / "docs" and collection_path.suffix == ".py"
    return is_script or collection_path == ROOT / "tests" / "released" or None


@functools.cache
def stored_notebooks():
    from ekpaper.cli import catalog

    return {source.with_suffix(".ipynb") for source in catalog.listed_sources()}


def pytest_configure(config):
    """Have nbval's kernel keep a history, as JupyterLab's does, so that it notices edited code.

    It also starts as the command's kernels do, which is quicker.
    """
    from ipykernel import kernelspec
    from nbval.kernel import RunningKernel

    if not hasattr(config, "workerinput"):  # the workers inherit it
        answers = tempfile.TemporaryDirectory(prefix="ekpaper-answers-")
        os.environ["SHARED_ANSWERS"] = answers.name
        config.add_cleanup(answers.cleanup)

    def command(*_, **__):
        from ekpaper.cli import runner

        return [*runner.KERNEL, *KERNEL_OPTIONS]

    kernelspec.make_ipkernel_cmd = command

    def execute(kernel, cell, allow_stdin=None):
        return kernel.kc.execute(cell, allow_stdin=allow_stdin, stop_on_error=False)

    RunningKernel.execute_cell_input = execute


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb":  # its cells share a kernel
            item.add_marker(sharing_a_process(item.path))
            item.add_marker(pytest.mark.slow)
        elif "installed" in getattr(item, "fixturenames", []):
            item.add_marker(pytest.mark.xdist_group("installed"))
            KERNEL_OPTIONS.add(calling_first("thrift"))  # since these tests run all in full
    items.sort(key=turn)


def turn(item):
    """The wheel first, which is longest, and the notebooks once it has left them its answers."""
    if not item.get_closest_marker("slow"):
        return 3
    group = item.get_closest_marker("xdist_group")
    name = group.args[0] if group else ""
    return 0 if name == "installed" else 2 if name[:2].isdigit() else 1
