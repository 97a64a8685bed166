"""The record of a run: its code, packages, settings, seed and inputs."""

import json
import platform
import subprocess
import tomllib
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import Any

from stockflow.digests import LIBRARY, PACKAGES, installed_version, library_digest

RESULTS_FORMAT = 1
# Its settings and file names may name vessels.
WHOLE_RECORD = "confidential/provenance.json"
Record = Mapping[str, Any]


def describe_inputs(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings and files of a job's `settings`, with each path cut to its file's name."""
    checksums, inputs = settings["checksums"], []
    for keys, paths in _file_lists(settings["whole"], checksums):
        inputs += [
            {"setting": ".".join(keys), "file": name, "sha256": checksums[path]}
            for path, name in zip(paths, short_names(paths), strict=True)
        ]
    whole, given = (_without_folders(settings[key], checksums) for key in ("whole", "given"))
    return {"settings": whole, "settings_given": given, "inputs": inputs}


def describe_run(settings: Mapping[str, Any]) -> Record:
    """The whole record."""
    return {
        "format": RESULTS_FORMAT,
        "assessment": settings["name"],
        "made": now(),
        "code": {
            "version": own_version(),
            "source_digest": library_digest(),
            "git_commit": git_commit(),
        },
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "packages": {name: installed_version(name) for name in sorted(PACKAGES)},
        "seed": settings["whole"]["seed"],
    } | describe_inputs(settings)


def now() -> str:
    """To the second, in UTC."""
    return datetime.now(UTC).isoformat(timespec="seconds")


def short_names(paths: list[str]) -> list[str]:
    """The files' names, with only as many folders as tell them apart."""
    parts = [PurePosixPath(path).parts for path in paths]
    for depth in range(1, max(map(len, parts))):
        if len(set(names := ["/".join(one[-depth:]) for one in parts])) == len(paths):
            return names
    return paths


def own_version() -> str | None:
    """A checkout runs its own library, whichever is installed."""
    project = LIBRARY.parents[1] / "pyproject.toml"
    if LIBRARY.parent.name == "workflow" and project.is_file():
        return tomllib.loads(project.read_text(encoding="utf-8")).get("project", {}).get("version")
    return installed_version("stockflow")


def git_commit(library: Path = LIBRARY) -> str | None:
    """That of the checkout, or of the git address that pip installed from."""
    # An installed package may lie inside the user's own repository, which says nothing of it.
    if library.parent.name == "workflow" and (library.parents[1] / ".git").exists():
        commit = _git(library, "rev-parse", "HEAD")
        edited = commit and _git(library.parent, "status", "--porcelain", ".")
        return f"{commit} with changes" if edited else commit
    for file in library.parent.glob("stockflow-*.dist-info/direct_url.json"):
        return json.loads(file.read_bytes()).get("vcs_info", {}).get("commit_id")
    return None


def _git(folder: Path, *arguments: str) -> str | None:
    try:
        command = ["git", "--no-optional-locks", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace").strip()


def _is_files(value: Any, files: Mapping[str, str]) -> bool:
    listed = isinstance(value, list) and bool(value)
    return listed and all(isinstance(item, str) and item in files for item in value)


def _file_lists(
    value: Any, files: Mapping[str, str], keys: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    if _is_files(value, files):
        yield keys, value
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _file_lists(inner, files, (*keys, str(key)))


def _without_folders(value: Any, files: Mapping[str, str]) -> Any:
    if _is_files(value, files):
        return short_names(value)
    if isinstance(value, dict):
        return {key: _without_folders(inner, files) for key, inner in value.items()}
    return [_without_folders(one, files) for one in value] if isinstance(value, list) else value
