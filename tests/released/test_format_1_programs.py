"""The examples, the manual's programs and a half-done sweep of format 1, stored as released.

numbers.json is that release's own output: this tests the promise, not the mechanics.
"""

import json
import re
import shutil
from pathlib import Path

import pytest

from verification import sweep

STORED = Path(__file__).with_name("format-1")
NUMBERS = json.loads((STORED / "numbers.json").read_text("utf-8"))
# That release's own bands said that these had not converged at their plates. They are now refined,
# so only the values for the whole section stay near.
REFINED = {("horseshoe", "fem_plane_strain"), ("bolt-design", "fem_plane_strain")}
# That release read a section's forces and stresses at Gauss points. They are now read on the axes,
# and a lining's as means over its thickness.
READ_ANEW = ("_hoop_stress", "lining_thrust", "lining_moment")
BRACKET = ("fem_kinematic", "fem_static")
ROUGH = "[solver]\ntolerance = 0.5\n"
FEW_PATTERNS = (
    ROUGH + '[design]\nlengths = ["6 m"]\nspacings = ["0.6 m", "0.8 m"]\nmost_trials = 6\n'
)


@pytest.mark.parametrize("page", sorted(STORED.glob("programs/*.md")), ids=lambda page: page.name)
def test_the_programs_of_its_manual_run_unchanged(page, follow):
    plain_run = re.compile(r"rockproof run examples/[\w-]+\.toml --out \S+")  # as in the next test
    follow(page, STORED / "examples", {"bolt-design": FEW_PATTERNS}, plain_run.fullmatch)


@pytest.mark.parametrize("name", NUMBERS)
def test_its_examples_give_the_same_numbers(name, follow, tmp_path):
    page = tmp_path / "page.md"
    plugin = "--plugin examples/power_law.py" if name == "power-law" else ""
    command = f"rockproof run examples/{name}.toml {plugin} --out out --json > out.json"
    page.write_text(f"```sh\n{command}\n```\n", "utf-8")
    follow(page, STORED / "examples", {name: ROUGH for name, _ in REFINED})
    found = json.loads((tmp_path / "out.json").read_text("utf-8"))["methods"]
    for method, quantities in NUMBERS[name].items():
        for quantity, value in quantities.items():
            if (name, method) == ("unequal-stress", "fem_plane_strain") and quantity.endswith(
                READ_ANEW
            ):
                assert found[method][quantity] == pytest.approx(value, rel=1e-3), quantity
            elif method in BRACKET:  # on other triangles, each bound moves within its bracket
                low, high = (NUMBERS[name][one][quantity] for one in BRACKET)
                assert abs(found[method][quantity] - value) < (high - low) / 2, quantity
            elif (name, method) not in REFINED:
                assert found[method][quantity] == pytest.approx(value, rel=1e-5), (method, quantity)
            elif quantity in ("wall_displacement", "plastic_radius"):
                assert found[method][quantity] == pytest.approx(value, rel=0.02), quantity
            else:
                assert quantity in found[method]


def test_a_sweep_that_it_began_resumes(tmp_path):
    shutil.copy(STORED / "points.jsonl", tmp_path)
    before = (tmp_path / "points.jsonl").read_bytes()
    methods = ["exact", "fem_axisymmetric"]
    found = sweep(
        STORED / "examples" / "hole.toml", {"rock.b": "0..1:4"}, tmp_path, methods=methods, jobs=1
    )
    found.save(tmp_path)
    assert (found.resumed, found.passed) == (2, True)
    assert (tmp_path / "points.jsonl").read_bytes().startswith(before)
    assert [row["accuracy"] for row in found.rows()] == ["uncertain"] * 4 + ["verified"] * 4
    assert found.as_json()["validity"]["exact"]["points"] == 4
