"""Times the catalogue's random tunnels, two at once, and tests whether their bands are true."""

import argparse
import cProfile
import json
import pstats
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import tomli_w
from hole import ROCKPROOF
from timing import compile_source, timed

from verification import load_case, run
from verification.catalogue.entries.real_tunnels import bands_for
from verification.catalogue.ground_jobs import GroundJob
from verification.catalogue.jobs import DesignedJob
from verification.catalogue.lined_jobs import LinedJob
from verification.catalogue.populations import BuiltTunnel, RealTunnel, WeakenedTunnel
from verification.methods.quantities import headline

METHOD = "fem_plane_strain"
DRAWS = {
    "plain": RealTunnel,
    "jobs": DesignedJob,
    "lined": LinedJob,
    "ground": GroundJob,
    "built": BuiltTunnel,
    "weakened": WeakenedTunnel,
}


def solve(case: dict) -> tuple[float, float, dict]:
    """Seconds, megabytes and the JSON."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(tomli_w.dumps(case), "utf-8")
        command = [ROCKPROOF, "run", "case.toml", "--method", METHOD, "--json"]
        timing = timed(command, Path(folder), 1)
    return timing.seconds, timing.megabytes, json.loads(timing.output)


def within(result: dict, widest: dict[str, float]) -> bool:
    bands = result["bands"].get(METHOD, {})
    return bool(bands) and all(bands[k]["mesh"] <= most for k, most in widest.items() if k in bands)


def tighter(usual: dict) -> dict:
    """The case with a third of the tolerance, and a quarter of the smoothing length."""
    solver: dict = {"tolerance": 0.01 / 3}
    if length := usual["details"].get(METHOD, {}).get("smoothing_length"):
        solver["smoothing_length"] = f"{length / 4} m"
    return usual["case"] | {"solver": solver}


def held(usual: dict, again: dict) -> list[bool]:
    """For each headline value, whether it moved by less than its whole band."""
    if not (usual["methods"] and again["methods"]):
        return []
    bands, better = usual["convergence"][METHOD], again["methods"][METHOD]
    return [
        abs(better[name] - band["values"][-1])
        <= sum(usual["bands"][METHOD][name].values()) * max(abs(band["values"][-1]), band["scale"])
        for name in headline(load_case(usual["case"]))
        if (band := bands.get(name))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--draw", choices=DRAWS, default="plain")
    parser.add_argument("--tighter", action="store_true", help="test the bands by better solves")
    parser.add_argument("--profile", action="store_true", help="say where the time goes instead")
    options = parser.parse_args()
    draw = DRAWS[options.draw]
    cases = [draw(number, options.seed).case for number in range(options.count)]
    if options.profile:
        with cProfile.Profile() as profile:
            for case in cases:
                run(case, METHOD)
        pstats.Stats(profile).sort_stats("cumulative").print_stats("fem|meshes", 25)
        return
    compile_source()
    with ThreadPoolExecutor(2) as pool:
        seconds, megabytes, results = zip(*pool.map(solve, cases), strict=True)
        print(
            f"{sum(within(one, bands_for(draw)) for one in results)} of {len(cases)} within their "
            "bands; median "
            f"{statistics.median(seconds):.0f} s, slowest {max(seconds):.0f} s, "
            f"{max(megabytes):.0f} MB",
            flush=True,
        )
        if options.tighter:
            again = [result for *_, result in pool.map(solve, map(tighter, results))]
            pairs = [*zip(results, again, strict=True)]
            found = [inside for pair in pairs for inside in held(*pair)]
            words = [tuple(one["verdict"]["design"] for one in pair) for pair in pairs]
            print(
                f"{sum(found)} of {len(found)} headline values stayed inside their bands; "
                f"{words.count(('holds', 'fails'))} designs went from holds to fails, and "
                f"{sum(not one['methods'] for one in again)} gave no answer"
            )


if __name__ == "__main__":
    main()
