"""How each reported quantity is shown to people."""

from verification.units import TIME

# The first ending that fits a quantity's name gives its unit, and that unit's value in SI.
UNITS = [
    (("roof_pressure", "wall_pressure", "wall_pressure_top", "wall_pressure_bottom"), "kPa", 1e3),
    (("displacement",), "mm", 1e-3),
    (("modulus",), "GPa", 1e9),
    (("stress", "pressure", "cohesion", "stress_jump"), "MPa", 1e6),
    (("force",), "kN", 1e3),
    (("thrust",), "kN/m", 1e3),
    (("moment",), "kN·m/m", 1e3),
    (("radius", "height", "distance", "length"), "m", 1.0),
    (("angle",), "deg", 0.017453292519943295),
    (("time",), "s", 1.0),
]
SI = {
    "kPa": "Pa",
    "MPa": "Pa",
    "GPa": "Pa",
    "mm": "m",
    "kN": "N",
    "kN/m": "N/m",
    "kN·m/m": "N*m/m",
    "deg": "rad",
}


def unit_of(name: str) -> tuple[str, float]:
    return next(((unit, size) for ends, unit, size in UNITS if name.endswith(ends)), ("", 1.0))


def label(name: str) -> str:
    """Such as "Wall displacement (mm)"."""
    unit = unit_of(name)[0]
    return name.replace("_", " ").capitalize() + (f" ({unit})" if unit else "")


def si_label(name: str) -> str:
    """Such as "wall_displacement (m)", for data files."""
    unit = unit_of(name)[0]
    return name + (f" ({SI.get(unit, unit)})" if unit else "")


def number(name: str, value: float, digits: int = 5) -> str:
    """The value in its display unit, without the unit."""
    return f"{value / unit_of(name)[1] + 0.0:.{digits}g}"


def shown(name: str, value: float, digits: int = 4) -> str:
    return f"{number(name, value, digits)} {unit_of(name)[0]}".strip()


def percent(share: float, signed: bool = False) -> str:
    digits = f"{100 * share:{'+' * signed}.{2 if abs(share) < 0.01 else 3}g}"
    return f"{float(digits):{'+' * signed}g} %"


def time_unit(seconds: float) -> tuple[str, float]:
    """The largest usual unit in which this time is at least one."""
    fitting = [item for item in TIME.common.items() if seconds >= item[1] and item[0] != "min"]
    name, size = fitting[-1] if fitting else ("s", 1.0)
    return name.replace("year", "years"), size


def shown_time(seconds: float) -> str:
    name, size = time_unit(seconds)
    return "1 year" if seconds == TIME.common["year"] else f"{seconds / size:.4g} {name}"
