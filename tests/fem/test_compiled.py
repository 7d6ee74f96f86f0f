import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from fem import (
    ConvergenceError,
    Dig,
    Elastic,
    Ground,
    HoekBrownStrength,
    Plastic,
    Release,
    Softening,
    TunnelModel,
    UnifiedStrength,
)
from fem.compiled import threads
from fem.compiled.kernels import bound, kernel
from fem.compiled.primitives import run as run_bound
from fem.compiled.vectors import add_multiple, copy
from fem.materials.unyielding import Unyielding
from fem.materials.zoned import Zoned
from fem.rock.continuum import node_unknowns
from fem.rock.meshed_ground import MeshedGround
from fem.solver import system
from fem.solver.equilibrium import apply_load
from fem.solver.substructures import Substructures
from meshes import Section, quarter_ring, section_mesh
from meshes.openings import Box
from meshes.rings import graded_radii, radial_strip
from verification import load_case, run
from verification.methods.modelling.tunnel import ground_of

PROGRAM = """
import sys
import numpy as np
from fem.compiled.kernels import kernel

@kernel
def scale(values, factor) -> None:
    for number in range(len(values)):
        values[number] *= factor + {extra}

values = np.arange(3.0)
scale(values, 2)
print(values[-1], "numba" in sys.modules)
"""


@pytest.fixture
def start(tmp_path):
    def started(cache, extra=0):
        if not (file := tmp_path / "own.py").exists() or extra:
            file.write_text(PROGRAM.format(extra=extra))
        environment = os.environ | {"ROCKPROOF_CACHE": str(cache)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, file], env=environment, text=True, **pipes)

    return started


@pytest.mark.heavy
def test_a_kernel_is_compiled_once_and_again_only_if_it_changes_or_is_damaged(start, tmp_path):
    cache = tmp_path / "cache"
    outputs = [one.communicate() for one in (start(cache), start(cache))]
    assert [out.split()[0] for out, _ in outputs] == ["4.0", "4.0"]
    assert any("compiling" in error for _, error in outputs)
    assert start(cache).communicate() == ("4.0 False\n", "")
    (stored,) = cache.iterdir()
    stored.write_bytes(stored.read_bytes()[:-40])
    assert start(cache).communicate()[0] == "4.0 True\n"
    assert start(cache, extra=1).communicate()[0] == "6.0 True\n"


@pytest.mark.heavy
def test_a_file_that_changes_after_its_import_does_not_get_the_old_code(start, tmp_path):
    """As when the package is upgraded under an open notebook."""
    old, new = (PROGRAM.format(extra=extra) for extra in (5, 0))
    upgrade = f"open(__file__, 'w').write({new!r})\nvalues ="
    (tmp_path / "own.py").write_text(old.replace("values =", upgrade))
    assert [start(tmp_path / "cache").communicate()[0].split()[0] for _ in "12"] == ["14.0", "4.0"]


def test_with_nowhere_to_write_it_still_runs(start, tmp_path):
    (tmp_path / "file").touch()
    assert start(tmp_path / "file" / "cache").communicate()[0] == "4.0 True\n"


@kernel
def _twice(call) -> None:
    run_bound(call)
    run_bound(call)


@pytest.mark.parametrize("twice", [_twice, _twice.function])
def test_a_kernel_runs_another_whose_arguments_nobody_else_keeps(twice):
    values = np.zeros(3)
    call = bound(add_multiple, values, 3, np.arange(3.0))
    np.full(3, np.nan)  # it would take the place of an array that was freed
    twice(call)
    assert values.tolist() == [0, 6, 12]


def test_a_kernel_refuses_an_array_with_gaps():
    with pytest.raises(ValueError, match="contiguous"):
        copy(np.zeros(8)[::2], np.zeros(4))


@pytest.fixture
def use_threads(monkeypatch):
    monkeypatch.setattr(threads, "core_count", lambda: 4)
    return lambda count: monkeypatch.setenv("OMP_NUM_THREADS", str(count))


@pytest.mark.parametrize(("given", "count"), [("2", 2), (" 1", 1), ("3,1", 3), ("9", 4), ("", 4)])
def test_the_number_of_threads_is_read_as_openmp_reads_it(use_threads, given, count):
    use_threads(given)
    assert threads.thread_count() == count


def test_solves_that_overlap_leave_the_threads_of_blas_as_they_were():
    def counts():
        return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}

    with threadpool_limits(2):
        before, first, second = counts(), threads.one_blas_thread(), threads.one_blas_thread()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert counts() <= {1}
        assert counts() == before


@pytest.mark.heavy
def test_the_number_of_threads_changes_no_digit(use_threads, examples):
    case, found = load_case(examples / "road.toml", {"solver.tolerance": 0.2}), []
    for count in (1, 3):
        use_threads(count)
        result = run(case, "fem_plane_strain").as_json()
        found.append([result[key] for key in ("methods", "bands", "checks")])
    assert found[0] == found[1]


@pytest.mark.parametrize("count", [1, 2])
def test_work_begun_in_case_it_is_needed_fails_only_if_it_is(use_threads, count):
    use_threads(count)
    with threads.in_case_needed(lambda: 1 / 0):
        pass
    with threads.in_case_needed(lambda: 1 / 0) as result, pytest.raises(ZeroDivisionError):
        result()


@pytest.mark.parametrize("count", [1, 2])
def test_work_set_aside_fails_as_if_it_had_come_first(use_threads, count):
    use_threads(count)
    with pytest.raises(ZeroDivisionError), threads.aside(lambda: 1 / 0):
        raise KeyError


def test_ctrl_c_stops_the_work_that_was_set_aside(use_threads):
    use_threads(2)
    stopped = threading.Event()

    def endless():
        try:
            while True:
                threads.stop_if_cancelled()
        finally:
            stopped.set()

    with pytest.raises(KeyboardInterrupt), threads.aside(endless):
        raise KeyboardInterrupt
    assert stopped.wait(60)


INTERRUPTED_PROGRAM = """
import atexit, time
from fem.compiled import threads

def slow():
    time.sleep(0.3)
    print("stopped")

threads.thread_count = lambda: 2
atexit.register(print, "ended")
with threads.aside(slow):
    raise KeyboardInterrupt
"""


def test_the_process_does_not_end_under_work_that_was_set_aside():
    ended = subprocess.run([sys.executable, "-c", INTERRUPTED_PROGRAM], capture_output=True)
    assert ended.stdout.split() == [b"stopped", b"ended"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_ctrl_c_ends_a_run_with_one_line(examples):
    command = [sys.executable, "-m", "verification", "run", examples / "highway.toml"]
    environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}

    def listen():  # tests that run in the background would pass their deafness on
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE, text=True, preexec_fn=listen
    ) as process:
        process.stderr.readline()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        error = process.stderr.read()
    assert (process.returncode, error.splitlines()[-1]) == (130, "rockproof: interrupted")


DROPPED_PROGRAM = """
import ctypes, signal, time
from fem.compiled.threads import interruptible

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with interruptible():
        ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
        for _ in range(3000):
            time.sleep(0.01)
except KeyboardInterrupt:
    print("interrupted")
"""


def test_ctrl_c_in_a_call_back_from_the_compiler_is_not_lost():
    ended = subprocess.run([sys.executable, "-c", DROPPED_PROGRAM], capture_output=True, text=True)
    assert (ended.stdout, ended.stderr) == ("interrupted\n", "")


def test_a_point_on_its_strength_is_elastic_whatever_the_round_off():
    rock = Plastic(Elastic(2e9, 1e9), UnifiedStrength(1e6, 0.5))
    strain = np.random.default_rng(2).normal(size=(200, 4)) * 1e-3 + [9e-3, -3e-3, 0, 0]
    state = rock.update(strain, 0, {"stress": np.zeros((200, 4))})[2]
    assert (state["plastic_strain"] > 0).sum() > 100
    again = rock.update(0 * strain, 0, state)[1]
    assert (again == rock.solid.update(strain, 0, state)[1]).all()


def test_brittle_rock_ends_in_equilibrium():
    peak = UnifiedStrength(2e6, 0.5)
    rock = Softening(Elastic(2e9, 1e9), peak, replace(peak, cohesion=4e5), 0)
    mesh = radial_strip(graded_radii([1, 30], [80]))
    ground = TunnelModel(mesh, Ground(rock, 9e6), axisymmetric=True).solve().ground
    assert ground.rock.state["weakened"].sum() > 20
    assert ground.out_of_balance() < 1e-5 * 9e6 * np.ptp(mesh.points[:, 1])


def grid(count):
    mesh = quarter_ring(graded_radii([1, 9], [count]), count)
    return mesh, node_unknowns(mesh.cells)


def test_rows_are_swapped_where_a_pivot_is_zero():
    """Each node's x pushes only on its y, and the reverse."""
    (mesh, unknowns), random = grid(6), np.random.default_rng(1)
    solver = Substructures([unknowns], [mesh.centres()], np.ones(mesh.points.size, bool))
    solver.matrices[0][:] = np.kron(np.eye(8) + 0.02 * random.random((8, 8)), [[0, 1], [2, 0]])
    solver.factorise([np.arange(len(unknowns))])
    moved = random.normal(size=mesh.points.size)
    force = np.bincount(unknowns.ravel(), (solver.matrices[0] @ moved[unknowns, None]).ravel())
    np.testing.assert_allclose(solver.solve(force), moved, atol=1e-12)


def test_a_grid_is_cut_as_well_as_by_its_middle_lines():
    """Its shortest cut crosses n cells, with 2n + 1 nodes, and the halves' rims meet there."""
    mesh, unknowns = grid(32)
    tree = Substructures([unknowns], [mesh.centres()], np.ones(mesh.points.size, bool)).tree
    assert (tree.owners == 0).sum() == 2 * (2 * 32 + 1)


@pytest.mark.parametrize("modulus", [0.0, 1e-320, np.inf])
def test_a_matrix_that_cannot_be_solved_gives_a_failure_and_no_number(modulus):
    with np.errstate(all="ignore"):
        ground = MeshedGround(grid(4)[0], Ground(Elastic(modulus, modulus), 1e6, infinite=False))
        ground.load = ground.load + ground.dig("wall")
        with pytest.raises(ConvergenceError):
            apply_load(ground, 1)


@pytest.mark.parametrize("count", [8, 12, 20])
def test_a_body_that_is_free_to_drift_gives_no_number(count):
    """Its load balances itself, so Newton's method alone would accept any rigid movement."""
    mesh = section_mesh(Section("horseshoe", 8, 7.5), 60.0, count, 8)
    loose = {name: edges for name, edges in mesh.boundaries.items() if name != "outer"}
    with pytest.raises(ConvergenceError, match="held by nothing"):
        TunnelModel(replace(mesh, boundaries=loose), Ground(Elastic(2e9, 1e9), 4e6)).solve()


def test_rock_that_floats_in_a_far_softer_ring_gives_no_number():
    mesh = section_mesh(Section("horseshoe", 8, 7.5), 60.0, 20, 8)
    ring = np.flatnonzero(np.abs(np.linalg.norm(mesh.centres(), axis=1) - 11) < 3)
    ground = Ground(Elastic(2e9, 1e9), 4e6, zones={"ring": Elastic(2e-3, 1e-3)})
    with pytest.raises(ConvergenceError, match="powers of ten"):
        TunnelModel(replace(mesh, zones={"ring": ring}), ground).solve()


def test_without_a_second_set_of_factors_the_answer_is_the_same(monkeypatch):
    mesh = section_mesh(Section("horseshoe", 8, 7.5), 60.0, 12, 8)
    ground = Ground(Plastic(Elastic(2e9, 1e9), UnifiedStrength(1.2e6, 0.5)), 4e6)
    model = TunnelModel(mesh, ground, stages=[Dig(), Release(0.7), Release()], smoothing_length=0.2)
    usual = model.solve().ground.displacement
    monkeypatch.setattr(system, "MOST_UNKNOWNS_APART", 0)
    assert (model.solve().ground.displacement == usual).all()


def test_a_strength_refuses_a_stiffness_of_another_shape():
    for strength in (UnifiedStrength(1e6, 0.5), HoekBrownStrength(5e7, 2, 1e-3, 0.5)):
        with pytest.raises(ValueError, match="shape"):
            strength.project(np.array([[9e7, 1e6, 0]]), np.eye(2))


def test_a_strength_that_is_not_a_number_is_not_taken_for_infinite():
    rock = Plastic(Elastic(2e9, 1e9), UnifiedStrength(np.nan, 0.5))
    with pytest.raises(ArithmeticError, match="not a number"):
        rock.update(np.ones((1, 4)), 0, {"stress": np.zeros((1, 4))})


def test_every_benchmark_can_be_imported():
    folder = Path(__file__).resolve().parents[2] / "benchmarks"
    names = [path.stem for path in folder.glob("*.py") if path.stem != "kratos_hole"]
    subprocess.run([sys.executable, "-c", f"import {', '.join(names)}"], cwd=folder, check=True)


def test_constants_or_a_mask_for_other_points_are_refused():
    solid, state = Elastic(1e9, 1e9), {"stress": np.zeros((3, 4))}
    short = Plastic(solid, UnifiedStrength(np.ones(2), 0.5))
    for material in (short, Unyielding(solid, np.ones(5, bool)), Zoned([solid], np.zeros(2, int))):
        with pytest.raises(ValueError, match=r"shape|zones"):
            material.update(np.ones((3, 4)), 0, state)


@pytest.mark.parametrize(
    "rock", [{}, {"kelvin_shear_modulus": "1 GPa", "kelvin_viscosity": "1e15 Pa*s"}]
)
def test_layers_zones_and_the_deep_rock_each_get_their_own_points(rock):
    """Each point's stiffness is its own layer's or zone's, wherever it stands in the mesh."""
    given = {"bulk_modulus": "9 GPa", "unit_weight": "20 kN/m3"}
    data = {"kind": "deep-tunnel", "tunnel": {"radius": "1 m"}, "stress": {"depth": "10 m"}}
    data["layers"] = [given | {"thickness": "10 m", "shear_modulus": "1 GPa"}]
    data["rock"] = given | rock | {"shear_modulus": "2 GPa"}
    case = load_case(data | ({"stages": [{"release": 1, "wait": "1 d"}]} if rock else {}))
    mesh = section_mesh(Section("circle", 2, 2), Box(10, 60, 60), 12, 8)
    mesh = replace(mesh, zones={"weak": np.arange(0, len(mesh.cells), 3)})
    ground = MeshedGround(mesh, replace(ground_of(case, False), zones={"weak": Elastic(9e9, 5e8)}))
    expected = np.where(ground.rock.positions[..., 1] > 0, 1e9, 2e9)
    expected[::3] = 5e8
    assert ground.elastic_tangents()[0][:, 3, 3] == pytest.approx(expected.ravel())
