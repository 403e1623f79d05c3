import sys

import pytest
from jupyter_client.manager import run_kernel
from oracles import gaussian

import ekpaper as ek
from ekpaper import progress


@pytest.mark.parametrize("scheme", [ek.PaperScheme(200), ek.ContourScheme()])
@pytest.mark.parametrize(
    ("terminal", "slow", "option", "shown"),
    [
        (True, True, None, True),
        (True, False, None, False),
        (False, True, None, False),
        (False, False, True, True),
        (True, True, False, False),
    ],
)
def test_when_the_bar_shows(scheme, terminal, slow, option, shown, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "DELAY", 0 if slow else 1e6)
    ek.solve(gaussian, 1, alpha=1, beta=1, scheme=scheme, progress=option)
    assert ("%|" in capsys.readouterr().err) == shown


@pytest.mark.slow
def test_a_live_notebook_is_told_from_a_batch_run_and_keeps_nothing_of_the_bar():
    code = """
from ekpaper import progress
progress.DELAY = 0
with progress.progress_bar(10, "step", None) as advance:
    advance(5)
"""
    with run_kernel() as client:
        for live in (True, False):
            seen = []
            reply = client.execute_interactive(code, allow_stdin=live, output_hook=seen.append)
            assert reply["content"]["status"] == "ok"
            assert "stream" not in {message["msg_type"] for message in seen}
            shown = [m["content"] for m in seen if m["msg_type"].endswith("display_data")]
            assert any("100%" in str(output["data"]) for output in shown) == live
            assert len({output["transient"]["display_id"] for output in shown}) == live
            assert not live or shown[-1]["data"] == {}


@pytest.mark.parametrize("source", [None, lambda t, x: gaussian(x)])
def test_the_bar_of_a_solution_without_a_basis_runs_to_its_end(source, capsys):
    ek.solve(gaussian, [0, 1], alpha=1, beta=1, source=source, progress=True)([0, 1, 50])
    assert "100%|" in capsys.readouterr().err
