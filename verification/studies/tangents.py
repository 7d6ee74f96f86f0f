"""The tangent check that a rock model from outside the package gets with every run."""

import numpy as np

from fem.materials.driver import tangent_error
from fem.materials.elastic import UNIT
from verification.results import Check, Result
from verification.studies.registry import is_elements

TOLERANCE = 1e-4


def tangent_checks(result: Result) -> list[Check]:
    """The package's own materials have their property tests instead."""
    case = result.case
    rock = getattr(case, "rock", None)
    if (
        rock is None
        or type(rock).__module__.startswith("verification.")
        or not any(map(is_elements, [*result.methods, *result.failures]))
    ):
        return []
    material, in_situ = rock.material(), case.mean_stress  # type: ignore[attr-defined]
    state = {"stress": np.tile(in_situ * UNIT, (200, 1))}
    shear_modulus = material.update(np.zeros((200, 4)), 0.0, state)[1][0, 3, 3]
    # Two steps that each change the stress about as much as excavation does.
    strains = np.random.default_rng(0).normal(size=(2, 200, 4)) * in_situ / shear_modulus / 4
    time_increment = max(case.json_header().get("times", [0.0])) / 10
    state = material.update(strains[0], time_increment, state)[2]
    error = tangent_error(material, strains[1], time_increment, state).max()
    return [Check(f"{rock.name}: tangent against finite differences", float(error), TOLERANCE)]
