"""The job that archives an assessment, and what its comparisons share."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from stockflow.archives.provenance import RESULTS_FORMAT, WHOLE_RECORD, Record, describe_inputs
from stockflow.archives.storage import Archive, BaseCase, Series, archive_path, write_archive
from stockflow.errors import InputError, listed
from stockflow.jobs.jobs import Job
from stockflow.tables.bundles import collect, read_bundle
from stockflow.tables.results import read_table
from stockflow.tables.series import LAYOUTS

FIT_TABLES = ("scenarios", "quantities", "trajectories", "position")
RUN_FIRST = "Run snakemake to its end, and then archive."


def archive_assessment(job: Job, label: str, page: str, receipt: str) -> None:
    """Store the results, and say where in the receipt."""
    path = store_results(job.settings, Path(page).parent, label)
    job.log.append(f"wrote {path.as_posix()}")
    print(f"Archived as {path.as_posix()}. Keep it safe, and do not publish it.", file=sys.stderr)
    Path(receipt).write_text(f"{path.as_posix()}\n", encoding="utf-8")


def store_results(settings: Mapping[str, Any], folder: Path, label: str) -> Path:
    """Archive the results in `folder`, if they were made from these settings and files."""
    path = archive_path(folder.parents[1], folder.name, label)
    names = ["provenance.json", WHOLE_RECORD, "report.html", *settings["results"]]
    needed = [*names, *settings["data"], *filter(None, [settings["fit"]])]
    if absent := [name for name in needed if not (folder / name).is_file()]:
        raise InputError(
            f"{folder.as_posix()} lacks {listed(absent, 3)}.\n"
            "Run snakemake with those files as targets, and then archive."
        )
    record = _read_record(folder / WHOLE_RECORD)
    current = describe_inputs(settings)
    if any(record[key] != current[key] for key in ("settings", "inputs")):
        raise InputError(
            f"The settings or data have changed since {folder.as_posix()} was made.\n{RUN_FIRST}"
        )
    base = settings["base"] and base_case(settings["base"], str(folder / settings["fit"]))
    series = stored_series([str(folder / name) for name in settings["data"]], "the archive")
    files = {name: (folder / name).read_bytes() for name in names}
    files["settings.yaml"] = Path(settings["file"]).read_bytes()
    write_archive(path, Archive(label, record, series, base, files))
    if base and (warning := failure_warning(folder / "tables" / "scenarios.csv", base.name)):
        print(warning, file=sys.stderr)
    return path


def failure_warning(scenarios: Path, base: str) -> str | None:
    """What to say of an archive whose base case is not ok. Its data are still worth keeping."""
    statuses = read_table(scenarios, labels=True).set_index("scenario")["status"]
    if statuses[base] == "ok":
        return None
    which = "its base case is not ok" if (statuses == "ok").any() else "no scenario is ok"
    return (
        f"Warning: this run is archived, but {which}. {base}: {statuses[base]}\n"
        "Next year's bridge starts from the base case. Mend it, and archive under a new label."
    )


def stored_series(bundles: Sequence[str], origin: str) -> Series:
    """Every series of these bundles, with `origin` in place of the path of its file."""
    found = collect(bundles, [f"series_{kind}" for kind in (*LAYOUTS, "at_age")])
    source = {"source_file": origin, "source_row": float("nan")}
    return {
        name.removeprefix("series_"): [table.assign(**source) for table in tables]
        for name, tables in found.items()
    }


def base_case(settings: Mapping[str, Any], fit: str) -> BaseCase:
    """From its name and model, and the bundle of its fit."""
    return BaseCase(settings["name"], settings["model"], read_bundle(fit, FIT_TABLES))


def _read_record(path: Path) -> Record:
    try:
        record = json.loads(path.read_bytes())
        is_newer = record["format"] > RESULTS_FORMAT
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path.as_posix()} is damaged.\nDelete it. {RUN_FIRST}") from None
    if is_newer:
        raise InputError(
            f"{path.as_posix()}: these results have format {record['format']}, and this stockflow "
            f"reads up to {RESULTS_FORMAT}.\nUpgrade stockflow."
        )
    return record
