"""Choosing the importer for a folder."""

from pathlib import Path

from stockflow.errors import InputError, listed
from stockflow.importers.imported import Imported
from stockflow.importers.lowestoft.assessment import import_lowestoft


def import_folder(source: Path, name: str) -> Imported:
    """The assessment called `name`, from a folder of another program's files."""
    if not source.is_dir():
        raise InputError(f"{source} is not a folder.\nName the folder that holds the input files.")
    files = sorted(file.name for file in source.iterdir())
    if found := [file for file in files if file.lower().endswith((".ss", ".ss_new"))]:
        raise InputError(
            f"{source} holds a Stock Synthesis model ({listed(found)}), which cannot be imported.\n"
            "Name a folder of Lowestoft files, or write the settings by hand."
        )
    return import_lowestoft(source, name)
