import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from verification.command import main

# The tests run in parallel processes; threads inside each would only compete.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
# Single cases of tests that are otherwise quick enough.
HEAVY = {
    *(
        f"test_its_examples_give_the_same_keys_and_numbers[{name}]"
        for name in ("drained", "highway", "softening", "twin")
    ),
    *(f"test_its_examples_give_the_same_numbers[{name}]" for name in ("face", "horseshoe")),
    "test_the_programs_of_its_manual_run_unchanged[studies.md]",
    "test_a_page_has_no_error_overflow_missing_figure_or_code_name[loosening]",
    "test_every_command_and_example_runs[segments.md]",
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.name in HEAVY:
            item.add_marker(pytest.mark.heavy)


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture
def rockproof(capsys):
    """Runs the command in this process; gives its status, standard output and standard error."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def follow(tmp_path, rockproof, monkeypatch):
    """Runs a page's code blocks, but for lines that install or run the tests or benchmarks."""

    def python(*arguments, status=0):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def command(*arguments, status):
        """In this process, which has imported all already. But a plug-in would stay loaded."""
        if "--plugin" in arguments:
            return python("-m", "verification", *arguments, status=status)
        monkeypatch.chdir(tmp_path)
        found, out, error = rockproof(*arguments)
        assert found == status, out + error
        return out

    def run_page(page, examples, quicker=None, elsewhere=lambda line: False):
        """quicker: for some examples, the tables to add so that they take less time.

        elsewhere: whether another test runs a line, or a block of Python.
        """
        shutil.copytree(examples, tmp_path / "examples")
        for name, tables in (quicker or {}).items():
            with (tmp_path / "examples" / f"{name}.toml").open("a", encoding="utf-8") as file:
                file.write(tables)
        blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
        assert blocks
        for language, code in blocks:
            if language == "python" and not elsewhere(code):
                python("-c", code)
            elif language not in ("python", "sh"):
                first, _, content = code.partition("\n")
                assert first.startswith("# file: ")
                (tmp_path / first.removeprefix("# file: ")).write_text(content, "utf-8")
            for line in code.splitlines() if language == "sh" else ():
                call, _, target = line.partition(" > ")
                program, *arguments = shlex.split(call, comments=True)
                assert program in ("rockproof", "make", "pip", "python", "python3", "source")
                if program == "rockproof" and not elsewhere(line):
                    out = command(*arguments, status=int("exit status 1" in line))
                    if target:
                        (tmp_path / target.split()[0]).write_text(out, "utf-8")

    return run_page
