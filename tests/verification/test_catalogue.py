import pytest

from verification import InputError, verify
from verification.catalogue import entry as entries
from verification.catalogue import runner
from verification.catalogue.audit import Audit
from verification.catalogue.runner import run_entry, select


@pytest.mark.parametrize("name", select([], full=False))
def test_entry(name):
    outcome = run_entry(name)
    assert not outcome.failure
    assert [check for check in outcome.evidence.checks if not check.passed] == []


@pytest.mark.parametrize(
    "gather",
    [
        lambda evidence: None,
        lambda evidence: 1 / 0,
        lambda evidence: evidence.close("value", 1.01, 1, 1e-3),
        lambda evidence: evidence.close("value", float("nan"), 1, 1e-3),
        lambda evidence: Audit(evidence).reproduced("value", "1.077", 1.092),
        lambda evidence: Audit(evidence).differs("value", "1.077", 1.077, "none"),
    ],
)
def test_an_empty_broken_or_wrong_entry_fails(monkeypatch, rockproof, gather):
    monkeypatch.setattr(entries, "ENTRIES", {})
    monkeypatch.setattr(runner, "ENTRIES", entries.ENTRIES)
    entries.entry("mine", "nowhere")(gather)
    status, out, _ = rockproof("verify", "mine")
    assert status == 1
    assert "Failed: mine." in out


def test_names_choose_entries_or_subjects():
    assert select(["parts", "robustness"], full=False) == [
        "parts-elastic",
        "parts-unstressed",
        "robustness",
    ]
    with pytest.raises(InputError, match="did you mean tunnel-exact"):
        select(["tunel-exact"], full=False)


def test_the_markdown_report_has_the_same_bytes_from_any_process(tmp_path):
    names = ["softening-exact", "tunnel-hole"]
    for jobs in (1, 2):
        verify(names, markdown=True, jobs=jobs).save(tmp_path / str(jobs))
    first, second = (
        {path.name: path.read_bytes() for path in (tmp_path / jobs).rglob("*.*")} for jobs in "12"
    )
    assert "tunnel-hole-1.svg" in first
    assert first == second
