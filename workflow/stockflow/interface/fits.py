"""A scenario's fit, and several side by side."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from stockflow.advice.quantities import HEADLINES
from stockflow.errors import InputError, listed
from stockflow.interface.showing import Shown
from stockflow.jobs.gathering import EMPTY, varying_draws
from stockflow.jobs.summaries import QUANTILES
from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import RED
from stockflow.report.results import MOST_COMPARED, Results
from stockflow.report.sections import (
    by_year,
    checks,
    coverage,
    fits,
    grid,
    reference_points,
    sampling,
    status,
)
from stockflow.report.wording import interval, number, words
from stockflow.settings.reference_points import ReferencePoints
from stockflow.tables.bundles import stack

Section = Callable[[Results], Iterable[Block]]
# The report's figures that only a posterior can fill.
NEED_DRAWS = ("priors", "traces")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown):
    """One scenario, from `Assessment.fit`. Nothing is withheld from it, however few its vessels."""

    scenario: str
    tables: Mapping[str, pd.DataFrame]
    """The scenario's rows of each result table of a fit, by its name, with `notes`."""
    draws: pd.DataFrame
    """A row a draw, with the columns of the stored posterior. Empty if it was not sampled."""
    sampled: bool
    _points: ReferencePoints

    @property
    def quantities(self) -> pd.DataFrame:
        """A row a parameter or derived quantity, with the columns of quantities.csv."""
        return self._table("quantities")

    @property
    def trajectories(self) -> pd.DataFrame:
        """A row a quantity and year, with the columns of trajectories.csv."""
        return self._table("trajectories")

    @property
    def status(self) -> str:
        """`ok`, or why the fit must not be used."""
        return str(self.tables["scenarios"]["status"].iloc[0])

    @property
    def verdict(self) -> str:
        """What the checks found, in words."""
        table = self.tables["diagnostics"]
        return str(table.loc[table["check"] == "verdict", "subject"].iloc[0])

    def summary(self) -> str:
        """The verdict, the main quantities, the estimated parameters and any warnings."""
        how = "sampled" if self.sampled else "at its mode"
        lines = [f'The scenario "{self.scenario}", {how}', textwrap.fill(self.verdict, 100)]
        if len(rows := self.quantities.set_index("quantity")):
            row = self.tables["scenarios"].iloc[0]
            lines.append(
                f"Objective {row['objective']:.2f}, AIC {row['aic']:.2f}, "
                f"{row['parameters']:.0f} parameters. "
                f"The last year of catch is {self.tables['removals']['year'].max()}."
            )
            shown = rows.loc[[*HEADLINES, *rows.index[rows["prior_median"].notna()]]]
            table = shown[["mode", "standard_error"]].map(number)
            if self.sampled:
                table["median (95 % interval)"] = shown.apply(interval, axis=1)
            lines += ["", table.rename_axis(None).to_string()]
        warned = self.tables["notes"].loc[lambda notes: notes["level"] == "warning", "text"]
        return "\n".join([*lines, *(f"\nWarning: {text}" for text in warned)])

    def _table(self, name: str) -> pd.DataFrame:
        return self.tables.get(name, pd.DataFrame(columns=EMPTY[name]))

    def _drawn(self) -> Iterator[tuple[str, Figure]]:
        sections = (status, coverage, fits, by_year, reference_points, checks, sampling)
        return _figures({self.scenario: self}, [section.blocks for section in sections])


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Shown):
    """Fits side by side, from `compare`."""

    fits: Mapping[str, Fit]

    @property
    def quantities(self) -> pd.DataFrame:
        """Every fit's rows, with its name in the comparison as their `scenario`."""
        return _together(self.fits, "quantities")

    @property
    def trajectories(self) -> pd.DataFrame:
        """Every fit's rows, with its name in the comparison as their `scenario`."""
        return _together(self.fits, "trajectories")

    @property
    def table(self) -> pd.DataFrame:
        """A row a fit: the main quantities at its mode, its objective, its AIC and its status."""
        modes = self.quantities.pivot(index="scenario", columns="quantity", values="mode")
        rows = _together(self.fits, "scenarios").set_index("scenario")
        modes = modes.reindex(index=rows.index, columns=list(HEADLINES)).rename_axis(columns=None)
        return modes.join(rows[["objective", "aic", "status"]])

    def summary(self) -> str:
        """The same with a column a fit, and then each one's verdict."""
        table = self.table.rename_axis(None)
        text = table[list(HEADLINES)].map(number).join(table[["objective", "aic"]].round(2))
        lines = ["At the mode. Objectives and AIC compare only fits to the same data.", ""]
        verdicts = (textwrap.fill(f"{name}: {fit.verdict}", 100) for name, fit in self.fits.items())
        return "\n".join([*lines, text.T.to_string(), "", *verdicts])

    def _drawn(self) -> Iterator[tuple[str, Figure]]:
        if len(self.fits) > MOST_COMPARED:
            raise InputError(f"A figure holds {MOST_COMPARED} fits at most.\nCompare fewer.")
        drawn = dict(_figures(self.fits, [grid.blocks, status.blocks]))
        for name in ("sensitivities", "grid_trajectories", "status", "fishing_mortality", "yields"):
            yield name, drawn[name]


def compare(*fits: Fit, **named: Fit) -> Comparison:
    """Set two or more fits side by side. The first is the one that the others are drawn against.

    Args:
        *fits: Fits that go by the names of their scenarios.
        **named: Fits under names of your own.

    Example:
        >>> both = stockflow.compare(assessment.fit("usual"), assessment.fit("high"))
        >>> both = stockflow.compare(before=fit, after=changed.fit())
        >>> both.table["depletion"], both.plot("status")
    """
    given = [*fits, *named.values()]
    if len(given) < 2 or not all(isinstance(fit, Fit) for fit in given):
        raise InputError("Give `compare` two or more fits, as in compare(first, second).")
    names = [*(fit.scenario for fit in fits), *named]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise InputError(
            f"More than one fit has the name {listed(sorted(repeated))}.\n"
            "Name them, as in compare(before=first, after=second)."
        )
    return Comparison(dict(zip(names, given, strict=True)))


def _together(named: Mapping[str, Fit], table: str) -> pd.DataFrame:
    blank = pd.DataFrame(columns=EMPTY.get(table, []))
    return stack(fit.tables.get(table, blank).assign(scenario=name) for name, fit in named.items())


def _figures(named: Mapping[str, Fit], sections: list[Section]) -> Iterator[tuple[str, Figure]]:
    """The sections' figures. The report's captions are absent, so each carries its own caveats."""
    for name, fit in named.items():
        if fit.quantities.empty:
            raise InputError(f'There is nothing to draw of "{name}": {fit.status}.')
    results, unsampled = _results(named), [name for name, fit in named.items() if not fit.sampled]
    failed = [
        f"Do not use {name}: {fit.status}." for name, fit in named.items() if fit.status != "ok"
    ]
    rewording = {"Shown in detail": words(results.featured)}
    if unsampled:
        rewording["Median and 95 % interval"] = "Approximate 95 % interval"
    for block in (block for section in sections for block in section(results)):
        if not isinstance(block, Picture) or (unsampled and block.name in NEED_DRAWS):
            continue
        for text in (text for legend in block.figure.legends for text in legend.get_texts()):
            text.set_text(rewording.get(text.get_text(), text.get_text()))
        caveats = failed.copy()
        if unsampled and "median" in block.caption:
            which = listed(unsampled)
            caveats.append(f"Not sampled ({which}): modes, with intervals from standard errors.")
        if caveats:
            title = "\n".join(textwrap.fill(caveat, 130) for caveat in caveats)
            block.figure.suptitle(title, color=RED if failed else "black", fontsize=9)
        yield block.name, block.figure


def _results(named: Mapping[str, Fit]) -> Results:
    """The tables as the report reads them."""
    first = next(iter(named.values()))
    tables = {name: _together(named, name) for name in first.tables if name != "notes"}
    # The report draws no fit that failed, but its figures are how a user finds out why.
    tables["scenarios"]["status"] = "ok"
    unsampled = [name for name, fit in named.items() if not fit.sampled]
    for name in ("quantities", "trajectories"):
        _approximate(tables[name], tables[name]["scenario"].isin(unsampled))
    tables["traces"] = varying_draws(first.draws)
    points = {name: fit._points for name, fit in named.items()}
    bases = {name: own.target.basis for name, own in points.items()}
    levels = {name: own.model_dump(include={"target", "limit"}) for name, own in points.items()}
    models = {name: {"reference_points": own.model_dump()} for name, own in points.items()}
    return Results(tables, [], bases, levels, models=models)


def _approximate(table: pd.DataFrame, rows: pd.Series) -> None:
    """Fill the quantiles from the mode and its standard error: lognormal, for a positive value."""
    mode, error = table.loc[rows, "mode"], table.loc[rows, "standard_error"]
    for name, share in QUANTILES.items():
        reach = NormalDist().inv_cdf(share) * error if name != "median" else 0
        with np.errstate(all="ignore"):
            table.loc[rows, name] = (mode * np.exp(reach / mode)).where(mode > 0, mode + reach)
