"""A row's catch as whole weight, as fish and as cartons."""

import pandas as pd

from stockflow.data.logbooks.ledger import Ledger
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import Logbook
from stockflow.tables.records import look_up
from stockflow.tables.units import TONNES_PER_UNIT


def as_whole_weight(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    """Convert each weight by its product form. A row with no weight needs no form."""
    stated = records.loc[records["form"].notna() | (records["catch"] > 0)]
    factor = look_up(stated, "form", logbook.product_forms, f"{ledger.setting}.product_forms")
    factor = factor.astype(float).reindex(records.index, fill_value=1.0)
    whole = records.assign(catch=records["catch"] * factor)
    added = ledger.tonnes(whole) - ledger.tonnes(records)
    changed = (factor != 1) & records["catch"].notna()
    ledger.change("converted to whole weight", whole, int(changed.sum()), added, among=changed)
    return whole


def filled(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    """Weight from the preferred measure that is above zero, then missing counts from the weight.

    Extracts often write 0 for a measure that was not taken, so a row caught nothing only if none
    is above zero.
    """
    assert logbook.fill is not None, "only a logbook with the setting is filled"
    weights = _unit_weights(records, logbook, f"{ledger.setting}.fill")
    order: list[str] = [*logbook.fill.prefer] or [
        name for name in MEASURES if name in logbook.columns
    ]
    undecided = pd.Series(True, index=records.index)
    for name in order:
        chosen = undecided & (records[name] > 0)
        undecided &= ~chosen
        if name != "catch":
            before = ledger.tonnes(records)
            catch = records["catch"].mask(chosen, records[name] * weights[name])
            records = records.assign(catch=catch)
            added = ledger.tonnes(records) - before
            ledger.change(f"weight from {name}", records, int(chosen.sum()), added, among=chosen)
    nothing = undecided & (records[order] == 0).any(axis=1)
    records = records.assign(catch=records["catch"].mask(nothing, 0.0))
    for name, weight in weights.items():
        missing = ~(records[name] > 0) & records["catch"].notna()
        changed = missing & (records[name].isna() | (records["catch"] > 0))
        records = records.assign(**{name: records[name].mask(missing, records["catch"] / weight)})
        ledger.change(f"{name} from weight", records, int(changed.sum()))
    return records


def _unit_weights(
    records: pd.DataFrame, logbook: Logbook, setting: str
) -> dict[str, float | pd.Series]:
    """The weight of a fish and of a carton, in the unit of the catch."""
    assert logbook.fill is not None
    per_kilogram = TONNES_PER_UNIT["kg"] / TONNES_PER_UNIT[logbook.catch_unit]
    fish, carton = logbook.fill.fish_weight, logbook.fill.carton_weight
    weights: dict[str, float | pd.Series] = {}
    if isinstance(fish, dict):
        by_row = look_up(records, "species", fish, f"{setting}.fish_weight")
        weights["number"] = by_row.astype(float) * per_kilogram
    elif fish:
        weights["number"] = fish * per_kilogram
    if carton:
        weights["cartons"] = carton * per_kilogram
    return weights
