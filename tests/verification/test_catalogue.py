from pathlib import Path

import pytest

from verification import InputError, verify
from verification.catalogue import entry as entries
from verification.catalogue import runner
from verification.catalogue.audit import Audit
from verification.catalogue.papers import PAPERS
from verification.catalogue.runner import run_entry, select
from verification.report.document import Picture
from verification.workflows import fingerprints

HEAVY = {"loosening-blocks", "loosening-bracket", "loosening-jiangxi-road", "loosening-prandtl"}
HEAVY |= {"creep-paper-figures", "parts-elastic", "parts-unstressed", "smoothing-no-bias"}
HEAVY |= {"surface-safety", "surface-strip", "softening-friction"}
HEAVY |= {"creep-one-element", "measured-flysch", "surface-river"}
OF_THE_PAPERS = {name for paper in PAPERS for name in paper.entries}


@pytest.fixture
def own_entry(monkeypatch):
    """The decorator, for a catalogue that holds only what the test adds."""
    runner.all_entries()
    monkeypatch.setattr(entries, "ENTRIES", {})
    monkeypatch.setattr(runner, "ENTRIES", entries.ENTRIES)
    return lambda name, **options: entries.entry(name, "nowhere", **options)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.heavy] if name in HEAVY else [])
        for name in select([], full=False)
    ],
)
def test_entry(name):
    outcome = run_entry(name)
    assert not outcome.failure
    assert [check for check in outcome.unmet if check.name not in outcome.evidence.targets] == []
    assert bool(outcome.evidence.conclusions) == (name in OF_THE_PAPERS)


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
def test_an_empty_broken_or_wrong_entry_fails(own_entry, rockproof, gather):
    own_entry("mine")(gather)
    status, out, _ = rockproof("verify", "mine")
    assert status == 1
    assert "Failed: mine." in out


@pytest.mark.parametrize(("other", "status"), [(0, 0), (2, 1)])
def test_a_missed_target_is_said_first_and_only_a_listed_one_keeps_status_0(
    own_entry, rockproof, tmp_path, other, status
):
    @own_entry("mine")
    def gather(evidence):
        evidence.target("aim", 0.3, 0.1)
        evidence.at_most("other", other, 1)

    found, out, _ = rockproof("verify", "mine", "--markdown", "--out", tmp_path)
    first = "Failed: mine." if status else "Targets missed: mine. Passed: 0 of 1"
    assert (found, out.startswith(first)) == (status, True)
    report = (tmp_path / "README.md").read_text("utf-8").splitlines()
    assert first in report[2]
    assert "| Aim | 3.0e-01 | 1.0e-01 | MISSED |" in report
    assert not verify("mine", jobs=1).as_json()["entries"]["mine"]["passed"]


def test_the_papers_name_entries_that_exist():
    assert runner.all_entries().keys() >= OF_THE_PAPERS


def test_the_report_opens_with_the_papers_that_were_run_and_then_what_is_missed(own_entry):
    for name, error in {"creep-paper-claims": 0.5, "creep-elements": 2.5, "other": 0}.items():

        @own_entry(name)
        def gather(evidence, error=error):
            """A claim."""
            evidence.conclude(f"It is off by {error}.")
            evidence.at_most("error", error, 1)
            evidence.target("aim", error, 0.25)

    own_entry("broken")(lambda evidence: 1 / 0)
    files = verify(markdown=True, jobs=1).files("")
    opening, missed = files["README.md"].split("## Every entry")[0].split("## What is missed")
    assert [line for line in opening.splitlines() if line.startswith("## ")] == ["## Bolted creep"]
    assert "η2" in files["figures/bolted-creep-1.svg"]
    assert "It is off by 0.5." in opening
    assert "2.5" not in opening, "an entry that failed concludes nothing"
    assert "Not run for this report: creep-paper-impulse, validity-bolted-creep." in opening
    assert [line.split(" | ", 2)[2] for line in missed.splitlines() if line.startswith("| [")] == [
        "ZeroDivisionError: division by zero |  |  | FAIL |",
        "Error | 2.5 | 1 | FAIL |",
        "Aim | 2.5 | 0.25 | MISSED |",
        "Aim | 0.5 | 0.25 | MISSED |",
    ]


@pytest.mark.parametrize(
    ("between", "again"), [("nothing", "c d"), ("a cut file", "b a c d"), ("new code", "b a c d")]
)
def test_an_interrupted_run_resumes_with_the_same_code(
    own_entry, rockproof, monkeypatch, tmp_path, between, again
):
    source, out, started = tmp_path / "fem" / "law.py", tmp_path / "out", []
    source.parent.mkdir()
    source.write_text("1")
    monkeypatch.setattr(fingerprints, "ROOT", tmp_path)
    for name in "abcd":

        @own_entry(name, long=name == "b")
        def gather(evidence, name=name):
            started.append(name)
            if len(started) in (3, 4):
                raise MemoryError if name == "c" else KeyboardInterrupt
            evidence.close("value", 1.5, 2, 1)
            evidence.target("aim", float("nan"), 1)
            evidence.table(["Name"], [[name]])
            evidence.blocks.append(Picture("A caption.", "<svg/>"))

    command = "verify", "--jobs", "1", "--markdown", "--out", out
    assert rockproof(*command)[0] == 130
    if between == "a cut file":
        for path in out.rglob("*.json"):
            path.write_bytes(path.read_bytes()[:50])
    elif between == "new code":
        source.write_text("2")
    status, said, _ = rockproof(*command)
    assert (status, started) == (0, f"b a c d {again}".split())
    assert ("interrupted: 2 of these" in said) == (between == "nothing")
    resumed = (out / "README.md").read_bytes()

    assert not [*out.rglob("*.json")], "a run that is saved is never taken up again"
    rockproof(*command)
    assert (out / "README.md").read_bytes() == resumed


@pytest.mark.parametrize("name", ["highway.toml", "final-lining.toml"])
def test_the_catalogues_cases_are_the_examples(examples, name):
    stored = Path(runner.entries.__file__).with_name(name)
    assert stored.read_bytes() == (examples / name).read_bytes()


def test_names_choose_entries_or_subjects():
    assert select(["parts", "robustness"], full=False) == [
        "parts-elastic",
        "parts-unstressed",
        "robustness",
    ]
    with pytest.raises(InputError, match="did you mean tunnel-exact"):
        select(["tunel-exact"], full=False)


@pytest.mark.heavy
def test_the_markdown_report_has_the_same_bytes_from_any_process(tmp_path):
    names = ["softening-exact", "tunnel-hole"]
    for jobs in (1, 2):
        verify(names, markdown=True, jobs=jobs).save(tmp_path / str(jobs))
    first, second = (
        {path.name: path.read_bytes() for path in (tmp_path / jobs).rglob("*.*")} for jobs in "12"
    )
    assert "tunnel-hole-1.svg" in first
    assert first == second
