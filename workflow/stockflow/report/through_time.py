"""What changes through time in a model, and what that means for its results, in words."""

from collections.abc import Iterable

from stockflow.report.results import Results
from stockflow.report.wording import joined, span_of_years
from stockflow.settings.reference_points import ReferencePoints
from stockflow.settings.years import YearRange, year_of

BY_YEAR = "_by_year"
UNFISHED = {"biology_years": "the same biology", "first_year": "the first year's biology"}


def reference_years(results: Results, scenarios: Iterable[str]) -> str:
    """Whose biology and selectivity the reference points take. Empty if there is no choice."""
    points = {name: results.reference_settings(name) for name in scenarios}
    if not points or not _has_choice(results, points):
        return ""
    years = results["removals"].groupby("scenario")["year"].agg(["min", "max"])

    def of(span: YearRange, scenario: str) -> str:
        start, end = map(int, years.loc[scenario])
        first, last = (min(max(year_of(x, end), start), end) for x in (span.first, span.last))
        return span_of_years(first, last)

    def any_of(texts: Iterable[str]) -> str:
        distinct = dict.fromkeys(texts)
        return joined(distinct, "or") + " (by scenario)" * (len(distinct) > 1)

    biology = any_of(of(own.biology_years, name) for name, own in points.items())
    selectivity = any_of(of(own.selectivity_years, name) for name, own in points.items())
    unfished = any_of(UNFISHED[own.unfished] for own in points.values())
    return (
        f"Reference points and forecasts take the mean biology and stock-recruit curve of "
        f"{biology}, and the mean selectivity of {selectivity}. Unfished biomass takes "
        f"{unfished}."
    )


def _has_choice(results: Results, points: dict[str, ReferencePoints]) -> bool:
    spans = (span for own in points.values() for span in (own.biology_years, own.selectivity_years))
    return (
        any(span != YearRange() for span in spans)
        or not set(results["biology_by_year"].get("scenario", ())).isdisjoint(points)
        or any(name.endswith(BY_YEAR) for name in _named(results, "trajectories", points))
    )


def has_catch_multiplier(results: Results, scenarios: Iterable[str]) -> bool:
    """Whether the true catch differs from its series in any of these."""
    names = _named(results, "quantities", scenarios)
    return any(name.startswith("catch_multiplier_") for name in names)


def _named(results: Results, table: str, scenarios: Iterable[str]) -> set[str]:
    if (rows := results[table]).empty:
        return set()
    return set(rows.loc[rows["scenario"].isin(list(scenarios)), "quantity"].unique())
