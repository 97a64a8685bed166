"""Standardising one index of abundance from a data frame."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pydantic import ValidationError

from stockflow.data.catch_rates import standardisation
from stockflow.data.logbooks.covariates import with_calendar, with_wind
from stockflow.data.logbooks.reading import LABELS, NUMBERS
from stockflow.errors import InputError
from stockflow.interface.showing import Shown, as_published
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.labels import fold
from stockflow.report.blocks import Picture
from stockflow.report.results import Results
from stockflow.report.sections import catch_rates
from stockflow.settings.catch_rates import CatchRate
from stockflow.settings.loading import problems_in
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.tables.expressions import holds_labels, require_columns
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows

# What messages call the data frame.
RECORDS = "records"


@dataclass(frozen=True, repr=False)
class StandardisedIndex(Shown):
    """An index from `standardise`. Nothing is withheld from it, however few its vessels."""

    name: str
    tables: Mapping[str, pd.DataFrame]
    """Each result table of an index by its name, with `grooming` and `notes`."""

    @property
    def table(self) -> pd.DataFrame:
        """A row a year, with the columns of catch_rates.csv."""
        return self.tables["catch_rates"]

    def summary(self) -> str:
        """The models, the records left out, the index, the tests of terms and any warnings."""
        lines = [f'The index "{self.name}"']
        for (part, family, formula), rows in self.tables["catch_rate_models"].groupby(
            ["part", "family", "formula"], sort=False
        ):
            pairs = zip(rows["quantity"], rows["value"], strict=True)
            lines += [f"Model of {part} ({family}): {formula}"]
            lines += ["    " + ", ".join(f"{name} {value:.6g}" for name, value in pairs)]
        for row in self.tables["grooming"].itertuples():
            if row.records_dropped:
                lines.append(f"Records left out: {row.records_dropped:.0f} ({row.step})")
        shown = {
            "catch_rates": ["year", "value", "cv", "lower", "upper", "records", "nominal"],
            "catch_rate_terms": ["part", "term", "df", "f", "p_value"],
        }
        for name, columns in shown.items():
            table = self.tables[name][columns]
            lines += ["", table.to_string(index=False, float_format="{:.4g}".format)]
        lines += [f"\n{row.level.title()}: {row.text}" for row in self.tables["notes"].itertuples()]
        return "\n".join(lines)

    def _drawn(self) -> Iterator[tuple[str, Figure]]:
        tables = {name: self.tables.get(name, pd.DataFrame()) for name in PUBLISHED["catch_rates"]}
        for block in catch_rates.blocks(Results(tables, [], {})):
            if isinstance(block, Picture):
                is_shared = block.name in ("catch_rates", "catch_probability", "fishing_power")
                yield block.name.removesuffix("" if is_shared else f"_{self.name}"), block.figure


def standardise(
    records: pd.DataFrame,
    formula: str,
    family: str = "gaussian",
    *,
    name: str = "index",
    factors: Sequence[str] = (),
    effort: Sequence[str] | None = None,
    catch_unit: str = "kg",
    fishing_year: Mapping[str, Any] | None = None,
    seed: int = 1,
    **settings: Any,
) -> StandardisedIndex:
    """Standardise catch rates, as an entry under `catch_rates` does.

    Args:
        records: A row a record, with `year` or a `date` of datetimes. It is not changed. Columns
            mean what a logbook's of the same name do, such as `catch`, `hours` and `vessel`.
        formula: As in R, with `offset(...)`, `(1 | group)`, `poly`, `ns` and `bs`.
        family: gaussian, gamma, poisson, quasipoisson, negative_binomial, tweedie, binomial or
            quasibinomial.
        name: The `series` in the tables.
        factors: Columns of numbers that are codes. Year, month and text are always factors.
        effort: Columns that must be above zero. By default the usual ones, such as `hours`.
        catch_unit: kg or t.
        fishing_year: Its settings, such as `{"first_month": 7}`, where years come from dates.
        seed: For the randomised residuals. The index does not depend on it.
        **settings: The other settings of an index: `where`, `presence`, `areas`, `stepwise`,
            `dispersion`, `size`, `power`, `fishing_power` and `diagnostics`.

    Raises:
        InputError: With the place and the cure, if the settings or the records have a fault.

    Example:
        >>> formula = "log(catch) ~ year + (1 | vessel)"
        >>> index = stockflow.standardise(records, formula, where="catch > 0")
        >>> index.table[["year", "value", "cv"]]
        >>> index.plot("catch_rate_residuals").savefig("residuals.png")
    """
    if not isinstance(records, pd.DataFrame) or records.empty or not records.columns.is_unique:
        raise InputError(f"{RECORDS}: give a data frame with rows, whose columns' names differ.")
    require_columns(records, factors, "factors")
    require_columns(records, effort or (), "effort")
    known = [column for column in records if column in NUMBERS]
    columns = {column: column for column in ("year", "catch", *known, *(effort or ()))}
    try:
        index = CatchRate.model_validate(
            {"logbook": RECORDS, "formula": formula, "family": family} | settings
        )
        year = FishingYear.model_validate(fishing_year or {})
        given = {"catch_unit": catch_unit, "effort": effort and list(effort)}
        logbook = Logbook.model_validate({"file": [RECORDS], "columns": columns} | given)
    except ValidationError as error:
        faults = (f"{'.'.join(keys) or 'settings'}: {text}" for keys, text in problems_in(error))
        raise InputError("\n".join(faults)) from None
    groomed = standardisation.GroomedLogbook(_typed(records, factors, year), [], logbook, year)
    notes = Notes("catch rates")
    found = standardisation.standardise(name, index, groomed, notes, seed)
    for text in notes.table().loc[lambda rows: rows["level"] == "warning", "text"]:
        warnings.warn(text, stacklevel=2)
    del found["index_covariance"]
    if "catch" not in records:
        found.pop("control_chart", None)
    tables = {title: as_published(title, table) for title, table in found.items()}
    return StandardisedIndex(name, tables | {"notes": notes.table()})


def _typed(records: pd.DataFrame, factors: Sequence[str], year: FishingYear) -> pd.DataFrame:
    """As a logbook's records are when they have been read. Messages count rows from 1."""
    table = records.rename(columns=str).reset_index(drop=True)
    for name in table:
        values = table[name]
        is_label = name in (*LABELS, *factors) or isinstance(values.dtype, pd.CategoricalDtype)
        values = values.astype(object) if is_label else values.convert_dtypes()
        if name in ("year", "month", *NUMBERS):
            numbers = pd.to_numeric(values, errors="coerce").astype(float)
            _refuse(table, numbers.isna() & values.notna(), f'"{name}" is not a number')
            values = numbers
        elif name != "date" and (is_label or holds_labels(values)):
            values = values.map({one: _label(one) for one in values.dropna().unique()}).astype(str)
        elif values.dtype.kind in "fiu":
            values = values.astype(float)
        table[name] = values
    if "date" in table:
        dates = pd.to_datetime(table["date"], format="ISO8601", errors="coerce")
        _refuse(table, dates.isna() & table["date"].notna(), '"date" is not a date like 2017-03-25')
        table["date"] = dates.dt.tz_localize(None).dt.normalize().dt.as_unit("s")
    table = with_wind(with_calendar(table, year))
    require_columns(table, ["year"], RECORDS)
    _refuse(table, ~(table["year"] % 1 == 0), "the year is blank, or not a whole number")
    if "catch" in table:
        _refuse(table, table["catch"] < 0, "the catch is negative")
    whole = [name for name in ("year", "month") if name in table and (table[name] % 1 == 0).all()]
    table = table.astype(dict.fromkeys(whole, int))
    return _with_origin(table if "catch" in table else table.assign(catch=float("nan")))


def _label(value: object) -> str | None:
    is_whole = isinstance(value, float) and value.is_integer()
    return fold(f"{value:.0f}" if is_whole else str(value)) or None


def _with_origin(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(source_file=RECORDS, source_row=table.index + 1)


def _refuse(table: pd.DataFrame, wrong: pd.Series, problem: str) -> None:
    refuse_rows(_with_origin(table[[]]), wrong, problem, "Correct it, or leave those rows out.")
