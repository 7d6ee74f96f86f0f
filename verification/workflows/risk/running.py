"""The `risk` command."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from fem.compiled.threads import core_count, one_blas_thread
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, KeyProblemError
from verification.cases.reading import input_error, load_case
from verification.cases.table import Case
from verification.cases.uncertain import Variables, variables_of
from verification.judging.risk.cloud import Cloud
from verification.judging.risk.draws import closing_of
from verification.judging.risk.findings import Findings
from verification.methods.demands import demands_of
from verification.methods.modelling.own_mesh import own_mesh
from verification.methods.solving import methods_of
from verification.report.output import FORMAT
from verification.report.pages import risk as page
from verification.workflows import fingerprints
from verification.workflows.outcome import Outcome
from verification.workflows.risk.search import Search
from verification.workflows.risk.solver import DrawSolver
from verification.workflows.sweeps.journal import Journal, alone_in
from verification.workflows.workers import side_by_side

MOST_KEYS = 30
# The keys that a mesh file has to agree with; the support's pressure is none of them.
IN_A_MESH = ("tunnel.", "stress.depth", "stress.base_depth", "stress.surface")
EXAMPLE = '"rock.cohesion" = { distribution = "lognormal", deviation = "30 %" }'


class Risk(Findings, Outcome):
    page = page

    @property
    def satisfies_strict(self) -> bool:
        return self.passed and not self.is_wide


def risk(
    case: str | Path | Mapping[str, Any] | Case,
    folder: str | Path | None = None,
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Risk:
    """The chance that the design fails, given the case's [uncertain] keys.

    folder: where each solve is kept as it ends; run again to resume.
    """
    case = load_case(case)
    if seed < 0:
        raise InputError(f"--seed {seed}: give a whole number from 0 up")
    try:
        variables = _checked_variables(case)
    except KeyProblemError as error:
        raise input_error(case.origin, error) from None
    random = np.random.default_rng(seed)
    demands = [one.name for one in (*demands_of(case), *closing_of(case))]
    with ExitStack() as stack:
        journal, context = None, ""
        if folder is not None:
            stack.enter_context(alone_in(Path(folder), "risk study"))
            journal = Journal(Path(folder), {"format": FORMAT, "work": "risk"})
            context = _context(case)
        stack.enter_context(one_blas_thread())
        workers = stack.enter_context(side_by_side(1 if scheduler else jobs or core_count()))
        solve = DrawSolver(case, variables, context, journal, workers, scheduler)
        search = Search(Cloud(variables, random), demands, solve, random)
        search.start("exact" in methods_of(case.kind))
        search.finish()
        likeliest, by_hand = search.likeliest_failure()
    return Risk(case, search.known, search.by_formula, likeliest, by_hand, seed, solve.resumed)


def _checked_variables(case: Case) -> Variables:
    variables = variables_of(case)
    keys = {key for one in variables.each for key in one.name.split("+")}
    if case.fitted and case.fitted.in_doubt:
        raise KeyProblemError(
            "fitted.in_doubt",
            "the fit was in doubt, so its spreads may be far too narrow; mend the fit, or give "
            "your own distributions and remove this key",
        )
    for name in case.fitted.undetermined if case.fitted else ():
        if not keys >= set(name.split("+")):
            raise KeyProblemError(
                f'uncertain."{name}"',
                "missing; the fit did not determine this key, so give it a value and a "
                "distribution from what else is known",
            )
    if not any(one.deviation for one in variables.each):
        raise KeyProblemError("uncertain", f"no key varies; add one, such as {EXAMPLE}")
    if len(variables) > MOST_KEYS:
        raise KeyProblemError("uncertain", f"give at most {MOST_KEYS} keys, or join some with +")
    if not demands_of(case):
        mend = 'set a limit, such as wall_displacement = "40 mm", or give a support its strength'
        if case.kind == "loosening":
            raise KeyProblemError("support.pressure", "missing; give what the support can bear")
        raise KeyProblemError("limits", f"the case has nothing that can fail; {mend}")
    if isinstance(case, DeepTunnelCase) and case.mesh.file:
        _check_mesh_file(case, variables)
    return variables


def _check_mesh_file(case: DeepTunnelCase, variables: Variables) -> None:
    """A formula never reads the file, and the elements cannot move its walls or its mirrors."""
    own_mesh(case)
    keys = {key for one in variables.each for key in one.name.split("+")}
    for key in sorted(keys - {"tunnel.support_pressure"}):
        if key.startswith(IN_A_MESH):
            raise KeyProblemError(
                f'uncertain."{key}"', "the mesh file fixes it; remove it here, or remove mesh.file"
            )
    for score in (-0.5, 0.5):
        try:
            drawn = load_case(case, variables.changes(np.full(len(variables), score)))
        except InputError:  # such a draw is counted as one with no answer
            continue
        assert isinstance(drawn, DeepTunnelCase)
        try:
            own_mesh(drawn)
        except KeyProblemError as error:
            raise KeyProblemError(error.key, f"once the keys vary, {error.problem}") from None


def _context(case: Case) -> str:
    own = {key: x for key, x in case.source.items() if key not in ("uncertain", "correlations")}
    files = (case.tunnel.drawing, case.mesh.file) if isinstance(case, DeepTunnelCase) else ()
    return repr([own, [*map(fingerprints.of_file, files)], fingerprints.of_the_code()])
