"""How each reported quantity and method is shown to people."""

import math

from verification.cases.units import TIME
from verification.methods.accuracy.convergence import Convergence
from verification.methods.quantities import quantity, words

TITLES = {
    "closed_form": "the closed form",
    "exact": "the exact solution",
    "convergence_confinement": "the convergence-confinement method",
    "reinforced_body": "the reinforcement-body method",
    "fem_homogenised": "the model of the homogenised ring",
    "fem_axisymmetric": "the axisymmetric model",
    "fem_plane_strain": "the plane-strain model",
    "fem_face": "the model with a face",
    "fem_safety": "the limit analysis",
    "test_formula": "the formula for the test",
    "test_material": "the material of the finite elements",
    "rigid_blocks": "the rigid-block method",
    "fem_kinematic": "the kinematic bound",
    "fem_static": "the static bound",
    "the bracket's middle": "the bracket's middle",
    "terzaghi": "Terzaghi's formula",
    "bierbaumer": "Bierbäumer's formula",
    "xie_jiaxiao": "Xie Jiaxiao's formula",
    "protodyakonov": "Protodyakonov's formula",
    "railway_code": "the railway code's formula",
    "fraldi_guarracino": "Fraldi and Guarracino's formula",
}
# For the head of a column, or a legend.
SHORT_TITLES = {
    "convergence_confinement": "Convergence-confinement",
    "reinforced_body": "Reinforcement body",
    "fem_homogenised": "Homogenised ring",
    "fem_axisymmetric": "Axisymmetric",
    "fem_plane_strain": "Plane strain",
    "fem_face": "With a face",
    "rigid_blocks": "Rigid blocks",
}


def unit_of(name: str) -> tuple[str, float]:
    return quantity(name).unit[:2]


def title(method: str) -> str:
    return TITLES.get(method, f"the method {words(method)}")


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def column(method: str) -> str:
    plain = TITLES.get(method, words(method)).removeprefix("the ").removesuffix("'s formula")
    return SHORT_TITLES.get(method, sentence_case(plain))


def about(method: str, text: str) -> str:
    """Such as "The exact solution: it needs a circle."."""
    return f"{sentence_case(title(method))}: {text.removesuffix('.')}."


def label(name: str) -> str:
    """Such as "Wall displacement (mm)"."""
    unit = unit_of(name)[0]
    return sentence_case(words(name)) + (f" ({unit})" if unit else "")


def si_label(name: str) -> str:
    """Such as "wall_displacement (m)", for data files."""
    unit = quantity(name).unit.si
    return f"{name} ({unit})" if unit else name


def number(name: str, value: float, digits: int = 5) -> str:
    """The value in its display unit, without the unit. A bound is rounded outwards."""
    if name.endswith(("safety_lower", "safety_upper")):
        return f"{(math.floor if name.endswith('lower') else math.ceil)(100 * value) / 100:.2f}"
    return f"{value / unit_of(name)[1] + 0.0:.{digits}g}"


def shown(name: str, value: float, digits: int = 4) -> str:
    return f"{number(name, value, digits)} {unit_of(name)[0]}".strip()


def banded(name: str, value: float, band: Convergence | None, with_unit: bool = False) -> str:
    """Such as "12.27 ± 0.04". The band is rounded up, and the value ends where the band does."""
    unit, size = unit_of(name)
    text, value, width = number(name, value, 4), value / size, band and band.band_of(value) / size
    if band and width:
        # A band that starts with a 1 keeps two digits. No value has more than five.
        place = math.floor(
            max(math.log10(width / 2), math.log10(max(abs(value), band.scale / size) or width) - 4)
        )
        width = math.ceil(width / 10.0**place - 1e-9) * 10.0**place
        text = " ± ".join(f"{round(x, -place) + 0.0:.{max(-place, 0)}f}" for x in (value, width))
    return f"{text} {unit}".strip() if with_unit else text


def percent(share: float, signed: bool = False) -> str:
    rounded = float(f"{100 * share:.{2 if abs(share) < 0.01 else 3}g}")
    return f"{rounded:+g} %" if signed else f"{rounded:g} %"


def time_unit(seconds: float) -> tuple[str, float]:
    """The largest usual unit in which this time is at least one."""
    fitting = [item for item in TIME.common.items() if seconds >= item[1] and item[0] != "min"]
    name, size = fitting[-1] if fitting else ("s", 1.0)
    return name.replace("year", "years"), size


def shown_time(seconds: float) -> str:
    name, size = time_unit(seconds)
    return "1 year" if seconds == TIME.common["year"] else f"{seconds / size:.4g} {name}"
