"""From last year's overall quotas to this year's, one change at a time."""

from dataclasses import replace

import pandas as pd
from pydantic import ValidationError

from stockflow.advice.quotas.rules import quota_tables
from stockflow.archives.steps import State, Step, data_step, difference
from stockflow.data.logbooks.vessels import BEHIND
from stockflow.errors import InputError
from stockflow.settings.quota import OVERALL, MeanCatch, Quota
from stockflow.tables.bundles import stack
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes

KEPT = ["basis", "rule", "root", "quota", "advised"]
COLUMNS = ["order", "change", "status", *KEPT, BEHIND]


def bridge_quotas(old: State, new: State, stored: pd.DataFrame) -> pd.DataFrame:
    """The states' settings are those of the quota. `stored` is last year's table of quotas."""
    setting = Quota(**new.settings)
    sources = [("index", fold(one.series)) for _, _, one in setting.indicators()]
    if isinstance(setting.mean_catch, MeanCatch):
        sources.append(("catch", fold(setting.mean_catch.series)))
    steps = [Step("Today's code", lambda state: state)]
    for source in dict.fromkeys(sources):
        if how := difference(source, old, new):
            steps.append(data_step(how, source, new.series[source]))
    # Settings come last, since they often name the new years.
    if old.settings != new.settings:
        steps.append(
            Step("This year's settings", lambda state: replace(state, settings=new.settings))
        )
    state, parts = old, [_overall(stored).assign(change="Last year's result")]
    for step in steps:
        state = step.apply(state)
        parts.append(_quotas(state).assign(change=step.change))
    parts.append(_quotas(new).assign(change="This year's result"))
    table = stack(part.assign(order=number) for number, part in enumerate(parts))
    return table.reindex(columns=COLUMNS).astype({"root": "Int64", "advised": "boolean"})


def _quotas(state: State) -> pd.DataFrame:
    sources = state.sources()
    indices, catches = sources.get("index", []), sources.get("catch", [])
    try:
        tables = quota_tables(Quota(**state.settings), indices, catches, Notes("bridge"))
    except (InputError, ValidationError) as error:
        return pd.DataFrame({"status": [f"it cannot be built: {str(error).splitlines()[0]}"]})
    return _overall(tables["quota"])


def _overall(quotas: pd.DataFrame) -> pd.DataFrame:
    # Steps set one indicator apart from the others, so the thinnest of a basis counts for all.
    counts = quotas.filter(regex="^vessels_").astype(float)
    fewest = counts.where(counts > 0).min(axis=1).groupby(quotas["basis"]).transform("min")
    return quotas.loc[quotas["indicator"] == OVERALL, KEPT].assign(status="ok", **{BEHIND: fewest})
