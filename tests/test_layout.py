import ast
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} hides an import behind a relative name"
                yield node.module.split(".")[0]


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
    imported = set(imports_of(package))
    assert "numpy" in imported
    assert not imported & forbidden


@pytest.mark.parametrize("package", ["analytic", "meshes", "fem", "verification"])
def test_every_public_name_exists(package):
    module = importlib.import_module(package)
    assert all(callable(getattr(module, name)) for name in module.__all__)
