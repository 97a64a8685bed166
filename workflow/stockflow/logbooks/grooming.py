"""From raw logbook rows to clean records with their covariates."""

from collections.abc import Sequence

import pandas as pd
from pandas.api.types import is_string_dtype

from stockflow.errors import InputError, listed
from stockflow.logbooks.combining import combined
from stockflow.logbooks.covariates import (
    CALENDAR_FACTORS,
    fishing_years,
    with_calendar,
    with_joined,
    with_wind,
)
from stockflow.logbooks.ledger import CATCH_COLUMNS, Ledger
from stockflow.settings.logbooks import Logbook, Species
from stockflow.settings.sources import FishingYear
from stockflow.tables.expressions import derived
from stockflow.tables.notes import Notes
from stockflow.tables.records import look_up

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
) -> pd.DataFrame:
    """Clean records. Those with bad effort stay, since their catch is still harvest."""
    setting = f"logbooks.{ledger.logbook}"
    ledger.change("read", raw)
    records = _without_repeats(raw, logbook, ledger, notes)
    time = "date" if "date" in records else "year"
    for name in (name for name in ("date", "year") if name in records):
        records = _drop_catch(f"no {name}", records, records[name].isna(), ledger, notes)
    records = _drop_catch("no catch figure", records, records["catch"].isna(), ledger, notes)
    records = _drop_catch("negative catch", records, records["catch"] < 0, ledger, notes)
    if logbook.species:
        groups = species_groups(records, logbook.species, setting)
        records = ledger.drop("ignored species", records, groups == "ignore")
    if records.empty:
        raise InputError(f"{setting}: no record has a {time} and a catch.\nCheck its columns.")
    if logbook.product_forms:
        records = _as_whole_weight(records, logbook, ledger)
    if logbook.species:
        records = _with_catch_by_group(records, groups)
    records = with_calendar(records, fishing_year).astype({"year": int})
    if logbook.one_record_per:
        records = combined(records, logbook, ledger, notes)
    records = _with_joins(records, joins, logbook, ledger, notes)
    for name, expression in logbook.derive.items():
        if name in records:
            raise InputError(f'{setting}.derive: there is already a column "{name}".\nRename it.')
        records[name] = derived(expression, records, f"{setting}.derive.{name}")
    _note_coverage(records, fishing_year, notes)
    factors = [
        name for name in logbook.columns if name in records and is_string_dtype(records[name])
    ]
    notes.inform(f"The factors are: {listed([*CALENDAR_FACTORS, *factors], 30)}.")
    return records.reset_index(drop=True)


def _drop_catch(
    step: str, records: pd.DataFrame, unwanted: pd.Series, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    if unwanted.any():
        tonnes = ledger.tonnes(records[unwanted])
        amount = f" ({tonnes:.3g} t)" if tonnes else ""
        notes.warn(f"{unwanted.sum()} records with {step}{amount} are not in the harvest.")
    return ledger.drop(step, records, unwanted)


def _without_repeats(
    raw: pd.DataFrame, logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    repeated, records = raw["fingerprint"].duplicated(), raw.drop(columns="fingerprint")
    if logbook.drop_duplicates:
        return ledger.drop("repeated rows", records, repeated)
    if repeated.any():
        notes.warn(
            f"{repeated.sum()} rows repeat another in every column, and are kept. "
            "Set drop_duplicates if they are one record entered twice."
        )
    return records


def _as_whole_weight(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    setting = f"logbooks.{ledger.logbook}.product_forms"
    factor = look_up(records, "form", logbook.product_forms, setting)
    whole = records.assign(catch=records["catch"] * factor).drop(columns="form")
    added = ledger.tonnes(whole) - ledger.tonnes(records)
    ledger.change("converted to whole weight", whole, int((factor != 1).sum()), added)
    return whole


def _with_catch_by_group(records: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    pairs = zip(CATCH_COLUMNS, ("target", "unspecified", "others"), strict=True)
    return records.assign(**{name: records["catch"].where(groups == g, 0.0) for name, g in pairs})


def _with_joins(
    records: pd.DataFrame,
    joins: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    for number, (join, table) in enumerate(zip(logbook.join, joins, strict=True)):
        place = f"logbooks.{ledger.logbook}.join.{number}"
        added = [name for name in join.columns if name not in join.by]
        for name in set(added) & set(records):
            raise InputError(f'{place}: the logbook has a column "{name}" already.\nRename it.')
        try:
            records, unmatched = with_joined(records, table, join.by, place)
        except ValueError:
            raise InputError(
                f"{place}: a key holds numbers in one table and labels in the other.\n"
                f"List it under logbooks.{ledger.logbook}.factors."
            ) from None
        ledger.change(f"no row for {listed(added)}", records, int(unmatched.sum()))
        if unmatched.any():
            notes.warn(f"{unmatched.sum()} records found no row with {listed(added)}.")
    return with_wind(records)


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
