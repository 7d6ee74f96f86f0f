"""The `design` command: the bolt pattern with the least steel that meets the case's limits."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fem.compiled.threads import core_count
from verification.cases.bolts import TunnelBolts
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError
from verification.cases.features import F
from verification.cases.patterns import Pattern, patterns_of
from verification.cases.reading import load_case
from verification.cases.table import Case
from verification.judging.bolt_design import Candidate, Choice
from verification.methods import progress
from verification.methods.demands import demands_of
from verification.report.pages import bolt_design as page
from verification.workflows.outcome import Outcome
from verification.workflows.pattern_search import PatternSearch
from verification.workflows.run import run
from verification.workflows.sweeps.points import Point, solve_point
from verification.workflows.workers import in_parallel

FORMULAS = ("reinforced_body", "convergence_confinement")


class Design(Choice, Outcome):
    page = page

    @property
    def satisfies_strict(self) -> bool:
        return self.passed and bool(self.verdict and self.verdict.satisfies_strict)


def design(case: str | Path | Mapping[str, Any] | Case, *, jobs: int | None = None) -> Design:
    """Rank the patterns of the case's [design] table by formula, and search them by elements."""
    case = load_case(case)
    if not isinstance(case, DeepTunnelCase) or not isinstance(case.bolts, TunnelBolts):
        raise InputError(
            f"{case.origin}: bolts: design needs a deep-tunnel case with one [bolts]; give one"
        )
    _check_limits(case, case.bolts)
    # The reinforcement-body method knows no stages, but only it gives the other two limits.
    only_ring = {"bond_stress", "stability_coefficient"} & case.limits.given().keys()
    choices = FORMULAS if only_ring or not case.stages else FORMULAS[::-1]
    formula = next((name for name in choices if run(case, name).methods), None)
    candidates = _ranked(case, patterns_of(case), formula, jobs)
    safety = "fem_safety" if case.limits.factor_of_safety else None
    face = "fem_face" if F.FACE in case.features else None
    methods = [name for name in (formula, "fem_plane_strain", face, safety) if name]
    return Design(case, formula, candidates, PatternSearch(case, candidates, methods).finish())


def _check_limits(case: DeepTunnelCase, bolts: TunnelBolts) -> None:
    limits = case.limits.given()
    for applies, problem in (
        (not limits, 'limits: design needs something to meet, such as wall_displacement = "40 mm"'),
        (case.reinforced_ring, "reinforced_ring: it does not depend on the bolts; remove it"),
        (
            "bond_stress" in limits and not bolts.bond,
            "limits.bond_stress: there is no bond; remove it",
        ),
        (
            "stability_coefficient" in limits and not case.is_radial,
            "limits.stability_coefficient: it is for a circle under equal stresses; remove it",
        ),
    ):
        if applies:
            raise InputError(f"{case.origin}: {problem}")


def _ranked(
    case: DeepTunnelCase, patterns: Sequence[Pattern], formula: str | None, jobs: int | None
) -> list[Candidate]:
    limits, rows = case.limits.given(), dict[int, dict[str, Any]]()
    points = [
        Point(n, case.source, case.origin, pattern.changes(), [formula])
        for n, pattern in enumerate(patterns)
        if formula
    ]
    for record in in_parallel(
        solve_point, points, min(jobs or core_count(), 1 + len(points) // 300)
    ):
        rows[record["point"]] = record["rows"][0]
        progress.begin("design")
        progress.note(f"{len(rows):,} of {len(patterns):,} patterns by formula")
    candidates, demands = [], {one.name: one for one in demands_of(case)}
    for number, pattern in enumerate(patterns):
        values = {name: value for name, value in rows.get(number, {}).items() if name in limits}
        use = {name: demands[name].use_at(abs(value)) for name, value in values.items()}
        candidates.append(Candidate(pattern, values, use))
    return candidates
