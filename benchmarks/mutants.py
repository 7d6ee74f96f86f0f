"""Changes one operator or number in the source at a time, and lists those that no test notices.

    python benchmarks/mutants.py [COUNT [SEED [FILE ...]]]

A change is tried against the quickest tests that reach its line, in a fork of this process, and
no file is written. Ready-made tools start the tests anew for each change, or leave out properties.
"""

import ast
import copy
import importlib.machinery
import multiprocessing
import os
import random
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SUBJECTS = {
    "sections": "meshes/outlines meshes/sections meshes/site fem/rock/wall fem/rock/yielding "
    "verification/methods/readings/section",
    "layers": "fem/ground fem/materials/stiffened fem/materials/zoned fem/materials/unyielding "
    "verification/cases/deep_tunnel verification/methods/modelling/tunnel",
    "stages": "fem/tunnel fem/rock/meshed_ground verification/methods/modelling/staging",
    "supports": "fem/supports/bolts fem/supports/bolt_layout fem/supports/linings meshes/stations "
    "verification/methods/modelling/supports verification/methods/formulas/support_curves",
    "verdicts": "verification/judging/verdict verification/methods/demands "
    "verification/judging/rulings verification/methods/readings/recorder "
    "verification/judging/assessment verification/judging/pairing",
}
FILES = {f"{name}.py": subject for subject, names in SUBJECTS.items() for name in names.split()}
TESTS = ["tests/fem", "tests/meshes", "tests/verification", "-k", "not (sweep or compare or paper)"]
# In s: the tests that one change is tried against.
PATIENCE = 12
PAIRS = [(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.Lt, ast.Gt), (ast.LtE, ast.GtE)]
PAIRS += [(ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.And, ast.Or), (ast.BitAnd, ast.BitOr)]
PAIRS += [("min", "max"), ("argmin", "argmax"), ("any", "all"), ("sin", "cos")]
OTHER = dict(PAIRS) | {second: first for first, second in PAIRS}


def change(node: ast.AST) -> bool:
    """In place. False for a node that has no plausible error."""
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in OTHER:
            node.op = OTHER[type(op)]()
        case ast.Compare(ops=[op, *rest]) if type(op) in OTHER:
            node.ops = [OTHER[type(op)](), *rest]
        case ast.UnaryOp(op=ast.USub()):
            node.op = ast.UAdd()
        case ast.Attribute(attr=name) if name in OTHER:
            node.attr = OTHER[name]
        case ast.Name(id=name) if name in OTHER:
            node.id = OTHER[name]
        case ast.Constant(value=int() | float() as value) if not 0 < value < 0.01:  # no guard
            node.value = not value if isinstance(value, bool) else 2 * value or 1
        case _:
            return False
    return True


def places(tree: ast.AST, inside: bool = False):
    """The nodes in the bodies of functions, but for the wording of messages."""
    for node in ast.iter_child_nodes(tree):
        if not isinstance(node, ast.JoinedStr | ast.Raise | ast.Assert | ast.arguments):
            yield from [node] * inside
            yield from places(node, inside or isinstance(node, ast.FunctionDef))


def mutants_of(file: str):
    """Each with its number, its line and what it does."""
    text = (ROOT / file).read_text("utf-8")
    for number, node in enumerate(places(ast.parse(text))):
        if change(changed := copy.copy(node)):
            yield file, number, node.lineno, f"{ast.unparse(node)} → {ast.unparse(changed)}"


class Tracer:
    """A pytest plug-in that finds which tests reach each line, and how long they take."""

    def __init__(self) -> None:
        self.reached, self.seconds = defaultdict(set), {}
        self._files = {str(ROOT / file): file for file in FILES}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        def trace(frame, *_):
            if file := self._files.get(frame.f_code.co_filename):
                self.reached[file, frame.f_lineno].add(item.nodeid)
                return trace

        start = time.process_time()
        sys.settrace(trace)
        try:
            outcome = yield
        finally:
            sys.settrace(None)
        self.seconds[item.nodeid] = time.process_time() - start
        return outcome


def traced() -> dict[tuple[str, int], list[tuple[float, str]]]:
    tracer = Tracer()
    pytest.main(["-q", *TESTS], [tracer])
    return {
        line: sorted((tracer.seconds[test], test) for test in tests & tracer.seconds.keys())
        for line, tests in tracer.reached.items()
    }


def survives(task) -> bool:
    (file, number, *_), reaching = task
    tests, spent = [], 0.0
    for seconds, test in reaching:
        if (spent := spent + seconds) < PATIENCE or not tests:
            tests.append(test)
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    tree = ast.parse((ROOT / file).read_text("utf-8"))
    change(list(places(tree))[number])
    loader, path = importlib.machinery.SourceFileLoader, str(ROOT / file)
    get_code = loader.get_code
    loader.get_code = lambda self, name: (
        compile(tree, path, "exec") if self.path == path else get_code(self, name)
    )
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    signal.alarm(3 * PATIENCE)  # a change that never ends is noticed too
    os._exit(pytest.main(["-x", "--tb=no", "-p", "no:cacheprovider", *tests]) if tests else 0)


def report(mutants, reached, jobs: int) -> None:
    tasks = [(one, reached.get((one[0], one[2]), [])) for one in mutants]
    tally = defaultdict(list)
    with multiprocessing.get_context("fork").Pool(jobs) as pool:
        for (file, _, line, text), alive in zip(mutants, pool.imap(survives, tasks), strict=True):
            tally[FILES[file]].append(alive)
            if alive:
                print(f"{file}:{line}: {text[:200]}", flush=True)
    for subject, alive in tally.items():
        print(f"{subject}: {len(alive) - sum(alive)} of {len(alive)} noticed")


if __name__ == "__main__":
    os.chdir(ROOT)
    count, seed = map(int, [*sys.argv[1:3], *["400", "0"][len(sys.argv[1:3]) :]])
    every = [one for file in sys.argv[3:] or FILES for one in mutants_of(file)]
    with multiprocessing.get_context("fork").Pool(1) as alone:  # this process imports no source
        reached = alone.apply(traced)
    report(random.Random(seed).sample(every, min(count, len(every))), reached, os.cpu_count())
