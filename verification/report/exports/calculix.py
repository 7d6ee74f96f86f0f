"""A CalculiX input file, in SI."""

import math
from collections.abc import Iterator

from fem.rock.continuum import cell_shapes
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.rocks.unified import UnifiedModel
from verification.cases.table import Case
from verification.methods.elements.exchange import Exchange, Group
from verification.report.exports.keywords.deck import row
from verification.report.exports.keywords.job import Job
from verification.report.exports.limits import anisotropy_of, check_keywords, strength_of

PROGRAM = "CalculiX"
# What may be out of balance at a node, over the in-situ stress on a radius.
RESIDUAL = 1e-5
# Our Gauss points in its order, in which the first local coordinate changes first.
POINTS = [0, 2, 1, 3]


def check(case: Case) -> None:
    """CalculiX 2.23 gives every *MOHR COULOMB card to the last material, and does not say so."""
    tunnel = check_keywords(case, PROGRAM, ("tensile_strength",))
    for key, rock in tunnel.rocks.items():
        if rock.bedding and (rock.bedding.slips or isinstance(rock, UnifiedModel)):
            raise KeyProblemError(
                f"{key}.bedding",
                "CalculiX holds beds only in elastic rock, with no slip; remove the strengths, or "
                "try --to flac3d",
            )
    rocks = {key: rock for key, rock in tunnel.rocks.items() if isinstance(rock, UnifiedModel)}
    others = [key for key, rock in rocks.items() if rock != [*rocks.values()][-1]]
    if tunnel.reinforced_ring and not tunnel.bolts:
        others.append("reinforced_ring")
    if others:
        mend = "use --to opengeosys or abaqus"
        if tunnel.has_gravity_step:  # which those two cannot hold
            mend = "make the others elastic, or export the mesh alone with --to flac3d-grid"
        raise KeyProblemError(others[0], f"CalculiX holds only one rock that yields; {mend}")
    for key, rock in rocks.items():
        if not rock.friction_angle:
            raise KeyProblemError(
                f"{key}.friction_angle", "CalculiX's rock needs some friction; give 0.1 deg or more"
            )


def notes(model: Exchange) -> list[str]:
    found = []
    if isinstance(model.case, DeepTunnelCase) and model.case.has_gravity_step:
        found.append(
            "The stress at rest is that of our own gravity step. CalculiX confirms that it is in "
            "equilibrium, and does not find it anew."
        )
    if not (rocks := [rock for group in model.groups if (rock := strength_of(group))]):
        return found
    found += [
        "Rock that yields needs a recent CalculiX, such as 2.23. That version keeps no plastic "
        "strain from one step to the next. `compare` allows for it, by giving our elements the "
        "same law, and says how much it changes.",
        "CalculiX may stall where rock is pulled apart, or if ψ is below φ. `compare` then reads "
        "the stages that it finished.",
    ]
    if model.film_thickness and any(rock.may_localise() for rock in rocks):
        found.append("Where a lining slides on the rock, it does so with ψ = φ.")
    return found


def commands(model: Exchange) -> tuple[list[str], list[str]]:
    return ["ccx model"], ["model.frd"]


def files(model: Exchange) -> dict[str, str]:
    return {"model.inp": _Job(model).text()}


class _Job(Job):
    is_spatial = True

    def __init__(self, model: Exchange) -> None:
        super().__init__(model)
        # CalculiX's linear analysis gets the supports wrong. A material that could yield stops it.
        self.deck.cards[:0] = ["*MATERIAL, NAME=unused", "*ELASTIC", "1., 0.", "*PLASTIC", "1., 0."]

    def elasticity(self, group: Group) -> list[str]:
        """With beds, axis 1 runs along their dip and axis 2 across them."""
        if not (beds := anisotropy_of(group)):
            return super().elasticity(group)
        young, poisson, shear = (
            beds.along.young_modulus,
            beds.along.poisson_ratio,
            beds.shear_across,
        )
        ratios = beds.poisson_across * young / beds.young_across, poisson, beds.poisson_across
        first = row(young, beds.young_across, young, *ratios, shear, beds.along.shear_modulus)
        return ["*ELASTIC, TYPE=ENGINEERING CONSTANTS", first, row(shear)]

    def section(self, cells: str, material: str) -> list[str]:
        card, thickness = super().section(cells, material)
        group = next(one for one in self.model.groups if one.name == material)
        if not (beds := anisotropy_of(group)):
            return [card, thickness]
        cosine, sine = math.cos(beds.dip), math.sin(beds.dip)
        axes = [f"*ORIENTATION, NAME=axes_of_{cells}", row(cosine, sine, 0, -sine, cosine, 0)]
        return [*axes, f"{card}, ORIENTATION=axes_of_{cells}", thickness]

    def initial_stress(self) -> Iterator[str]:
        """A plane cell is a brick inside CalculiX, with eight points."""
        stresses = self.stress_at_points(cell_shapes(self.model.mesh))[:, POINTS * 2]
        yield "*INITIAL CONDITIONS, TYPE=STRESS"
        for cell, own in enumerate(-stresses, 1):
            for point, stress in enumerate(own, 1):
                yield row(cell, point, *stress, 0, 0)

    def step_cards(self, period: float, increment: float, is_first: bool) -> Iterator[str]:
        yield from ("*STEP, INC=10000", "*STATIC", row(increment, period, 5e-4 * period, increment))
        if is_first:
            # Its own measure of force is a mean over all cells, which the far ones would rule.
            force = self.model.case.mean_stress * self.model.case.radius
            yield from (
                "*CONTROLS, PARAMETERS=FIELD",
                f"{RESIDUAL}, 0.01, , {row(force, RESIDUAL)}",
            )
            yield "*CONTROLS, PARAMETERS=TIME INCREMENTATION"
            yield "20, 30, 30, 60, 40, 15, , 10"  # it may iterate longer before it cuts a step

    def output(self, nodes: str | None) -> Iterator[str]:
        if not nodes:
            yield from ("*NODE FILE", "*EL FILE")
            return
        options = f"NSET={nodes}, FREQUENCY=100000"
        yield from (f"*NODE FILE, OUTPUT=2D, {options}", "U")
        yield from (f"*EL FILE, {options}", "S, NOE")
