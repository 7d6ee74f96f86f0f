"""The `rockproof` command. Its modules are imported only when needed, so that it starts fast."""

import argparse
import atexit
import gc
import inspect
import os
import shlex
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import verification
from verification.arguments import parser
from verification.cases.errors import InputError, UnsolvedError
from verification.cases.text import printable

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    options = parser().parse_args(arguments)
    # The dense blocks here are too small for the threads of BLAS. The solver has its own.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    gc.set_threshold(100_000)  # importing and meshing make many objects and no garbage
    atexit.register(gc.freeze)  # nor is any worth collecting at the end
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        return _perform(options, shlex.join(["rockproof", *arguments]))
    except InputError as error:
        print(f"rockproof: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except (UnsolvedError, MemoryError) as error:
        print(f"rockproof: {printable(str(error) or 'out of memory')}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print("rockproof: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED


def _perform(options: argparse.Namespace, command: str) -> int:
    if options.command == "new":
        print(verification.template(options.kind), end="")
        return DONE

    from verification.methods import progress
    from verification.report.output import check_folder, json_text
    from verification.workflows import workers

    if options.out:
        check_folder(options.out)
    with progress.showing(), redirect_stdout(sys.stderr):  # a plug-in may print
        workers.load_plugins(options.plugin)
        outcome = _act(options)
    print(json_text(outcome.as_json()) if options.json else f"{outcome!r}\n", end="")
    failures = outcome.failures if options.command == "run" else {}
    if options.json and failures:
        print(
            "\n".join(f"rockproof: {name}: {reason}" for name, reason in failures.items()),
            file=sys.stderr,
        )
    if options.out and failures:
        print(f"rockproof: nothing was written to {printable(str(options.out))}", file=sys.stderr)
    elif options.out:
        outcome.save(options.out, command)
        page = Path(options.out, "README.md" if options.markdown else outcome.first_file)
        print(
            f"\nThe report is {printable(str(page))}",
            file=sys.stderr if options.json else sys.stdout,
        )
    return DONE if (outcome.satisfies_strict if options.strict else outcome.passed) else FAILED


def _act(options: argparse.Namespace) -> Any:
    """Each command is the function of its name, and each flag one of that function's arguments."""
    if options.markdown and not options.out:
        raise InputError("--markdown needs a folder; add --out DIR")
    action, given = getattr(verification, options.command), vars(options) | {"folder": options.out}
    names = [*inspect.signature(action).parameters]
    if "file_flags" in names:
        from verification.readers.choices import Choices

        names += Choices.__dataclass_fields__
    outcome = action(**{name: given[name] for name in names if name in given})
    if options.command == "run" and not (outcome.methods or outcome.failures):
        reasons = "; ".join(f"{name}: {reason}" for name, reason in outcome.skipped.items())
        raise InputError(f"{options.case}: --method: none applies ({reasons}); choose another")
    return outcome
