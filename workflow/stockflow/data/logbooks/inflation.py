"""Raising a harvest series for the catch that it does not report."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND, fewest, yearly_vessels
from stockflow.errors import InputError, listed
from stockflow.settings.harvest import Dockets, InflatedHarvest
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows
from stockflow.tables.series import require_years, select_series


def inflated_harvest(
    setting: InflatedHarvest, catches: Sequence[pd.DataFrame], place: str, notes: Notes
) -> pd.DataFrame:
    """Another series, plus its dockets, times its factor. Numbers of fish rise in step."""
    rows = select_series(catches, setting.inflates, "catch", f"{place}.inflates")
    cure = "Write 0 if there was none: a blank is not zero."
    refuse_rows(rows, rows["catch"].isna(), 'the catch of "{series}" in {year} is blank', cure)
    vessels, rows = yearly_vessels(rows).to_numpy(), rows.set_index("year")
    raised = pd.Series(1.0, index=rows.index)
    basis = pd.Series("inflated", index=rows.index)
    if setting.dockets:
        shares = _docket_shares(rows["catch"], setting.dockets, catches, f"{place}.dockets", notes)
        raised += shares.reindex(rows.index).fillna(shares.mean())
        basis[shares.index] = "with dockets"
        dockets = select_series(catches, setting.dockets.series, "catch", place)
        vessels = fewest(vessels, yearly_vessels(dockets)[shares.index].reindex(rows.index))
    raised *= setting.factor or 1.0
    amounts = {name: rows[name] * raised for name in ("catch", "number") if name in rows}
    return rows.filter(["cv"]).assign(**amounts, basis=basis, **{BEHIND: vessels}).reset_index()


def _docket_shares(
    reported: pd.Series, dockets: Dockets, catches: Sequence[pd.DataFrame], place: str, notes: Notes
) -> pd.Series:
    """Docket catch over reported catch, in each year whose dockets are complete."""
    rows = select_series(catches, dockets.series, "catch", f"{place}.series")
    first = dockets.first_year or int(rows["year"].min())
    years = range(first, (dockets.last_year or int(rows["year"].max())) + 1)
    complete = rows[rows["year"].isin(years)]
    if complete.empty:
        raise InputError(
            f'{place}: "{dockets.series}" runs from {rows["year"].min()} to {rows["year"].max()}.\n'
            "Set first_year and last_year within those."
        )
    require_years(complete, "catch", years)
    if empty := [year for year in years if not reported.get(year, 0) > 0]:
        raise InputError(
            f"{place}: there is no catch in {listed(empty)} to compare the dockets with.\n"
            "Set first_year and last_year to years that both series cover."
        )
    shares = complete.set_index("year")["catch"] / reported[list(years)]
    notes.inform(
        f"{place}: in {years[0]} to {years[-1]} the dockets add {shares.mean():.1%} on average "
        f"({shares.min():.1%} to {shares.max():.1%}). Other years are raised by that mean."
    )
    partial = rows[~rows["year"].isin(years)].set_index("year")["catch"]
    estimated = shares.mean() * reported.reindex(partial.index, fill_value=0.0)
    if more := list(partial.index[partial > estimated]):
        notes.warn(f"{place}: the unused dockets of {listed(more)} show more catch than is added.")
    return shares
