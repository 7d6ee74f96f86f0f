"""Whether a method's numbers can be trusted."""

from typing import Literal

import numpy as np

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.loosening import LooseningCase
from verification.cases.text import listed
from verification.judging.assessment import Assessment
from verification.judging.pairing import solving_alike
from verification.judging.quantities import percent, sentence_case, shown_time, title
from verification.judging.safety import doubts_on, proof_of
from verification.methods.accuracy.shear_bands import GROUPS
from verification.methods.quantities import headline, words
from verification.methods.registry import SAFETY, is_elements
from verification.methods.solution import CASE_EQUATIONS, FINITE_BOUNDARY

Accuracy = Literal["verified", "supported", "uncertain", "failed"]
BOUNDS = ("fem_kinematic", "fem_static")
UNCHECKED = {
    "elastic_twin": "No solution without elements fits this outline, so its mesh is not checked.",
    "strength": "The audit does not know this rock's law, so it could check only the balance.",
}
PARTS = {
    "mesh": "a finer mesh could change {}",
    "extent": "a model twice as large changes {}",
    "smoothing": (
        "the rock can slip along shear bands, and the values were not seen to settle as these "
        "grow thinner. "
        "Their width, which solver.smoothing_length would fix, could change {}"
    ),
}


def wide_bands(found: Assessment, method: str) -> list[str]:
    """A phrase for each kind of band that is wider than the tolerance in some headline value."""
    case, solution, phrases = found.case, found.methods[method], []
    if not isinstance(case, DeepTunnelCase | CreepCase):
        return []
    leading = {
        name: solution.convergence[name] for name in headline(case) if name in solution.convergence
    }
    for part, meaning in PARTS.items():
        wide: dict[str, float] = {}
        for name, band in leading.items():
            if band.parts[part] > case.solver.tolerance:
                time = solution.details.get("least_converged_time", {}).get(name)
                subject = words(name) if time is None else f"{words(name)} at {shown_time(time)}"
                if part == "smoothing":
                    subject = GROUPS.get(name, subject)
                wide[subject] = max(wide.get(subject, 0.0), band.parts[part])
        if wide:
            phrases.append(meaning.format(listed([f"the {x} by {percent(wide[x])}" for x in wide])))
    return phrases


def failed_checks(found: Assessment, method: str | None) -> list[str]:
    return [
        f"The check of {check.in_words} failed: it is off by {percent(check.error)}, where "
        f"{percent(check.tolerance)} is allowed."
        for check in found.checks
        if not check.passed and (method is None or check.method in (method, ""))
    ]


def accuracy_of(found: Assessment, method: str) -> tuple[Accuracy, list[str]]:
    solution, subject = found.methods[method], title(method)
    if failed := failed_checks(found, method):
        return "failed", failed
    if method == SAFETY:
        doubts = doubts_on(found.case, solution)
        return ("uncertain", doubts) if doubts else ("supported", [proof_of(solution)])
    if isinstance(found.case, LooseningCase) and method in BOUNDS:
        return _accuracy_of_bracket(found.case, found)
    closure = np.max(solution.quantities.get("wall_displacement", 0))
    if isinstance(found.case, DeepTunnelCase | CreepCase) and closure >= found.case.radius:
        return "uncertain", [
            f"In {subject} the opening closes, far beyond the small strain that it assumes."
        ]
    checks = [c for c in found.checks if method in (c.method, c.reference) and c.passed]
    count = "1 check" if len(checks) == 1 else f"{len(checks)} checks"
    whole = solution.equations in (CASE_EQUATIONS, FINITE_BOUNDARY)
    if whole and not is_elements(method) and (checks or method == "exact"):
        evidence = (
            f"Finite elements meet it in {count}." if checks else "No elements check it here."
        )
        return "verified", [f"The numbers are those of {subject}. {evidence}"]
    if whole and checks and not all(map(is_elements, solving_alike(found, method))):
        return "verified", [f"In {count}, {subject} meets the exact solution of its equations."]

    doubts = [f"{sentence_case(phrase)}." for phrase in wide_bands(found, method)]
    doubts += solution.doubts
    if solution.simplification and not whole:
        doubts.append(f"The case is simplified in {subject}: {solution.simplification}.")
    elif solution.residuals and (
        missing := [text for key, text in UNCHECKED.items() if key not in solution.residuals]
    ):
        doubts += missing
    elif not checks:
        doubts.append(f"Nothing independent checks {subject}, whose numbers these are.")
    if is_elements(method) and not solution.convergence:
        doubts.append("There is one mesh, so no value has an error band.")
    if doubts:
        return "uncertain", doubts
    evidence = "against the exact solution, as far as that holds"
    if solution.residuals:
        evidence = "of its mesh in elastic rock, and of its strength, balance and energy"
    return "supported", [
        f"No exact solution covers {subject}, but every main error band is within the tolerance, "
        f"and it passes {count} {evidence}."
    ]


def _accuracy_of_bracket(case: LooseningCase, found: Assessment) -> tuple[Accuracy, list[str]]:
    if not all(name in found.methods for name in BOUNDS):
        return "uncertain", ["One bound alone does not say how far away the true pressure is."]
    details = found.methods["fem_static"].details
    width = f"The bracket on the roof pressure is {percent(details['bracket_width'])} wide"
    if details["reaches_edge"]:
        return "uncertain", ["The mechanism reaches the edge of the model."]
    if details["bracket_width"] > case.bounds.width:
        return "uncertain", [f"{width}, where {percent(case.bounds.width)} was asked for."]
    return "supported", [f"{width}, between two independent bounds."]
