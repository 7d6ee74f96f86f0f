"""The names of a vector's or a tensor's components."""

import re
from collections.abc import Sequence

import numpy as np

from verification.readers import names

VECTOR = re.compile("(nodal|total)?(u|disp|displacements?|deformation)(vector)?")
TENSOR = re.compile(
    "(cauchy|total|effective|nodal)?(s|sig|sigma|stress|stresses)"
    "(vector|tensor|centroid|avg|average|averaged|nodal|cell)?"
)
# VTK's orders, which OpenGeoSys follows too. "-" repeats a component of a symmetric tensor.
ORDERS = {3: "xx yy xy", 4: "xx yy zz xy", 6: "xx yy zz xy yz xz", 9: "xx xy xz - yy yz - - zz"}


def component_names(
    header: str, values: np.ndarray, labels: Sequence[str] = (), named: str | None = None
) -> list[str]:
    """A plain header for each column of values (n, k); none if the array is not known.

    labels: the file's own names of the components. named: the quantity that --column gives it.
    """
    (name, unit), size = next(names.readings(header)), values.shape[1]
    key, axes = names.key_of(name), [_axes(label) for label in labels]
    if size <= 3 and (named == "displacement" or VECTOR.fullmatch(key)):
        own = axes if axes and all(len(one) == 1 for one in axes) else "xyz"[:size]
        parts = [f"displacement_{axis}" for axis in own]
    elif size == 3 and re.fullmatch("principalstress(es|values)", key):
        parts = [f"stress_{n}" for n in "123"]
    elif size in ORDERS and (named == "stress" or TENSOR.fullmatch(key)):
        order = ORDERS[size].split()
        if axes and all(len(one) == 2 for one in axes):
            order = ["-" if one in axes[:n] else one for n, one in enumerate(axes)]
        elif (
            size == 4 and np.allclose(values[:, 1], values[:, 2], 1e-5, 0) and np.ptp(values[:, 1])
        ):
            order = ["xx", "xy", "-", "yy"]  # only the shears of a 2 × 2 tensor are always equal
        parts = ["" if one == "-" else f"stress_{one}" for one in order]
    else:
        return []
    return [f"{part} ({unit})" if part and unit else part for part in parts]


def _axes(label: str) -> str:
    """Such as "xz" from "S13" or "SZX"; "" if it names no axis."""
    match = re.fullmatch(r"[a-w_]*?([xyz]{1,2}|[1-3]{1,2})", label.lower())
    return "".join(sorted(match[1].translate(str.maketrans("123", "xyz")))) if match else ""
