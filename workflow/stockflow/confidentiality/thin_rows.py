"""Which rows rest on too few vessels. Tables are text here, so what is kept stays as written."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stockflow.confidentiality.guards import RATES
from stockflow.data.logbooks.ledger import ALL_USES
from stockflow.data.logbooks.vessels import BEHIND, PUBLIC_COLUMNS
from stockflow.settings.confidentiality import Confidentiality
from stockflow.tables.files import fold

# How many years, up to a row's own, each quantity shows the catch of.
RATE_YEARS = dict.fromkeys([*RATES.split(), "spawning_potential_ratio"], 1)
RATE_YEARS["recent_fishing_mortality_max"] = 5


@dataclass(frozen=True)
class Custodian:
    """The settings, and what is known of the series that later stages repeat."""

    settings: Confidentiality
    series: Mapping[tuple[str, str], pd.Series] = field(default_factory=dict)
    """For a kind (index or catch) and a name, the vessels by year."""
    uses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For each scenario, the series of its `fleets`, and of what is `fitted`."""

    def few(self, counts: pd.Series) -> pd.Series:
        """No vessel at all hides nothing, and a blank is a count that cannot be made."""
        return numbers(counts).between(1, self.settings.fewest_vessels, inclusive="left")

    def years(self, kind: str, name: str) -> pd.Series:
        """For each year of a series, whether it is withheld."""
        return self.few(self.series.get((kind, fold(name)), pd.Series(dtype=float)))

    def thin_years(self, kind: str, name: str) -> list[int]:
        """Just those that are."""
        years = self.years(kind, name)
        return list(years.index[years])


def numbers(text: pd.Series) -> pd.Series:
    """NaN for a blank."""
    return pd.to_numeric(text, errors="coerce").astype(float)


def thin_rows(table: pd.DataFrame, when: str, custodian: Custodian) -> pd.Series:
    """By a named test, or else by the column of that name."""
    found = TESTS[when](table, custodian) if when in TESTS else custodian.few(table[when])
    return found.astype(bool)


def _label(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """A label may be a name unless its column is known to be public, or many vessels share it."""
    settings, counts = custodian.settings, table["vessels_with_label"]
    columns, public = (
        table["label_columns"].str.split(),
        {*PUBLIC_COLUMNS, *settings.public_columns},
    )
    named = columns.map(lambda own: not set(own).isdisjoint(settings.name_columns))
    unknown = columns.map(lambda own: not set(own) <= public)
    uncounted = (counts == "") & (settings.fewest_vessels > 1)
    return named | (unknown & (custodian.few(counts) | uncounted))


def _running_total(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """Totals on both sides of a step would give its tonnes. The groomed total, between, stays."""
    thin = custodian.few(table[BEHIND]) | custodian.few(table["vessels_left"])
    ledgers = [table["logbook"], table["purpose"]]
    so_far = thin.groupby(ledgers).cumsum()
    to_come = thin.groupby(ledgers).transform("sum") > so_far
    thin_year = custodian.few(table["vessels_in_year"]).groupby(table["logbook"]).transform("any")
    hidden = to_come.where(table["purpose"] == ALL_USES, so_far > 0)
    return hidden | thin_year | custodian.few(table["vessels_left"])


def _first_year(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    return custodian.few(table[BEHIND]).groupby(table["series"]).transform("first")


def _any_area(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """Weights add up to 1, and may be shares of the harvest."""
    return custodian.few(table["vessels_with_label"]).groupby(table["series"]).transform("any")


def _imputed_from_withheld(table: pd.DataFrame, _: Custodian) -> pd.Series:
    imputed = table["imputed"] == "True"
    sources = ~imputed & (table["value"] == "")
    return imputed & sources.groupby([table["series"], table["area"]]).transform("any")


def _map_cell(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """A map with a limit of its own has met it already."""
    return custodian.few(table["vessels"]) & (table["vessels_needed"] == "")


def _as_named(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?=[=+\-@])", "", text)


def _by_group(table: pd.DataFrame, keys: list[str], years: Callable[..., list[int]]) -> pd.Series:
    thin, own = pd.Series(False, index=table.index), numbers(table["year"])
    for key, rows in table.groupby(keys).groups.items():
        if chosen := years(*map(_as_named, key)):
            thin[rows] = own[rows].isin(chosen)
    return thin


def _series(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """For any table with the columns series and year, whether of indices or of catch."""
    thin, year = pd.Series(False, index=table.index), numbers(table["year"])
    names = table["series"].map(_as_named).map(fold)
    for kind, name in custodian.series:
        thin |= (names == name) & year.isin(custodian.thin_years(kind, name))
    return thin


def _fitted(table: pd.DataFrame, custodian: Custodian, lag: int = 0) -> pd.Series:
    def years(scenario: str, name: str) -> list[int]:
        kind, series, excluded = custodian.uses[scenario]["fitted"][name]
        thin = custodian.years(kind, series).drop(excluded, errors="ignore")
        return list(thin.index[thin.shift(lag, fill_value=False)])

    return _by_group(table, ["scenario", "index" if "index" in table else "series"], years)


def _fleet(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    def years(scenario: str, fleet: str) -> list[int]:
        return custodian.thin_years("catch", custodian.uses[scenario]["fleets"].get(fleet, ""))

    return _by_group(table, ["scenario", "fleet"], years)


def _catch(table: pd.DataFrame, custodian: Custodian, span: int = 1) -> pd.Series:
    """Some fleet's catch is withheld in the row's year or, if it has none, in the last year."""
    thin = pd.Series(False, index=table.index)
    given = numbers(table["year"]) if "year" in table else None
    scenarios = table.get("scenario", pd.Series("", index=table.index))
    for scenario, rows in table.groupby(scenarios).groups.items():
        # A pool's rows have no one scenario.
        uses = [custodian.uses[_as_named(scenario)]] if scenario else custodian.uses.values()
        for name in {name for one in uses for name in one["fleets"].values()}:
            if years := custodian.thin_years("catch", name):
                shown = {year + later for year in years for later in range(span)}
                last = custodian.years("catch", name).index.max()
                thin[rows] |= last in shown if given is None else given[rows].isin(shown)
    return thin


def _rate(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    thin, spans = pd.Series(False, index=table.index), table["quantity"].map(RATE_YEARS)
    for span, rows in table.groupby(spans):
        thin[rows.index] = _catch(rows, custodian, int(span))
    return thin


def _option(table: pd.DataFrame, custodian: Custodian) -> pd.Series:
    """The default options of the advice are multiples of the last catch."""
    last = _catch(table.drop(columns="year", errors="ignore"), custodian)
    return last & table["option"].str.endswith("last catch)")


TESTS: dict[str, Callable[[pd.DataFrame, Custodian], pd.Series]] = {
    "label": _label,
    "numeric_bin": lambda table, one: one.few(table[BEHIND]) & (table["at"] != ""),
    "fitted_bin": lambda table, one: one.few(table[BEHIND]) & (table["view"] == "fitted"),
    "running_total": _running_total,
    "first_year": _first_year,
    "any_area": _any_area,
    "imputed_from_withheld": _imputed_from_withheld,
    "map_cell": _map_cell,
    "series": _series,
    "fitted": _fitted,
    "fitted_before": lambda table, one: _fitted(table, one, lag=1),
    "fleet": _fleet,
    "catch": _catch,
    "last_catch": lambda table, one: _catch(table.assign(year=table["last_catch_year"]), one),
    "rate": _rate,
    "option": _option,
}
