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
        if case:
            sub.add_argument("case", metavar="CASE", type=Path, help="a case file in TOML")
        sub.add_argument(
            "--out",
            metavar="DIR",
            type=Path,
            required=needs_folder,
            help="write the report and data here",
        )
        sub.add_argument(
            "--json", action="store_true", help="print one JSON object, in SI, and nothing else"
        )
        sub.add_argument(
            "--plugin",
            metavar="FILE",
            action="append",
            default=[],
            help="import this Python file first",
        )
        return sub.add_argument

    new = commands.add_parser("new", help="print a commented case")
    new.add_argument("kind", metavar="KIND", help="deep-tunnel, creep or loosening")

    add = command("run", "solve a case by every method that applies, and compare them")
    add("--method", metavar="NAME", action="append", help="use only this method; may be repeated")

    add = command("verify", "run the catalogue of verified claims", case=False)
    add(
        "names",
        metavar="NAME",
        nargs="*",
        help="an entry, or the first word of several, such as creep",
    )
    add("--full", action="store_true", help="include the heavy entries")
    add("--markdown", action="store_true", help="write Markdown and SVG in place of HTML")

    add = command("compare", "compare another program's result, or readings, with the case")
    add(
        "file",
        metavar="FILE",
        type=Path,
        help="a table (CSV, text, xlsx) or a field file (VTU and others)",
    )
    add("--method", metavar="NAME", help="the reference (default: exact, or else finite elements)")
    add(
        "--tolerance",
        metavar="SHARE",
        default="2%",
        help="the largest error that passes, such as 0.005 or 0.5%% (default: 2%%)",
    )
    add(
        "--column",
        dest="columns",
        metavar="QUANTITY=HEADER",
        action=_Assign,
        help="say which column holds a quantity",
    )
    add(
        "--unit",
        dest="units",
        metavar="QUANTITY=UNIT",
        action=_Assign,
        help="a column's unit; length= and stress= cover several",
    )
    add(
        "--sign",
        choices=["compression-positive", "tension-positive"],
        help="the file's convention (default: compression-positive)",
    )
    add(
        "--centre",
        metavar="X,Y",
        help="the tunnel's centre in the file, in m; write --centre=-5,0 for a minus",
    )
    add(
        "--radial",
        choices=["inward", "outward"],
        help="positive radial displacement (default: outward if tension is positive)",
    )
    add("--plane", choices=["xy", "xz", "rz"], help="of the section; rz is an axisymmetric model")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="the text's encoding, if it is not recognised")
    add("--start", metavar="DATE", help="the date of excavation, for dated readings")
    add("--date-order", choices=["dmy", "mdy"], help="how to read a date such as 01/02/2024")

    add = command("sweep", "solve a case over a range of its inputs", needs_folder=True)
    add(
        "--vary",
        metavar="KEY=A..B:N",
        action=_Assign,
        required=True,
        help="N values from A to B, or a list A,B,C; may be repeated",
    )
    add(
        "--method",
        dest="methods",
        metavar="NAME",
        action="append",
        help="use only this method; may be repeated",
    )
    add(
        "--samples",
        metavar="N",
        type=count,
        help="a Latin hypercube of N points in place of the grid",
    )
    add("--seed", metavar="N", type=int, default=0, help="of the Latin hypercube (default: 0)")
    add(
        "--quantity",
        metavar="NAME",
        help="what the report draws (default: wall_displacement or roof_pressure)",
    )
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    command("design", "find the lightest bolt pattern that meets the case's limits")
    for name in ("verify", "sweep", "design"):
        commands.choices[name].add_argument(
            "--jobs", metavar="N", type=count, help="processes to use (default: one a core)"
        )
    top.set_defaults(strict=False)
    for name in ("run", "sweep", "design"):
        commands.choices[name].add_argument(
            "--strict",
            action="store_true",
            help="exit with status 1 also if the accuracy is uncertain or the design fails",
        )
    return top
