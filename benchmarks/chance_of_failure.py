"""Times `risk` on the road tunnel with uncertain keys, and checks it by plain sampling."""

import argparse
import time
from functools import partial

import numpy as np
from scipy import stats
from timing import ROOT, row, table

from verification import load_case, risk, run
from verification.cases.uncertain import variables_of
from verification.workflows.risk.one_draw import Task, solve_draw
from verification.workflows.workers import in_parallel

UNCERTAIN = {
    "rock.young_modulus": {"distribution": "lognormal", "deviation": "15 %"},
    "rock.cohesion": {"distribution": "lognormal", "deviation": "25 %"},
    "rock.friction_angle": {"distribution": "normal", "deviation": "2.5 deg"},
    "stress.in_situ": {"distribution": "uniform", "low": "4.3 MPa", "high": "5.7 MPa"},
}
MORE = {"rock.poisson_ratio": 8, "rock.dilation_angle": 8, "stress.horizontal_ratio": 5}
MORE |= {"stages.1.release": 3, "bolts.length": 3, "lining.thickness": 5}
MORE |= {"lining.young_modulus": 5, "lining.compressive_strength": 5}
UNCERTAIN |= {key: {"distribution": "lognormal", "deviation": f"{x} %"} for key, x in MORE.items()}


def sampled(source: dict, margin: float, changes: dict) -> tuple[bool, float | None]:
    """Whether a draw fails; and its use over the coarse mesh's, if `run` had to decide it."""
    record = solve_draw(Task(0, source, "road", changes, (), "coarse"))
    coarse = max(reading[0] for reading in record["readings"].values())
    if abs(coarse - 1) > margin:
        return coarse > 1, None
    verdict = run(load_case(source, changes)).as_json()["verdict"]
    return verdict["design"] == "fails", max(one["use"] for one in verdict["demands"]) / coarse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keys", type=int, default=4, help=f"up to {len(UNCERTAIN)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--plain", type=int, help="so many plain draws, in place of `risk`")
    meaning = "`run` decides a plain draw whose use on the coarse mesh is this near to 1"
    parser.add_argument("--margin", type=float, default=0.04, help=meaning)
    options = parser.parse_args()
    uncertain = dict([*UNCERTAIN.items()][: options.keys])
    case = load_case(load_case(ROOT / "examples" / "road.toml").source | {"uncertain": uncertain})
    start = time.perf_counter()
    table(["Keys", "Chance (%)", "Low", "High", "Coarse", "Full", "Time (s)"])
    if options.plain:
        points = np.random.default_rng(options.seed).normal(size=(options.plain, options.keys))
        draws = map(variables_of(case).changes, points)
        found = [*in_parallel(partial(sampled, case.source, options.margin), draws, options.jobs)]
        failed, ratios = sum(fails for fails, _ in found), [ratio for _, ratio in found if ratio]
        chance = failed / len(found), *stats.binomtest(failed, len(found)).proportion_ci()
        solves = len(found), len(ratios)
    else:
        study = risk(case, seed=options.seed, jobs=options.jobs)
        chance, solves = study.failure, (study.counts["coarse"], study.counts["full"])
    row(
        options.keys,
        *(f"{100 * x:.2f}" for x in chance),
        *solves,
        round(time.perf_counter() - start),
    )
    if options.plain:
        print(f"\nThe use by `run` is {min(ratios):.3f} to {max(ratios):.3f} of the coarse mesh's.")


if __name__ == "__main__":
    main()
