"""The one figure of the first screen."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from stockflow.report.answers import pool_basis, shared_levels
from stockflow.report.blocks import Picture
from stockflow.report.drawing import (
    MOST_POOLS,
    band,
    by_year,
    legend,
    panels,
    reference_lines,
)
from stockflow.report.results import Results
from stockflow.report.wording import label, words
from stockflow.settings.quota import OVERALL
from stockflow.settings.reference_points import DEPLETIONS

# Inches. It takes half of the page's width.
SIZE = (4.7, 3.1)


def opening_picture(results: Results) -> Picture | None:
    """The pooled stock through time or, with no model, the indicators of the quota."""
    if results.pools:
        return _stock(results)
    return _indicators(results) if len(results["quota"]) else None


def _small_panel() -> tuple[Figure, Axes]:
    figure, (axes,) = panels(1)
    figure.set_size_inches(SIZE)
    return figure, axes


def _stock(results: Results) -> Picture:
    pools = list(results.pools)[:MOST_POOLS]
    basis = pool_basis(results, pools[0])
    figure, axes = _small_panel()
    for pool in pools:
        paths = results.of_pool("pooled_trajectories", pool)
        name = words(pool) if results.in_pool(pool) else "Median"
        band(axes, paths[paths["quantity"] == DEPLETIONS[basis]], "median", name)
    shared = set.intersection(*(set(shared_levels(results, pool).items()) for pool in pools))
    reference_lines(axes, {point: x for point, (x, own) in sorted(shared) if own == basis})
    by_year(axes, title=f"{basis.capitalize()} biomass, as a share of unfished")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0, symbol=" %"))
    legend(figure, columns=3)
    caption = "The stock through time. The line is the median, and the band its 95 % interval."
    if len(pools) < len(results.pools):
        caption += f" These are the first {len(pools)} of {len(results.pools)} pools."
    return Picture("stock_at_a_glance", figure, caption)


def _indicators(results: Results) -> Picture:
    quotas, series = results["quota"], results["quota_series"]
    basis = quotas["basis"][quotas["advised"].idxmax()]
    readings = quotas[(quotas["basis"] == basis) & (quotas["indicator"] != OVERALL)]
    figure, axes = _small_panel()
    for one in readings.drop_duplicates("indicator").itertuples():
        rows = series[series["series"] == one.series]
        axes.plot(rows["year"], rows["value"] / one.target, marker="o", label=label(one.indicator))
    axes.axhline(1, color="black", linestyle="--", linewidth=1.2, label="Target", zorder=1)
    axes.update_datalim([(series["year"].max(), 0), (series["year"].max(), 1.1)], updatex=False)
    axes.autoscale_view()
    by_year(axes, title="Indicator / its target")
    legend(figure, columns=2)
    caption = f'The indicators of the basis "{words(basis)}". Below 1, they lower the quota.'
    return Picture("indicators_at_a_glance", figure, caption)
