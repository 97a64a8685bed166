"""A standardised index: one or two models, predicted by year and area and added over areas."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockflow.catch_rates.days import monthly_days
from stockflow.catch_rates.parts import Part, fit_part
from stockflow.catch_rates.prediction import Prediction, predict_cells, refuse_hidden_transform
from stockflow.catch_rates.selection import chosen_records, usable_records, without_blanks
from stockflow.errors import InputError, listed
from stockflow.logbooks.harvest import harvested
from stockflow.logbooks.ledger import Ledger
from stockflow.regression.design import Vector
from stockflow.settings.catch_rates import Areas, CatchRate, Presence
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import split_formula
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.expressions import require_columns
from stockflow.tables.notes import Notes
from stockflow.tables.records import by_label, refuse_rows

NORMAL_975 = 1.959963984540054


@dataclass(frozen=True)
class GroomedLogbook:
    """Clean records, with what is needed to know the covariates of days without records."""

    records: pd.DataFrame
    joins: Sequence[pd.DataFrame]
    settings: Logbook
    fishing_year: FishingYear


def standardise(name: str, setting: CatchRate, logbook: GroomedLogbook, notes: Notes) -> TableSet:
    """The index, and the tables that document it."""
    place, areas = f"catch_rates.{name}", [setting.areas.column] if setting.areas else []
    require_columns(logbook.records, areas, f"{place}.areas.column")
    ledgers = [Ledger(setting.logbook, name, logbook.settings.catch_unit)]
    records = chosen_records(logbook.records, setting.where, ledgers[0], place)
    effort = logbook.settings.effort_columns
    records = usable_records(records, setting.formula, effort, areas, ledgers[0], place)
    response = split_formula(setting.formula).response
    if setting.family == "gaussian" and not response.startswith("log("):
        refuse_hidden_transform(response, logbook.settings.derive, f"{place}.formula")
    parts = [fit_part("catch", setting, records, areas, place, notes)]
    if setting.presence:
        problem = f"the catch is 0, which both parts of {place} would count"
        refuse_rows(records, records["catch"] == 0, problem, f"Add `catch > 0` to {place}.where.")
        ledgers.append(replace(ledgers[0], purpose=f"{name} (presence)", rows=[]))
        rows = _presence_rows(setting.presence, areas, logbook, ledgers[1], f"{place}.presence")
        parts.append(
            fit_part("presence", setting.presence, rows, areas, f"{place}.presence", notes)
        )
        if unseen := sorted(set(rows["year"].unique()) - set(records["year"].unique())):
            notes.warn(f"{name} has no value for {listed(unseen)}, when no catch was recorded.")

    years = np.unique(records["year"])
    cells, weights = pd.DataFrame({"year": years}), pd.Series([1.0])
    if setting.areas:
        weights = _area_weights(setting.areas, logbook.records, records, f"{place}.areas")
        cells = cells.merge(weights.index.to_frame(index=False), how="cross")
    predictions = [predict_cells(part.model, part.rows, cells, part.place) for part in parts]
    adding = np.kron(np.eye(years.size), weights.to_numpy())
    index = _index_table(years, *_add_over_areas(predictions, adding), place)
    index.insert(5, "records", records.groupby("year").size().to_numpy())
    index["nominal"] = _nominal(parts, years)
    if setting.presence:
        index["probability"] = adding @ predictions[1].value
    tables = {
        "catch_rates": index,
        "catch_rate_coefficients": stack(part.coefficients() for part in parts),
        "catch_rate_models": stack(part.summary() for part in parts),
    }
    for table in tables.values():
        table.insert(0, "series", name)
    return tables | {"grooming": stack(ledger.table() for ledger in ledgers)}


def _presence_rows(
    presence: Presence, areas: list[str], logbook: GroomedLogbook, ledger: Ledger, place: str
) -> pd.DataFrame:
    records = chosen_records(logbook.records, presence.where, ledger, place)
    if presence.unit == "records":
        effort = logbook.settings.effort_columns
        return usable_records(records, presence.formula, effort, areas, ledger, place)
    require_columns(records, ["date"], f"{place}.unit")
    records = without_blanks(records, areas, ledger)
    area = areas[0] if areas else None
    months = monthly_days(
        records,
        presence.where,
        logbook.records,
        area,
        logbook.joins,
        logbook.settings,
        logbook.fishing_year,
        place,
    )
    ledger.change("counted as days with a catch, by month", months, len(records))
    return usable_records(months, presence.formula, [], areas, ledger, place)


def _area_weights(
    areas: Areas, everything: pd.DataFrame, records: pd.DataFrame, place: str
) -> pd.Series:
    present = pd.Index(records[areas.column].unique(), name=areas.column).sort_values()
    if areas.weights == "harvest":
        weights = harvested(everything).groupby(everything[areas.column]).sum().reindex(present)
    elif areas.weights == "equal":
        weights = pd.Series(1.0, index=present)
    else:
        given = by_label(areas.weights, f"{place}.weights")
        labels = [label if isinstance(label, str) else f"{label:.15g}" for label in present]
        if set(given) != set(labels) or not any(given.values()):
            raise InputError(
                f"{place}.weights: the records' areas are {listed(labels, 30)}.\n"
                "Give a weight for each of these and no other, with at least one above 0."
            )
        weights = pd.Series([given[label] for label in labels], index=present)
    return weights[weights > 0] / weights.sum()


def _add_over_areas(predictions: list[Prediction], adding: Vector) -> tuple[Vector, Vector]:
    """The yearly index and its covariance, by the delta method. The models are independent."""
    values = np.array([prediction.value for prediction in predictions])
    covariance = np.zeros((len(adding), len(adding)))
    for i, prediction in enumerate(predictions):
        others = np.delete(values, i, axis=0).prod(axis=0)
        slopes = (adding * others) @ prediction.slopes
        covariance += slopes @ prediction.covariance @ slopes.T
    return adding @ values.prod(axis=0), covariance


def _index_table(years: Vector, level: Vector, covariance: Vector, place: str) -> pd.DataFrame:
    """The index over its mean. Its cv is that of the ratio, so what all years share cancels."""
    if (level <= 0).any():
        raise InputError(
            f"{place}: the predicted catch rate is not above 0 in {listed(years[level <= 0])}.\n"
            "Model log catch, or use the quasipoisson family."
        )
    of_logs, identity = covariance / np.outer(level, level), np.eye(years.size)

    def errors(contrasts: Vector) -> Vector:
        return np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", contrasts, of_logs, contrasts), 0))

    value, error = level / level.mean(), errors(identity - level / level.sum())
    # A year with no catch at all has an all but infinite error on the log scale.
    spread = np.minimum(error, 5.0)
    return pd.DataFrame(
        {
            "year": years,
            "value": value,
            "cv": np.sqrt(np.expm1(spread**2)),
            "lower": value * np.exp(-NORMAL_975 * spread),
            "upper": value * np.exp(NORMAL_975 * spread),
            "log_ratio_to_first": np.log(level / level[0]),
            "se_of_log_ratio": errors(identity - identity[0]),
        }
    )


def _nominal(parts: list[Part], years: Vector) -> Vector:
    level = np.prod([part.nominal().reindex(years) for part in parts], axis=0)
    return np.asarray(level / level.mean())
