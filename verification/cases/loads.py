"""A stage's `load` on a lining."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from verification.cases.errors import KeyProblemError
from verification.cases.table import Name, Number, Pressure, Table

ROCK_LOADS = ("vertical", "horizontal", "floor", "loosening")


class LiningLoad(Table):
    on: Name
    inner_pressure: Pressure = 0.0
    outer_pressure: Pressure = 0.0
    vertical: Pressure = 0.0
    horizontal: Pressure = 0.0
    floor: Pressure = 0.0
    loosening: StrictBool = False
    wall_ratio: Annotated[Number, Field(ge=0, le=10)] | None = None

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.loosening:
            self.refuse(("vertical", "horizontal"), "loosening = true finds it")
            return self
        self.refuse(("wall_ratio",), "it acts only with loosening = true")
        if not self.model_fields_set - {"on", "loosening"}:
            raise KeyProblemError(
                "vertical",
                "missing; give it, or horizontal, inner_pressure, outer_pressure or loosening",
            )
        return self

    @property
    def comes_from_outside(self) -> bool:
        return any(getattr(self, key) for key in ("outer_pressure", *ROCK_LOADS))
