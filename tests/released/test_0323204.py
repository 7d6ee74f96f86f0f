"""The release at commit 0323204: examples, programs, JSON keys and a half-done sweep, as stored.

Its other examples are byte for byte those of format-1. outputs.json is that release's own output
on its third mesh, and bands.json has its smoothing length and that mesh's bands, in SI.
This tests the promise, not the mechanics. Add to this; change nothing.
"""

import json
import shutil
from pathlib import Path

import pytest

import verification
from verification import load_case

STORED = Path(__file__).with_name("0323204")
SECTIONS = ("drained", "highway", "metro", "road", "softening", "twin")
# That release took these as means along the wall, or took a heave off. That was wrong.
CORRECTED = ("largest_wall_displacement", "_closure", "crown_displacement", "sidewall_displacement")
# Its footings pressed with a step at their edge, where its meshes did not converge.
AT_FOOTINGS = {"highway": "lining_thrust"}
SWEEP = {"limits.wall_displacement": "12 mm,13 mm,12.1 mm,14 mm"}


@pytest.fixture
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored") / "examples"
    shutil.copytree(STORED.with_name("format-1") / "examples", folder)
    return shutil.copytree(STORED / "examples", folder, dirs_exist_ok=True)


@pytest.fixture
def stored():
    return json.loads((STORED / "outputs.json").read_text("utf-8"))


def keys_of(data, path=""):
    """Such as "/checks/name". The case as it was written is the user's own."""
    if isinstance(data, list):
        return {key for item in data for key in keys_of(item, path)}
    if not isinstance(data, dict) or path == "/case":
        return {path}
    return {path} | {key for name, item in data.items() for key in keys_of(item, f"{path}/{name}")}


def of_each_command(examples, folder):
    hole, readings = examples / "hole.toml", folder / "readings.csv"
    readings.write_text("r,u (mm)\n1,12.3\n2,4.84\n3,3.22\n")
    few = {"lengths": ["6 m"], "spacings": ["0.6 m"], "diameters": ["32 mm"]}
    rough = {"design": few | {"pretensions": ["0 kN"]}, "bolts.model": "smeared", "mesh.levels": 2}
    cavern = load_case(examples / "bolt-design.toml", rough)
    creep = load_case(examples / "creep.toml", {"mesh.levels": 2, "times": ["0 s", "100 s"]})
    shallow = load_case(examples / "jiangxi-road.toml", {"bounds.width": 0.5})
    one_mesh = load_case(hole, {"mesh.levels": 1})
    return {
        "creep": verification.run(creep),
        "loosening": verification.run(shallow),
        "draw": verification.draw(hole),
        "compare": verification.compare(hole, readings),
        "fit": verification.fit(one_mesh, readings, ["rock.shear_modulus"], jobs=1),
        "design": verification.design(cavern, jobs=1),
        "sweep": verification.sweep(hole, SWEEP, folder / "sweep", methods=["exact"], jobs=1),
        "verify": verification.verify(["tunnel-exact"], jobs=1),
    }


@pytest.mark.parametrize("name", SECTIONS)
def test_its_examples_give_the_same_keys_and_numbers(name, examples, stored, follow, tmp_path):
    """With its own smoothing length. The meshes are others, so each side has its mesh band."""
    then = json.loads((STORED / "bands.json").read_text("utf-8"))[name]
    more = "[mesh]\nlevels = 3\n"
    if length := then["smoothing_length"]:
        more += f'[solver]\nsmoothing_length = "{length} m"\n'
    page = tmp_path / "page.md"
    page.write_text(f"```sh\nrockproof run examples/{name}.toml --out out\n```\n", "utf-8")
    follow(page, examples, {name: more})
    found = json.loads((tmp_path / "out" / "result.json").read_text("utf-8"))
    assert set(stored[name]["keys"]) <= keys_of(found)
    for method, quantities in stored[name]["methods"].items():
        for quantity, value in quantities.items():
            width = 0.0
            if method == "fem_plane_strain":
                now = found["convergence"][method][quantity]
                width = then["mesh"][quantity] + now["index"] * max(abs(value), now["scale"])
            corrected = quantity.endswith((*CORRECTED, "invert_displacement"))
            if not (corrected or quantity.endswith(AT_FOOTINGS.get(name, ()))):
                expected = pytest.approx(value, 1e-3, width)
                assert found["methods"][method][quantity] == expected, quantity


def test_the_programs_of_its_python_page_run_unchanged(examples, follow):
    older = (STORED.with_name("format-1") / "programs" / "python.md").read_text("utf-8")
    follow(STORED / "python.md", examples, elsewhere=lambda code: f"\n{code.strip()}\n" in older)


def test_the_json_of_each_command_keeps_its_keys(examples, stored, tmp_path):
    for command, outcome in of_each_command(examples, tmp_path).items():
        assert outcome.passed, command
        assert set(stored[command]["keys"]) <= keys_of(outcome.as_json()), command


def test_a_sweep_that_it_began_resumes_but_is_not_believed_to_hold(examples, tmp_path):
    shutil.copy(STORED / "points.jsonl", tmp_path)
    before = (tmp_path / "points.jsonl").read_bytes()
    found = verification.sweep(examples / "hole.toml", SWEEP, tmp_path, methods=["exact"], jobs=1)
    found.save(tmp_path)
    assert (found.resumed, found.passed) == (2, True)
    assert (tmp_path / "points.jsonl").read_bytes().startswith(before)
    assert [row["design"] for row in found.rows()] == ["fails", "not judged", "fails", "holds"]
    header = (tmp_path / "results.csv").read_text("utf-8").splitlines()[0]
    assert header.startswith((STORED / "header.csv").read_text("utf-8").strip())
