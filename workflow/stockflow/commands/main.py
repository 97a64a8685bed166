"""The command line."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from stockflow.commands.folders import examples, make_folder
from stockflow.errors import InputError
from stockflow.writing import lack_of_room


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="stockflow", description="Fisheries stock assessment.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    init = commands.add_parser("init", help="make a working folder")
    init.add_argument("folder", type=Path, metavar="FOLDER")
    init.add_argument(
        "--example", metavar="NAME", help=f"in place of the starter: {', '.join(examples())}"
    )
    init.set_defaults(command=_init)

    check = commands.add_parser("check", help="list an assessment's problems, and what would run")
    check.add_argument("files", type=Path, nargs="+", metavar="FILE")
    check.set_defaults(command=_check)

    given = parser.parse_args(arguments)
    try:
        return given.command(given)
    except (InputError, OSError) as error:
        print(lack_of_room(error) or error, file=sys.stderr)
        return 1


def _init(given: argparse.Namespace) -> int:
    settings = make_folder(given.folder, given.example)
    print(f"Made {given.folder}. Its assessment is {settings}. In that folder, run:")
    print(f"    stockflow check {settings}\n    snakemake --cores 2")
    return 0


def _check(given: argparse.Namespace) -> int:
    # This loads pandas, which the other commands need not wait for.
    from stockflow.commands.check import check

    passed = [check(file) for file in given.files]
    return 0 if all(passed) else 1
