"""From raw logbook rows to clean records with their covariates."""

from collections.abc import Sequence

import pandas as pd
from pandas.api.types import is_string_dtype

from stockflow.data.logbooks.combining import combined
from stockflow.data.logbooks.covariates import CALENDAR_FACTORS, fishing_years, with_calendar
from stockflow.data.logbooks.eligibility import row_exclusions, with_exclusions
from stockflow.data.logbooks.enriching import enriched
from stockflow.data.logbooks.extracts import without_overlaps
from stockflow.data.logbooks.ledger import CATCH_COLUMNS, Ledger, count_unweighed
from stockflow.data.logbooks.linking import linked
from stockflow.data.logbooks.measures import as_whole_weight, filled
from stockflow.data.logbooks.ranges import limited, mended, rescaled
from stockflow.errors import InputError, listed
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import Logbook, Species
from stockflow.settings.sources import FishingYear
from stockflow.tables.notes import Notes
from stockflow.tables.records import look_up
from stockflow.tables.units import warn_of_heavy_catches
from stockflow.tables.years import with_fishing_years

# A logbook that misses this much of its first or last year may be incomplete.
QUIET_DAYS = 45


def species_groups(records: pd.DataFrame, species: Species, setting: str) -> pd.Series:
    """Whether each record is of the target, unspecified, of the others, or to be ignored."""
    meanings = {label: group for group, labels in species for label in labels}
    return look_up(records, "species", meanings, f"{setting}.species")


def groom(
    raw: pd.DataFrame,
    joins: Sequence[pd.DataFrame],
    logbook: Logbook,
    fishing_year: FishingYear,
    ledger: Ledger,
    notes: Notes,
    links: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """Clean records. Those unfit for catch rates stay, since their catch is still harvest."""
    records = raw if "catch" in raw else raw.assign(catch=float("nan"))
    ledger.change("read", records)
    _note_unweighed(records, logbook, notes)
    records, links = without_overlaps(records, links, logbook, fishing_year, ledger, notes)
    records = _without_repeats(records, logbook, ledger, notes)
    if logbook.links:
        links = [
            _links_without_repeats(table, number, records, logbook, ledger, notes)
            for number, table in enumerate(links)
        ]
        # First, so that an operation which caught only ignored species is one without catch.
        records = _without_ignored(records, logbook, ledger)
        records, links = linked(records, links, logbook, ledger, notes)
    records = with_fishing_years(records, logbook.counted_in, fishing_year, ledger.setting, notes)
    records = _sound_rows(records, links, logbook, ledger, notes)
    if logbook.species:
        records = _with_catch_by_group(records, logbook.species, ledger)
    records = with_calendar(records, fishing_year).astype({"year": int})
    pairs = zip(links, logbook.links, strict=True)
    links = [mended(table, link.added, logbook) for table, link in pairs]
    records = with_exclusions(records, row_exclusions(logbook), logbook, ledger, notes, links)
    if logbook.one_record_per:
        records = combined(records, links, logbook, ledger, notes)
    records = enriched(records.drop(columns="form", errors="ignore"), joins, logbook, ledger, notes)
    _require_records(records, ledger)
    _note_coverage(records, fishing_year, notes)
    if "date" in records:
        warn_of_heavy_catches(records["catch"], logbook.catch_unit, ledger.setting, notes)
    factors = [
        name for name in logbook.row_columns if name in records and is_string_dtype(records[name])
    ]
    notes.inform(f"The factors are: {listed([*CALENDAR_FACTORS, *factors], 30)}.")
    return records.reset_index(drop=True)


def _sound_rows(
    records: pd.DataFrame,
    links: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    """The rows that have a time and a catch, in whole weight and checked against their ranges."""
    for name in (name for name in ("date", "year") if name in records):
        records = ledger.drop_harvest(f"no {name}", records, records[name].isna(), notes)
    if not logbook.fill:
        records = ledger.drop_harvest("no catch figure", records, records["catch"].isna(), notes)
    records = ledger.drop_harvest("negative catch", records, records["catch"] < 0, notes)
    if not logbook.links:
        records = _without_ignored(records, logbook, ledger)
    if logbook.product_forms:
        records = as_whole_weight(records, logbook, ledger)
    records = rescaled(records, logbook.row_columns, logbook, ledger, links)
    others = [name for name in logbook.row_columns if name != "catch"]
    records = limited(records, others, logbook, ledger, notes, links)
    if logbook.fill:
        records = filled(records, logbook, ledger)
        records = ledger.drop_harvest("no catch figure", records, records["catch"].isna(), notes)
    records = limited(records, ["catch"], logbook, ledger, notes)
    _require_records(records, ledger)
    return records


def _require_records(records: pd.DataFrame, ledger: Ledger) -> None:
    if records.empty:
        time = "date" if "date" in records else "year"
        raise InputError(
            f"{ledger.setting}: no record has a {time} and a catch.\n"
            "Check its columns, and any ranges that drop records."
        )


def _note_unweighed(records: pd.DataFrame, logbook: Logbook, notes: Notes) -> None:
    if logbook.fill and (unweighed := count_unweighed(records)):
        notes.inform(
            f"{unweighed} rows have fish or cartons and no weight. The grooming table's tonnes "
            "leave them out until the steps that fill their weight."
        )


def _without_repeats(
    raw: pd.DataFrame, logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    repeated, records = raw["fingerprint"].duplicated(), raw.drop(columns="fingerprint")
    if logbook.drop_duplicates:
        return ledger.drop("repeated rows", records, repeated)
    _note_repeats(repeated, "rows", notes)
    return records


def _links_without_repeats(
    table: pd.DataFrame,
    number: int,
    records: pd.DataFrame,
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    repeated, table = table["fingerprint"].duplicated(), table.drop(columns="fingerprint")
    rows = f"rows of {listed(logbook.links[number].added)}"
    if logbook.drop_duplicates:
        ledger.change(f"repeated {rows} unused", records, int(repeated.sum()))
        return table[~repeated]
    _note_repeats(repeated, rows, notes)
    return table


def _note_repeats(repeated: pd.Series, rows: str, notes: Notes) -> None:
    if repeated.any():
        notes.warn(
            f"{repeated.sum()} {rows} repeat another in every column, and are kept. "
            "Set drop_duplicates if they are one record entered twice."
        )


def _without_ignored(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    if logbook.species is None:
        return records
    groups = species_groups(records, logbook.species, ledger.setting)
    return ledger.drop("ignored species", records, groups == "ignore")


def _with_catch_by_group(records: pd.DataFrame, species: Species, ledger: Ledger) -> pd.DataFrame:
    """Like catch, number and cartons are then those of the target alone."""
    groups = species_groups(records, species, ledger.setting)
    pairs = zip(CATCH_COLUMNS, ("target", "unspecified", "others"), strict=True)
    weights = {name: records["catch"].where(groups == group, 0.0) for name, group in pairs}
    counts = {n: records[n].where(groups == "target", 0.0) for n in MEASURES[1:] if n in records}
    return records.assign(**weights, **counts)


def _note_coverage(records: pd.DataFrame, fishing_year: FishingYear, notes: Notes) -> None:
    first, last = records["year"].min(), records["year"].max()
    if gaps := sorted(set(range(first, last)) - set(records["year"].unique())):
        notes.warn(f"There are no records for {listed(gaps)}.")
    if "date" in records:
        quiet = pd.Timedelta(days=QUIET_DAYS)
        for word, date, beyond, year in (
            ("start", records["date"].min(), -quiet, first),
            ("stop", records["date"].max(), quiet, last),
        ):
            if fishing_years(pd.Series([date + beyond]), fishing_year)[0] == year:
                notes.warn(
                    f"The records {word} in {date:%B %Y}, so the year {year} may be incomplete."
                )
