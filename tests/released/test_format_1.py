"""What programs and files written against format 1 rely on. Add to this; change nothing."""

import importlib
from pathlib import Path

import pytest

from verification import load_case, run
from verification.arguments import parser

HERE = Path(__file__).parent
NAMES = {
    "analytic": "ClosedForm OutOfRangeError Rock SelfSimilar Tunnel UnstableGroundError",
    "meshes": "Mesh Section quarter_ring section_mesh write_mesh",
    "fem": "Burgers Elastic HoekBrownStrength Material Plastic UnifiedStrength tangent_error",
    "verification": (
        "InputError NotApplicableError RockModel Solution UnsolvedError compare design entry "
        "in_units load_case load_plugins method run sweep template verify"
    ),
}
COMMANDS = [
    "new creep",
    "run a --method b --json --out c --plugin d",
    "verify a b --full --markdown --jobs 1 --json --out c",
    "compare a b --method c --tolerance 1% --column d=e --unit f=g --sign tension-positive "
    "--centre 0,0 --radial inward --plane xz --sheet h --encoding i --start j --date-order dmy "
    "--json --out k",
    "sweep a --vary b=0..1:2 --method c --samples 2 --seed 1 --quantity d --jobs 1 --scheduler e "
    "--json --out f",
    "design a --jobs 1 --json --out b",
]
KEYS = (
    "format kind title case passed methods checks gaps convergence details assumptions skipped "
    "failures findings warnings"
)


@pytest.mark.parametrize("path", sorted(HERE.glob("*.toml")), ids=lambda path: path.name)
def test_stored_cases_open(path):
    assert load_case(path).title


def test_names_and_flags_remain():
    for package, names in NAMES.items():
        assert set(names.split()) <= set(importlib.import_module(package).__all__)
    for line in COMMANDS:
        assert parser().parse_args(line.split()).command == line.split()[0]


@pytest.mark.parametrize(
    ("case", "method", "quantities"),
    [
        (
            "bolted-cavern",
            "reinforced_body",
            "plastic_radius wall_displacement total_wall_displacement wall_hoop_stress "
            "bolt_force bond_stress stability_coefficient",
        ),
        ("creep", "exact", "wall_displacement bolt_force final_wall_displacement final_bolt_force"),
        ("loosening", "terzaghi", "roof_pressure wall_pressure"),
    ],
)
def test_json_keys_remain_and_a_stored_result_gives_its_case_back(case, method, quantities):
    result = run(HERE / f"{case}.toml", [method]).as_json()
    assert set(KEYS.split()) <= result.keys()
    assert set(quantities.split()) <= result["methods"][method].keys()
    assert run(result["case"], [method]).as_json() == result
