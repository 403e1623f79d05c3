"""Run the tests side by side, the longest first."""

import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):  # a notebook saved from JupyterLab has progress bars
        collector.skip_compare += ("stderr",)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb":  # its cells share a kernel
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        elif "installed" in getattr(item, "fixturenames", []):
            item.add_marker(pytest.mark.xdist_group("installed"))
    items.sort(key=lambda item: not item.get_closest_marker("slow"))
