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
from verification.catalogue.entries.real_tunnels import (
    BANDS,
    BuiltTunnel,
    RealTunnel,
    WeakenedTunnel,
)
from verification.methods.quantities import headline

METHOD = "fem_plane_strain"


def solve(case: dict) -> tuple[float, float, dict]:
    """Seconds, megabytes and the JSON."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(tomli_w.dumps(case), "utf-8")
        command = [ROCKPROOF, "run", "case.toml", "--method", METHOD, "--json"]
        timing = timed(command, Path(folder), 1)
    return timing.seconds, timing.megabytes, json.loads(timing.output)


def within(result: dict) -> bool:
    bands = result["bands"].get(METHOD, {})
    return bool(bands) and all(bands[k]["mesh"] <= most for k, most in BANDS.items() if k in bands)


def held(usual: dict, tighter: dict) -> list[bool]:
    """For each headline value, whether it moved by less than its mesh band."""
    if not (usual["methods"] and tighter["methods"]):
        return []
    bands, better = usual["convergence"][METHOD], tighter["methods"][METHOD]
    return [
        abs(better[name] - band["values"][-1])
        <= band["index"] * max(abs(band["values"][-1]), band["scale"])
        for name in headline(load_case(usual["case"]))
        if (band := bands.get(name))
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--built", action="store_true", help="in parts, with real supports")
    parser.add_argument("--weakened", action="store_true", help="with softening or water")
    parser.add_argument("--tighter", action="store_true", help="solve again to a third of 1 %%")
    parser.add_argument("--profile", action="store_true", help="say where the time goes instead")
    options = parser.parse_args()
    draw = BuiltTunnel if options.built else WeakenedTunnel if options.weakened else RealTunnel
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
            f"{sum(map(within, results))} of {len(cases)} within their bands; median "
            f"{statistics.median(seconds):.0f} s, slowest {max(seconds):.0f} s, "
            f"{max(megabytes):.0f} MB",
            flush=True,
        )
        if options.tighter:
            again = pool.map(solve, [case | {"solver": {"tolerance": 0.01 / 3}} for case in cases])
            found = [
                x for one, (*_, other) in zip(results, again, strict=True) for x in held(one, other)
            ]
            print(
                f"{sum(found)} of {len(found)} headline values moved by less than their mesh band"
            )


if __name__ == "__main__":
    main()
