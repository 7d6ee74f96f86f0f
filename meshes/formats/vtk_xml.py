"""VTK's XML files: grids (.vtu), slices and lines (.vtp), and collections of steps (.pvd)."""

import base64
import lzma
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from meshes.formats.grid import CUT_OFF, Block, Grid, Values, beside, check_unpacked, chosen_step
from meshes.mesh import Indices
from meshes.source import MeshFileError

# By VTK's cell type. Any other type is a solid.
DIMENSIONS = {0: (1, 2), 1: (3, 4, 21, 35, 68), 2: (5, 6, 7, 8, 9, 22, 23, 28, 30, 34, 69, 70)}
PIXEL = 8
POLY_CELLS = {"Verts": 1, "Lines": 3, "Polys": 7, "Strips": 6}


def parse_xml(data: bytes, end: bytes) -> Element:
    if b"<!ENTITY" in data:
        raise MeshFileError("it defines XML entities, which are not read; export it again")
    if end not in data[-1000:] and end.replace(b"/", b"")[:-1] in data[:1000]:
        raise MeshFileError(CUT_OFF)
    return ElementTree.fromstring(data.lstrip())


def read_collection(path: Path, step: str | None) -> Grid:
    sets = [*parse_xml(path.read_bytes(), b"</VTKFile>").iter("DataSet")]
    times, notes = [float(one.get("timestep", 0)) for one in sets], list[str]()
    if len(set(times)) < len(times):
        raise MeshFileError("it has several meshes in one step; give the .vtu file of the rock")
    chosen = sets[chosen_step([f"t={time:g}" for time in times], step, notes)]
    grid = read_vtk_xml(beside(path, chosen.attrib["file"]))
    grid.notes += notes
    return grid


def read_vtk_xml(path: Path, step: str | None = None) -> Grid:
    file = _File(path.read_bytes())
    pieces = [*file.root.iter("Piece")]
    points = [file.array(piece.findall("Points/DataArray")[0]).values for piece in pieces]
    blocks, nodes, rows = list[Block](), 0, 0
    for piece, own in zip(pieces, points, strict=True):
        for connectivity, offsets, types in _cells(file, piece):
            blocks += _blocks(connectivity + nodes, offsets, types, rows)
            rows += len(types)
        nodes += len(own)

    def data(place: str) -> dict[str, Values]:
        found: dict[str, list[Values]] = {}
        for array in (one for piece in pieces for one in piece.findall(f"{place}/DataArray")):
            if array.get("type") not in ("String", "Bit"):
                found.setdefault(array.attrib["Name"], []).append(file.array(array))
        return {
            name: Values(np.vstack([one.values for one in parts]), parts[0].components)
            for name, parts in found.items()
        }

    grid = Grid(np.vstack(points), blocks, data("PointData"), data("CellData"))
    if file.root.find(".//FieldData/DataArray[@Name='OGS_VERSION']") is not None:
        grid.program = "OpenGeoSys"
    return grid


def _cells(file: "_File", piece: Element) -> Iterator[tuple[Indices, Indices, Indices]]:
    for tag in ("Cells", *POLY_CELLS):
        arrays = {
            one.get("Name"): file.array(one).values.ravel().astype(np.intp)
            for one in piece.findall(f"{tag}/DataArray")
        }
        if len(offsets := arrays.get("offsets", np.zeros(0, np.intp))):
            types = arrays["types"] if tag == "Cells" else np.full(len(offsets), POLY_CELLS[tag])
            yield arrays["connectivity"], offsets, types


def _blocks(connectivity: Indices, offsets: Indices, types: Indices, start: int) -> Iterator[Block]:
    sizes = np.diff(offsets, prepend=0)
    for key in np.unique(256 * sizes + types).tolist():
        size, kind = divmod(key, 256)
        rows = np.flatnonzero((sizes == size) & (types == kind))
        nodes = connectivity[offsets[rows, None] - size + np.arange(size)]
        dimension = next((d for d, kinds in DIMENSIONS.items() if kind in kinds), 3)
        yield Block(dimension, nodes[:, [0, 1, 3, 2]] if kind == PIXEL else nodes, start + rows)


class _File:
    """An array is text, or base64 in place, or raw or base64 at an offset in the appended data."""

    def __init__(self, data: bytes) -> None:
        self._appended, self._raw, self._unpacked = memoryview(b""), False, 0
        if match := re.search(rb"<AppendedData([^>]*)>\s*_", data):
            if b"</AppendedData>" not in data[-1000:]:
                raise MeshFileError(CUT_OFF)
            self._appended, self._raw = memoryview(data)[match.end() :], b"raw" in match[1]
            data = data[: match.start()] + b"</VTKFile>"
        self.root = parse_xml(data, b"</VTKFile>")
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self._header = self._type(self.root.get("header_type", "UInt32"))
        self._compressor = self.root.get("compressor", "")
        if "LZ4" in self._compressor:
            raise MeshFileError("it is compressed with LZ4; save it with ZLib or with none")

    def _type(self, name: str) -> np.dtype:
        return np.dtype(self._order + np.dtype(name.lower()).str[1:])

    def array(self, element: Element) -> Values:
        kind = self._type(element.attrib["type"])
        text = "".join([element.text or "", *(child.tail or "" for child in element)])
        if element.get("format") == "appended":
            content = self._content(self._appended[int(element.attrib["offset"]) :], self._raw)
            values = np.frombuffer(content, kind)
        elif element.get("format") == "binary":
            encoded = memoryview("".join(text.split()).encode())
            values = np.frombuffer(self._content(encoded, False), kind)
        else:
            values = np.array(text.split(), dtype=float).astype(kind)
        width = int(element.get("NumberOfComponents") or 1)
        names = [element.get(f"ComponentName{n}", "") for n in range(min(width, 9))]
        return Values(values.reshape(-1, width), tuple(names) if all(names) else ())

    def _content(self, data: memoryview, raw: bool) -> bytes:
        def span(size: int) -> int:
            return size if raw else 4 * -(-size // 3)

        def take(start: int, size: int) -> bytes:
            part = data[start : start + span(size)]
            return (bytes(part) if raw else base64.b64decode(part))[:size]

        def header(count: int) -> list[int]:
            return np.frombuffer(take(0, count * word), self._header).tolist()

        word = self._header.itemsize
        if not self._compressor:
            (size,) = header(1)
            if raw or data[span(word) - 1] == ord("="):  # the header is encoded on its own
                return take(span(word), size)
            return take(0, word + size)[word:]
        count, full, last, *sizes = header(3 + header(1)[0])
        self._unpacked += (count - 1) * full + (last or full) if count else 0
        check_unpacked(self._unpacked)
        packed, ends = take(span((3 + count) * word), sum(sizes)), np.cumsum(sizes).tolist()
        unpacker = lzma.LZMADecompressor if "LZMA" in self._compressor else zlib.decompressobj
        return b"".join(
            unpacker().decompress(packed[end - size : end], max(full, last, 1))
            for size, end in zip(sizes, ends, strict=True)
        )
