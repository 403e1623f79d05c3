"""A notebook's code cells, and a way to run them without a kernel."""

import re


def code_cells(path):
    parts = re.split(r"(?m)^# %%(.*)\n", path.read_text("utf-8"))[1:]
    return [code for mark, code in zip(parts[::2], parts[1::2], strict=True) if "[mark" not in mark]


def run_here(path, **values):
    """The notebook's namespace after a run with these of its parameters changed."""
    namespace, (parameters, *rest) = {}, code_cells(path)
    exec(parameters, namespace)
    namespace |= {name: value for name, value in values.items() if name in namespace}
    for code in rest:
        exec(code, namespace)
    return namespace


def execute_here(jobs, scratch):
    """What `runner.execute` does, in this process."""
    from ekpaper.cli import runner  # kernels import this file, and have no use for the command

    for notebook, values in jobs:
        run_here(notebook.path, **values, output=scratch / runner.RESULTS)
        (scratch / f"{notebook.name}.ipynb").write_text("executed")
