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

    imports = commands.add_parser("import", help="make a working folder from Lowestoft files")
    imports.add_argument("source", type=Path, metavar="SOURCE")
    imports.add_argument("folder", type=Path, metavar="FOLDER")
    imports.set_defaults(command=_import)

    check = commands.add_parser("check", help="list an assessment's problems, and what would run")
    check.add_argument("files", type=Path, nargs="+", metavar="FILE")
    check.set_defaults(command=_check)

    archive = commands.add_parser("archive", help="store finished results under a label")
    archive.add_argument("file", type=Path, metavar="FILE")
    archive.add_argument("label", metavar="LABEL")
    archive.set_defaults(command=_archive)

    given = parser.parse_args(arguments)
    try:
        return given.command(given)
    except (InputError, OSError) as error:
        print(lack_of_room(error) or error, file=sys.stderr)
        return 1


def _init(given: argparse.Namespace) -> int:
    return _say_made(given.folder, make_folder(given.folder, given.example))


def _import(given: argparse.Namespace) -> int:
    from stockflow.commands.importing import import_assessment

    settings, remarks = import_assessment(given.source, given.folder)
    for remark in remarks:
        print(f"- {remark}")
    return _say_made(given.folder, settings)


def _say_made(folder: Path, settings: str) -> int:
    print(f"Made {folder}. Its assessment is {settings}. In that folder, run:")
    print(f"    stockflow check {settings}\n    snakemake --cores 2")
    return 0


def _archive(given: argparse.Namespace) -> int:
    from stockflow.commands.archive import archive

    path = archive(given.file, given.label)
    print(f"Archived as {path.as_posix()}. Keep it safe, and do not publish it.")
    print("Next year, give it as previous_archive in the assessment's file.")
    return 0


def _check(given: argparse.Namespace) -> int:
    # This loads pandas, which the other commands need not wait for.
    from stockflow.commands.check import check

    passed = [check(file) for file in given.files]
    return 0 if all(passed) else 1
