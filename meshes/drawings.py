"""The closed outline in a DXF drawing."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from meshes.mesh import Array
from meshes.outlines import Outline, OutlineError

MOST_BYTES = 20_000_000
MOST_PIECES = 400
# By the drawing's $INSUNITS, in m.
UNITS = {1: 0.0254, 2: 0.3048, 4: 1e-3, 5: 1e-2, 6: 1.0, 14: 0.1}
# Ends this near each other, as a share of the drawing's size, are one point.
GAP = 1e-4

# Start, end, and the angle by which it turns.
Piece = tuple[Array, Array, float]


def read_outline(path: Path, unit: float | None, layer: str | None) -> Outline:
    """In m, with its middle at the origin. unit: in m, if the drawing's own is not to be used."""
    import ezdxf.recover  # slow to load

    if not path.is_file() or not 0 < path.stat().st_size <= MOST_BYTES:
        raise OutlineError(f"it is missing, empty or above the limit of {MOST_BYTES / 1e6:g} MB")
    try:
        try:
            drawing = ezdxf.readfile(path)
        except Exception:
            drawing = ezdxf.recover.readfile(path)[0]
        found = [(entity.dxf.layer, [*_pieces(entity)]) for entity in drawing.modelspace()]
    except Exception:  # ezdxf raises many kinds on a damaged file
        raise OutlineError("it is not a DXF file that can be read; export it again") from None
    if not (unit := unit or UNITS.get(drawing.units)):
        raise OutlineError('it does not state its unit; add drawing_unit, such as "mm"')
    layers = ", ".join(sorted({repr(name) for name, pieces in found if pieces})) or "none"
    pieces = [p for name, some in found for p in some if name.lower() == (layer or name).lower()]
    if not 0 < len(pieces) <= MOST_PIECES:
        raise OutlineError(
            f"it has {len(pieces)} lines and arcs, where 1 to {MOST_PIECES} are needed; choose the "
            f"outline's layer with drawing_layer (it has {layers})"
        )
    points, turns = _chained(pieces, layers)
    outline = Outline.of_bends(points * unit, turns)
    middle = (outline.points.min(axis=0) + outline.points.max(axis=0)) / 2
    return Outline(outline.pieces, tuple(middle)).at((0.0, 0.0))


def _pieces(entity: Any) -> Iterator[Piece]:
    """Text, dimensions and hatching have none. Other curves become arcs through their points."""
    from ezdxf.path import make_path

    match entity.dxftype():
        case "LWPOLYLINE" | "POLYLINE" | "INSERT":
            for part in entity.virtual_entities():
                yield from _pieces(part)
        case "LINE":
            yield np.array(entity.dxf.start.vec2), np.array(entity.dxf.end.vec2), 0.0
        case "ARC" | "CIRCLE":
            angles = np.array(
                [*entity.angles(5)] if entity.dxftype() == "ARC" else range(0, 361, 90)
            )
            yield from _arcs_through(np.array([point.vec2 for point in entity.vertices(angles)]))
        case "ELLIPSE" | "SPLINE":
            yield from _arcs_through(np.array([p.vec2 for p in make_path(entity).approximate(8)]))


def _arcs_through(points: Array) -> Iterator[Piece]:
    for start, middle, end in zip(points[::2], points[1::2], points[2::2], strict=False):
        yield start, end, 2 * float(np.angle(complex(*(end - middle)) / complex(*(middle - start))))


def _chained(pieces: list[Piece], layers: str) -> tuple[Array, Array]:
    near = GAP * np.ptp([end for piece in pieces for end in piece[:2]], axis=0).max()
    pieces = [piece for piece in pieces if math.dist(*piece[:2]) > near] or pieces
    loop, left = pieces[:1], pieces[1:]
    while math.dist(loop[-1][1], loop[0][0]) > near:
        both_ways = [*left, *((end, start, -turn) for start, end, turn in left)]
        gaps = np.array([math.dist(loop[-1][1], start) for start, _, _ in both_ways])
        if np.sum(gaps <= near) != 1:
            x, y = loop[-1][1]
            raise OutlineError(
                f"the outline {'branches' if (gaps <= near).any() else 'is open'} at ({x:.6g}, "
                f"{y:.6g}); mend that, or choose its layer with drawing_layer (it has {layers})"
            )
        loop.append(both_ways[gaps.argmin()])
        del left[gaps.argmin() % len(left)]
    if left:
        x, y = left[0][0]
        raise OutlineError(
            f"beside the outline there is more, at ({x:.6g}, {y:.6g}); remove that, or choose the "
            f"outline's layer with drawing_layer (it has {layers})"
        )
    return np.array([start for start, _, _ in loop]), np.array([turn for _, _, turn in loop])
