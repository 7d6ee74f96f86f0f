"""The usual names of columns, and the unit in a header."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from verification.cases import units
from verification.cases.units import ANGLE, FORCE, LENGTH, STRESS, THRUST, TIME, Dimension

MOMENT = Dimension("a moment per length", "30 kN*m/m", FORCE.common)


def _stress(*endings: str) -> str:
    starts = ("s", "sig", "sigma", "stress", "cauchystress", "totalstress")
    return " ".join(
        [
            *(start + end for start in starts for end in endings),
            *(end + "stress" for end in endings),
        ]
    )


def _principal(*starts: str) -> str:
    ends = ("principal", "prin", "inplaneprincipal", "inp")
    return _stress(*starts, *(start + end for start in starts for end in ends)) + "".join(
        f" {start}{end}" for start in starts for end in ends
    )


def _displacement(*endings: str) -> str:
    starts = ("u", "dis", "disp", "displacement", "displacements", "deformation")
    return " ".join(
        name for start in starts for end in endings for name in (start + end, end + start)
    )


# Each quantity's dimension, and its names with all but letters and digits taken out.
QUANTITIES = {
    "radius": (
        LENGTH,
        "r rho radius radialdistance radialcoordinate distancefromcentre distancefromcenter "
        "半径 半徑 距离 径向距离 徑向距離 радиус 반경 반지름",
    ),
    "depth": (LENGTH, "distancefromwall depthintorock depthfromwall distancefromhead 距洞壁距离"),
    "distance": (LENGTH, "distance dist distancealongbolt расстояние 거리 距離"),
    **{
        x: (
            LENGTH,
            f"{x} {x}coord {x}coordinate coord{x} coor{n + 1} coordcoor{n + 1} points{n} points{x} "
            f"pos{x} {x}pos position{x} {x}position {x}location",
        )
        for n, x in enumerate("xyz")
    },
    "angle": (ANGLE, "angle theta polarangle 角度 угол 각도"),
    "angle_from_crown": (ANGLE, "anglefromcrown"),
    "time": (
        TIME,
        "t time elapsed elapsedtime creeptime duration age day days hour hours week weeks month "
        "months year years dayssinceexcavation daysafterexcavation timesinceexcavation elapseddays "
        "zeit 天數 时间 天数 時間 経過時間 время 시간",
    ),
    "date": (TIME, "date datetime timestamp readingdate datum 日期 日付 дата 날짜 일자"),
    "displacement": (
        LENGTH,
        _displacement("", "r", "rad", "radial", "wall", "inward")
        + " convergence wallconvergence radialconvergence 位移 径向位移 徑向位移 收敛 收斂 変位"
        + " перемещение смещение радиальноеперемещение 변위",
    ),
    "diameter_closure": (
        LENGTH,
        "diameterclosure diametralclosure diametralconvergence diameterchange",
    ),
    "total_displacement": (
        LENGTH,
        _displacement("total", "tot", "magnitude", "mag", "sum", "length") + " usum",
    ),
    "hoop_displacement": (LENGTH, _displacement("theta", "hoop", "tangential")),
    "displacement_x": (LENGTH, _displacement("x", "horizontal") + " u1 uu1 displacement0 水平位移"),
    "displacement_y": (
        LENGTH,
        _displacement("y", "vertical") + " u2 uu2 displacement1 竖向位移 垂直位移",
    ),
    "displacement_z": (LENGTH, _displacement("z") + " u3 uu3 displacement2"),
    "radial_stress": (
        STRESS,
        _stress("r", "rr", "rad", "radial", "rho")
        + " 径向应力 徑向應力 半径方向応力 радиальноенапряжение 반경방향응력",
    ),
    "hoop_stress": (
        STRESS,
        _stress("t", "tt", "theta", "thetatheta", "hoop", "tan", "tangential", "circumferential")
        + " 切向应力 环向应力 切向應力 環向應力"
        + " 周方向応力 接線方向応力 тангенциальноенапряжение окружноенапряжение "
        "접선방향응력",
    ),
    "axial_stress": (STRESS, _stress("axial", "outofplane", "longitudinal") + " 轴向应力 軸向應力"),
    "shear_stress": (STRESS, _stress("rt", "rtheta") + " taurt taurtheta"),
    **{
        f"stress_{x}{x}": (STRESS, _stress(x, x + x, n + n) + f" ss{n}{n}")
        for x, n in zip("xyz", "123", strict=True)
    },
    **{
        f"stress_{xy}": (STRESS, _stress(xy, xy[::-1], n) + f" ss{n} tau{xy} t{xy}")
        for xy, n in (("xy", "12"), ("xz", "13"), ("yz", "23"))
    },
    # By compression; by their value in the file's own sign; and by the program's own numbers.
    "major_stress": (STRESS, _principal("major") + " 大主应力"),
    "intermediate_stress": (STRESS, _principal("intermediate", "mid", "middle", "int")),
    "minor_stress": (STRESS, _principal("minor") + " 小主应力"),
    "greatest_stress": (STRESS, _principal("max", "maximum") + " 最大主应力 最大主應力"),
    "least_stress": (STRESS, _principal("min", "minimum") + " 最小主应力 最小主應力"),
    **{f"stress_{n}": (STRESS, _stress(n) + f" sp{n} ps{n} principalstress{n}") for n in "123"},
    "von_mises_stress": (
        STRESS,
        _stress("mises", "vonmises", "eqv", "vm", "equivalent", "equivalentvonmises")
        + " mises vonmises",
    ),
    "differential_stress": (STRESS, _stress("differential", "tresca", "intensity") + " tresca"),
    "mean_stress": (STRESS, _stress("mean")),
    "bolt_force": (FORCE, "force boltforce axialforce boltload cableforce n 轴力 锚杆轴力"),
    "lining_thrust": (THRUST, "thrust liningthrust hoopforce normalforce axialforce n 轴力"),
    "lining_moment": (MOMENT, "moment bendingmoment liningmoment m 弯矩"),
    "lining_shear": (THRUST, "shearforce liningshear q 剪力"),
}
COORDINATES = ("radius", "depth", "distance", "x", "y", "z", "angle", "angle_from_crown")
WORDS = {name for _, names in QUANTITIES.values() for name in names.split()}
# What tells a header's code page, beside the names: each page has Greek letters at other codes.
SYMBOLS = ("σ", "θ", "τ", "ε", "φ", "毫米", "应力", "應力", "位移")
# These mean a force only with a unit of one.
_LETTERS = ("n", "m", "q")
# pint knows these as units, but at the end of a header they are words.
_NOT_UNITS = ("t", "point", "points", "link", "chain", "rod", "hand")
_IN_HEADERS = (LENGTH, STRESS, TIME, THRUST, ANGLE, units.STRAIN)
_OWNERS = re.compile("^(zone|gp|gridpoint|node|nodal|element|solid)")
_EFFECTIVE = re.compile(r"(?i)effective|(?<![a-z])eff(?![a-z])|有效")
# Neither a quotation mark nor that of "Young's".
_PRIME = re.compile(r"(?i)^[^'‘]+?['′’`´ʹ](?!s\b)")
_TOTAL = re.compile(r"(?i)total|总")
_GREEK = str.maketrans({"σ": "sigma", "θ": "theta", "τ": "tau", "ρ": "rho", "ε": "epsilon"})
_BY_NAME = {
    word: [quantity for quantity, (_, names) in QUANTITIES.items() if word in names.split()]
    for word in WORDS
}


@lru_cache(4096)
def key_of(name: str) -> str:
    name = re.sub(r"^\s*\|+(.+?)\|+\s*$", r"\1 magnitude", name)
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).lower().translate(_GREEK))


def is_effective(header: str) -> bool:
    """Whether it says that its stress is an effective one, by a word or a prime."""
    return bool(_EFFECTIVE.search(header) or _PRIME.search(header))


def is_total(header: str) -> bool:
    return bool(_TOTAL.search(header))


def without_basis(name: str) -> str:
    """Without the words "total" and "effective"."""
    return _TOTAL.sub("", _EFFECTIVE.sub("", name))


def halves(key: str) -> Iterator[tuple[str, str]]:
    """Each way to read a key as a name beside its symbol, as in "Radial stress σr"."""
    if len(key) > 4 or not key.isascii():
        yield from ((key[:n], key[n:]) for n in range(1, len(key)))


def _named(name: str) -> list[str]:
    key = key_of(name)
    if found := _BY_NAME.get(key) or _BY_NAME.get(_OWNERS.sub("", key)):
        return found
    if found := [one for one in _BY_NAME.get(key_of(without_basis(name)), []) if "stress" in one]:
        return found
    both = ((_BY_NAME.get(first, []), _BY_NAME.get(second, [])) for first, second in halves(key))
    return [one for first, second in both for one in first if one in second][:1]


def unit_size(unit: str, dimension: Dimension) -> float:
    """The SI value of a unit. A lining's forces are per metre, whether their unit says so or not.

    Raises ValueError.
    """
    if dimension is MOMENT:
        plain = re.sub(r"[\s*.·⋅-]", "", unit)
        return units.factor(re.sub(r"(?<=N)m(/m)?$|ft(/ft)?$", "", plain), FORCE)
    if dimension is THRUST and units.is_unit(unit, FORCE):
        return units.factor(unit, FORCE)
    return units.factor(unit, dimension)


def fits(unit: str, dimension: Dimension) -> bool:
    try:
        return bool(unit_size(unit, dimension))
    except ValueError:
        return False


def readings(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit, the likeliest first."""
    header = units.normalise(header[:200])
    if match := re.fullmatch(r"(.*?)\s*[(\[{]([^()\[\]{}]*)[)\]}]", header):
        yield match[1], match[2].strip()
    yield header, ""
    for gap in re.finditer(r"\s+in\s+|\s*[/,_\s]\s*", header):
        unit = header[gap.end() :]
        if unit.lower() not in _NOT_UNITS and any(fits(unit, one) for one in _IN_HEADERS):
            yield header[: gap.start()], unit


@lru_cache(4096)
def recognise(header: str) -> tuple[str, str] | None:
    """The quantity that a header names, and its unit, which may be empty."""
    for name, unit in readings(header):
        key, choices = key_of(name), _named(name)
        if len(choices) > 1 or key in _LETTERS:
            fitting = [one for one in choices if fits(unit, QUANTITIES[one][0])]
            if fitting or key in _LETTERS:
                choices = fitting
        if choices:
            in_name = re.search("day|hour|week|month|year", key) if choices[0] == "time" else None
            return choices[0], unit or (in_name[0] if in_name else "")
    return None
