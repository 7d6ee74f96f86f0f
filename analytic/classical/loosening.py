"""Each formula takes the cover's properties, averaged by thickness, for the roof, and those
beside the opening for the wall. q is the roof pressure, H the cover, T the opening's height."""

import math
from dataclasses import dataclass

import scipy

from analytic.layered_ground import Layer, Opening
from analytic.problem import OutOfRangeError

# The railway code's wall pressure, as the least and the largest share of q, for each rock grade.
WALL_SHARES = {1: (0, 0), 2: (0, 0), 3: (0, 0.15), 4: (0.15, 0.3), 5: (0.3, 0.5), 6: (0.5, 1)}
# And the height over the span up to which its formula holds.
TALLEST = 1.7


@dataclass(frozen=True)
class Pressures:
    """In Pa. load_height is in m. caution says why the case lies outside the formula's range."""

    roof: float
    wall_top: float
    wall_bottom: float
    load_height: float | None = None
    caution: str = ""

    @property
    def wall(self) -> float:
        return (self.wall_top + self.wall_bottom) / 2


def _cover(opening: Opening) -> Layer:
    return opening.weighted(opening.height, opening.surface)


def _active_slope(layer: Layer) -> float:
    return math.tan(math.pi / 4 - layer.friction_angle / 2)


def _loaded_half_width(opening: Opening) -> float:
    """a: half the span and the top of Rankine's wedge behind the wall."""
    return opening.span / 2 + opening.height * _active_slope(opening.weighted(0, opening.height))


def _with_rankine_walls(
    opening: Opening, roof: float, height: float | None = None, caution: str = ""
) -> Pressures:
    """e = (q + γ·z)·tan²(45° − φ/2), without cohesion, as these formulas are used in practice."""
    beside, load = opening.weighted(0, opening.height), max(roof, 0)
    active = _active_slope(beside) ** 2
    return Pressures(
        roof, active * load, active * (load + beside.unit_weight * opening.height), height, caution
    )


def terzaghi(opening: Opening, lateral_ratio: float = 1.0) -> Pressures:
    """A column 2a wide hangs on its sides: dσ/dz = γ − (c + K·σ·tan φ)/a, from the surcharge."""
    cover, half = _cover(opening), _loaded_half_width(opening)
    decay = lateral_ratio * math.tan(cover.friction_angle) * opening.cover / half
    weight = (cover.unit_weight - cover.cohesion / half) * opening.cover
    return _with_rankine_walls(
        opening, weight * scipy.special.exprel(-decay) + opening.surcharge * math.exp(-decay)
    )


def bierbaumer(opening: Opening) -> Pressures:
    """The column's weight, less cohesion and the friction of the active thrust on its sides."""
    cover, half = _cover(opening), _loaded_half_width(opening)
    slope, friction = _active_slope(cover), math.tan(cover.friction_angle)
    weight = cover.unit_weight * opening.cover
    thrust = (weight / 2 + opening.surcharge) * slope**2 - 2 * cover.cohesion * slope
    roof = weight + opening.surcharge - (cover.cohesion + thrust * friction) * opening.cover / half
    too_deep = opening.cover * slope**2 * friction > half
    return _with_rankine_walls(
        opening,
        roof,
        caution=("at this depth it gives less pressure for more cover" if too_deep else ""),
    )


def xie_jiaxiao(opening: Opening, side_friction_share: float = 0.6) -> Pressures:
    """The column over the span is held by two wedges, with friction θ = share·φ between them.

    q = γH·(1 − λ·H·tan θ/span) and e = λ·γ·z, where λ is the largest thrust coefficient over the
    wedges' slopes. Cohesion is not counted.
    """
    cover = _cover(opening)
    friction, side = (math.tan(share * cover.friction_angle) for share in (1, side_friction_share))
    thrust = 1.0
    if friction:
        slope = friction + math.sqrt((friction**2 + 1) * friction / (friction - side))
        thrust = (slope - friction) / (slope * (1 + slope * (friction - side) + friction * side))
    weight, relief = cover.unit_weight * opening.cover, thrust * side * opening.cover / opening.span
    top = weight + opening.surcharge
    bottom = top + opening.weighted(0, opening.height).unit_weight * opening.height
    roof = weight * (1 - relief) + opening.surcharge * (1 - 2 * relief)
    caution = "at this depth it gives less pressure for more cover" if relief > 0.5 else ""
    return Pressures(roof, thrust * top, thrust * bottom, caution=caution)


def protodyakonov(opening: Opening, firmness: float | None = None) -> Pressures:
    """The ground under a natural arch of height a/f, at its crown; by default f = tan φ."""
    cover = _cover(opening)
    firmness = firmness or math.tan(cover.friction_angle)
    if not firmness:
        raise OutOfRangeError("no arch forms with φ = 0; give formulas.firmness")
    height = _loaded_half_width(opening) / firmness
    caution = "the cover is less than twice the arch's height" if opening.cover < 2 * height else ""
    return _with_rankine_walls(opening, cover.unit_weight * height, height, caution)


def deep_cover(load_height: float, grade: int) -> float:
    """The cover in m beyond which the railway code counts a tunnel as deep."""
    return (2.0 if grade <= 3 else 2.5) * load_height


def railway_code(opening: Opening, grade: int) -> Pressures:
    """q = γ·0.45·2^(grade − 1)·(1 + i·(span − 5)) in m, with i = 0.2 below a 5 m span, else 0.1.

    The wall's top and bottom stand for the two ends of the code's range of uniform pressure.
    """
    height = 0.45 * 2 ** (grade - 1) * (1 + (0.2 if opening.span < 5 else 0.1) * (opening.span - 5))
    roof, (least, most) = _cover(opening).unit_weight * height, WALL_SHARES[grade]
    deep = deep_cover(height, grade)
    cautions = [f"a cover above {deep:.3g} m"] if opening.cover < deep else []
    if opening.height >= TALLEST * opening.span:
        cautions.append(f"a height below {TALLEST:g} spans")
    caution = f"it is meant for {' and '.join(cautions)}" if cautions else ""
    return Pressures(roof, least * roof, most * roof, height, caution)


@dataclass(frozen=True)
class CurvedEnvelope:
    """τ = A·σc·((σn + σt)/σc)^B, with the strengths in Pa."""

    coefficient: float
    exponent: float
    compressive_strength: float
    tensile_strength: float


def fraldi_guarracino(opening: Opening, envelope: CurvedEnvelope | None = None) -> Pressures:
    """A block as wide as the roof falls out of it, along the curve that needs the most support.

    Its height is h = A^(−1/B)·(γ/σc)^(1/B − 1)·(span/2)^(1/B), and its power balance gives
    q = γ·h·B/(1 + B) − σt. By default the envelope is Coulomb's line: B = 1, A = tan φ.
    """
    cover = _cover(opening)
    if envelope is None:
        friction = math.tan(cover.friction_angle)
        if not friction:
            raise OutOfRangeError("no block closes over the roof with φ = 0")
        envelope = CurvedEnvelope(friction, 1.0, 1.0, cover.cohesion / friction)
    exponent = envelope.exponent
    height = (opening.span / 2 / envelope.coefficient) ** (1 / exponent)
    height *= (cover.unit_weight / envelope.compressive_strength) ** (1 / exponent - 1)
    roof = cover.unit_weight * height * exponent / (1 + exponent) - envelope.tensile_strength
    return _with_rankine_walls(
        opening, roof, height, ("its block reaches the surface" if height > opening.cover else "")
    )
