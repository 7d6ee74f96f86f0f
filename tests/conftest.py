import os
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
