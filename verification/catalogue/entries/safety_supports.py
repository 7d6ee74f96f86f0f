"""The factor of safety with bolts, linings and water: against hand solutions, and on trial."""

import copy
import math
from typing import Any

import scipy

from fem.compiled.threads import core_count
from verification.catalogue.cases import coulomb, solve
from verification.catalogue.entries.safety import SOIL, bounds_in
from verification.catalogue.entry import Evidence, entry
from verification.catalogue.weak_ground import WeakGround
from verification.workflows.workers import in_parallel

Keys = dict[str, Any]
WATER_WEIGHT = 9.81
CONCRETE: Keys = {"young_modulus": "30 GPa", "poisson_ratio": 0.2}
STEEL: Keys = {"young_modulus": "200 GPa", "yield_strength": "500 MPa"}


def _box(span: float, height: float, cover: float, rock: Keys, **more: Any) -> Keys:
    return {
        "kind": "deep-tunnel",
        "tunnel": {"shape": "rectangle", "span": f"{span} m", "height": f"{height} m"},
        "stress": {"depth": f"{cover + height / 2} m"},
        "rock": SOIL | rock,
        **more,
    }


@entry("safety-bolts", "a stress field and a mechanism, by hand", full=True)
def slab(evidence: Evidence) -> None:
    """A wide slab of weak rock hangs on its tensile strength, and on bolts that reach strong rock.
    Bolts that end inside it hold nothing.
    """
    span, thickness, weight, cohesion, tension, slope = 40, 1, 20, 8, 8, math.tan(math.radians(35))
    weak = coulomb(f"{cohesion} kPa", 35, 35) | {"tensile_strength": f"{tension} kPa"}
    strong = coulomb("3 MPa", 35, 35)
    layers = [SOIL | strong | {"thickness": "5 m"}, SOIL | weak | {"thickness": f"{thickness} m"}]
    bolts = STEEL | {"type": "end-anchored", "area": "120 mm2", "above": "2.9 m"}
    bolts |= dict.fromkeys(("ring_spacing", "axial_spacing", "plate_width", "anchor_width"), "2 m")
    for name, length, held in (("long bolts", 3, 60 / 4), ("short bolts", 0.9, 0)):

        def excess(factor: float, held: float = held) -> float:
            """Of a plug with its sides at the friction angle: work less dissipation."""
            narrowing = thickness * slope / factor
            resists = tension * (span - 2 * narrowing) + 2 * cohesion * thickness
            return weight * thickness * (span - narrowing) - held * span - resists / factor

        most = scipy.optimize.brentq(excess, 0.2, 9)
        case = _box(span, 6, 6, strong, layers=layers, bolts=bolts | {"length": f"{length} m"})
        lower, upper = bounds_in(solve(case, {"safety.width": 0.08}, "fem_safety"))
        evidence.at_most(f"{name}: our lower bound over the hand mechanism's", lower / most, 1)
        evidence.say(f"{name}: {lower:.3f} to {upper:.3f}, and by hand at most {most:.3f}.")
        if not held:  # the slab weighs more than c·cot φ, so no factor lets it hang
            evidence.at_most(f"{name}: upper bound", upper, 0.5)
            continue
        # Under no shear, the slab's top carries what the plates do not.
        least = tension / (weight * thickness - held)
        evidence.at_most(f"{name}: the hand stress field's over our upper bound", least / upper, 1)
        evidence.at_most(f"{name}: width", 2 * (upper - lower) / (upper + lower), 0.08)


@entry("safety-hinges", "a beam with three plastic hinges, by hand")
def hinges(evidence: Evidence) -> None:
    """Water breaks the floor of a closed lining in strong rock when p·span²/16 reaches its greatest
    moment. With 3 % less strength it falls at any factor, and with 3 % more it stands.
    """
    span, height, cover, thickness = 8, 4, 10, 0.5
    moment = WATER_WEIGHT * (cover + height) * span**2 / 16
    # Both faces reach their strengths. These are nearly alike, so that takes little thrust.
    needed = 12 * moment / thickness**2 / 1.9
    found = []
    for share in (0.97, 1.03):
        lining = CONCRETE | {"thickness": f"{thickness} m"}
        lining["compressive_strength"] = f"{share * needed} kPa"
        lining["tensile_strength"] = f"{0.9 * share * needed} kPa"
        water = {"table_depth": "0 m", "watertight": True}
        case = _box(span, height, cover, coulomb("10 MPa", 35, 35), lining=lining, water=water)
        changes = {"safety": {"width": 1, "most_triangles": 4000}}
        found.append(bounds_in(solve(case, changes, "fem_safety")))
    evidence.at_most("upper bound with 3 % less", found[0][1], 0.5)
    evidence.at_most("one over the lower bound with 3 % more", 1 / max(found[1][0], 1e-9), 1)


@entry("safety-flotation", "the plug of ground over a box, by hand")
def flotation(evidence: Evidence) -> None:
    """A watertight box in clay floats when the uplift overcomes its weight, that of its cover, and
    the shear on two vertical planes. Those reach down to its roof at least, and its floor at most.
    """
    span, height, cover, weight, cohesion = 16, 2.5, 5, 11, 25
    clay = coulomb(f"{cohesion} kPa", 0, 0) | {"unit_weight": f"{weight} kN/m3"}
    water = {"table_depth": "0 m", "watertight": True}
    for name, own in (("weightless", 0), ("heavy", 6)):
        lining = CONCRETE | {"thickness": "0.5 m", "compressive_strength": "900 MPa"}
        lining["unit_weight"] = f"{own} kN/m3"
        uplift = span * (WATER_WEIGHT * height - (weight - WATER_WEIGHT) * cover)
        uplift -= own * 0.5 * 2 * (span + height)
        result = solve(
            _box(span, height, cover, clay, lining=lining, water=water), None, "fem_safety"
        )
        lower, upper = bounds_in(result)
        least, most = (2 * cohesion * depth / uplift for depth in (cover, cover + height))
        evidence.at_most(f"{name}: our lower bound over the whole plug's", lower / most, 1)
        evidence.at_most(f"{name}: that of the cover alone over our lower bound", least / lower, 1)
        is_named = result.methods["fem_safety"].details["mechanism"] == "flotation"
        evidence.at_most(f"{name}: mechanisms not named as flotation", not is_named, 0)
        evidence.say(f"{name}: {lower:.3f} to {upper:.3f}, and by hand {least:.3f} to {most:.3f}.")


def _divided(case: Keys, factor: float) -> Keys:
    """Its rock must give c in kPa and φ in degrees."""
    cohesion, friction = (float(case["rock"][x].split()[0]) for x in ("cohesion", "friction_angle"))
    left = math.degrees(math.atan(math.tan(math.radians(friction)) / factor))
    return case | {"rock": case["rock"] | coulomb(f"{cohesion / factor} kPa", left, left)}


@entry("safety-displacements", "our own displacement model, which shares no element", full=True)
def displacements(evidence: Evidence) -> None:
    """With ψ = φ, the plane-strain model stands with its strength divided by 0.98 of the lower
    bound, and finds no equilibrium at 1.02 of the upper.
    """
    rock, circle = coulomb("40 kPa", 25, 25), {"tunnel": {"radius": "3 m"}}
    bolts = STEEL | {"type": "grouted", "length": "3 m", "diameter": "16 mm", "arc": "180 deg"}
    bolts |= {"ring_spacing": "1.6 m", "axial_spacing": "2 m", "face_plate": True}
    bolts |= {"bond_stiffness": "1 GPa/m", "bond_strength": "0.6 MPa"}
    lining: Keys = {
        **CONCRETE,
        "thickness": "0.05 m",
        "compressive_strength": "3 MPa",
        "yields": True,
    }
    cases = {
        "bare": _box(6, 6, 8, rock) | circle,
        "bolted": _box(6, 6, 8, rock, bolts=bolts) | circle,
        "lined": _box(6, 6, 8, rock, lining=lining | {"unit_weight": "24 kN/m3"}) | circle,
    }
    for name, case in cases.items():
        case["stress"]["base_depth"] = "25 m"
        lower, upper = bounds_in(solve(case, None, "fem_safety"))
        stands, falls = (
            solve(_divided(case, factor), None, "fem_plane_strain")
            for factor in (0.98 * lower, 1.02 * upper)
        )
        evidence.at_most(f"{name}: no answer below the bracket", not stands.methods, 0)
        evidence.at_most(f"{name}: an answer above the bracket", bool(falls.methods), 0)
        evidence.say(f"{name}: {lower:.3f} to {upper:.3f}.")


def _variants(case: Keys) -> list[Keys]:
    """With weightless supports; without those that leave the water as it is; and in weaker rock."""
    case["safety"] = {"width": 0.05, "most_triangles": 4000}
    for lining in case.get("lining", []):
        lining.pop("unit_weight", None)
    bare, weaker = copy.deepcopy(case), copy.deepcopy(case)
    keys = ["bolts"] if case.get("water", {}).get("watertight") else ["bolts", "lining"]
    gone = {table["name"] for key in keys for table in bare.pop(key, [])}
    for stage in bare["stages"]:
        if kept := [name for name in stage.pop("install", []) if name not in gone]:
            stage["install"] = kept
    bare["stages"] = [stage for stage in bare["stages"] if stage]
    for rock in (weaker["rock"], *weaker.get("layers", [])):
        key = "cohesion" if "cohesion" in rock else "intact_strength"
        rock[key] = f"{0.97 * float(rock[key].split()[0])} Pa"
    return [case, bare, weaker]


def trial(number: int) -> tuple[int, list[tuple[float, float]], str]:
    """The bounds of each variant, and what keeps the first from its width."""
    results = [solve(one, None, "fem_safety") for one in _variants(WeakGround(number).case)]
    found = [bounds_in(one) if one.methods else (0.0, math.inf) for one in results]
    if not (solution := results[0].methods.get("fem_safety")):
        return number, found, " ".join((results[0].failures | results[0].skipped).values())
    return number, found, solution.details.get("why_wide", "")


@entry("safety-population", "the two theorems themselves", full=True, long=True)
def population(evidence: Evidence) -> None:
    """Each of 20 seeded tunnels with bolts, linings, parts, Hoek-Brown rock, layers and water is
    bracketed within 5 % on 4,000 triangles, falls at a factor of a half, or says why not.
    Weightless support never puts the upper bound below the earlier lower one, and 3 % less strength
    never puts the lower bound above the earlier upper one.
    """
    trials, rows = sorted(in_parallel(trial, range(20), core_count())), []
    silent = crossed = hurt = helped = 0
    for number, (own, bare, weaker), reason in trials:
        silent += not (reason or own[1] <= max(0.5, 1.052 * own[0]))
        crossed += any(lower > upper for lower, upper in (own, bare, weaker))
        hurt, helped = hurt + (own[1] < bare[0]), helped + (weaker[0] > own[1])
        ends = ("{:.3f} to {:.3f}".format(*one) for one in (own, bare, weaker))
        rows.append([str(number), *ends, reason])
    evidence.at_most("wide brackets that do not say why", silent, 0)
    evidence.at_most("lower bounds above their upper ones", crossed, 0)
    evidence.at_most("cases that support made worse", hurt, 0)
    evidence.at_most("cases that weaker rock made better", helped, 0)
    evidence.table(["Case", "Factor", "Without support", "In weaker rock", "Why it is wide"], rows)
