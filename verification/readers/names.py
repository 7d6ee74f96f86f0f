"""The usual names of columns, and the unit in a header."""

import re
import unicodedata
from collections.abc import Iterator

from verification.cases import units
from verification.cases.units import FORCE, LENGTH, STRESS, TIME


def _stress(*endings: str) -> str:
    starts = ("s", "sig", "sigma", "stress", "cauchystress", "totalstress")
    return " ".join(
        [
            *(start + end for start in starts for end in endings),
            *(end + "stress" for end in endings),
        ]
    )


def _displacement(*endings: str) -> str:
    starts = ("u", "disp", "displacement")
    return " ".join(
        name for start in starts for end in endings for name in (start + end, end + start)
    )


# Each quantity's dimension, and its names with all but letters and digits taken out.
QUANTITIES = {
    "radius": (
        LENGTH,
        "r rho radius radialdistance radialcoordinate distancefromcentre distancefromcenter "
        "半径 距离",
    ),
    "depth": (LENGTH, "distancefromwall depthintorock depthfromwall"),
    "distance": (LENGTH, "distance dist"),
    "x": (LENGTH, "x xcoord xcoordinate coordx coor1 points0 posx xpos"),
    "y": (LENGTH, "y ycoord ycoordinate coordy coor2 points1 posy ypos"),
    "z": (LENGTH, "z zcoord zcoordinate coordz coor3 points2 posz zpos"),
    "time": (TIME, "t time elapsed elapsedtime age day days hour hours year years 时间 天数 zeit"),
    "date": (TIME, "date datetime timestamp readingdate 日期 datum"),
    "displacement": (
        LENGTH,
        _displacement("", "r", "rad", "radial", "wall", "inward")
        + " convergence wallconvergence radialconvergence 位移 径向位移 收敛",
    ),
    "diameter_closure": (
        LENGTH,
        "diameterclosure diametralclosure diametralconvergence diameterchange",
    ),
    "total_displacement": (LENGTH, _displacement("total", "tot", "magnitude", "mag")),
    "displacement_x": (LENGTH, _displacement("x", "horizontal") + " u1 uu1 displacement0"),
    "displacement_y": (LENGTH, _displacement("y", "vertical") + " u2 uu2 displacement1"),
    "displacement_z": (LENGTH, _displacement("z") + " u3 uu3 displacement2"),
    "radial_stress": (STRESS, _stress("r", "rr", "rad", "radial", "rho") + " 径向应力"),
    "hoop_stress": (
        STRESS,
        _stress("t", "tt", "theta", "thetatheta", "hoop", "tan", "tangential", "circumferential")
        + " 切向应力 环向应力",
    ),
    "axial_stress": (STRESS, _stress("axial", "outofplane", "longitudinal") + " 轴向应力"),
    "stress_xx": (STRESS, _stress("x", "xx", "11") + " ss11"),
    "stress_yy": (STRESS, _stress("y", "yy", "22") + " ss22"),
    "stress_zz": (STRESS, _stress("z", "zz", "33") + " ss33"),
    "stress_xy": (STRESS, _stress("xy", "12") + " ss12 tauxy txy"),
    "stress_xz": (STRESS, _stress("xz", "13") + " ss13 tauxz txz"),
    "bolt_force": (FORCE, "force boltforce axialforce boltload 轴力 锚杆轴力"),
}
COORDINATES = ("radius", "depth", "distance", "x", "y", "z")
_BY_NAME = {name: quantity for quantity, (_, names) in QUANTITIES.items() for name in names.split()}
_GREEK = str.maketrans({"σ": "sigma", "θ": "theta", "τ": "tau", "ρ": "rho"})


def key_of(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).lower().translate(_GREEK))


def readings(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit, the likeliest first."""
    header = unicodedata.normalize("NFKC", header[:200]).strip()
    if match := re.fullmatch(r"(.*?)\s*[(\[{]([^()\[\]{}]*)[)\]}]", header):
        yield match[1], match[2].strip()
    yield header, ""
    for gap in re.finditer(r"\s+in\s+|\s*[/,_\s]\s*", header):
        unit = header[gap.end() :]
        if any(units.is_unit(unit, dimension) for dimension in (LENGTH, STRESS, TIME, FORCE)):
            yield header[: gap.start()], unit


def recognise(header: str) -> tuple[str, str] | None:
    """The quantity that a header names, and its unit, which may be empty."""
    for name, unit in readings(header):
        if quantity := _BY_NAME.get(key_of(name)):
            in_name = quantity == "time" and key_of(name).rstrip("s") in ("day", "hour", "year")
            return quantity, unit or name.strip() * in_name
    return None
