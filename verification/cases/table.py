"""What all tables of a case file share: strict keys, and values with units."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    PrivateAttr,
    StrictBool,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from verification.cases import units
from verification.cases.errors import KeyProblemError
from verification.cases.features import Feature
from verification.cases.text import suggest

LARGEST_ANGLE = 80 * units.ANGLE.common["deg"]


def measured(dimension: units.Dimension) -> Any:
    """For Annotated[float, ...]: reads a value with a unit of this dimension into SI."""
    return BeforeValidator(partial(units.quantity, dimension=dimension))


def in_units(si_unit: str) -> Any:
    """The type of a RockModel key that needs a unit and is read into this SI unit, such as "Pa"."""
    known = [dimension for dimension in units.DIMENSIONS if dimension.si == si_unit]
    other = units.Dimension(f"a value in {si_unit}", f"1 {si_unit}", {si_unit: 1.0})
    return Annotated[float, measured(known[0] if known else other)]


def acute(angle: float) -> float:
    if not 0 <= angle <= LARGEST_ANGLE * (1 + 1e-6):
        raise ValueError("give an angle from 0 to 80 deg")
    return angle


def _either_way(angle: float) -> float:
    if abs(angle) > 180 * units.ANGLE.common["deg"] * (1 + 1e-6):
        raise ValueError("give an angle from -180 to 180 deg, anticlockwise from x")
    return angle


def _beside_the_case(path: Path, info: ValidationInfo) -> Path:
    return (info.context or {}).get("folder", Path()) / path


def _of_length(unit: str) -> str:
    units.factor(unit, units.LENGTH)
    return unit


def _plain_name(name: str) -> str:
    if not re.fullmatch(r"[^\W\d_][\w -]{0,39}", name):
        raise ValueError("use up to 40 letters, digits, spaces, - and _, a letter first")
    return name


def as_label(name: str) -> str:
    """A support's name, as a part of a quantity's."""
    return re.sub("[ -]", "_", name)


def one_or_many(table: type[BaseModel]) -> Any:
    """For Annotated[...]: one [table], or a list of [[tables]]."""

    def validate(data: Any) -> Any:
        many = Annotated[tuple[table, ...], Field(min_length=1, max_length=20)]  # type: ignore[valid-type]
        return TypeAdapter(many if isinstance(data, list) else table).validate_python(data)

    return PlainValidator(validate)


Name = Annotated[str, AfterValidator(_plain_name)]
BesideTheCase = AfterValidator(_beside_the_case)
LengthUnit = Annotated[str, AfterValidator(_of_length)]
POSITIVE, NOT_NEGATIVE = Field(gt=0), Field(ge=0)
Number = Annotated[float, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=1)]
Share = Annotated[Number, Field(ge=0, le=1)]
PoissonRatio = Annotated[Number, Field(ge=0, lt=0.5)]
Coordinate = Annotated[float, measured(units.LENGTH)]
Point = tuple[Coordinate, Coordinate]
Length = Annotated[Coordinate, POSITIVE]
Modulus = Annotated[float, measured(units.STRESS), POSITIVE]
Pressure = Annotated[float, measured(units.STRESS), NOT_NEGATIVE]
Force = Annotated[float, measured(units.FORCE), NOT_NEGATIVE]
Angle = Annotated[float, measured(units.ANGLE), AfterValidator(acute)]
Dip = Annotated[float, measured(units.ANGLE), AfterValidator(_either_way)]
Time = Annotated[float, measured(units.TIME), NOT_NEGATIVE]
Viscosity = Annotated[float, measured(units.VISCOSITY), POSITIVE]
UnitWeight = Annotated[float, measured(units.UNIT_WEIGHT), NOT_NEGATIVE]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        for key in data:
            if key not in fields:
                raise KeyProblemError(key, f"unknown key; {suggest(key, fields)}")
        for key, field in fields.items():
            if field.is_required() and key not in data:
                raise KeyProblemError(key, f"missing; add it{_example(field.metadata)}")
        return data

    def one_of(self, *choices: tuple[str, ...]) -> None:
        """Exactly one of some groups of keys must be given, and given whole."""
        given = [[key for key in keys if getattr(self, key) is not None] for keys in choices]
        ways = ", or ".join(" with ".join(keys) for keys in choices)
        used = [number for number, keys in enumerate(given) if keys]
        if len(used) > 1:
            raise KeyProblemError(given[used[1]][0], f"too many ways at once; give {ways}")
        for key in choices[used[0] if used else 0]:
            if getattr(self, key) is None:
                raise KeyProblemError(key, f"missing; give {ways}")

    def refuse(self, keys: tuple[str, ...], reason: str) -> None:
        """Keys that would have no effect are refused, never ignored."""
        for key in keys:
            if key in self.model_fields_set:
                raise KeyProblemError(key, f"{reason}; remove it")


def _example(metadata: list[Any]) -> str:
    for item in metadata:
        if dimension := getattr(getattr(item, "func", None), "keywords", {}).get("dimension"):
            return f', such as "{dimension.example}"'
    return " (rockproof new prints a whole case)"


class Fitted(Table):
    """The mark that `fit` leaves on a case. lengthened: whether it added the last of `times`."""

    keys: tuple[str, ...]
    undetermined: tuple[str, ...] = ()
    in_doubt: StrictBool = False
    lengthened: StrictBool = False
    readings: str


def _dotted(key: str) -> str:
    """Zones and points keep the capitals of their names."""
    keys = (one.strip() for one in key.split("+"))
    return "+".join(x if x.startswith(("zones.", "points.")) else x.lower() for x in keys)


DottedKey = Annotated[str, AfterValidator(_dotted)]


class Uncertainty(Table):
    """Its values take the unit of the key that it is for, so uncertain.py reads them."""

    distribution: Literal["normal", "lognormal", "uniform"]
    deviation: Any = None
    low: Any = None
    high: Any = None

    @model_validator(mode="after")
    def _has_a_spread(self) -> Self:
        if self.distribution == "uniform":
            self.one_of(("low", "high"), ("deviation",))
        else:
            self.refuse(("low", "high"), "only a uniform distribution has it")
            self.one_of(("deviation",))
        return self


class Correlation(Table):
    keys: Annotated[tuple[DottedKey, ...], Field(min_length=2, max_length=2)]
    value: Annotated[Number, Field(ge=-1, le=1)]


def _by_dotted_key(data: Any, path: str = "") -> Any:
    """Without quotes, TOML makes tables inside tables of a dotted key."""
    if not isinstance(data, dict):
        raise ValueError("write it as a table, under a heading in [brackets]")
    found: dict[str, Any] = {}
    for name, value in data.items():
        key = _dotted(f"{path}{name}")
        is_path = isinstance(value, dict) and any(isinstance(x, dict) for x in value.values())
        inner = _by_dotted_key(value, f"{key}.") if is_path else {key: value}
        for twice in inner.keys() & found.keys():
            raise KeyProblemError(f'"{twice}"', "it is named twice; drop one")
        found |= inner
    return found


class Case(Table):
    """A validated case, in SI."""

    kind: str
    title: str = ""
    format: Literal[1] = 1
    fitted: Fitted | None = None
    uncertain: Annotated[dict[str, Uncertainty], BeforeValidator(_by_dotted_key)] = Field(
        default_factory=dict
    )
    correlations: tuple[Correlation, ...] = ()
    _source: dict[str, Any] = PrivateAttr(default_factory=dict)
    _origin: str = PrivateAttr("case")

    @property
    def features(self) -> set[Feature]:
        """Beyond the plainest case of its kind."""
        raise NotImplementedError

    @property
    def source(self) -> dict[str, Any]:
        """The case as it was written."""
        return self._source

    @property
    def origin(self) -> str:
        """The file that it came from."""
        return self._origin
