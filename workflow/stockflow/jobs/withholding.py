"""The job that publishes a stage's guarded tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from stockflow.confidentiality.notes import (
    note_uncounted,
    note_withheld,
    warn_of_withheld_index,
    without_amounts,
    without_labels,
)
from stockflow.confidentiality.thin_rows import Custodian
from stockflow.confidentiality.withholding import withhold
from stockflow.data.logbooks.vessels import BEHIND, VESSEL_COLUMNS, is_identifying
from stockflow.jobs.jobs import Job
from stockflow.settings.confidentiality import Confidentiality
from stockflow.tables.bundles import collect, read_bundle, stack
from stockflow.writing import replacing


def publish_tables(
    job: Job, wholes: Sequence[str], series: Sequence[str], outputs: Mapping[str, str]
) -> None:
    """Write each table without its thin values. `series` are the bundles of those it repeats."""
    settings = Confidentiality(**job.settings["confidentiality"])
    custodian, lost = Custodian(settings, _yearly_counts(series), job.settings["uses"]), {}
    for path in wholes:
        name, whole = Path(path).stem, _read_text(path)
        table, count = withhold(name, whole, custodian)
        _write_text(outputs[name], table)
        lost[name] = count, len(whole)
        if name == "grooming":
            note_uncounted(whole, settings.fewest_vessels, job.notes)
        if name == "catch_rates" and len(table):
            for index, rows in table.groupby("series", sort=False):
                if (rows["value"] == "").all():
                    warn_of_withheld_index(str(index), settings.fewest_vessels, job.notes)
    note_withheld(lost, settings.fewest_vessels, job.notes)
    job.save(outputs["results"], {})


def publish_notes(
    job: Job, whole: str, withheld: Sequence[str], records: Sequence[str], output: str
) -> None:
    """Write the notes without names or thin amounts, and add those on what is withheld."""
    settings = Confidentiality(**job.settings["confidentiality"])
    table, _ = withhold("notes", _read_text(whole), Custodian(settings))
    if len(table):
        texts = table["text"].map(lambda text: without_amounts(text, settings.fewest_vessels))
        table["text"] = without_labels(texts, _names(records, settings.name_columns))
    _write_text(output, stack([table, *collect(withheld, ["notes"])["notes"]]))


def _names(bundles: Sequence[str], also: Sequence[str]) -> set[str]:
    names: set[str] = set()
    for bundle in bundles:
        records = read_bundle(bundle, ["records"])["records"]
        for column in records.select_dtypes(["string", "object"]):
            if column in (*VESSEL_COLUMNS, *also) or is_identifying(records[[column]], column):
                names.update(map(str, records[column].dropna().unique()))
    return names


def _yearly_counts(bundles: Sequence[str]) -> dict[tuple[str, str], pd.Series]:
    return {
        (kind.removeprefix("series_"), name): rows.set_index("year")[BEHIND].sort_index()
        for kind, tables in collect(bundles, ["series_index", "series_catch"]).items()
        for table in tables
        if BEHIND in table
        for name, rows in table.groupby("series")
    }


def _read_text(path: str) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, na_filter=False)


def _write_text(path: str, table: pd.DataFrame) -> None:
    """Not `write_csv`, which has made this text inert already."""
    with replacing(path) as partial:
        table.to_csv(partial, index=False, lineterminator="\n")
