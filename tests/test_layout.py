import ast
import graphlib
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
STEPS = [
    "cases",
    "readers",
    "methods",
    "judging",
    "report",
    "workflows",
    "catalogue",
    "arguments",
    "command",
]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("analytic", "meshes", "fem", "verification")
    for path in (ROOT / package).rglob("*.py")
}


def imports_in(path):
    """Every one, also inside functions and under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} hides an import behind a relative name"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def imports_of(package):
    paths = (ROOT / package).rglob("*.py")
    return {name.split(".")[0] for path in paths for name in imports_in(path)}


def step_of(module):
    return STEPS.index(module.split(".")[1])


def test_data_flows_one_way():
    loose = {path.stem for path in (ROOT / "verification").glob("[!_]*")}
    assert loose == set(STEPS)
    for module, path in MODULES.items():
        if module.startswith("verification.") and module.split(".")[1] in STEPS[:-1]:
            for name in (name for name in imports_in(path) if name.startswith("verification")):
                assert name != "verification", f"{module} imports every step at once"
                assert step_of(name) <= step_of(module), f"{module} imports {name}"


def test_no_files_import_each_other_in_a_circle():
    graph = {module: set(imports_in(path)) & MODULES.keys() for module, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


@pytest.mark.parametrize(
    ("sign", "allowed"),
    [
        (r"import_module|__import__", ("verification.catalogue.runner",)),
        (r"matplotlib|picture\(|axes\.(plot|set)", ("verification.report.figures",)),
    ],
    ids=["imports by name", "drawing"],
)
def test_only_their_one_home_has(sign, allowed):
    found = {name for name, path in MODULES.items() if re.search(sign, path.read_text("utf-8"))}
    assert {name for name in found if not name.startswith(allowed)} <= {"verification"}


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("analytic", {"fem", "meshes", "verification", "meshio", "matplotlib", "skfem", "pathlib"}),
        ("meshes", {"analytic", "fem", "verification"}),
        ("fem", {"analytic", "verification", "meshio", "matplotlib"}),
        ("verification", {"meshio"}),
    ],
)
def test_the_two_sides_stay_independent(package, forbidden):
    imported = imports_of(package)
    assert "numpy" in imported
    assert not imported & forbidden


@pytest.mark.parametrize("package", ["analytic", "meshes", "fem", "verification"])
def test_every_public_name_exists(package):
    module = importlib.import_module(package)
    assert all(callable(getattr(module, name)) for name in module.__all__)
