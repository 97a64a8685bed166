"""Boat-days as a database holds them: tables of operations, effort and catch, dirt included."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Reporting:
    """How catches are written down. Weights are kilograms of whole fish."""

    species: str
    bycatch: str
    fish_weight: float
    carton_weight: float
    forms: Mapping[str, float]
    logbooks: tuple[str, str]
    """The old form and the new, which alone asks for hours."""
    new_logbook: pd.Timestamp


def linked_tables(
    days: pd.DataFrame, reporting: Reporting, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The three tables, linked by `record`. A few rows of each are entered twice."""
    rows = _by_tender(_with_bulk_trips(days, random), random)
    records = rows.groupby("record")
    operations = records[["date", "boat", "trip"]].first().reset_index()
    is_new = operations["date"] >= reporting.new_logbook
    operations["logbook"] = np.array(reporting.logbooks)[is_new.astype(int)]
    effort = records.agg(gear=("gear", "first"), hours=("hours", "sum")).reset_index()
    luck = random.random(len(effort))
    effort["hours"] = effort["hours"].mask(luck < 0.005, 0).where(is_new & (luck < 0.92))
    tables = {
        "operations": operations,
        "effort": effort[random.random(len(effort)) > 0.003],
        "catch": _catch_rows(rows, reporting, random),
    }
    return {
        name: pd.concat([table, table.sample(frac=0.005, random_state=random)]).sort_values(
            "record", kind="stable"
        )
        for name, table in tables.items()
    }


def _with_bulk_trips(days: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Now and then a boat writes a week's catch against one day."""
    week = days.groupby(["boat", "year", days["date"].dt.to_period("W")]).ngroup()
    bulk = (random.random(week.max() + 1) < 0.006)[week]
    return days.assign(
        number=days["number"].mask(bulk, days["number"].groupby(week).transform("sum")),
        trip=np.where(bulk, "Bulk", "Day"),
        gear=np.where(random.random(len(days)) < 0.01, "HL", "TR"),
    )[~(bulk & week.duplicated())].reset_index(drop=True)


def _by_tender(days: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A row a tender. On some days the last tender has a record of its own."""
    out = np.arange(days["tenders"].max()) < days["tenders"].to_numpy()[:, None]
    numbers = random.multinomial(days["number"], out / out.sum(axis=1, keepdims=True))
    day, tender = np.nonzero(out)
    rows = days.iloc[day].assign(tender=tender + 1, number=numbers[out]).reset_index(drop=True)
    apart = (random.random(len(days)) < 0.03)[day] & (rows["tender"] == rows["tenders"])
    return rows.assign(record=((tender == 0) | apart).cumsum())


def _catch_rows(
    rows: pd.DataFrame, reporting: Reporting, random: np.random.Generator
) -> pd.DataFrame:
    """Most rows count their fish. The rest give only a weight of product, or only cartons."""
    whole = rows["number"] * reporting.fish_weight * random.lognormal(-0.005, 0.1, len(rows))
    form = pd.Series(random.choice(list(reporting.forms), len(rows)))
    luck = random.random(len(rows))
    weighed, packed = luck < 0.05, (luck > 0.97) | (random.random(len(rows)) < 0.55)
    catch = rows[["record", "tender"]].assign(
        species=reporting.species,
        number=rows["number"].where((luck > 0.03) & (luck <= 0.97)),
        form=form.where(weighed),
        weight=(whole / form.map(reporting.forms)).round(1).where(weighed),
        cartons=(whole / reporting.carton_weight).round().where(packed),
    )
    others = catch[["record", "tender"]].sample(frac=0.03, random_state=random)
    others = others.assign(species=reporting.bycatch, number=random.integers(1, 9, len(others)))
    return pd.concat([catch, others])
