import runpy
from pathlib import Path

import pytest

import verification


@pytest.fixture
def seeded(monkeypatch):
    monkeypatch.setattr(
        verification, "entry", lambda *_, **__: lambda gather: gather, raising=False
    )
    return runpy.run_path(str(Path(__file__).with_name("seeded.py")))


def test_every_fault_still_has_its_one_place_in_the_source(seeded):
    for fault in seeded["FAULTS"]:
        assert (seeded["ROOT"] / fault.file).read_text("utf-8").count(fault.right) == 1, fault.name


def test_a_fault_is_caught_and_a_harmless_change_is_not(seeded):
    fault = seeded["FAULTS"][-1]
    assert seeded["caught_by"](fault) == ["loosening-formulas"]
    assert seeded["caught_by"](fault._replace(wrong=fault.right)) == []
