"""An archive: one zip file, whose manifest has its format and the checksum of every member."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from stockflow.archives.provenance import Record, now
from stockflow.errors import InputError
from stockflow.tables.input_files import read_input
from stockflow.writing import replacing

ARCHIVE_FORMAT = 1
MANIFEST = "archive.json"
Series = dict[str, list[pd.DataFrame]]


@dataclass(frozen=True)
class BaseCase:
    """The first scenario: its settings in full, and the tables of its fit."""

    name: str
    model: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Archive:
    """An assessment as it was. `files` are its results, by their paths in its folder."""

    label: str
    provenance: Record
    series: Series
    base: BaseCase | None
    files: Mapping[str, bytes]


def archive_path(working_folder: Path, assessment: str, label: str) -> Path:
    """Where a new archive goes. A label that is taken, or is no name for a file, is refused."""
    if not re.fullmatch(r"[A-Za-z0-9]([\w.-]{0,98}[A-Za-z0-9])?", label, re.ASCII):
        raise InputError(
            f'"{label}" cannot be a label.\n'
            "Use letters and digits, with any of . _ - between them, as in 2025 or 2025-final."
        )
    path = working_folder / "archives" / assessment / f"{label}.zip"
    _refuse_taken(path)
    return path


def write_archive(path: Path, archive: Archive) -> None:
    """Store it whole or not at all, and never over another."""
    members = {f"results/{name}": content for name, content in archive.files.items()}
    for kind, tables in archive.series.items():
        for place, table in enumerate(tables):
            members[f"series/{kind}/{place}.parquet"] = table.to_parquet(index=False)
    for name, table in archive.base.tables.items() if archive.base else ():
        members[f"base_case/{name}.parquet"] = table.to_parquet(index=False)
    manifest = {
        "format": ARCHIVE_FORMAT,
        "label": archive.label,
        "archived": now(),
        "base_case": archive.base and {"name": archive.base.name, "model": archive.base.model},
        "provenance": archive.provenance,
        "members": {name: hashlib.sha256(content).hexdigest() for name, content in members.items()},
    }
    with replacing(path) as partial:
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr(MANIFEST, json.dumps(manifest, indent=1))
            for name, content in members.items():
                file.writestr(name, content)
        _refuse_taken(path)


def read_archive(path: str | Path) -> Archive:
    """An archive of this format or an earlier one, with every checksum verified."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_input(str(path)))) as file:
            manifest = json.loads(file.read(MANIFEST))
            if manifest["format"] > ARCHIVE_FORMAT:
                raise InputError(
                    f"{path}: this archive has format {manifest['format']}, and this stockflow "
                    f"reads up to {ARCHIVE_FORMAT}.\nUpgrade stockflow."
                )
            members = {name: file.read(name) for name in manifest["members"]}
        for name, content in members.items():
            if hashlib.sha256(content).hexdigest() != manifest["members"][name]:
                raise ValueError(f"{name} is not as it was stored")
        return _unpacked(manifest, members)
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
        *(KeyError, TypeError, ValueError),
    ) as error:
        raise InputError(
            f"{path}: this is not an archive, or it is damaged ({error}).\n"
            "Give a file that `stockflow archive` wrote, or restore it from a copy."
        ) from None


def _unpacked(manifest: Record, members: Mapping[str, bytes]) -> Archive:
    series: Series = {}
    files, fit = {}, {}
    for name, content in members.items():
        folder, _, rest = name.partition("/")
        if folder == "results":
            files[rest] = content
        elif folder == "series":
            series.setdefault(rest.partition("/")[0], []).append(_table(content))
        else:
            fit[rest.removesuffix(".parquet")] = _table(content)
    named = manifest["base_case"]
    base = BaseCase(named["name"], named["model"], fit) if named else None
    return Archive(manifest["label"], manifest["provenance"], series, base, files)


def _table(content: bytes) -> pd.DataFrame:
    return pd.read_parquet(io.BytesIO(content), use_threads=False)


def _refuse_taken(path: Path) -> None:
    for other in path.parent.glob("*.zip"):
        if other.name.casefold() == path.name.casefold():
            raise InputError(
                f"{other.as_posix()} exists, and an archive is never replaced.\n"
                "Choose another label, or move that file away."
            )
