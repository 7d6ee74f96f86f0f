"""Surfaces, layers that dip and zones, in other programs."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from fem.rock.continuum import cell_shapes
from verification import export, load_case
from verification.cases.errors import InputError
from verification.judging.comparison import judge_file
from verification.methods.accuracy import refining
from verification.methods.elements import exchange
from verification.methods.elements.plane import rough_solution
from verification.methods.predictions.reference import Reference
from verification.readers.choices import Choices
from verification.readers.headers import Vocabulary
from verification.readers.observations import LABELS, Frame
from verification.readers.reading import read_file
from verification.report.exports.flac3d.rock import rock_lines

ROCK = {"young_modulus": "2 GPa", "poisson_ratio": 0.25}
SOFT = {"young_modulus": "300 MPa", "poisson_ratio": 0.35}
FAULT = SOFT | {"band": {"through": ["2 m", "0 m"], "dip": "65 deg", "thickness": "1.5 m"}}
BLOCK = ROCK | {"outline": [["6 m", "0 m"], ["9 m", "0 m"], ["9 m", "4 m"]], "order": 1}
BARE = {"kind": "deep-tunnel", "tunnel": {"radius": "4 m"}, "mesh": {"levels": 1}}
DEEP = BARE | {
    "stress": {"in_situ": "3 MPa", "horizontal_ratio": 0.6},
    "rock": ROCK,
    "zones": {"block": BLOCK | {"young_modulus": "5 GPa"}, "fault": FAULT},
}
LAYER = SOFT | {"thickness": "18 m", "unit_weight": "19 kN/m3", "horizontal_ratio": 0.8}
LEVEL = BARE | {
    "stress": {"depth": "20 m", "base_depth": "50 m", "surcharge": "30 kPa"},
    "rock": ROCK | {"unit_weight": "25 kN/m3"},
    "layers": [LAYER],
}
SURFACE = [["-30 m", "8 m"], ["30 m", "32 m"]]
HILL = LEVEL | {
    "stress": {"surface": SURFACE, "base_depth": "50 m", "surcharge": "30 kPa"},
    "layers": [LAYER | {"dip": "-12 deg"}],
    "zones": {"fault": FAULT | {"unit_weight": "21 kN/m3"}},
}
BEDS = {"dip": "35 deg", "young_modulus": "0.8 GPa", "poisson_ratio": 0.1}
BEDS["shear_modulus"] = "0.3 GPa"
BEDDED = BARE | {"stress": DEEP["stress"], "rock": ROCK | {"bedding": BEDS}}
# Both programs can hold this rim. A fixed one stands for infinite rock, which still moves there.
BEDDED["mesh"] = {"levels": 1, "outer_boundary": "traction", "outer_radius": "60 m"}
BEDDED_HILL = {"rock": HILL["rock"] | {"bedding": BEDS}}
SLIPPING = {"dip": "-30 deg", "cohesion": "1 MPa", "friction_angle": "45 deg"}
SUPPORTED = {
    "lining": {"thickness": "0.25 m", "young_modulus": "15 GPa", "poisson_ratio": 0.2},
    "bolts": {
        **{"type": "grouted", "length": "3 m", "diameter": "24 mm", "young_modulus": "195 GPa"},
        **{"ring_spacing": "2.1 m", "axial_spacing": "1.3 m", "bond_stiffness": "2 GPa/m"},
    },
    "stages": [{"release": 0.5}, {"install": ["lining", "bolts"]}],
}


def exported(case, target, mesh):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exchange, "_mesh_of", lambda _: mesh)
        return export(case, target)


def first_mesh(case):
    site = refining.site_of(case)
    return refining.graded_mesh(site, refining._first_sizes(case, site))


@pytest.mark.parametrize(
    "target",
    ["opengeosys", *(pytest.param(x, marks=pytest.mark.heavy) for x in ("abaqus", "flac3d"))],
)
def test_a_zone_is_a_group_of_cells_with_its_own_rock(target, tmp_path):
    case = load_case(DEEP)
    found = exported(case, target, first_mesh(case))
    groups = {group.name: group for group in found.model.groups}
    assert groups["zone_2"].rock.young_modulus == 300e6
    assert cell_shapes(found.model.mesh).areas[groups["zone_1"].cells].sum() == pytest.approx(6)
    found.save(tmp_path)
    assert "zone_2" in "".join(path.read_text("utf-8") for path in tmp_path.glob("model.*"))


@pytest.mark.heavy
def test_the_grid_of_a_hillside_has_every_group():
    case = load_case(HILL)
    model = exported(case, "flac3d-grid", first_mesh(case)).model
    rocks = {"layer_1", "rock", "zone_1"}
    assert rocks | {f"opening_{name}" for name in rocks} <= model.mesh.zones.keys()
    cells = np.concatenate([*model.mesh.zones.values()])
    assert sorted(cells) == [*range(len(model.mesh.cells))]


@pytest.mark.parametrize("target", ["opengeosys", "abaqus", "flac3d"])
@pytest.mark.parametrize(("case", "key"), [(HILL, "zones.fault"), (LEVEL, "layers.1.horizontal")])
def test_a_model_with_one_stress_ratio_refuses_other_ground(case, key, target):
    with pytest.raises(InputError, match=f"{key}.* cannot hold the stress at rest"):
        export(case, target)


@pytest.mark.parametrize(
    ("target", "changes"),
    [
        ("abaqus", {}),
        ("opengeosys", {}),
        ("calculix", {"rock.bedding": SLIPPING}),
        ("calculix", {"rock.cohesion": "1 MPa", "rock.friction_angle": "30 deg"}),
        ("flac3d", {"rock.bedding": BEDS | SLIPPING}),
    ],
)
def test_beds_that_a_target_cannot_hold_are_refused(target, changes):
    with pytest.raises(InputError, match=r"rock\.bedding: "):
        export(load_case(BEDDED, changes), target)


def test_flac3d_gets_the_beds_normal_in_its_own_axes():
    def lines(changes):
        group = exchange.Group("rock", np.arange(1), load_case(BEDDED, changes).rock, False)
        text = " ".join(rock_lines(group))
        return text, {key: float(x) for key, x in re.findall(r"([a-z-]+) (-?\d[\d.e-]*)", text)}

    text, found = lines({"rock.bedding": SLIPPING})
    assert "assign ubiquitous-joint" in text
    # Beds that fall to the right face up and to the right. Their apex is at c·cot 45°.
    expected = {"normal-x": 0.5, "normal-z": 0.75**0.5, "joint-tension": 1e6, "joint-friction": 45}
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    text, found = lines({})
    assert "assign anisotropic" in text
    expected = {"young-plane": 2e9, "young-normal": 0.8e9, "poisson-normal": 0.1}
    assert {key: found[key] for key in expected} == pytest.approx(expected)


@pytest.mark.heavy
@pytest.mark.skipif(not shutil.which("ccx"), reason="it needs CalculiX")
@pytest.mark.parametrize(
    "source",
    [DEEP | SUPPORTED, LEVEL, HILL | SUPPORTED, BEDDED | SUPPORTED, HILL | BEDDED_HILL],
    ids=["deep", "level", "hill", "beds", "bedded hill"],
)
def test_calculix_confirms_it(source, tmp_path, monkeypatch):
    # On coarser cells, the two ways of taking stress to the nodes differ by more than 2 %.
    monkeypatch.setattr(refining, "FIRST_GRADING", 0.2)
    case = exchange.as_exported(load_case(source))
    solution = rough_solution(case)
    exported(case, "calculix", solution.mesh.source).save(tmp_path)
    subprocess.run(["ccx", "model"], cwd=tmp_path, check=True, capture_output=True)
    reading = read_file(tmp_path / "model.frd", Choices(), Vocabulary(labelled=LABELS))
    series = Frame(reading, Choices(), case).all_series()
    reference = Reference(case, "fem_plane_strain", solution, shares_mesh=True)
    found = judge_file(reading, series, reference, 0.02)
    errors = {one.name: one.errors.max() for one in found.differences}
    assert max(x for name, x in errors.items() if name.endswith("displacement")) < 0.005
    assert (
        max([0, *(x for name, x in errors.items() if name.startswith(("lining", "bolt")))]) < 0.005
    )
    assert all(check.passed for check in found.checks)
    # Every cell of the small block lies beside its border, so none of its stresses is judged.
    assert all("No stress in zones.block is judged" in text for text in found.unjudged)
    assert found.passed == (source != DEEP | SUPPORTED)
