"""Plausible errors, put into a copy of the source one at a time, which the catalogue must catch.

This file is a plug-in: `make reports` loads it, so that its table is part of the report.
"""

import json
import runpy
from pathlib import Path

from verification import entry

SHARED = runpy.run_path(str(Path(__file__).with_name("mutating.py")))
Fault, run_with = SHARED["Fault"], SHARED["run_with"]

ROCK = "tunnel-exact tunnel-elements tunnel-hoek-brown section-sphere"
BOLTS = (
    "bolts-anchored bolts-discrete bolts-homogenisation bolts-pull-test bolts-ring bolts-smeared "
    "bolts-steel"
)
CREEP = "creep-exact creep-one-element creep-realistic creep-time-order"
LOOSE = "loosening-blocks loosening-circle loosening-formulas loosening-jiangxi-road"
FAULTS = [
    Fault(
        "softening by the tensor's shear strain",
        "fem/materials/softening.py",
        "np.ptp(principal_stresses(",
        "0.5 * np.ptp(principal_stresses(",
        "softening-elements",
    ),
    Fault(
        "friction that grows a step late",
        "fem/materials/mobilising.py",
        "due[points]) < 0]",
        "due[points]) < -np.inf]",
        "softening-friction-plane",
    ),
    Fault(
        "beds that dip the other way",
        "fem/materials/anisotropic.py",
        "math.cos(dip), math.sin(dip)",
        "math.cos(dip), -math.sin(dip)",
        "beds-circle",
    ),
    Fault(
        "Poisson's ratio across the beds, over the modulus along them",
        "fem/materials/anisotropic.py",
        "-self.poisson_across / self.young_across",
        "-self.poisson_across / self.young_modulus",
        "beds-circle",
    ),
    Fault(
        "beds that open by half their dilation",
        "fem/materials/weak_planes.py",
        "math.tan(planes.dilation_angle)",
        "math.tan(planes.dilation_angle / 2)",
        "beds-mirrored",
    ),
    Fault(
        "softening left one pass behind",
        "fem/tunnel.py",
        "= 0.3, 0.5",
        "= 0.3, 5e4",
        "softening-elements",
    ),
    Fault(
        "the exact ring never jumps to the residual",
        "analytic/exact/marching.py",
        "(state[SHARE], 1.0) if jumps",
        "(state[SHARE], 0.9) if jumps",
        "softening-exact",
    ),
    Fault(
        "seepage without the hoop stress",
        "fem/rock/seepage.py",
        "np.outer(pressure, UNIT)",
        "np.outer(pressure, [1, 1, 0, 0])",
        "water-seepage",
    ),
    Fault(
        "a dug part keeps its drawdown",
        "fem/rock/seepage.py",
        "self.change_at_points() * inside",
        "0.0 * inside",
        "water-parts",
    ),
    Fault(
        "a watertight lining bonded to the rock",
        "fem/supports/membrane.py",
        "[closure >= 0,",
        "[closure >= -1,",
        "water-watertight",
    ),
    Fault(
        "a fit's readings taken a step late",
        "verification/methods/formulas/creep.py",
        "rock.creep_compliance(times)",
        "rock.creep_compliance(1.3 * times)",
        "fit-burgers",
    ),
    Fault(
        "the factor of safety turns the beds by half their dip",
        "fem/limit_analysis/program.py",
        "math.cos(2 * dip), math.sin(2 * dip)",
        "math.cos(dip), math.sin(dip)",
        "safety-plane",
    ),
    Fault(
        "the factor of safety mirrors the beds",
        "verification/methods/modelling/collapse_ground.py",
        "Beds(beds.dip,",
        "Beds(-beds.dip,",
        "safety-plane",
    ),
    Fault(
        "the factor of safety divides too little",
        "fem/limit_analysis/envelopes.py",
        "np.hypot(self.divisor(factor), self.slopes)",
        "np.hypot(self.divisor(factor) ** 0.9, self.slopes)",
        "safety-wilson",
    ),
    Fault(
        "hoop strain dropped",
        "fem/rock/continuum.py",
        "= -self.values / self.positions[:, :, :1]",
        "= 0",
        "method-patch tunnel-textbooks",
    ),
    Fault(
        "the second strength branch only",
        "fem/materials/unified.py",
        "            if count == 2:\n                planes[:, 1] =",
        "            if count == 2:\n                planes[:, 0] = planes[:, 1] =",
        ROCK,
    ),
    Fault("φ for ψ", "fem/materials/unified.py", "(flows, dilation)", "(flows, friction)", ROCK),
    Fault(
        "modulus 1 % high",
        "fem/materials/elastic.py",
        "young_modulus / (2 *",
        "1.01 * young_modulus / (2 *",
        ROCK,
    ),
    Fault(
        "tensor for engineering shear strain",
        "fem/materials/elastic.py",
        "1.0, 0.5])",
        "1.0, 1.0])",
        "method-manufactured section-kirsch",
    ),
    Fault(
        "far rock 10 % too stiff", "fem/rock/far_field.py", "* s_weights", "* s_weights * 1.1", ROCK
    ),
    Fault(
        "Hoek-Brown a fixed at 0.5",
        "fem/materials/hoek_brown.py",
        "spread ** (1 / a - 1)",
        "spread ** (1 / 0.5 - 1)",
        "tunnel-hoek-brown",
    ),
    Fault(
        "factor 2 lost on a viscosity",
        "fem/materials/burgers.py",
        "time_increment / self.maxwell_viscosity",
        "2 * time_increment / self.maxwell_viscosity",
        CREEP,
    ),
    Fault(
        "time steps not extrapolated",
        "fem/solver/time_stepping.py",
        "2 * a[name] - b[name]",
        "a[name]",
        CREEP,
    ),
    Fault(
        "smeared bolts' spacing ignored",
        "fem/supports/bolt_layout.py",
        "wall[kept] / (pattern.ring_spacing * pattern.axial_spacing)",
        "wall[kept]",
        BOLTS,
    ),
    Fault(
        "steel not rescaled for a whole number of bolts",
        "fem/supports/bolt_layout.py",
        "widths / (pattern.ring_spacing * pattern.axial_spacing)",
        "widths**0 / pattern.axial_spacing",
        BOLTS,
    ),
    Fault(
        "bond's strength ignored",
        "fem/materials/uniaxial.py",
        "np.clip(trial, -self.strength, self.strength)",
        "trial",
        BOLTS,
    ),
    Fault(
        "lining in plane stress", "fem/materials/beam_section.py", " / (1 - nu**2)", "", "lining"
    ),
    Fault(
        "cos φ dropped from the cohesion",
        "fem/limit_analysis/envelopes.py",
        "self.cohesions / lengths",
        "self.cohesions / self.divisor(factor)",
        "loosening-prandtl",
    ),
    Fault(
        "weight 10 % high in the mechanism",
        "fem/limit_analysis/theorems.py",
        "mesh.areas[:, None] / 6",
        "mesh.areas[:, None] / 5.4",
        "loosening-jiangxi-road",
    ),
    Fault(
        "φ for ψ",
        "analytic/exact/self_similar.py",
        "_planes(rock.dilation_angle",
        "_planes(rock.friction_angle",
        ROCK,
    ),
    Fault(
        "plane stress in the closed form",
        "analytic/closed_form/salencon.py",
        "(1 - 2 * nu) * (radial",
        "(1 - nu) / (1 + nu) * (radial",
        "tunnel-exact tunnel-textbooks bolts-ring",
    ),
    Fault(
        "spacing ignored",
        "analytic/reinforced_body/homogenisation.py",
        "(radii * bolts.wall_area)",
        "radii",
        BOLTS,
    ),
    Fault("K + G for K + 4G/3", "analytic/exact/creep.py", "below * 4 / 3", "below", CREEP),
    Fault(
        "sin φ for tan φ in the blocks",
        "analytic/rigid_blocks/velocities.py",
        "np.tan(opening.properties[2])",
        "np.sin(opening.properties[2])",
        LOOSE,
    ),
    Fault(
        "layers upside down about the tunnel's centre",
        "fem/ground.py",
        "below = depth - at[:, 1]",
        "below = depth + at[:, 1]",
        "layers-column section-two-layers",
    ),
    Fault(
        "stiffness rises from the surface, not from its layer's top",
        "fem/ground.py",
        "(depth - tops[number])",
        "depth",
        "layers-column",
    ),
    Fault(
        "a layer weighs on below its base",
        "fem/ground.py",
        "- tops, 0, thicknesses)",
        "- tops, 0, None)",
        "layers-column",
    ),
    Fault(
        "stiffening left out of the tangent",
        "fem/materials/stiffened.py",
        "tangent * self.factors[:, None, None]",
        "tangent",
        "layers-column",
    ),
    Fault(
        "formulas take the lowest rock",
        "verification/cases/tunnel_site.py",
        "rock = self.strata.rocks[number].material",
        "rock = self.rock",
        "layers-column",
    ),
    Fault(
        "the axial stress ratio defaults to 1",
        "verification/cases/in_situ.py",
        "self.axial_ratio or ratio",
        "self.axial_ratio or 1",
        "section-audit",
    ),
    Fault(
        "the stresses are turned clockwise",
        "verification/cases/in_situ.py",
        "(ratio - 1) * math.sin(2 * turn)",
        "(1 - ratio) * math.sin(2 * turn)",
        "section-rectangle",
    ),
    Fault(
        "depth is taken to the origin, not to the openings",
        "verification/cases/tunnel_site.py",
        "- self.axis[1])",
        "- 0 * self.axis[1])",
        "section-moved",
    ),
    Fault(
        "the least opening's value for the largest",
        "verification/methods/readings/section.py",
        "value > found[name][0] + 1e-9",
        "value < found[name][0] + 1e-9",
        "section-moved section-twin",
    ),
    Fault(
        "closure from one wall only",
        "verification/methods/readings/section.py",
        "closures += inward * np.abs(ray)",
        "closures += inward * ray.clip(0)",
        "section-twin",
    ),
    Fault(
        "mirrored points keep their sign",
        "fem/rock/recovery.py",
        "return signs * np.einsum",
        "return np.einsum",
        "section-twin",
    ),
    Fault(
        "a support's share counts its own stage",
        "verification/methods/modelling/staging.py",
        ", released))\n",
        ", released + 0.1))\n",
        "stages-springs",
    ),
    Fault(
        "the support pressure is released too",
        "fem/tunnel.py",
        "self.ground.dig(part, self.model.support_pressure)",
        "self.ground.dig(part)",
        "stages-springs",
    ),
    Fault(
        "a bolt's force for each m² of wall",
        "verification/methods/formulas/support_curves.py",
        "name)) * bolts.wall_area",
        "name))",
        "stages-springs",
    ),
    Fault(
        "a curved lining shortens without bending",
        "fem/supports/linings.py",
        "ring] -= ",
        "ring] -= 0 * ",
        "stages-springs",
    ),
    Fault(
        "a lining's bending stress halved",
        "analytic/lining_capacity.py",
        "(2 * self.inertia)",
        "(4 * self.inertia)",
        "verdict-capacities",
    ),
    Fault(
        "concrete twice as strong in tension",
        "verification/cases/linings.py",
        "TENSILE_SHARE = 0.1",
        "TENSILE_SHARE = 0.2",
        "verdict-capacities",
    ),
    Fault(
        "a limit broken by a tenth is met",
        "verification/methods/demands.py",
        "max(given, ",
        "max(1.1 * given, ",
        "verdict-capacities",
    ),
    Fault(
        "the least demand decides the design",
        "verification/judging/verdict.py",
        "any(one.fails for",
        "all(one.fails for",
        "verdict-capacities",
    ),
    Fault(
        "a part's weight stays when it is dug",
        "fem/rock/meshed_ground.py",
        "return held - weight",
        "return held",
        "parts-elastic",
    ),
    Fault(
        "a cable is bonded over its free length",
        "fem/supports/bolts.py",
        "steps * ~free",
        "steps",
        "bolts-cable",
    ),
    Fault(
        "a cable's jack is never taken away",
        "fem/tunnel.py",
        "self.bolts[name].lock_off()",
        "",
        "bolts-cable",
    ),
    Fault(
        "the upright rock load acts sideways too",
        "fem/supports/loads.py",
        "np.full(upright.shape, load.horizontal)",
        "upright",
        "ring-rock-load",
    ),
    Fault(
        "a removed support stays in place",
        "fem/supports/loads.py",
        "ground.take_out(batches)",
        "",
        "support-removed",
    ),
    Fault(
        "a loose lining is bonded",
        "fem/supports/placed.py",
        "holds_water or not lining.bonded or",
        "holds_water or",
        "ring-full-slip",
    ),
    Fault(
        "joints on the line of symmetry count twice",
        "fem/supports/joints.py",
        "shares.append([len(meeting) / 2])",
        "shares.append([1.0])",
        "segment-joints",
    ),
    Fault(
        "no partial factor on a section's forces",
        "verification/methods/readings/utilisation.py",
        "thrust, moment, shear = self.factors.forces * forces",
        "thrust, moment, shear = forces",
        "lining-reinforced",
    ),
    Fault(
        "concrete crushes at the peak of its parabola",
        "analytic/reinforced_concrete/bending.py",
        "Parabola(2e-3, 3.5e-3, 2.0)",
        "Parabola(2e-3, 2e-3, 2.0)",
        "lining-reinforced",
    ),
    Fault(
        "steel sets' spacing ignored",
        "verification/cases/linings.py",
        "sets.inertia / sets.spacing",
        "sets.inertia",
        "lining-hinges",
    ),
    Fault(
        "joints slide twice as far",
        "verification/methods/modelling/supports.py",
        "joints.gap / length",
        "2 * joints.gap / length",
        "lining-crushed",
    ),
    Fault(
        "shotcrete hardens twice as fast",
        "fem/materials/beam_section.py",
        "forces.sum(axis=1), age + time_increment",
        "forces.sum(axis=1), age + 2 * time_increment",
        "lining-hardening",
    ),
    Fault(
        "a ratio is locked in on top of what the weight gives",
        "fem/strata.py",
        "np.nan_to_num(given - own)",
        "np.nan_to_num(given)",
        "gravity-audit",
    ),
    Fault(
        "water does not lift the rock in the gravity step",
        "fem/rock/meshed_ground.py",
        "force -= self._body_force(",
        "force -= 0 * self._body_force(",
        "gravity-ratios gravity-audit",
    ),
    Fault(
        "the in-situ stress creeps away",
        "fem/materials/at_rest.py",
        'state.get("at_rest", state["stress"])',
        '0 * state["stress"]',
        "creep-section",
    ),
    Fault(
        "passive for active wedge",
        "analytic/classical/loosening.py",
        "math.pi / 4 - layer",
        "math.pi / 4 + layer",
        "loosening-formulas",
    ),
    Fault(
        "a mesh that does not follow the zones",
        "meshes/terrain.py",
        "sides = [*contacts(self.geology, frame)]",
        "sides = []",
        "zones-seam",
    ),
    Fault(
        "a band that loses the sign of its dip",
        "verification/cases/zones.py",
        "self.band.dip,",
        "abs(self.band.dip),",
        "zones-mirror",
    ),
]


def caught_by(fault):
    """The entries that fail with this fault in the source."""
    done = run_with(
        [fault], "verification", "verify", "--json", "--jobs", "1", *fault.catchers.split()
    )
    return [
        name for name, found in json.loads(done.stdout)["entries"].items() if not found["passed"]
    ]


@entry("seeded-faults", "errors put into a copy of the source on purpose", full=True, long=True)
def seeded_faults(evidence):
    """The catalogue catches each of these errors. For each, only the entries nearest to it are
    run.
    """
    rows = [[fault.name, fault.file, ", ".join(caught_by(fault))] for fault in FAULTS]
    evidence.at_most("faults that no entry caught", sum(not row[2] for row in rows), 0)
    evidence.table(["Fault", "Put into", "Caught by"], rows)
