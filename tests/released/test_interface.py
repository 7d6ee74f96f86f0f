"""Every name, flag, case key, JSON key and CSV column so far, and the examples since 0323204.

Run this file as a program before a release. It adds what is new to `interface`, and removes
nothing. This tests the promise, not the mechanics. Add to this; change nothing.
"""

import argparse
import importlib
import inspect
import re
import shutil
import sys
import tempfile
import typing
from pathlib import Path

import pytest

import verification
from verification import load_case, run
from verification.arguments import parser
from verification.cases.reading import KINDS
from verification.cases.rocks.model import MODELS
from verification.cases.table import Case, Table
from verification.methods.solving import methods_of
from verification.report.exports import TARGETS

HERE = Path(__file__).parent
STORED = HERE / "interface"
ONE_MESH = {"mesh.levels": 1}


def names():
    """With the arguments of each, and the fields of each dataclass."""
    for package in map(importlib.import_module, ("analytic", "meshes", "fem", "verification")):
        for name in package.__all__:
            yield f"{package.__name__}.{name}"
            # Most fields of a Solution are the solvers' own.
            if not name.endswith(("Error", "Solution")):
                yield from (
                    f"{package.__name__}.{name}({argument.name})"
                    for argument in inspect.signature(getattr(package, name)).parameters.values()
                    if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
                )


def flags():
    (commands,) = (x for x in parser()._actions if isinstance(x, argparse._SubParsersAction))
    for command, own in commands.choices.items():
        yield command
        for action in own._actions:
            for flag in action.option_strings:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())
    yield from (f"export --to {target}" for target in TARGETS)
    yield from (f"{kind}: --method {name}" for kind in KINDS for name in methods_of(kind))


def case_keys():
    def within(annotation, path):
        if typing.get_origin(annotation) is typing.Literal:
            yield from (f"{path} = {choice}" for choice in typing.get_args(annotation))
        elif inspect.isclass(annotation) and issubclass(annotation, Table):
            for name, field in annotation.model_fields.items():
                key = f"{path}.{field.alias or name}"
                if name == "rock" and not issubclass(annotation, Case):
                    key = path  # a layer or a zone has its rock's keys as its own
                yield key
                yield from within(field.annotation, key)
        else:
            for argument in typing.get_args(annotation):
                yield from within(argument, path)

    for kind, table in KINDS.items():
        yield from within(table, kind)
    for (kind, name), table in MODELS.items():
        yield from within(table, f"{kind}.rock({name})")


def example(name, changes=None):
    """As it was first stored."""
    folders = HERE / "format-1" / "examples", HERE / "0323204" / "examples", STORED / "examples"
    return load_case(next(x for one in folders if (x := one / f"{name}.toml").exists()), changes)


def written(folder, text):
    (folder / "readings.csv").write_text(text, "utf-8")
    return folder / "readings.csv"


def weak_ring(folder):
    bars = {"area": "200 mm2/m", "inset": "50 mm", "yield_strength": "500 MPa"}
    changes = {"lining.reinforcement": bars, "lining.tensile_strength": None, "factors.steel": 1.15}
    return run(example("pressure", changes), "exact")


def compared(folder):
    file = written(folder, "r,u (mm)\n1,12.3\n2,4.84\n3,3.22\n")
    return verification.compare(example("hole"), file)


def fitted(folder):
    """The readings are near u = 2.67 mm + t·σ0·r/2η2, with a little noise."""
    case = example("creep", {"bolts": None, "limits.wall_displacement": "50 mm"})
    rows = "10,2.9\n30,3.3\n100,4.6\n200,6.8\n400,10.7\n700,16.8\n1000,22.7\n"
    file = written(folder, f"t (s),u (mm)\n{rows}")
    keys = ["rock.maxwell_viscosity"]
    return verification.fit(case, file, keys, hold_back=1, until="1e4 s", jobs=1)


def swept(folder):
    case = example("hole", {"limits.wall_displacement": "13 mm"})
    return verification.sweep(case, {"rock.b": "0,1"}, folder, methods=["exact"], jobs=1)


def at_risk(folder):
    spread = {"distribution": "lognormal", "deviation": "0.5 MPa"}
    uncertain = {"rock.cohesion": spread, "stress.in_situ": spread}
    changes = {"limits.wall_displacement": "15 mm", "uncertain": uncertain}
    return verification.risk(example("hole", changes), jobs=1)


def designed(folder):
    few = {"lengths": ["6 m"], "spacings": ["0.6 m"], "diameters": ["32 mm"]}
    rough = {"design": few | {"pretensions": ["0 kN"]}, "bolts.model": "smeared", "mesh.levels": 2}
    return verification.design(example("bolt-design", rough), jobs=1)


def solved(name, changes, *methods):
    return lambda folder: run(example(name, changes), methods)


# Each takes an empty folder, and gives an outcome.
OUTCOMES = {
    "draw": lambda folder: verification.draw(example("hillside")),
    "compare": compared,
    "fit": fitted,
    "sweep": swept,
    "verify": lambda folder: verification.verify("tunnel-exact", jobs=1),
    "run-weak-ring": weak_ring,
    "design": designed,
    "risk": at_risk,
    "export": lambda folder: verification.export(example("hole", ONE_MESH), "calculix"),
    "run-bedded": solved("bedded", ONE_MESH),
    "run-creep": solved("creep", {"mesh.levels": 2}),
    "run-final-lining": solved("final-lining", {"mesh.levels": 3}),
    "run-hillside": solved("hillside", ONE_MESH),
    "run-loosening": solved("jiangxi-road", {"bounds.width": 0.5}),
    "run-safety": solved("hillside", {"safety.width": 0.3}, "fem_safety"),
    "run-shield": solved("shield", ONE_MESH),
}
QUICK = "draw", "compare", "fit", "sweep", "verify", "run-weak-ring"


def json_keys(data, path=""):
    """Such as "/checks/name". The case as it was written is the user's own."""
    if isinstance(data, list):
        for item in data:
            yield from json_keys(item, path)
    elif isinstance(data, dict) and path != "/case":
        for name, item in data.items():
            key = re.sub(r"^(/convergence|/bands)/[^/]+/[^/]+", r"\1/*/*", f"{path}/{name}")
            yield key
            yield from json_keys(item, key)


def output(name, with_files=True):
    """Each column has its number, since new ones go last."""
    with tempfile.TemporaryDirectory() as folder:
        outcome = OUTCOMES[name](Path(folder))
        yield from json_keys(outcome.as_json())
        if with_files:
            outcome.save(out := Path(folder, "out"))
            yield from (path.name for path in out.glob("[!.]*"))
            for path in out.glob("*.csv"):
                header = path.read_text("utf-8-sig").splitlines()[0].split(",")
                yield from (f"{path.name} {n:02}: {column}" for n, column in enumerate(header, 1))


LISTS = {"names": names, "flags": flags, "case-keys": case_keys}


def stored(name):
    return set((STORED / f"{name}.txt").read_text("utf-8").splitlines())


@pytest.mark.parametrize("name", LISTS)
def test_what_was_listed_remains(name):
    assert stored(name) <= set(LISTS[name]())


@pytest.mark.parametrize("path", sorted(STORED.glob("examples/*.toml")), ids=lambda path: path.name)
def test_stored_cases_open(path):
    assert load_case(path).title


@pytest.mark.parametrize("name", QUICK)
def test_json_keys_remain(name):
    keys = {line for line in stored(name) if line.startswith("/")}
    assert keys <= set(output(name, with_files=False))


@pytest.mark.heavy
@pytest.mark.parametrize("name", OUTCOMES)
def test_json_keys_files_and_columns_remain(name):
    assert stored(name) <= set(output(name))


def record(chosen):
    """chosen: the names of some lists or outcomes; none means all."""
    (STORED / "examples").mkdir(parents=True, exist_ok=True)
    for path in (HERE.parents[1] / "examples").glob("*.toml"):
        if not any(HERE.glob(f"*/examples/{path.name}")):
            shutil.copy(path, STORED / "examples")
    for name in chosen or [*LISTS, *OUTCOMES]:
        (path := STORED / f"{name}.txt").touch()
        before, now = stored(name), set(LISTS[name]() if name in LISTS else output(name))
        path.write_text("".join(f"{line}\n" for line in sorted(before | now)), "utf-8")
        print(f"{name}: {len(now - before)} new, and {len(before - now)} that must be brought back")


if __name__ == "__main__":
    record(sys.argv[1:])
