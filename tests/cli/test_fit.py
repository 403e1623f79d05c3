import csv

import pytest

import ekpaper as ek
from ekpaper import cli

PATHS = ek.ggbm_paths(10, steps=10, paths=80, alpha=1, beta=0.8, rng=0)
TEXT = "track,frame,x\n" + "".join(
    f"{track},{frame},{x}\n" for track, path in enumerate(PATHS) for frame, x in enumerate(path)
)


def fit(file, *words):
    return cli.main(["fit", str(file), "--dt", "1/2", "--exposure", "0", *map(str, words)])


@pytest.mark.parametrize("name", ["spots.csv", "=cost $x_$ 軌跡.txt"])
def test_it_prints_and_saves_what_the_library_finds(name, tmp_path, capsys):
    (file := tmp_path / name).write_text(TEXT)
    for _ in range(2):  # an earlier fit is replaced
        assert fit(file, "--pixel", 0.1, "--output", tmp_path) == 0
    expected = ek.fit_tracks(PATHS * 0.1, dt=0.5, exposure=0)
    assert str(expected) in capsys.readouterr().out
    with (tmp_path / f"{file.stem}_fit.csv").open(encoding="utf-8") as table:
        rows = {row["quantity"]: row for row in csv.DictReader(table)}
    assert float(rows["diffusivity"]["value"]) == pytest.approx(expected.diffusivity)
    assert rows["file"]["note"] == name.replace("=", "'=")
    assert (tmp_path / f"{file.stem}_fit.png").read_bytes().startswith(b"\x89PNG")
    assert file.read_text() == TEXT


@pytest.mark.parametrize("is_link", [False, True])
def test_it_overwrites_no_tracks(is_link, tmp_path, capsys):
    (other := tmp_path / "a_fit.csv").write_text(TEXT)
    file = tmp_path / "a.csv"
    file.hardlink_to(other) if is_link else file.write_text(TEXT)
    assert fit(file, "-o", tmp_path) == 2
    assert "choose another folder" in capsys.readouterr().err
    assert other.read_text() == TEXT


def test_a_bad_file_gets_its_reason_and_leaves_nothing(tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text("frame,x\n0,1\n")
    assert fit(file, "-o", tmp_path / "out") == fit(tmp_path / "b.csv") == 2
    assert "not linked" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
