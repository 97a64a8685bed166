"""Removing the results of levels, logbooks and sections that the settings no longer have."""

from collections.abc import Iterable
from pathlib import Path

from stockflow.jobs.catalogue import PUBLISHED

SINGLE_JOBS = (
    *("tables", "harvest", "ages", "length_frequencies", "gonads", "survival", "quota"),
    *("checks", "pooling", "changes", "bridge"),
)
KEYED_JOBS = (
    *("grooming", "allocation", "species_proportions", "vessel_tracks", "catch_rates"),
    *("combined_catch_rates", "fits", "examinations", "projections", "advice", "withheld"),
)
# Only what a job could have written. Anything else in the folder is the user's.
PATTERNS = (
    "posteriors/*.parquet",
    *(f"work/{stage}.zip" for stage in SINGLE_JOBS),
    *(f"work/{stage}/*.zip" for stage in KEYED_JOBS),
    *(f"confidential/{stage}/*.zip" for stage in ("groomed", "allocated", "shared")),
    *(f"confidential/tracks/*/{name}.csv" for name in ("polls", "days", "mixtures")),
    *(
        f"{folder}/{name}.csv"
        for folder in ("tables", "confidential/tables")
        for names in PUBLISHED.values()
        for name in names
    ),
)


def clear_stale(folder: Path, current: Iterable[str]) -> list[str]:
    """Keep the files or folders that `current` names, from `folder`. Returns what was removed."""
    kept = {folder / name for name in current}
    found = {file for pattern in PATTERNS for file in folder.glob(pattern)}
    stale = sorted(file for file in found if not {file, file.parent} & kept)
    for file in stale:
        file.unlink(missing_ok=True)
    return [file.relative_to(folder).as_posix() for file in stale]
