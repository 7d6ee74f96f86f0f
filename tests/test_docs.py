import re
import shlex
import shutil
import subprocess
import sys
import typing
from pathlib import Path

import pytest

from verification.cases.rocks.model import MODELS
from verification.cases.table import Case, Table
from verification.studies.registry import KINDS, study_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_every_command_and_example_runs(page, tmp_path):
    """All but the lines that install, or that run these tests or the benchmarks."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def python(*arguments, status=0):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    for language, code in blocks(page):
        if language == "python":
            python("-c", code)
        elif language != "sh":
            first, _, content = code.partition("\n")
            assert first.startswith("# file: ")
            (tmp_path / first.removeprefix("# file: ")).write_text(content, "utf-8")
        for line in code.splitlines() if language == "sh" else ():
            command, _, target = line.partition(" > ")
            program, *arguments = shlex.split(command, comments=True)
            assert program in ("rockproof", "make", "pip", "python", "python3", "source")
            if program == "rockproof":
                out = python("-m", "verification", *arguments, status=int("exit status 1" in line))
                if target:
                    (tmp_path / target.split()[0]).write_text(out, "utf-8")


def test_every_example_is_used_in_the_docs():
    everything = "".join(code for page in PAGES for _, code in blocks(page))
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
            yield from inner if inner and issubclass(annotation, Case) else {name, *inner}
    for argument in typing.get_args(annotation):
        yield from keys_of(argument)


def test_the_case_reference_has_every_key_and_no_other():
    tables = [study_of(kind).case for kind in KINDS]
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
        for name in table.model_fields.keys() - keys
    )


def test_methods_and_public_names_are_all_listed():
    assert all(
        f"`{name}`" in text_of("command.md") for kind in KINDS for name in study_of(kind).methods
    )
    for package in ("analytic", "meshes", "fem", "verification"):
        row = re.search(rf"^\| `{package}` \|(.*)", text_of("python.md"), re.M)[1]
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
