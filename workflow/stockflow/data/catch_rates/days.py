"""Days with a catch out of the days in each month, for logbooks that record no zero catches."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.catch_rates.selection import own_catch
from stockflow.data.logbooks.covariates import with_calendar, with_joined, with_wind
from stockflow.errors import InputError
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import expression_columns, joint_conditions
from stockflow.tables.expressions import derived, select


def monthly_days(
    records: pd.DataFrame,
    where: str | None,
    everything: pd.DataFrame,
    area: str | None,
    joins: Sequence[pd.DataFrame],
    logbook: Logbook,
    fishing_year: FishingYear,
    place: str,
) -> pd.DataFrame:
    """A row for every area and month of the records' years that lies within the logbook's span.

    It holds days, share_of_days, the number of fishers with a catch, and the month's mean of
    every covariate that is known for days without records. Days that `where` rules out, by their
    season or weather, are not counted as days without a catch.
    """
    areas = [area] if area else []
    first = everything["date"].min().replace(day=1)
    last = everything["date"].max() + pd.offsets.MonthEnd(0)
    days = pd.DataFrame({"date": pd.date_range(first, last, unit="s")})
    if area:
        days = days.merge(everything[areas].dropna().drop_duplicates(), how="cross")
    days = with_calendar(days, fishing_year)
    for join, table in zip(logbook.join, joins, strict=True):
        if set(join.by) <= set(days):
            days, _ = with_joined(days, table, join.by, place)
    days = with_wind(days)
    for name, expression in logbook.derive.items():
        if name not in days and set(expression_columns(expression)) <= set(days):
            days[name] = derived(expression, days, place)
    wanted = days["year"].isin(records["year"].unique())
    if area:
        wanted &= days[area].isin(records[area].unique())
    for condition in joint_conditions(where) if where else []:
        if set(expression_columns(condition)) <= set(days):
            wanted &= select(condition, days, f"{place}.where")
    days = days[wanted]

    keys = [*areas, "year", "month"]
    months = days.groupby(keys).mean(numeric_only=True)
    months["days"] = days.groupby(keys).size()
    caught = records[own_catch(records, logbook) > 0].groupby(keys)
    if not caught.size().index.isin(months.index).all():
        raise InputError(
            f"{place}: the logbook's year or month column disagrees with its dates.\n"
            "Set fishing_year to match, or read the dates alone."
        )
    months["share_of_days"] = caught["date"].nunique() / months["days"]
    for name in (name for name in ("vessel", "fisher") if name in records):
        months[f"{name}s"] = caught[name].nunique()
    counted = [name for name in ("share_of_days", "vessels", "fishers") if name in months]
    return months.fillna(dict.fromkeys(counted, 0.0)).reset_index()
