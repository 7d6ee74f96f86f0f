import csv
import json
import subprocess
import sys

import meshio
import pytest

from verification import UnsolvedError, run, template
from verification.report.output import csv_lines, publish


def case_file(tmp_path, *replacements, kind="deep-tunnel"):
    text = template(kind)
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "case.toml").write_text(text, "utf-8")
    return tmp_path / "case.toml"


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_prints_one_object_and_leaves_its_files(rockproof, examples, tmp_path):
    status, out, _ = rockproof("run", examples / "hole.toml", "--json", "--out", tmp_path)
    result = json.loads(out)
    assert (status, result["format"], result["kind"]) == (0, 1, "deep-tunnel")
    assert result == json.loads((tmp_path / "result.json").read_text())
    assert list(result["methods"]) == [
        "closed_form",
        "exact",
        "fem_axisymmetric",
        "fem_plane_strain",
    ]
    assert result["gaps"][0]["gap"] == pytest.approx(12.27161 / 12.16712 - 1, rel=1e-3)
    band = result["convergence"]["fem_plane_strain"]["wall_displacement"]["index"]
    assert result["methods"]["fem_plane_strain"]["wall_displacement"] == pytest.approx(
        0.01227161, rel=band + 5e-7
    )
    wall = next(csv.DictReader((tmp_path / "exact-radial.csv").open()))
    assert float(wall["displacement (m)"]) == pytest.approx(0.01227161)
    assert meshio.read(tmp_path / "fem_plane_strain.vtu").cell_data["plastic_strain"][0].max() > 0
    page = (tmp_path / "report.html").read_text("utf-8")
    places = [
        page.index(text)
        for text in ("Accuracy: verified", "<svg", "Inputs and", "Convergence", "rockproof run")
    ]
    assert places == sorted(places)
    assert 'src="' not in page
    assert 'href="http' not in page


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"\0\1\2\3", "binary"),
        (b"radius = 3 m", "straight quotes"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"#" * 2_000_000, "limit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_gets_one_line_and_status_2(rockproof, tmp_path, content, message):
    if content is not None:
        (tmp_path / "a.toml").write_bytes(content)
    status, out, err = rockproof("run", tmp_path / "a.toml", "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "a.toml" in err
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "exakt"], "did you mean exact"),
        (["--method", "fem_face"], "does not ask for it with [face]"),
        (["--out", __file__], "not a folder"),
    ],
)
def test_bad_flags_are_refused(rockproof, examples, arguments, message):
    status, _, err = rockproof("run", examples / "hole.toml", *arguments)
    assert status == 2
    assert message in err


@pytest.mark.parametrize(
    "change",
    [
        [('"1 MPa"', '"0 MPa"')],
        [('"1 MPa"', '"0.1 MPa"'), ("30 deg", "0 deg"), ("10 deg", "0 deg")],
    ],
)
def test_ground_that_cannot_stand_gives_no_number_and_keeps_earlier_output(
    rockproof, tmp_path, change
):
    assert (
        rockproof("run", case_file(tmp_path), "--method", "exact", "--out", tmp_path / "out")[0]
        == 0
    )
    before = snapshot(tmp_path / "out")
    status, out, err = rockproof(
        "run", case_file(tmp_path, *change), "--json", "--out", tmp_path / "out"
    )
    assert (status, json.loads(out)["methods"]) == (1, {})
    assert err.count("the ground cannot stand") == 4
    assert snapshot(tmp_path / "out") == before


def test_a_failed_result_is_not_saved_from_python_either(tmp_path):
    result = run(case_file(tmp_path, ('"1 MPa"', '"0 MPa"')), "exact")
    with pytest.raises(UnsolvedError):
        result.save(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_load_lost_in_round_off_is_a_failure_and_not_zero(tmp_path):
    path = case_file(tmp_path, ("[stress]", "[mesh]\nouter_radius = '1e13 m'\n[stress]"))
    assert "round-off" in run(path, "fem_axisymmetric").failures["fem_axisymmetric"]


def test_a_broken_plugin_is_bad_input(rockproof, examples, tmp_path):
    (tmp_path / "mine.py").write_text("print('hello')\n1 / 0\n")
    status, out, err = rockproof("run", examples / "hole.toml", "--plugin", tmp_path / "mine.py")
    assert (status, out) == (2, "")
    assert "line 2: ZeroDivisionError" in err


def test_a_mesh_too_coarse_fails_its_check(rockproof, tmp_path):
    coarse = "[mesh]\nradial_cells = 4\nouter_radius = '300 m'\nlevels = 1\n[stress]"
    status, out, _ = rockproof("run", case_file(tmp_path, ("[stress]", coarse)))
    assert status == 1
    assert "FAIL" in out


def test_users_text_stays_text(rockproof, tmp_path):
    path = case_file(tmp_path, ("Circular tunnel", r"<script>alert(1)</script> {{7*7}} \u001b[2J"))
    out = rockproof("run", path, "--method", "exact", "--out", tmp_path / "out")[1]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "\x1b" not in out
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; {{7*7}}" in page
    assert "".join(csv_lines(["=1+1"], [["@SUM(A1)"], [-1.5]])).split() == [
        "'=1+1",
        "'@SUM(A1)",
        "-1.5",
    ]


def test_writing_replaces_our_own_files_whole_or_not_at_all(tmp_path):
    def breaking():
        yield "half"
        raise RuntimeError

    publish(tmp_path, {"a.csv": "1", "b.csv": "2"}, "result")
    (tmp_path / "mine.txt").write_text("keep")
    before = snapshot(tmp_path)
    with pytest.raises(RuntimeError):
        publish(tmp_path, {"a.csv": "3", "c.csv": breaking()}, "result")
    assert snapshot(tmp_path) == before
    publish(tmp_path, {"a.csv": "3"}, "result")
    publish(tmp_path, {}, "comparison")
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["a.csv", "mine.txt"]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["new", "creep"], {"numpy", "pydantic"}),
        (["run", "hole.toml", "--method", "exact"], {"pint", "matplotlib", "meshio", "sympy"}),
        (["run", "road.toml", "--method", "convergence_confinement"], {"numba", "llvmlite"}),
        (["draw", "highway.toml"], {"numba", "llvmlite"}),
    ],
)
def test_the_command_imports_only_what_it_needs(examples, arguments, unwanted):
    code = (
        f"import sys; from verification.command import main; main({arguments}); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=examples, check=True, capture_output=True, text=True
    ).stdout.split()
    assert "verification.command" in loaded
    assert not unwanted & set(loaded)
