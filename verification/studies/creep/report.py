"""The figures of a creep case."""

from verification.quantities import shown_time
from verification.report.document import Block
from verification.report.plots import overlay
from verification.results import Result
from verification.studies.deep_tunnel.report import meshes, profiles_of
from verification.studies.pairing import fullest


def figures(result: Result) -> list[Block]:
    blocks: list[Block] = []
    reference = fullest(result)
    overlay(
        blocks,
        "The tunnel's history.",
        profiles_of(result, "history"),
        "time",
        ["wall_displacement", "bolt_force"],
        reference,
    )
    caption = (
        f"Stress and displacement after {shown_time(max(result.case.json_header()['times']))}."
    )
    overlay(
        blocks,
        caption,
        profiles_of(result, "radial"),
        "radius",
        ["radial_stress", "hoop_stress", "displacement"],
        reference,
    )
    meshes(blocks, result)
    return blocks
