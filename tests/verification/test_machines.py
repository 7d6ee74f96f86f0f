"""Faults of a machine, and Windows by simulation."""

import csv
import json
import multiprocessing
import sys
import time
from pathlib import Path

import pytest

from verification import InputError, UnsolvedError, sweep
from verification.cases import units
from verification.catalogue.cases import HOLE
from verification.report.output import csv_lines, publish
from verification.workflows import workers
from verification.workflows.sweeps import points
from verification.workflows.sweeps.journal import alone_in

STUDY = {"case": HOLE, "vary": {"rock.b": "0..1:3"}, "methods": ["exact"], "jobs": 1}


def test_a_second_sweep_in_a_folder_is_refused_while_the_first_runs(tmp_path):
    with alone_in(tmp_path), pytest.raises(InputError, match="another sweep is writing"):
        sweep(folder=tmp_path, **STUDY)
    assert sweep(folder=tmp_path, **STUDY).passed


def test_points_that_a_machine_lost_are_tried_again(tmp_path, monkeypatch):
    def no_memory(*_):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(points, "run", no_memory)
        assert not sweep(folder=tmp_path, **STUDY).passed
    old = {"point": 0, "rows": [{"status": "refused", "reason": "--plugin a.py: there is no such"}]}
    with (tmp_path / "points.jsonl").open("a") as file:
        print(json.dumps(old), file=file)
    found = sweep(folder=tmp_path, **STUDY)
    assert (found.resumed, found.passed, len([*found.rows()])) == (0, True, 3)


@pytest.mark.parametrize("lacks", ["rockproof", "the plug-in"])
def test_a_worker_that_lacks_something_stops_the_sweep_and_records_nothing(
    tmp_path, monkeypatch, lacks
):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        if lacks == "rockproof":
            client.run(lambda: __import__("sys").modules.update(verification=None))
        else:
            monkeypatch.setattr(workers, "_loaded", [str(tmp_path / "absent.py")])
        with pytest.raises(UnsolvedError, match="cannot solve points"):
            sweep(folder=tmp_path, scheduler=cluster.scheduler_address, **STUDY)
    assert len((tmp_path / "points.jsonl").read_text().splitlines()) == 1


def test_a_file_that_is_held_open_leaves_the_earlier_set_whole(tmp_path, monkeypatch):
    def files(text):
        return dict.fromkeys(["report.html", "results.csv", "z.json"], text)

    def replace(source, target, move=Path.replace):
        if "results.csv" in (source.name, target.name):
            raise PermissionError(13, "it is being used by another process")
        return move(source, target)

    publish(tmp_path, files("old"), "run")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match=r"results\.csv cannot be replaced.*close it"):
        publish(tmp_path, files("new"), "run")
    assert {path.name: path.read_text() for path in tmp_path.glob("[!.]*")} == files("old")


@pytest.mark.parametrize(
    ("cell", "shown"), [("2 ± 1 kN·m", "2 +/- 1 kN*m"), ("Тоннель", "Тоннель")]
)
def test_a_spreadsheet_shows_a_table_rightly(tmp_path, cell, shown):
    publish(tmp_path, {"a.csv": csv_lines(["name"], [[cell]])}, "run")
    data = (tmp_path / "a.csv").read_bytes()
    text = data.decode("utf-8-sig" if data.startswith(b"\xef\xbb\xbf") else "cp1252")
    assert [*csv.reader(text.splitlines())] == [["name"], [shown]]


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    def pool(count, *_):
        raise LookupError(count)

    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(LookupError, match="61"):
        next(workers.in_parallel(abs, [1], 128))


def test_workers_end_in_the_middle_of_a_task_when_no_more_is_wanted():
    """As after Ctrl-C. Otherwise this takes an hour."""
    outcomes = workers.in_parallel(time.sleep, [0, 3600, 3600], 2)
    next(outcomes)
    outcomes.close()
    assert not multiprocessing.active_children()


def test_a_broken_pint_is_not_called_an_unknown_unit(monkeypatch):
    monkeypatch.setitem(sys.modules, "pint", None)
    monkeypatch.setattr(units, "_registry", units._registry.__wrapped__)
    with pytest.raises(UnsolvedError, match=r"pint>=0\.24\.4"):
        units.quantity("3 ft", units.LENGTH)
