"""The keys that describe an opening's cross-section."""

from functools import cached_property
from typing import Literal, Self

from pydantic import model_validator

from meshes import Section
from verification.cases.errors import KeyProblemError
from verification.cases.table import Length, Table


class SectionKeys(Table):
    shape: Literal["circle", "ellipse", "rectangle", "d-shaped", "horseshoe"] = "circle"
    radius: Length | None = None
    diameter: Length | None = None
    span: Length | None = None
    height: Length | None = None
    rise: Length | None = None

    @cached_property
    def section(self) -> Section:
        across = self.diameter or 2 * (self.radius or 0)
        return Section(self.shape, self.span or across, self.height or across, self.rise)

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self._check_shape()
        return self

    def _check_shape(self) -> None:
        if self.shape == "circle":
            self.refuse(("span", "height"), "a circle has a radius or a diameter (or set shape)")
            self.one_of(("radius",), ("diameter",))
        else:
            self.refuse(("radius", "diameter"), "this shape has a span and a height")
            self.one_of(("span", "height"))
        try:
            section = self.section
        except ValueError as error:
            raise KeyProblemError(*error.args) from None
        if not 0.1 <= section.height / section.span <= 10:
            raise KeyProblemError("height", "give from a tenth of the span to ten times the span")
