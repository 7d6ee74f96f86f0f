import json
import shutil
import subprocess
import sys


def command(folder, *arguments):
    """In a process of its own, since a plug-in stays loaded."""
    done = subprocess.run(
        [sys.executable, "-m", "verification", *arguments, "--json"],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    return done.returncode, json.loads(done.stdout)


def test_a_material_from_outside_with_a_wrong_tangent_is_caught(examples, tmp_path):
    shutil.copy(examples / "power-law.toml", tmp_path)
    source = (examples / "power_law.py").read_text("utf-8")
    (tmp_path / "mine.py").write_text(source.replace("along = 1.5 *", "along = 1.45 *"), "utf-8")
    status, result = command(
        tmp_path, "run", "power-law.toml", "--plugin", "mine.py", "--method", "fem_axisymmetric"
    )
    assert status == 1
    assert [check["name"] for check in result["checks"] if not check["passed"]] == [
        "power-law: tangent against finite differences"
    ]
    assert result["convergence"]["fem_axisymmetric"]["wall_displacement"]["index"] < 1e-3


def test_an_installed_package_is_found_and_reaches_the_workers(examples, tmp_path):
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info" / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info" / "entry_points.txt").write_text("[rockproof]\nmine = mine\n")
    (tmp_path / "mine.py").write_text(
        "from verification import Solution, method\nmethod('deep-tunnel', 'guess')(lambda case: "
        "Solution({'wall_displacement': 0.01227161 * 1.07}))\n"
    )
    methods = ["--method", "guess", "--method", "exact"]
    status, result = command(
        tmp_path,
        "sweep",
        examples / "hole.toml",
        "--vary",
        "title=a,b,c",
        *methods,
        "--jobs",
        "2",
        "--out",
        "out",
    )
    assert status == 0
    assert (
        result["validity"]["guess"]["within_5_percent"],
        result["validity"]["guess"]["within_10_percent"],
    ) == (0, 1)
