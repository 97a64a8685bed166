"""A logbook's records once each, where its extracts overlap."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.covariates import fishing_years
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.reading import PRIVATE_COLUMNS
from stockflow.errors import listed
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import Extracts, FishingYear
from stockflow.tables.extracts import TIMES, Identity, find_overlap
from stockflow.tables.notes import Notes

STEP = "repeated or revised in a later extract"
# Columns that number the parts of a day, or the records themselves.
SERIAL_COLUMNS = ("record", "operation", "event", "shot", "tow", "haul", "set")


def without_overlaps(
    records: pd.DataFrame,
    links: Sequence[pd.DataFrame],
    logbook: Logbook,
    fishing_year: FishingYear,
    ledger: Ledger,
    notes: Notes,
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The catch rows and the linked tables, with a later extract's rows for earlier ones."""
    settings: list[Extracts] = [logbook, *logbook.links]
    tables = [table.reset_index(drop=True) for table in (records, *links)]
    if all(len(files.file) == 1 for files in settings):
        return records, list(links)
    years, kept = _years(tables, logbook, fishing_year), []
    for number, (table, files, year) in enumerate(zip(tables, settings, years, strict=True)):
        setting = f"{ledger.setting}.links.{number - 1}" if number else ledger.setting
        _warn_of_lost_zeros(table, setting, notes)
        overlap = find_overlap(table, files, _identity(files, logbook), year, setting, notes)
        kept.append(overlap.applied(table))
        replaced = overlap.successors.index
        if len(replaced) and number:
            rows = f"rows of {listed(logbook.links[number - 1].added)}"
            ledger.change(f"{rows} {STEP}", kept[0], len(replaced))
        elif len(replaced):
            # One step for both kinds, since the tonnes of a lone revision are one fisher's catch.
            ledger.supersede(STEP, table.loc[replaced], len(overlap.revised), kept[0])
    return kept[0], kept[1:]


def _identity(files: Extracts, logbook: Logbook) -> Identity:
    named = {*PRIVATE_COLUMNS, *SERIAL_COLUMNS, *logbook.one_record_per, *logbook.effort_per}
    named |= {name for link in logbook.links for name in link.by}
    names = [name for name in files.columns if name in named and name not in TIMES]
    return Identity(names, "date" in files.columns and not PRIVATE_COLUMNS.isdisjoint(names))


def _years(
    tables: Sequence[pd.DataFrame], logbook: Logbook, fishing_year: FishingYear
) -> list[pd.Series]:
    """Each row's fishing year. A table that has no time takes it from one that it is linked to."""

    def own(table: pd.DataFrame) -> pd.Series:
        if "year" not in table and "date" in table:
            return fishing_years(table["date"], fishing_year).astype(float)
        return table.get("year", pd.Series(index=table.index, dtype=float))

    years = [own(table) for table in tables]
    # Up the links and down again, so that the year reaches every table.
    for link in (*reversed(logbook.links), *logbook.links):
        sharing = [n for n, table in enumerate(tables) if set(link.by) <= set(table)]
        known = pd.concat(tables[n][link.by].assign(**{"its year": years[n]}) for n in sharing)
        known = known.dropna().drop_duplicates(link.by, keep="last")
        for n in sharing:
            years[n] = years[n].fillna(tables[n][link.by].merge(known, how="left")["its year"])
    return years


def _warn_of_lost_zeros(table: pd.DataFrame, setting: str, notes: Notes) -> None:
    """A spreadsheet saves 007 as 7, so that one extract's vessels are unknown to the next."""
    for name in sorted(PRIVATE_COLUMNS & set(table)):
        seen = table[["source_file", name]].drop_duplicates().dropna()
        seen["bare"] = seen[name].str.lstrip("0").str.removesuffix(".0")
        # A file that has both 007 and 7 shows that they are two.
        two = seen.loc[seen.duplicated(["source_file", "bare"]), "bare"]
        spellings = seen[~seen["bare"].isin(two)].groupby("bare")[name].nunique()
        if count := (spellings > 1).sum():
            notes.warn(
                f"{setting}: {count} labels of {name} have leading zeros in one file and not in "
                "another. They count as different, and so do their records. If a spreadsheet "
                "removed the zeros, export that file again."
            )
