"""The cases that the entries start from, and a short way to solve a variant of one."""

from collections.abc import Mapping
from typing import Any

from verification.cases.reading import load_case
from verification.workflows.run import Result, run

RECOMPUTED = "an independent recomputation of the equations"
FLAC3D = "the FLAC3D 7 verification manual, read in translation"
BOLT_PAPER = "the reinforcement-body paper, Advances in Civil Engineering 2018, article 4185070"
CREEP_PAPER = "the bolted-creep paper, Symmetry 2018, 10(9), 381"
LOOSENING_PAPER = "the loosening-pressure paper, Mathematical Problems in Engineering"
ONE_MESH = {"mesh.levels": 1}
ELEMENTS = "fem_axisymmetric", "fem_plane_strain"


def elastic(young_modulus: str, poisson_ratio: float, **more: Any) -> dict[str, Any]:
    return {"young_modulus": young_modulus, "poisson_ratio": poisson_ratio, **more}


def coulomb(cohesion: str, friction: float, dilation: float | None = None) -> dict[str, Any]:
    """The angles are in degrees."""
    flow = {} if dilation is None else {"dilation_angle": f"{dilation} deg"}
    return {"cohesion": cohesion, "friction_angle": f"{friction} deg", **flow}


def tunnel(radius: str, in_situ: str, **rock: Any) -> dict[str, Any]:
    return {
        "kind": "deep-tunnel",
        "tunnel": {"radius": radius},
        "stress": {"in_situ": in_situ},
        "rock": rock,
    }


HOLE = tunnel("1 m", "30 MPa", bulk_modulus="3.9 GPa", shear_modulus="2.8 GPa")
HOLE["rock"] |= coulomb("3.45 MPa", 30)
CAVERN = tunnel("3 m", "8 MPa", **elastic("1.5 GPa", 0.3), **coulomb("1 MPa", 30))
ELASTIC = {"rock.cohesion": None, "rock.friction_angle": None}

# The bond stiffness is inferred from the paper's eq. 44; it gives neither Ks nor Gm.
BOLTED_CAVERN = CAVERN | {
    "bolts": {
        "type": "grouted",
        "length": "2.4 m",
        "diameter": "20 mm",
        "ring_spacing": "1 m",
        "axial_spacing": "1 m",
        "young_modulus": "210 GPa",
        "yield_strength": "335 MPa",
        "bond_stiffness": "0.986 GPa/m",
    }
}
SHOTCRETE = {"thickness": "0.2 m", "young_modulus": "20 GPa", "poisson_ratio": 0.2}
PRINTED_RING = {"reinforced_ring": elastic("1.51 GPa", 0.297, cohesion="1.077 MPa")}

# The paper gives no spacing; 1 m by 1 m is assumed.
CREEP = {
    "kind": "creep",
    "times": ["0 s", "100 s", "1000 s", "1e4 s"],
    "tunnel": {"radius": "4 m"},
    "stress": {"in_situ": "2 MPa"},
    "rock": {
        "bulk_modulus": "2.2 GPa",
        "shear_modulus": "1.5 GPa",
        "kelvin_shear_modulus": "60 GPa",
        "kelvin_viscosity": "5e10 Pa*s",
        "maxwell_viscosity": "2e11 Pa*s",
    },
    "bolts": {
        "type": "end-anchored",
        "length": "4 m",
        "area": "300 mm^2",
        "ring_spacing": "1 m",
        "axial_spacing": "1 m",
        "young_modulus": "200 GPa",
        "viscosity": "3e20 Pa*s",
        "pretension": "40 kN",
    },
}


def layered(
    span: float, height: float, cover: float, wall_ratio: float, *layers: tuple[float, ...]
) -> dict[str, Any]:
    """A layer is γ in kN/m³, c in kPa, φ in degrees and, but for the last, thickness in m."""
    keys = {"unit_weight": "kN/m^3", "cohesion": "kPa", "friction_angle": "deg", "thickness": "m"}
    return {
        "kind": "loosening",
        "opening": {
            "shape": "rectangle",
            "span": f"{span} m",
            "height": f"{height} m",
            "cover": f"{cover} m",
        },
        "support": {"wall_ratio": wall_ratio},
        "layers": [
            {
                key: f"{value} {unit}"
                for (key, unit), value in zip(keys.items(), layer, strict=False)
            }
            for layer in layers
        ],
    }


SOFT_OVER_HARD = layered(10, 8, 12, 0.6, (18, 10, 20, 5), (20, 25, 28))


def spaced(spacing: float) -> dict[str, str]:
    return {"bolts.ring_spacing": f"{spacing} m", "bolts.axial_spacing": f"{spacing} m"}


def solve(
    case: Mapping[str, Any], changes: Mapping[str, Any] | None = None, *methods: str
) -> Result:
    return run(load_case(case, changes), methods)


def answer(
    case: Mapping[str, Any], method: str, changes: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """One method's quantities; finite elements use their finest default mesh alone."""
    one_mesh = ONE_MESH if case["kind"] != "loosening" else {}
    result = solve(case, {**one_mesh, **(changes or {})}, method)
    if method not in result.methods:
        raise ArithmeticError(f"{method}: {(result.failures | result.skipped)[method]}")
    return result.methods[method].quantities
