"""Supports that are removed, linings that are loaded or unbonded, and water that returns."""

import numpy as np
import pytest

from fem.supports import loads
from verification import InputError, export, load_case
from verification.catalogue.cases import CAVERN, ELASTIC, SHOTCRETE, answer, solve
from verification.catalogue.entries.later_work import DOWELS, HEADING_AND_BENCH, TEMPORARY
from verification.catalogue.lined_jobs import LinedJob
from verification.methods.accuracy.auditing import audit
from verification.methods.accuracy.refining import levels_of
from verification.methods.accuracy.solver import Solver
from verification.methods.elements.plane import rough_solution
from verification.methods.solution import SETTLEMENT
from verification.report.pages.construction import programme

RING = SHOTCRETE | {"compressive_strength": "30 MPa"}
OVAL = {**ELASTIC, "stress.horizontal_ratio": 0.6, "mesh.levels": 1}
CABLE = DOWELS | {"type": "cable", "free_length": "1 m"}
LATE = [{"release": 1}, {"install": "lining"}]


def loaded(**load):
    return [*LATE, {"load": {"on": "lining", **load}}]


@pytest.mark.parametrize(
    ("key", "table"),
    [
        ("lining", SHOTCRETE | {"model": "solid"}),
        ("lining", SHOTCRETE | {"bonded": False}),
        ("lining", RING | {"compressive_strength": "4 MPa", "yields": True}),
        ("lining", SHOTCRETE | {"bonded": False, "above": "-2 m"}),
        ("bolts", CABLE | {"model": "smeared"}),
        ("bolts", DOWELS | {"model": "smeared", "bond_strength": "0.2 MPa"}),
    ],
    ids=["solid", "unbonded", "yielding", "open and unbonded", "cables", "bolts that slip"],
)
def test_elastic_rock_forgets_a_support_that_is_removed(key, table):
    """Kirsch: crown and sidewall move by a·(p ± (3 − 4ν)·q)/2G, with p 6.4 and q 1.6 MPa."""
    stages = [{"release": 0.5}, {"install": key}, {"remove": key}]
    found = rough_solution(load_case(CAVERN, {**OVAL, key: table, "stages": stages})).quantities
    assert found["crown_displacement"] == pytest.approx(2.6e-9 * 9.28e6, rel=2e-3)
    assert found["sidewall_displacement"] == pytest.approx(2.6e-9 * 3.52e6, rel=2e-3)
    assert found["stage_2_lining_thrust" if key == "lining" else "stage_2_bolt_force"] > 1e3
    assert not [name for name in found if name.startswith(("stage_3_lining", "stage_3_bolt"))]


def test_a_bonded_lining_that_follows_a_removed_unbonded_one_is_bonded():
    """Springs side by side: the ring takes its share of a pull from outside, and not all of it."""
    linings = [SHOTCRETE | {"name": "first", "bonded": False}, SHOTCRETE | {"bonded": True}]
    stages = [{"release": 1}, {"install": "first"}, {"remove": "first"}]
    stages += loaded(outer_pressure="1 MPa")[1:]
    found = answer(CAVERN, "fem_axisymmetric", {**ELASTIC, "lining": linings, "stages": stages})
    ring, rock = 20e9 / 0.96 * 0.2 / 9, 1.5e9 / 1.3 / 3
    assert found["lining_thrust"] == pytest.approx(3e6 * ring / (ring + rock), rel=1e-3)


@pytest.mark.parametrize(("bonded", "outcome"), [({}, "not judged"), ({"bonded": True}, "met")])
def test_a_lining_hangs_on_the_rock_that_loads_it_only_if_the_case_says_so(bonded, outcome):
    changes = {**ELASTIC, "lining": RING | bonded, "stages": loaded(outer_pressure="1 MPa")}
    (demand,) = solve(CAVERN, changes, "fem_axisymmetric").as_json()["verdict"]["demands"]
    assert demand["outcome"] == outcome


def test_a_loose_ring_that_could_buckle_does_not_hold():
    """3EI/R³ is 24 kPa for this ring, and its stress under 100 kPa is only 6 MPa."""
    thin = RING | {"thickness": "0.05 m", "bonded": False}
    changes = {**ELASTIC, "lining": thin, "stages": loaded(outer_pressure="100 kPa")}
    (demand,) = solve(CAVERN, changes, "fem_axisymmetric").as_json()["verdict"]["demands"]
    assert (demand["outcome"], demand["use"]) == ("not judged", pytest.approx(0.2, rel=0.02))


def test_the_audit_notices_a_load_of_the_wrong_size(monkeypatch):
    stages = loaded(vertical="2 MPa", horizontal="0.8 MPa", floor="0.5 MPa")
    changes = {**OVAL, "lining": SHOTCRETE | {"bonded": False}, "stages": stages}

    def imbalance():
        found = solve(CAVERN, changes, "fem_plane_strain").methods["fem_plane_strain"]
        return found.residuals["free_bodies"]

    assert imbalance() < 2e-3
    right = loads.on_lining
    monkeypatch.setattr(loads, "on_lining", lambda load: lambda *at: 1.05 * right(load)(*at))
    assert imbalance() > 2e-3


def test_a_temporary_wall_stands_free_once_the_rock_behind_it_is_dug():
    """With no load along it, a strut has one thrust from end to end."""
    case = load_case(HEADING_AND_BENCH, TEMPORARY)
    strut = next(x for x in rough_solution(case).stages[2].mesh.linings if x.number == 2)
    thrust = strut.forces[0, 0]
    assert np.abs(strut.places[:, 1]).max() < 1e-9
    assert thrust.min() > 1e5
    assert np.ptp(thrust) < 1e-3 * thrust.mean()


def test_an_arch_forgets_the_strut_that_was_taken_from_its_foot():
    """Elastic rock has no memory, so it is the arch that never had one, on the same mesh."""
    arch, strut = TEMPORARY["lining"]
    first, last = {"excavate": "heading", "release": 0.4}, {"excavate": "bench"}
    stages = [first, {"install": ["arch", "strut"], "remove": "strut"}, last]
    strutted = load_case(HEADING_AND_BENCH, {"lining": [arch, strut], "stages": stages})
    alone = {"lining": [arch], "stages": [first, {"install": "arch"}, last]}
    found = solve(strutted, None, "fem_plane_strain").methods["fem_plane_strain"]
    expected = found.again(load_case(HEADING_AND_BENCH, alone)).quantities
    for name in ("horizontal_closure", "stage_3_lining_moment", "stage_3_lining_thrust"):
        assert found.quantities[name] == pytest.approx(expected[name], rel=1e-5)


@pytest.mark.heavy
def test_a_plate_bears_on_the_rock_once_its_lining_is_gone():
    """The arch goes before it has any load, so it is the same as one that the plates never met."""
    bolts = DOWELS | {"name": "bolts", "part": "heading", "face_plate": True, "pretension": "0 kN"}

    def installed(first, second):
        stages = [{"excavate": "heading", "release": 0.4}]
        stages += [{"install": first, "release": 0}, {"install": second, "release": 0}]
        stages += [{"remove": "arch", "release": 0}, {"release": 0.6}, {"excavate": "bench"}]
        arch = SHOTCRETE | {"name": "arch", "part": "heading"}
        return load_case(HEADING_AND_BENCH, {"lining": [arch], "bolts": [bolts], "stages": stages})

    found = solve(installed("arch", "bolts"), None, "fem_plane_strain").methods["fem_plane_strain"]
    expected = found.again(installed("bolts", "arch")).quantities
    assert found.quantities["bolt_force"] == pytest.approx(expected["bolt_force"], rel=1e-6)


def test_dowels_go_with_the_part_that_they_are_fixed_in():
    sentences = programme(load_case(HEADING_AND_BENCH, TEMPORARY))
    assert "remove dowels" in sentences[2]
    assert sentences[3] == "Stage 4: remove strut."


def test_the_rest_of_the_release_comes_before_loads_and_removals():
    stages = [{"release": 0.4}, *loaded(inner_pressure="1 MPa")[1:]]
    sentences = programme(load_case(CAVERN, {"lining": SHOTCRETE, "stages": stages}))
    assert sentences[1:] == [
        "Stage 2: place lining, release 60 % of the stress.",
        "Stage 3: load lining.",
    ]


def test_a_volume_loss_that_the_ground_never_reaches_decides_nothing():
    """Bare, the wall moves 20.8 mm, which is 1.39 % of the area."""
    stages = [{"volume_loss": "2 %"}, {"install": "lining"}]
    changes = {**ELASTIC, "lining": RING, "stages": stages, "limits.wall_displacement": "50 mm"}
    result = solve(CAVERN, changes, "fem_axisymmetric").as_json()
    assert result["verdict"]["design"] == "not judged"
    assert "before the volume loss is reached" in " ".join(result["warnings"])


def test_a_shield_under_gravity_loses_the_volume_that_it_is_given():
    site = HEADING_AND_BENCH | {
        "tunnel": {"radius": "3 m"},
        "lining": RING | {"thickness": "0.6 m"},
    }
    stages = [{"volume_loss": "0.15 %"}, {"install": "lining"}]
    changes = {"parts": None, "stages": stages, "lining.young_modulus": "9000 GPa"}
    found = rough_solution(load_case(site, changes)).quantities
    assert found["volume_loss"] == pytest.approx(0.0015, rel=2e-3)


TWO = [SHOTCRETE | {"name": "first"}, SHOTCRETE | {"name": "second"}]
IN_TURN = [{"release": 0.6}, {"install": "first", "release": 0.4}, {"install": "second"}]
WET = {"pressure": "2 MPa", "radius": "40 m"}


@pytest.mark.parametrize(("watertight", "holder"), [(True, "second"), ("first", "first")])
def test_the_water_comes_on_the_last_lining_unless_another_is_named(watertight, holder):
    changes = {**ELASTIC, "water": WET | {"watertight": watertight}, "lining": TWO}
    found = answer(CAVERN, "fem_axisymmetric", changes | {"stages": IN_TURN})
    assert found[f"{holder}_lining_thrust"] >= 0.999 * 2e6 * 3
    assert (abs(found["second_lining_thrust"]) < 1) == (holder == "first")


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"stages": [{"load": {"on": "lining", "vertical": "1 kPa"}}, *LATE]}, "stages.1.load.on"),
        ({"stages": [*LATE, {"remove": "lining"}, {"remove": "lining"}]}, "stages.4.remove"),
        ({"stages": [*LATE, {"remove": "lining"}, loaded(floor="1 kPa")[2]]}, "stages.4.load.on"),
        ({"stages": [*loaded(floor="1 kPa"), {"remove": "lining"}]}, "stages.4.remove"),
        ({"stages": [{"remove": "lining"}, *LATE]}, "stages.1.remove"),
        ({"stages": [{"remove": "linning"}]}, "stages.1.remove"),
        ({"stages": loaded()}, "stages.3.load.vertical"),
        ({"stages": loaded(vertical="-1 kPa")}, "stages.3.load.vertical"),
        ({"stages": loaded(vertical="1 kPa"), "lining.model": "solid"}, "stages.3.load.on"),
        ({"lining.model": "solid", "lining.bonded": False}, "lining.bonded"),
        ({"stages": [{"volume_loss": "1 %"}]}, "stages.1.volume_loss"),
        ({"stages": [{"volume_loss": "1 %", "release": 0.1}, LATE[1]]}, "stages.1.release"),
        ({"lining.against": "bench"}, "lining.against"),
        ({"water": WET | {"watertight": "final"}}, "water.watertight"),
        ({"water": WET | {"watertight": True}}, "water.radius"),
        (
            {"water": {"pressure": "1 MPa", "watertight": True}, "lining": TWO, "stages": IN_TURN},
            "water.radius",
        ),
        (
            {
                "water": {"pressure": "1 MPa", "watertight": True},
                "stages": [*LATE, {"remove": "lining"}],
            },
            "stages.3.remove",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_by_its_key(changes, key):
    with pytest.raises(InputError, match=f": {key}: "):
        load_case(CAVERN, {"lining": SHOTCRETE, **changes})


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"lining.2.part": None}, "lining.2.part"),
        ({"lining.2.against": "heading"}, "lining.2.against"),
        ({"stages.2.install": "arch", "stages.4.install": "strut"}, "stages.4.install"),
        ({"stages.3.remove": "strut", "stages.4": {"release": 1}}, "stages.3.remove"),
    ],
)
def test_temporary_support_must_have_a_face_to_stand_on(changes, key):
    with pytest.raises(InputError, match=f": {key}: "):
        load_case(load_case(HEADING_AND_BENCH, TEMPORARY), changes)


@pytest.mark.parametrize("target", ["calculix", "abaqus", "flac3d", "opengeosys"])
def test_no_export_drops_them(target):
    for changes, key in (
        ({"lining.bonded": False}, "lining.bonded"),
        ({"stages": loaded(inner_pressure="1 MPa")}, "stages.3.load"),
        ({"stages": [*LATE, {"remove": "lining"}]}, "stages.3.remove"),
        ({"stages": [{"volume_loss": "1 %"}, LATE[1]]}, "stages.1.volume_loss"),
    ):
        with pytest.raises(InputError, match=f": {key}: "):
            export(load_case(CAVERN, {"lining": SHOTCRETE, **changes}), target)


def outcomes(changes, method="fem_axisymmetric"):
    found = solve(CAVERN, {**ELASTIC, **changes}, method).as_json()["verdict"]["demands"]
    return {one["name"]: one for one in found}


@pytest.mark.parametrize(("size", "outcome"), [("20 kPa", "met"), ("30 kPa", "not judged")])
def test_rock_loads_can_buckle_a_loose_ring_as_a_pressure_does(size, outcome):
    """3EI/R³ is 24 kPa."""
    thin = RING | {"thickness": "0.05 m", "bonded": False}
    stages = loaded(vertical=size, horizontal=size, floor=size)
    found = outcomes({"lining": thin, "stages": stages}, "exact")
    assert found["lining: concrete"]["outcome"] == outcome


@pytest.mark.parametrize(("wait", "outcome"), [("1 d", "not judged"), ("9 d", "met")])
def test_a_young_ring_buckles_sooner(wait, outcome):
    """3EI/R³ is 24 kPa when it is hard, and 9.6 kPa after a day."""
    ages = [{"age": f"{d} d", "stiffness": x, "strength": 1} for d, x in ((1, 0.4), (7, 1))]
    thin = RING | {"thickness": "0.05 m", "bonded": False, "hardening": ages}
    stages = loaded(outer_pressure="15 kPa")
    stages[1] = stages[1] | {"wait": wait}
    assert outcomes({"lining": thin, "stages": stages})["lining: concrete"]["outcome"] == outcome


def test_a_limit_on_the_wall_holds_for_a_loose_lining_too():
    """The wall has moved 20.8 mm. The joints' gap of 0.3 m lets the ring in by 0.3 m/2π more."""
    joints = {"thrust": "100 kN/m", "gap": "0.3 m"}
    changes = {"lining": SHOTCRETE | {"bonded": False, "sliding_joints": joints}}
    changes |= {"stages": loaded(outer_pressure="100 kPa"), "limits.wall_displacement": "30 mm"}
    demand = outcomes(changes)["wall_displacement"]
    assert demand["outcome"] == "broken"
    assert 30 * demand["use"] == pytest.approx(20.8 + 300 / (2 * np.pi) + 0.216, rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "fem_plane_strain"])
def test_segments_in_tension_do_not_hold(method):
    ring = RING | {"segments": {"count": 6}, "bonded": True}
    changes = {"lining": ring, "stages": loaded(inner_pressure="100 kPa"), "mesh.levels": 2}
    demand = outcomes(changes, method)["lining: concrete"]
    assert (demand["outcome"], "carry tension" in demand["text"]) == ("not judged", True)


def test_a_volume_loss_that_is_already_passed_decides_nothing():
    """90 % of the release has lost 1.25 %."""
    stages = [{"release": 0.9}, {"volume_loss": "0.5 %"}, {"install": "lining"}]
    result = solve(CAVERN, {**ELASTIC, "lining": RING, "stages": stages, "mesh.levels": 2})
    assert result.as_json()["verdict"]["design"] == "not judged"


def test_a_last_stage_that_only_waits_leaves_the_release_before_a_removal():
    ages = [{"age": "1 d", "stiffness": 1, "strength": 1}]
    stages = [{"release": 0.3}, LATE[1], {"remove": "lining"}, {"wait": "1 d"}]
    case = load_case(CAVERN, {"lining": RING | {"hardening": ages}, "stages": stages})
    assert programme(case)[1] == "Stage 2: place lining, release 70 % of the stress."


def test_a_lining_that_is_bonded_only_to_a_loose_one_can_buckle():
    """Each ring buckles at 24 kPa."""
    thin = RING | {"thickness": "0.05 m"}
    linings = [thin | {"name": "outer", "bonded": False}, thin | {"bonded": True}]
    stages = loaded(outer_pressure="60 kPa")
    stages[1] = {"install": ["outer", "lining"]}
    found = outcomes({"lining": linings, "stages": stages})
    assert "buckle" in found["lining: concrete"]["text"]


def test_pecks_figure_is_that_of_the_stage_that_has_lost_the_most():
    """An inner pressure gives back some of the volume, and none of the settlement so far."""
    site = HEADING_AND_BENCH | {"tunnel": {"radius": "3 m"}, "lining": SHOTCRETE}
    before, after = (
        rough_solution(load_case(site, {"parts": None, "stages": stages}))
        for stages in (LATE, loaded(inner_pressure="1 MPa"))
    )
    peck = before.quantities["peck_settlement"]
    assert after.quantities["peck_settlement"] < 0.8 * peck
    assert after.peaks[SETTLEMENT].ends == pytest.approx([peck], rel=1e-3)


def test_a_ring_that_returning_water_lifts_off_is_in_balance_at_every_step():
    case = load_case(LinedJob(8).case)
    level = next(levels_of(case, Solver(case, False, False, 0.04 * case.radius)))
    assert level.state.relaxed
    assert audit(case, level.state, level.history)["energy"] < 2e-3
