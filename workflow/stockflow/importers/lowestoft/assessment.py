"""The settings and tables of a catch-at-age model, from a folder of Lowestoft files."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from stockflow.errors import InputError
from stockflow.importers.imported import Imported
from stockflow.importers.lowestoft.choices import Choices, Walk, choose
from stockflow.importers.lowestoft.folder import find_files
from stockflow.importers.lowestoft.indices import FEWEST_VALUES, SPAWNERS, Index, indices_of
from stockflow.importers.lowestoft.stock import Stock, read_stock
from stockflow.importers.lowestoft.surveys import read_surveys

# The files give no sample sizes. This is the most that the estimated effective size can be.
SAMPLE_SIZE = 1000
# A closer fit to an index would only come of recruitment deviations that follow its noise.
LEAST_SIGMA = 0.2
CATCH_SIGMA = 0.1

SETTINGS = """\
# Imported from Lowestoft files. These are ordinary settings, for you to edit.
{remarks}

title: {title}
about:
  assumed: [steepness, priors, error in the catch, the form and steps of selectivity and of F]

tables:
{tables}

# The centres of the priors, and the deviations' sds, come from a cohort analysis of the catch.
model:
  ages: {{first: {first_age}, last: {last_age}, plus_group: true}}
  natural_mortality: {{column: natural_mortality}}
  weight: {{column: stock_weight}}
  mid_year_weight: {{column: catch_weight}}
  maturity: {{column: maturity}}
  spawning_time: {spawning_time:g}
  recruitment:
    r0: {{prior: lognormal, median: {r0}, log_sd: 1.5}}
    steepness: 1                        # or estimate it: {{prior: beta, mean: 0.8, sd: 0.12}}
    lag: {lag}                              # years from spawning to the first age
    deviations:
      sd: {recruitment_sd:.2f}
      autocorrelation: {autocorrelation:.2f}
      initial_ages: true
  initial_state:
    fleet: fishery
    fishing_mortality: {initial_f}
  catch_method: baranov
  selectivity:
    fishery:
      form: free
      at:                               # from each age on
{levels}
  fleets:
    fishery:
      selectivity: fishery
      # Effort is 1 in each year, so catchability is F at full selection.
      effort: fishery
      catchability:
{fishing_mortality}
      observed_catch:
        series: fishery
        sigma: {catch_sigma}
        exclude_years: []               # where the catch is in doubt, to give it a free multiplier
  age_compositions:
    fishery:
      series: fishery
      fleet: fishery
      bins: {{first: {first_caught}}}
      likelihood: dirichlet_multinomial # the effective sample size is estimated
      theta: {{prior: lognormal, median: 0.2, log_sd: 1}}
  indices:                              # each has its own catchability and sigma
{indices}
  reference_points:
    mean_f_ages: {{first: {youngest}, last: {oldest}}}
    biology_years: {{first: last - 4}}
    selectivity_years: {{first: last - 2}}
"""


def import_lowestoft(source: Path, name: str) -> Imported:
    """One fleet takes the whole catch, and each age of each survey is an index."""
    remarks: list[str] = []
    files = find_files(source, remarks)
    stock = read_stock(files, remarks)
    choices = choose(stock, remarks)
    surveys = read_surveys(files["surveys"], remarks)
    indices = indices_of(surveys, stock, choices.spawning_time, remarks)
    if not indices:
        raise InputError(
            f"{files['surveys']}: no survey has {FEWEST_VALUES} values in the years of the catch."
            "\nThe model needs one that has. Check their years."
        )
    ages, tables = stock.numbers.columns, _tables(stock, indices)
    has_spawners = any(index.settings.get("selectivity") for index in indices)
    youngest, oldest = choices.mean_f_ages
    remarks.append(
        "The files give no stock-recruit curve or reference points. Steepness is 1, so forecasts "
        "and MSY do not let recruits fall with spawners. The target and limit are the defaults, "
        f"and mean F is over ages {youngest} to {oldest}. Set all these before giving advice."
    )
    settings = SETTINGS.format(
        remarks="\n".join(
            textwrap.fill(remark, 100, initial_indent="# - ", subsequent_indent="#   ")
            for remark in remarks
        ),
        title=json.dumps(name, ensure_ascii=False),
        tables="\n".join(
            f"  {kind}: {json.dumps(f'../resources/{name}/{kind}.csv', ensure_ascii=False)}"
            for kind in tables
        ),
        first_age=ages[0],
        last_age=ages[-1],
        spawning_time=choices.spawning_time,
        r0=f"{choices.r0:.1e}",
        lag=max(ages[0], 1),
        initial_f=_prior(choices.fishing_mortality.start),
        recruitment_sd=choices.recruitment_sd,
        autocorrelation=choices.autocorrelation,
        levels="\n".join(_levels(choices))
        + f"\n    {SPAWNERS}: {{form: table, column: mean_maturity}}" * has_spawners,
        fishing_mortality=_walk(choices.fishing_mortality, 8),
        catch_sigma=CATCH_SIGMA,
        first_caught=min(choices.levels),
        indices="\n".join(map(_index, indices)),
        youngest=youngest,
        oldest=oldest,
    )
    return Imported(settings, {f"{kind}.csv": table for kind, table in tables.items()}, remarks)


def _tables(stock: Stock, indices: list[Index]) -> dict[str, pd.DataFrame]:
    is_unknown, plus = stock.catch.index.isin(stock.unknown_years), stock.numbers.columns[-1]
    is_fitted = (stock.catch > 0) & ~is_unknown
    sampled = stock.numbers[is_fitted].rename(columns={plus: f"{plus}+"})
    ages = sampled.rename_axis("year").reset_index().assign(sample_size=SAMPLE_SIZE)
    ages.insert(0, "series", "fishery")
    biology = {
        "stock_weight": stock.weight,
        "catch_weight": stock.catch_weight,
        "natural_mortality": stock.natural_mortality,
        "maturity": stock.maturity,
    }
    if any("selectivity" in index.settings for index in indices):
        biology["mean_maturity"] = 0 * stock.maturity + stock.maturity.mean()
    at_age = pd.DataFrame({name: values.stack() for name, values in biology.items()}).sort_index()
    catch = pd.concat({"fishery": stock.catch[is_fitted]}, names=["series", "year"])
    effort = pd.concat({"fishery": 1 * (is_fitted | is_unknown)}, names=["series", "year"])
    index = pd.concat({one.name: one.values for one in indices}, names=["series", "year"])
    return {
        "catch": catch.reset_index(name="catch"),
        "effort": effort.reset_index(name="effort"),
        "ages": ages,
        "index": index.reset_index(name="value"),
        "at_age": at_age.rename_axis(["year", "age"]).reset_index(),
    }


def _levels(choices: Choices) -> Iterator[str]:
    for age, level in choices.levels.items():
        if isinstance(level, Walk):
            yield f"        {age}:\n{_walk(level, 10)}"
        else:
            yield f"        {age}: {1 if level is None else _prior(level)}"


def _prior(median: float) -> str:
    rounded = np.format_float_positional(median, precision=2, fractional=False, trim="-")
    return f"{{prior: lognormal, median: {rounded}, log_sd: 1}}"


def _walk(walk: Walk, indent: int) -> str:
    steps = f"deviations: {{form: random_walk, sd: {walk.step_sd:.2f}}}"
    return textwrap.indent(f"base: {_prior(walk.start)}\n{steps}", indent * " ")


def _index(index: Index) -> str:
    settings = {"series": index.name, **index.settings, "sigma": {"min": LEAST_SIGMA}}
    text = yaml.safe_dump(settings, default_flow_style=True, sort_keys=False, width=1000)
    return f"    {index.name}: {text.strip()}"
