import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_the_installed_wheel_works_outside_the_checkout(tmp_path):
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--target", site, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        ).stdout

    assert str(site) in python("-c", "import verification; print(verification.__file__)")
    script = next(site.glob("*/rockproof*"))
    (tmp_path / "case.toml").write_text(python(script, "new", "deep-tunnel"), "utf-8")
    python(script, "run", "case.toml", "--method", "exact", "--out", "out")
    assert "Plastic radius" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Passed: 1 of 1" in python(script, "verify", "tunnel-exact")
