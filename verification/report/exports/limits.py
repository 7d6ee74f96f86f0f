"""What a model for another program cannot hold. It is refused, and never dropped."""

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.rocks.unified import MohrCoulombModel, UnifiedModel
from verification.methods.elements.exchange import Group

MEND = "remove it, or export the mesh alone with --to flac3d-grid"


def check_bare_coulomb(case: DeepTunnelCase, program: str, without: tuple[str, ...]) -> None:
    """without: the keys of a rock that this program's model does not have."""
    for key in ("bolts", "lining", "parts", "reinforced_ring", "face", "water"):
        if getattr(case, key):
            raise KeyProblemError(key, f"the {program} model cannot hold it; {MEND}")
    for table, rock in case.rocks.items():
        if type(rock) not in (ElasticModel, UnifiedModel, MohrCoulombModel):
            raise KeyProblemError(
                f"{table}.model", f"the {program} model has elastic and Mohr-Coulomb rock; use one"
            )
        for key in (*without, "residual"):
            if key in rock.model_fields_set and (key != "b" or rock.model_dump()[key]):
                raise KeyProblemError(
                    f"{table}.{key}", f"the {program} model cannot hold it; {MEND}"
                )


def strength_of(group: Group) -> UnifiedModel | None:
    return group.rock if isinstance(group.rock, UnifiedModel) and not group.elastic else None
