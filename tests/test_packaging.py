import os
import subprocess
import sys
from pathlib import Path

import pytest
from hatchling.builders.sdist import SdistBuilder

ROOT = Path(__file__).resolve().parents[1]
SAME_NAMES = """
import sys, rockproof
assert "numpy" not in sys.modules
from rockproof import *
import analytic, fem, meshes, verification
assert dir(rockproof) == sorted(verification.__all__)
assert all(globals()[name] is getattr(verification, name) for name in verification.__all__)
assert not hasattr(rockproof, "cases")
"""


def installed(folder, *source):
    """Installs into the folder's `site`, and gives a way to run Python with that first."""
    site = folder / "site"
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--target", site]
    subprocess.run([sys.executable, "-m", "pip", *install, *source], check=True)

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.decode("utf-8", "replace")

    return python


def test_the_installed_wheel_works_outside_the_checkout(tmp_path):
    python, site = installed(tmp_path, ROOT), tmp_path / "site"
    places = "print(rockproof.__file__, verification.__file__)"
    assert python("-c", SAME_NAMES + places).count(str(site)) == 2
    script = next(site.glob("[!_]*/rockproof*"))
    (tmp_path / "case.toml").write_text(python(script, "new", "deep-tunnel"), "utf-8")
    python("-m", "rockproof", "run", "case.toml", "--method", "exact", "--out", "out")
    assert "Plastic radius" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Passed: 1 of 1" in python(script, "verify", "tunnel-exact")


@pytest.mark.heavy
def test_an_install_from_the_source_archive_has_the_same_names(tmp_path):
    (archive,) = SdistBuilder(str(ROOT)).build(directory=str(tmp_path))
    python = installed(tmp_path, archive)
    places = "print(rockproof.__file__, verification.__file__)"
    assert python("-c", SAME_NAMES + places).count(str(tmp_path / "site")) == 2
    two_workers = ["verify", "tunnel-exact", "tunnel-textbooks", "--jobs", "2"]
    assert "Passed: 2 of 2" in python("-m", "rockproof", *two_workers)


def test_this_install_has_them_too(tmp_path):
    """`make test` installs for editing. If this fails, install again."""
    subprocess.run([sys.executable, "-c", SAME_NAMES], cwd=tmp_path, check=True)
