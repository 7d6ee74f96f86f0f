"""What a study asks of the [rock] table, and the register of its models."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from analytic.bedding import BeddedElasticity
from analytic.cavity import Cavity
from analytic.problem import ElasticRock, Rock, Tunnel
from fem.materials.elastic import Elastic
from fem.materials.interface import Material
from verification.cases import units
from verification.cases.errors import KeyProblemError, NotApplicableError
from verification.cases.rocks.bedding import Bedding
from verification.cases.table import POSITIVE, Modulus, PoissonRatio, Table, UnitWeight, measured
from verification.cases.text import suggest

MODELS: dict[tuple[str, str], type["RockModel"]] = {}


class RockModel(Table):
    """A [rock] table. Subclassing it with a name is all that it takes to add a model:

        class PowerLaw(RockModel, name="power-law", kind="creep"): ...

    Its fields are the table's keys. Only `material` is required.
    """

    model: str = ""
    unit_weight: UnitWeight | None = None
    bedding: Bedding | None = None
    name: ClassVar[str]

    def __init_subclass__(cls, name: str = "", kind: str = "deep-tunnel") -> None:
        super().__init_subclass__()
        if name:
            cls.name, MODELS[kind, name] = name, cls

    @model_validator(mode="after")
    def _can_be_bedded(self) -> Self:
        if self.is_plugged_in or not isinstance(self, ElasticKeys):
            self.refuse(("bedding",), f"{self.name} rock cannot have beds")
        elif self.bedding and self.softens:
            raise KeyProblemError("bedding", "rock that softens cannot have beds; remove one")
        return self

    @property
    def is_plugged_in(self) -> bool:
        return not type(self).__module__.startswith("verification.")

    @property
    def is_linear_far_away(self) -> bool:
        """Only then are infinite elements exact."""
        return not self.is_plugged_in

    @property
    def softens(self) -> bool:
        return False

    @property
    def gains_friction(self) -> bool:
        """Then its residual strength is above its peak, where it is much confined."""
        return False

    def at_residual(self) -> Self:
        return self

    def weakest(self) -> Self:
        """Rock that is nowhere stronger than this one is at any stage of its softening."""
        return self.at_residual()

    def material(self) -> Material:
        """The finite-element material."""
        raise NotImplementedError

    def exact(self, tunnel: Tunnel) -> Cavity:
        """The exact solution of a circular tunnel in this material."""
        raise NotApplicableError(f"{self.name} rock has no exact solution here")

    def closed_form(self, tunnel: Tunnel) -> Cavity:
        raise NotApplicableError(f"{self.name} rock has no closed form here")

    def coulomb(self, in_situ: float) -> Rock:
        """The rock as the formulas that need c and φ see it."""
        raise NotApplicableError(f"it needs c and φ, which {self.name} rock does not have")

    def may_localise(self) -> bool:
        """Whether its flow is not associated, so that it can form shear bands."""
        return bool(self.bedding and self.bedding.may_localise())

    def stands_unsupported(self) -> bool:
        """False where a bare wall is known to have no equilibrium."""
        return True


class CreepingModel(RockModel):
    """A rock model that serves both in a creep case and in a deep tunnel whose stages take time."""

    def __init_subclass__(cls, name: str = "") -> None:
        for kind in ("creep", "deep-tunnel"):
            super().__init_subclass__(name, kind)


class ElasticKeys(RockModel):
    """A rock model with isotropic elasticity, given by either pair of constants."""

    young_modulus: Modulus | None = None
    poisson_ratio: PoissonRatio | None = None
    bulk_modulus: Modulus | None = None
    shear_modulus: Modulus | None = None
    modulus_gradient: Annotated[float, measured(units.STIFFNESS), POSITIVE] | None = None

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        self.one_of(("young_modulus", "poisson_ratio"), ("bulk_modulus", "shear_modulus"))
        if not 0 <= self.elasticity().poisson_ratio < 0.5:
            raise KeyProblemError("bulk_modulus", "give at least 2/3 of the shear modulus (ν ≥ 0)")
        if self.modulus_gradient and self.gains_friction:
            raise KeyProblemError(
                "modulus_gradient", "rock whose friction grows cannot have it; use [[layers]]"
            )
        if self.bedding:
            self.bedding.check_stable(self.elasticity())
        return self

    def elasticity(self) -> ElasticRock:
        if self.bulk_modulus and self.shear_modulus:
            return ElasticRock.from_moduli(self.bulk_modulus, self.shear_modulus)
        return ElasticRock(self.young_modulus or 0, self.poisson_ratio or 0)

    def anisotropy(self) -> BeddedElasticity | None:
        if not (self.bedding and self.bedding.is_anisotropic):
            return None
        along = self.elasticity()
        return BeddedElasticity(along, *self.bedding.across(along), self.bedding.dip)

    def stiffened(self, factor: float) -> Self:
        moduli = {
            key: getattr(self, key) for key in ("young_modulus", "bulk_modulus", "shear_modulus")
        }
        scaled = {key: factor * x for key, x in moduli.items() if x}
        beds = self.bedding and self.bedding.stiffened(factor)
        return self.model_copy(update={**scaled, "bedding": beds})

    def solid(self) -> Elastic:
        return Elastic.from_young(**vars(self.elasticity()))


def _implied_model(kind: str, keys: Collection[str]) -> str:
    if kind == "creep" or any(key.endswith("viscosity") for key in keys):
        return "burgers"
    return "elastic" if {*keys} <= ElasticKeys.model_fields.keys() else "unified"


def rock_of(kind: str) -> Any:
    """For Annotated[RockModel, ...]: picks the model that the table names."""

    def choose(data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        names = [name for owner, name in MODELS if owner == kind]
        name = data.get("model", _implied_model(kind, data))
        if name not in names:
            raise KeyProblemError(
                "model", f"there is no model {name!r}; {suggest(str(name), names)}"
            )
        fitting = [one for one in names if data.keys() <= MODELS[kind, one].model_fields.keys()]
        if fitting and name not in fitting:
            raise KeyProblemError("model", f'these keys need another; write model = "{fitting[0]}"')
        return MODELS[kind, name].model_validate(data)

    return BeforeValidator(choose)


TunnelRock = Annotated[RockModel, rock_of("deep-tunnel")]
