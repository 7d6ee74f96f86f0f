"""From a field file to columns in SI."""

import re
from collections.abc import Mapping

import numpy as np

from fem.arrays import Array
from meshes.files import read_field_file
from meshes.source import MeshFileError
from verification.readers import names
from verification.readers.headers import Column, Columns, Headers, quoted

VECTORS = ("u", "disp", "displacement", "displacements")
TENSOR = re.compile("(cauchy|total)?(s|sigma|stress|stresses)(vector|tensor)?")
COMPONENTS = {
    3: "xx yy xy",
    4: "xx yy zz xy",
    6: "xx yy zz xy yz xz",
    9: "xx xy xz yx yy yz zx zy zz",
}


def read_fields(headers: Headers) -> list[Columns]:
    """One set of columns at the points, and one at the cells for what the points lack."""
    try:
        file = read_field_file(headers.path)
    except MeshFileError as error:
        raise headers.error(str(error)) from None
    scale = headers.factor("x", Column(0, "x", ""), "Coordinates are")
    sets, taken = [], {*names.COORDINATES, "time", "date"}
    for where, positions, data in (
        ("points", file.points, file.point_data),
        ("cell centres", file.cell_centres, file.cell_data),
    ):
        arrays, columns = _components(headers, data, file.normal), {}
        for quantity, column in headers.assign(list(arrays)).items():
            if quantity not in taken:
                subject = (
                    f"{'Stresses' if 'stress' in quantity else 'Displacements'} at {where} are"
                )
                columns[quantity] = arrays[column.header] * headers.factor(
                    quantity, column, subject
                )
        for quantity in (name for name, values in columns.items() if not np.isfinite(values).all()):
            raise headers.error(
                f"its {quantity} is not finite everywhere; check that the model converged"
            )
        if columns:
            sets.append(columns | dict(zip("xyz", positions.T * scale, strict=True)))
        taken |= columns.keys()
    fields = [*file.point_data, *file.cell_data]
    headers.check_named(taken | {"displacement"} if "displacement_x" in taken else taken, fields)
    if not sets:
        raise headers.error(
            f"none of its fields ({quoted(fields)}) is known; name one with --column"
        )
    return sets


def _components(headers: Headers, data: Mapping[str, Array], normal: int) -> dict[str, Array]:
    """Scalars as they are, and vectors and tensors as one array for each component."""
    arrays: dict[str, Array] = {}
    for header, values in data.items():
        values = np.asarray(values, dtype=float).reshape(len(values), -1)
        (name, unit), size = next(names.readings(header)), values.shape[1]
        key, suffix = names.key_of(name), f" ({unit})" if unit else ""
        if size == 1:
            parts = [header]
        elif size <= 3 and (key in VECTORS or headers.named_as(header) == "displacement"):
            axes = "xyz" if size == 3 else "xyz".replace("xyz"[normal], "")
            parts = [f"displacement_{axis}{suffix}" for axis in axes]
        elif size in COMPONENTS and TENSOR.fullmatch(key):
            parts = [f"stress_{part}{suffix}" for part in COMPONENTS[size].split()]
        else:
            parts = []
        if not parts or parts[0] in arrays:
            headers.notes.append(f"Not used: {header!r}.")
            continue
        if size > 1:
            headers.notes.append(f"{header!r} is read as {', '.join(parts)}.")
        arrays |= dict(zip(parts, values.T, strict=True))
    return arrays
