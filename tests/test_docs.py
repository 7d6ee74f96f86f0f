import filecmp
import re
import typing
from pathlib import Path

import pytest

from verification.cases.reading import KINDS
from verification.cases.rocks.model import MODELS
from verification.cases.table import Case, Table
from verification.methods.solving import methods_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


SECTIONS = ("drained", "highway", "horseshoe", "metro", "road", "shield", "softening", "twin")
QUICKER = dict.fromkeys([*SECTIONS, "final-lining"], "[mesh]\nlevels = 1\n")
STORED = ROOT / "tests" / "released" / "format-1"
LATEST = STORED.with_name("0323204")


def as_released(code):
    """test_packaging.py shows that the two modules have the same objects."""
    return code.replace("from rockproof import", "from verification import")


def is_released(line):
    """Whether the tests of the released manual run this very line, on the same example."""
    if f"\n{as_released(line).strip()}\n" in (LATEST / "python.md").read_text("utf-8"):
        return all(
            as_released((ROOT / name).read_text("utf-8")) == (STORED / name).read_text("utf-8")
            for name in re.findall(r"examples/[\w.-]+", line)
        )
    released = any(line in page.read_text("utf-8") for page in STORED.glob("programs/*.md"))
    if re.match(r"rockproof (verify [^.]*$|run (tunnel|opening)\.toml)", line):
        return released  # these take no example, but an entry or what `new` prints
    example = re.match(r"rockproof (?:run|sweep|design) (examples/\S+)", line)
    if example and (latest := LATEST / example[1]).stem in SECTIONS and latest.exists():
        return filecmp.cmp(ROOT / example[1], latest, shallow=False)
    return (
        example and released and filecmp.cmp(ROOT / example[1], STORED / example[1], shallow=False)
    )


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_every_command_and_example_runs(page, follow):
    follow(page, ROOT / "examples", QUICKER, is_released)


def test_every_example_is_used_in_the_docs():
    everything = "".join(
        part for page in PAGES for part in page.read_text("utf-8").split("```")[1::2]
    )
    assert [
        path.name
        for path in (ROOT / "examples").glob("*.*")
        if f"examples/{path.name}" not in everything
    ] == []


def keys_of(annotation):
    """The keys of a table and of all tables inside it; a table's own name has a heading instead."""
    if isinstance(annotation, type) and issubclass(annotation, Table):
        for name, field in annotation.model_fields.items():
            inner = set(keys_of(field.annotation))
            yield from (
                inner if inner and issubclass(annotation, Case) else {field.alias or name, *inner}
            )
    for argument in typing.get_args(annotation):
        yield from keys_of(argument)


def test_the_case_reference_has_every_key_and_no_other():
    tables = list(KINDS.values())
    keys = {key for table in [*tables, *MODELS.values()] for key in keys_of(table)} - {"rock"}
    text = text_of("case-files.md")
    listed = {
        key
        for cell in re.findall(r"^\| (`.*?) \|", text, re.M)
        for key in re.findall(r"`(\w+)`", cell)
    }
    assert listed <= keys
    assert keys <= set(re.findall(r"`(\w+)`", text))
    assert all(
        re.search(rf"\[{name}[.\]]", text)
        for table in tables
        for name in {field.alias or key for key, field in table.model_fields.items()} - keys
    )


def test_methods_and_public_names_are_all_listed():
    assert all(f"`{name}`" in text_of("command.md") for kind in KINDS for name in methods_of(kind))
    for package in ("analytic", "meshes", "fem", "verification"):
        row = re.search(rf"^\| [^|]*`{package}` \|(.*)", text_of("python.md"), re.M)[1]
        assert set(re.findall(r"`(\w+)`", row)) == set(__import__(package).__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w-]", "", text.lower().replace(" ", "-")) for text in headings
            ]
