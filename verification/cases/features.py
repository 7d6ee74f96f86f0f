"""What a case can hold, in the terms in which a method declares what it models."""

from collections.abc import Collection, Mapping
from enum import Enum

from verification.cases.text import listed


class Feature(Enum):
    """words: as in "it does not model ...". keys: those that it owns, as "table: key key; ...".

    A test holds that every key has a feature, and that some method models each feature.
    """

    def __init__(self, words: str, keys: str = "") -> None:
        self.words, self.keys = words, keys

    SETTINGS = (
        "what is asked of the methods",
        "case: kind title format points; fitted: keys undetermined in_doubt lengthened readings; "
        "uncertain: distribution deviation low high; correlations: keys value; "
        "limits: plastic_radius wall_displacement surface_settlement bolt_force bond_stress "
        "stability_coefficient factor_of_safety; "
        "design: most_trials lengths spacings diameters pretensions; mesh: "
        "radial_cells ring_cells outer_radius levels file unit wall outer centre geometry; solver: "
        "tolerance most_cells steps smoothing_length time_tolerance; bounds: width most_triangles; "
        "safety: width most_triangles; "
        "mechanism: m n curve a b points; formulas: grade lateral_ratio side_friction_share "
        "firmness; envelope: coefficient exponent compressive_strength tensile_strength",
    )
    PLAIN = (
        "the plainest case of its kind",
        "case: times; tunnel: radius diameter support_pressure; stress: in_situ; rock: model "
        "young_modulus poisson_ratio bulk_modulus shear_modulus; opening: span height cover "
        "surcharge; support: wall_ratio pressure; layers: unit_weight cohesion friction_angle "
        "dilation_angle joint_cohesion joint_friction_angle",
    )
    SHAPE = (
        "a section that is not a circle",
        "tunnel: shape span height rise crown_radius crown_angle wall_radius invert_radius outline "
        "drawing drawing_unit drawing_layer corner_radius",
    )
    CURVED = "a section that is not a rectangle", "opening: shape radius diameter rise"
    LOADED_FLOOR = "a floor that can heave", "support: floor"
    OPENINGS = "openings off the origin", "tunnel: centres"
    UNEQUAL = "unequal in-situ stresses", "stress: horizontal_ratio axial_ratio rotation"
    GRAVITY = "gravity", "stress: depth; rock: unit_weight"
    SURCHARGE = "a surcharge", "stress: surcharge"
    SURFACE_LOAD = "a load on the surface", "surface_loads: name pressure from to"
    LATER_SURFACE_LOAD = "a load that a stage puts on the surface", "stages: apply"
    LAYERS = (
        "ground that changes with depth",
        "layers: thickness; rock: modulus_gradient; stress: base_depth",
    )
    ZONES = "the zones of a mesh file"
    BODIES = "zones of other rock", "zones: outline order; band: through dip thickness"
    PROFILE = "a surface with a profile", "stress: surface"
    DIP = "layers that dip", "layers: dip follows_surface"
    OWN_RATIO = "a layer with its own stress ratio", "layers: horizontal_ratio axial_ratio"
    PARTS = "digging in parts", "parts: name above below right_of left_of opening"
    ARC = "bolts on only an arc", "bolts: arc"
    STRETCH = (
        "support on only a stretch of the wall",
        "bolts: above below right_of left_of opening part; lining: above below right_of left_of "
        "opening part",
    )
    YIELDING = "rock that yields", "rock: cohesion friction_angle dilation_angle tensile_strength"
    MIDDLE_STRESS = "strength from the middle principal stress", "rock: b"
    OTHER_LAW = "another program's law of yielding"
    HOEK_BROWN = "Hoek-Brown rock", "rock: intact_strength mb s a gsi mi disturbance"
    SOFTENING = (
        "rock that softens",
        "residual: plastic_strain cohesion friction_angle dilation_angle tensile_strength "
        "intact_strength mb s a gsi",
    )
    ANISOTROPIC = (
        "rock whose stiffness differs across its beds",
        "bedding: dip young_modulus poisson_ratio shear_modulus",
    )
    BEDS = "beds that slip", "bedding: cohesion friction_angle dilation_angle tensile_strength"
    CREEP = (
        "rock that creeps",
        "rock: kelvin_shear_modulus kelvin_viscosity maxwell_viscosity reference_stress rate "
        "exponent",
    )
    PLUGGED_IN = "a plug-in's rock"
    DRAINED = "seepage", "water: table_depth unit_weight pressure radius permeability"
    WATERTIGHT = "water behind a watertight lining", "water: watertight"
    TABLE = "a water table with a profile", "water: table"
    RIVER = "water above the ground"
    BOLTS = (
        "bolts",
        "bolts: name type length free_length diameter area ring_spacing axial_spacing "
        "young_modulus yield_strength pretension face_plate bond_stiffness rock_shear_stiffness "
        "rock_type grout_shear_modulus grout_thickness bond_strength viscosity installed_at",
    )
    DISCRETE = "single bolts", "bolts: model plate_width anchor_width"
    RING = "a reinforced ring", "reinforced_ring: thickness young_modulus poisson_ratio cohesion"
    LINING = (
        "a lining",
        "lining: name thickness young_modulus poisson_ratio compressive_strength tensile_strength "
        "model installed_at; steel_sets: area inertia depth spacing young_modulus yield_strength",
    )
    GIVING = "a lining that yields or slides", "lining: yields; sliding_joints: thrust gap"
    REINFORCED = (
        "concrete with bars or fibres",
        "reinforcement: area inner_area outer_area inset inner_inset outer_inset yield_strength "
        "young_modulus link_area; fibres: residual_strength",
    )
    FACTORS = "partial factors", "factors: concrete steel forces"
    JOINTS = "joints between segments", "segments: angles first_angle stiffness capacity"
    REDUCED = "a ring that its segments make softer", "segments: count joint_thickness"
    HEAVY = "the weight of a lining", "lining: unit_weight"
    HARDENING = "concrete that hardens", "hardening: age stiffness strength"
    STAGES = "stages", "stages: excavate behind_face install release duration wait"
    VOLUME_LOSS = "a release that a volume loss sets", "stages: volume_loss"
    REMOVAL = "a support that is taken out", "stages: remove"
    TEMPORARY = "support on the face of a part", "bolts: against; lining: against"
    UNBONDED = "a lining that is not bonded", "lining: bonded"
    PRESSURE = "a pressure on a lining", "load: on inner_pressure outer_pressure"
    ROCK_LOAD = "a rock load on a lining", "load: vertical horizontal floor loosening wall_ratio"
    DOUBLE_SHELL = "a watertight lining beside others"
    FACE = "support that follows a face", "face: round_length support_distance"
    CUT_OFF = "rock that ends at a given boundary", "mesh: outer_boundary"


F = Feature
# Without these, the answer depends on the radius alone.
DEPARTURES = frozenset(
    {F.SHAPE, F.OPENINGS, F.UNEQUAL, F.GRAVITY, F.LAYERS, F.ZONES, F.PARTS, F.ARC, F.STRETCH}
)
BEDDING = frozenset({F.ANISOTROPIC, F.BEDS})
# And so do these, for which no method takes a circle.
UNEVEN = frozenset(
    {F.ROCK_LOAD, F.JOINTS, F.BODIES, F.PROFILE, F.DIP, F.OWN_RATIO, F.TABLE, *BEDDING}
)


def present(signs: Mapping[Feature, object]) -> set[Feature]:
    return {feature for feature, sign in signs.items() if sign}


def in_order(features: Collection[Feature]) -> list[Feature]:
    return [feature for feature in Feature if feature in features]


def named(features: Collection[Feature], word: str = "and") -> str:
    return listed([feature.words for feature in in_order(features)], word)
