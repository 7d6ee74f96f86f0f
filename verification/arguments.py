"""The command's arguments and their help."""

import argparse
from pathlib import Path
from typing import Any


class _Assign(argparse.Action):
    """Gathers NAME=VALUE arguments into a dictionary."""

    def __call__(self, parser: Any, options: Any, text: Any, flag: str | None = None) -> None:
        name, equals, value = (part.strip() for part in text.partition("="))
        given = getattr(options, self.dest) or {}
        if not (name and equals and value) or name in given:
            parser.error(f"{flag} {text!r}: write {self.metavar}, and each name once")
        setattr(options, self.dest, {**given, name: value})


class _Version(argparse.Action):
    def __call__(self, parser: Any, *_: Any) -> None:
        from importlib.metadata import version

        print("rockproof", version("rockproof"))
        parser.exit()


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "rockproof",
        description=(
            "Solves a tunnel case by formula and by finite elements, and says how far apart they "
            "are and why."
        ),
        epilog="Exit status: 0 done; 1 a check failed or a solve did not converge; 2 bad input.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, case: bool = True, needs_folder: bool = False) -> Any:
        sub = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            allow_abbrev=False,
        )

        def add(name: str, value: str | None, meaning: str, **more: Any) -> None:
            sub.add_argument(name, help=meaning, **(more | {"metavar": value} if value else more))

        if case:
            add("case", "CASE", "a case file in TOML", type=Path)
        add("--out", "DIR", "write the report and data here", type=Path, required=needs_folder)
        add("--json", None, "print one JSON object, in SI, and nothing else", action="store_true")
        add("--plugin", "FILE", "import this Python file first", action="append", default=[])
        if name in ("run", "sweep"):
            meaning = "use only this method; may be repeated"
            add("--method", "NAME", meaning, dest="methods", action="append")
        if name in ("verify", "sweep", "design", "fit", "risk"):
            add("--jobs", "N", "processes to use (default: one a core)", type=count)
        if name in ("run", "sweep", "design", "fit"):
            meaning = "exit with status 1 also if the accuracy is uncertain, or a demand is not met"
            add("--strict", None, meaning, action="store_true")
        return add

    new = commands.add_parser("new", help="print a commented case")
    new.add_argument("kind", metavar="KIND", help="deep-tunnel, creep or loosening")

    command("draw", "check a case and draw it to scale, without solving it")
    command("run", "solve a case by every method that applies, and compare them")

    add = command("verify", "run the catalogue of verified claims", case=False)
    add("names", "NAME", "an entry, or the first word of several, such as creep", nargs="*")
    add("--full", None, "include the heavy entries", action="store_true")
    add("--markdown", None, "write Markdown and SVG in place of HTML", action="store_true")

    add = command("compare", "compare another program's result, or readings, with the case")
    add("file", "FILE", "a table (CSV, text, xlsx) or a field file (VTU and others)", type=Path)
    add("--method", "NAME", "the reference (default: exact, or else finite elements)")
    meaning = "the largest error that passes, such as 0.005 or 0.5%% (default: 2%%)"
    add("--tolerance", "SHARE", meaning, default="2%")
    add(
        "--stage", "N", "the stage of the case that the values are of (default: the last)", type=int
    )
    _add_file_flags(add)

    add = command("fit", "find the values of some keys at which the case meets measurements")
    add("file", "FILE", "readings in the tunnel, or laboratory tests", type=Path)
    meaning = "the keys to find, each perhaps with a range, such as 'rock.cohesion=1..5 MPa'"
    add("--free", "KEY[=LOW..HIGH]", meaning, nargs="+", action="extend", required=True)
    add(
        "--hold-back",
        "N",
        "keep the latest N readings, or a share such as 20%%, to test the forecast",
    )
    add("--until", "TIME", "the end of the forecast, such as '10 years'")
    meaning = "what movement is counted from (default: the first reading, if that is zero)"
    add("--zero", None, meaning, choices=["start", "first-reading"])
    meaning = "what a named gauge reads: a quantity, a place, or ignore; may be repeated"
    add("--gauge", "NAME=WHAT", meaning, dest="gauges", action=_Assign)
    meaning = "what a table of strengths holds: one peak a row, or whole curves"
    add("--rows", None, meaning, choices=["peaks", "curves"])
    _add_file_flags(add)

    add = command("sweep", "solve a case over a range of its inputs", needs_folder=True)
    meaning = "N values from A to B, or a list A,B,C; may be repeated"
    add("--vary", "KEY=A..B:N", meaning, action=_Assign, required=True)
    add("--samples", "N", "a Latin hypercube of N points in place of the grid", type=count)
    add("--seed", "N", "of the Latin hypercube (default: 0)", type=int, default=0)
    add("--quantity", "NAME", "what the report draws (default: wall_displacement or roof_pressure)")
    add("--scheduler", "ADDRESS", "run on this Dask cluster")

    add = command("risk", "find the chance that the design fails, given its [uncertain] keys")
    add("--seed", "N", "of the draws (default: 0)", type=int, default=0)
    add("--scheduler", "ADDRESS", "run on this Dask cluster")
    meaning = "exit with status 1 also if the interval spans more than a factor of 2"
    add("--strict", None, meaning, action="store_true")

    command("design", "find the lightest bolt pattern that meets the case's limits")
    add = command("export", "write the case as another program's input", needs_folder=True)
    add("--to", "TARGET", "flac3d, abaqus, calculix, opengeosys or flac3d-grid", required=True)
    top.set_defaults(strict=False, markdown=False)
    return top


def _add_file_flags(add: Any) -> None:
    """How to read a result file."""
    meaning = "say which column holds a quantity"
    add("--column", "QUANTITY=HEADER", meaning, dest="columns", action=_Assign)
    meaning = "a column's unit; length= and stress= cover several"
    add("--unit", "QUANTITY=UNIT", meaning, dest="units", action=_Assign)
    meaning = "the file's convention (default: its program's, or else compression-positive)"
    add("--sign", None, meaning, choices=["compression-positive", "tension-positive"])
    add("--centre", "X,Y", "the tunnel's centre in the file, in m; write --centre=-5,0 for a minus")
    meaning = "positive radial displacement (default: outward if tension is positive)"
    add("--radial", None, meaning, choices=["inward", "outward"])
    add(
        "--plane",
        None,
        "of the section; rz is an axisymmetric model",
        choices=["xy", "xz", "yz", "rz"],
    )
    add("--sheet", "NAME", "the sheet of a workbook")
    add("--encoding", "NAME", "the text's encoding, if it is not recognised")
    add("--start", "DATE", "the date of excavation, for dated readings")
    add("--date-order", None, "how to read a date such as 01/02/2024", choices=["dmy", "mdy"])
    add("--step", "STEP", "the step to read, by its name or number (default: the last)")
    meaning = "set aside a column, an array, a quantity or the word rows; may be repeated"
    add("--ignore", "NAME", meaning, action="append")
    add("--negate", "QUANTITY", "reverse this column's sign; may be repeated", action="append")
