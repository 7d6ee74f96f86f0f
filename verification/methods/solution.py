"""What a method gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fem.arrays import Array
from meshes import Mesh
from verification.methods.accuracy.convergence import Convergence

# The equations of the case as it is written, in infinite rock.
CASE_EQUATIONS = "the case"
FINITE_BOUNDARY = "the case inside a finite boundary"
# Where the case's bolts are discrete and a method's are not.
SMEARED_BOLTS = "smeared bolts"


@dataclass(frozen=True)
class StandIn:
    """What a method takes in place of something in the case, and to which side that errs.

    mend: what would decide a demand without it. is_crude: whether it lies so far on the safe side
    that missing a limit shows nothing.
    """

    side: Literal["safe", "unsafe", "unknown"]
    text: str
    mend: str = "run a method that models the whole case"
    is_crude: bool = False


class DrawnBolts(NamedTuple):
    """nodes: (lines, segments + 1, 2). forces: (lines, segments) in N. number: from 1."""

    nodes: Array
    forces: Array
    number: int = 0


class DrawnLining(NamedTuple):
    """places, inward: (n, 2). forces: (members, 3, n) thrust, moment and shear."""

    places: Array
    inward: Array
    forces: Array
    number: int = 0


@dataclass
class Field:
    """Results on a mesh. cells: (cells, 8) quadrilaterals or (cells, 3) triangles.

    lines: (lines, 2, 2) the ends of bolts. source: the solver's mesh, with its boundaries.
    mirrors: the x and the y of any lines of symmetry. datum: the rise of the benchmarks.
    drift: their movement along x, where that has no limit either.
    """

    points: Array
    cells: Array
    point_data: dict[str, Array]
    cell_data: dict[str, Array]
    lines: Array | None = None
    source: Mesh | None = None
    mirrors: tuple[float | None, float | None] = (None, None)
    bolts: list[DrawnBolts] = field(default_factory=list)
    linings: list[DrawnLining] = field(default_factory=list)
    datum: float = 0.0
    drift: float = 0.0


class Carried(NamedTuple):
    """By one member of a lining, at its age in s, with no factor.

    forces: (3, n) thrust, moment and shear. places: (n, 2), unless all are alike.
    """

    forces: Array
    places: Array | None
    age: float


@dataclass(frozen=True)
class LiningStress:
    """The way in which one member of a lining is nearest to failing, and where. In Pa.

    way: "compression", "tension" or "shear"; or "yield", once it has. With bars or fibres it is
    "bending" or "shear", and `forces` are the thrust, moment and shear at the place.
    use: 1 at capacity. All has the case's factors; `unfactored` is the same without them.
    """

    member: str
    way: str
    use: float
    stress: float
    strength: float
    place: Array | None = None
    forces: Array | None = None
    carried: Carried | None = None
    unfactored: LiningStress | None = None


class Gauge(NamedTuple):
    """A quantity that a demand can be made on: of the ground, a support or a lining's member."""

    quantity: str
    support: str = ""
    member: str = ""


WALL, SETTLEMENT = Gauge("wall_displacement"), Gauge("surface_settlement")
PLASTIC = Gauge("plastic_radius")
# Of a limit analysis: the factor against collapse, and the pressure that the roof needs.
FACTOR, NEEDED = Gauge("davis_safety"), Gauge("roof_pressure")


@dataclass(frozen=True)
class Peak:
    """The worst value of a gauge, with its stage, its time in s and its place (2,).

    ends: other figures that the truth may reach, such as those of a bracket.
    history: of a lining's member in finite elements, every reading in its order.
    """

    value: float
    stage: int | None = None
    time: float = 0.0
    place: Array | None = None
    stress: LiningStress | None = None
    ends: tuple[float, ...] = ()
    history: Sequence[Peak] = field(default=(), repr=False, compare=False)


@dataclass
class Solution:
    """One method's answer, in SI.

    quantities: a number each; in a creep case, a list with one number for each time.
    equations: a name for the equations solved. Finite elements are checked, pass or fail,
        against a formula that gives the same name. Otherwise the difference is a gap.
    simplification: what this method leaves out, which is given as the cause of its gap.
    profiles: tables, each a dictionary of columns.
    details: anything else, as plain data for JSON.
    companion: the same method for the finite boundary that the mesh has.
    at_radii: gives a formula's radial profile at any radii, so that checks need not interpolate.
    sample: without circular symmetry, gives the polar fields at points (n, 2); NaN outside.
    stress_at_rest: after a gravity step, gives the stress (n, 4) that it left at points (n, 2).
    scales: for each quantity, a size that its band is taken over if that is the larger.
    resolutions: for some quantities, the least band that the way of reading them allows.
    residuals: the relative error that each independent check of this solution found.
    coarser: the solution on the mesh before. stages: in plane strain, the state at each one's end.
    again: solves a variant of the case on the same mesh, with no bands.
    doubts: sentences on why these numbers cannot be trusted, whatever their bands.
    gives_way: whether the ground may be near collapse.
    slope_may_fail: whether a slope yields or is loaded, which a mesh for the tunnel cannot judge.
    lining_stresses: by formula, at the end, for the members of each lining that have a strength.
    log: if it was asked for, columns of what gauges would read at each stage and time step.
    peaks, peak_bands: the worst values over the whole work, which are what is judged.
    """

    quantities: dict[str, Any]
    equations: str = ""
    simplification: str = ""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    profiles: dict[str, dict[str, Array]] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    convergence: dict[str, Convergence] = field(default_factory=dict)
    mesh: Field | None = None
    companion: Solution | None = None
    at_radii: Callable[[Array], dict[str, Array]] | None = None
    sample: Callable[[Array], dict[str, Array]] | None = None
    scales: dict[str, float] = field(default_factory=dict)
    resolutions: dict[str, float] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    residuals: dict[str, float] = field(default_factory=dict)
    coarser: Solution | None = None
    gives_way: bool = False
    slope_may_fail: bool = False
    lining_stresses: dict[str, list[LiningStress]] = field(default_factory=dict)
    log: dict[str, Array] = field(default_factory=dict)
    peaks: dict[Gauge, Peak] = field(default_factory=dict)
    peak_bands: dict[Gauge, Convergence] = field(default_factory=dict)
    stand_ins: list[StandIn] = field(default_factory=list)
    stages: list[Solution] = field(default_factory=list)
    again: Callable[[Any], Solution] | None = None
    stress_at_rest: Callable[[Array], Array] | None = None

    @property
    def values(self) -> dict[Any, Any]:
        """All that gets a band: quantities by name, and the sizes of peaks by gauge."""
        return self.quantities | {gauge: abs(peak.value) for gauge, peak in self.peaks.items()}

    def bands_like(self, key: str | Gauge) -> dict[Any, Convergence]:
        return self.peak_bands if isinstance(key, Gauge) else self.convergence
