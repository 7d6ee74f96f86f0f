"""The limit as shear bands grow thin, the range where there is none, and what each decides."""

from itertools import islice

import pytest

from fem.solver.system import BudgetSpentError
from verification import load_case, run
from verification.catalogue.cases import CAVERN, ELASTIC, coulomb, elastic, solve
from verification.methods.accuracy.convergence import Convergence
from verification.methods.accuracy.refining import refined
from verification.methods.accuracy.shear_bands import thin_end
from verification.methods.accuracy.solver import Budget, Solver
from verification.methods.demands import Demand, use_of, with_banded_ends
from verification.methods.solution import SETTLEMENT, WALL, Peak, Solution

METHOD = "fem_plane_strain"
HORSESHOE = {"tunnel": {"shape": "horseshoe", "span": "6 m", "height": "5.5 m"}}
# With no dilation, bands break out of its walls.
BANDED = {**HORSESHOE, "rock.cohesion": "1.3 MPa", "rock.friction_angle": "35 deg"}


def with_length(length, changes=BANDED):
    return solve(CAVERN, changes | {"solver.smoothing_length": f"{length} m"}, METHOD)


@pytest.fixture(scope="module")
def banded():
    return solve(CAVERN, BANDED, METHOD)


@pytest.mark.heavy
def test_where_there_is_a_limit_no_smoothing_is_left_in_the_answer(examples):
    """The reference has no smoothing at all, which this rock's dilation just allows."""
    lengths = {}, {"solver.smoothing_length": "0 m"}, {"solver.smoothing_length": "5 cm"}
    results = [run(load_case(examples / "road.toml", one), METHOD) for one in lengths]
    bands = [one.methods[METHOD].convergence["lining_moment"] for one in results]
    own, true, stiff = (band.values[-1] for band in bands)
    assert results[0].as_json()["verdict"]["accuracy"] == "supported"
    assert abs(own - true) <= bands[0].band_of(own) + bands[1].band_of(true) < 0.02 * true
    assert stiff < 0.95 * true


@pytest.mark.heavy
def test_where_there_is_none_the_band_holds_the_shortest_length(banded):
    own = banded.methods[METHOD]
    result = with_length(own.details["shortest_smoothing_length"])
    thin = result.methods[METHOD]
    assert result.passed  # though its rock flows and unloads within single steps
    for name in ("wall_displacement", "vertical_closure", "horizontal_closure"):
        value, band = own.quantities[name], own.convergence[name]
        assert band.index * value < abs(thin.quantities[name] - value) < band.band_of(value), name
    assert "solver.smoothing_length" in " ".join(banded.as_json()["verdict"]["reasons"])
    assert "depend on the width of the shear bands" in repr(banded)


@pytest.mark.heavy
def test_a_limit_that_only_thin_bands_pass_does_not_hold(banded):
    limit = {"limits.wall_displacement": f"{1.01 * banded.methods[METHOD].peaks[WALL].value} m"}
    found = solve(CAVERN, BANDED | limit, METHOD)
    stated = with_length(found.methods[METHOD].details["smoothing_length"], BANDED | limit)
    assert found.methods[METHOD].peak_bands[WALL].shortest
    assert [one.as_json()["verdict"]["design"] for one in (found, stated)] == ["fails", "holds"]
    assert "part of this rock model" in " ".join(stated.warnings)
    assert stated.methods[METHOD].convergence["wall_displacement"].smoothing == 0


@pytest.mark.parametrize(
    ("ends", "use"),
    [
        ({}, (0.8, 0.392, 1.208)),
        ({"thin": 11.0}, (0.8, 0.792, 1.208)),
        ({"thin": 11.0, "shortest": (10.8, 11.0)}, (1.1, 1.072, 1.208)),
        ({"thin": 7.0, "shortest": (7.1, 7.0)}, (0.8, 0.792, 1.208)),
    ],
    ids=["no range", "an estimate", "a worse end", "a better end"],
)
def test_only_a_solved_end_of_the_range_can_break_a_demand(ends, use):
    """By hand: 8 ± 0.08 ± 4 against 10. A solved end adds the change between its two meshes."""
    band = Convergence((7.9, 8.0), "two meshes", 0.01, smoothing=0.5, **ends)
    assert use_of(Demand("", "", (WALL,), 10.0), Peak(8.0), band) == pytest.approx(use)


def test_a_limit_within_a_mesh_band_gets_more_meshes():
    def levels(limits):
        case = load_case(CAVERN, {**HORSESHOE, **ELASTIC, **limits})
        return [*refined(Solver(case, False, False, budget=Budget(5000, 1e6, 1e6)))]

    usual = levels({})
    value = usual[-1].solution.peaks[WALL].value
    near, far = (levels({"limits.wall_displacement": f"{x * value} m"}) for x in (1, 1.1))
    assert len(near) > len(far) == len(usual)


def test_a_budget_that_the_first_mesh_uses_up_still_gives_a_band():
    case = load_case(CAVERN, {**HORSESHOE, **ELASTIC})
    first = next(refined(Solver(case, False, False, budget=Budget(5000, 1e6, 1e6))))
    work = len(first.mesh.cells) * (first.state.ground.solves + 1)
    levels = [*refined(Solver(case, False, False, budget=Budget(5000, work, 1)))]
    assert len(levels) == 2
    assert levels[-1].solution.peak_bands[WALL].status == "two meshes"


SHALLOW = {"kind": "deep-tunnel", **HORSESHOE}
SHALLOW |= {"stress": {"depth": "40 m", "base_depth": "70 m", "horizontal_ratio": 0.7}}
SHALLOW |= {"rock": elastic("300 MPa", 0.3, unit_weight="24 kN/m3", **coulomb("150 kPa", 32))}


def test_a_fourth_mesh_that_is_not_solved_shows_no_limit(examples):
    def three(solve):
        yield from islice(refined(solve), 3)
        raise BudgetSpentError

    solve = Solver(case := load_case(examples / "road.toml"), False, False, budget=Budget.of(case))
    found = thin_end(solve, three)
    assert (len(found.levels), found.is_limit) == (3, False)


def test_on_given_cells_a_stated_length_holds_up_no_roof():
    """Our limit analysis gives this roof a factor of safety of 0.93 to 0.96."""
    changes = {"tunnel": {"shape": "rectangle", "span": "8 m", "height": "4 m"}}
    changes |= {"stress.depth": "8 m", "stress.base_depth": "20 m", "rock.unit_weight": "20 kN/m3"}
    changes |= {"rock.cohesion": "77 kPa", "rock.friction_angle": "0 deg"}
    changes |= {"mesh": {"radial_cells": 24, "ring_cells": 16}, "limits.wall_displacement": "0.2 m"}
    found = solve(SHALLOW, changes | {"solver.smoothing_length": "0.3 m"}, METHOD)
    assert "met" not in [one["outcome"] for one in found.as_json()["verdict"]["demands"]]


def test_pecks_figure_is_judged_with_its_own_band():
    """By hand: 9.5 mm and 5 % against 9.6 mm."""
    solution = Solution({}, peaks={SETTLEMENT: Peak(2e-3, ends=(9.5e-3,))})
    solution.convergence["peck_settlement"] = Convergence((), "converging", 0.05)
    demand, peak = Demand("", "", (SETTLEMENT,), 9.6e-3), with_banded_ends(solution, SETTLEMENT)
    assert use_of(demand, peak, None).high == pytest.approx(1.05 * 9.5 / 9.6)
