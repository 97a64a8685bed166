"""The job that forecasts one pool or one scenario, weighs its options, and advises a catch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.advice.fleet_mix import note_fleet_mix
from stockflow.advice.forecast_start import (
    Start,
    future_multipliers,
    joined,
    share_at_max_sd,
    start_of,
)
from stockflow.advice.outcomes import median_catches, outcomes_of
from stockflow.advice.pooling import spread_sample, weighted_quantiles
from stockflow.advice.projections import stored_parameters
from stockflow.advice.quantities import HEADLINES, kobe_ratios, poolable, trajectories
from stockflow.compilation import Floats
from stockflow.errors import InputError, listed
from stockflow.jobs.decisions import Outlook, advice_table, decision_tables, shortfall_warnings
from stockflow.jobs.fits import scenario_random
from stockflow.jobs.jobs import Job
from stockflow.jobs.models import MOST_PROJECTED_YEARS, read_sources
from stockflow.jobs.pooling import size_warning
from stockflow.jobs.summaries import weighted_summary
from stockflow.model.building.assembly import StockModel, build_model
from stockflow.settings.advice import NO_WEIGHT, WHOLE_GRID, Advice
from stockflow.settings.model import Model
from stockflow.settings.years import year_of
from stockflow.tables.bundles import TableSet, read_bundle
from stockflow.tables.notes import Notes
from stockflow.tables.posteriors import read_posterior

DEFAULT_YEARS = 10
KOBE_DRAWS = 500
# A max on the recruitment sd is warned of where it holds more than this share of the draws.
MOST_AT_MAX_SD = 0.5
KOBE_RATIOS = ("biomass_over_msy", "harvest_rate_over_msy")
YIELDS = {"yield at the target": "target_yield", "MSY": "msy"}


@dataclass(frozen=True)
class Sample:
    """Some draws of one scenario."""

    start: Start
    quantities: dict[str, Floats]
    history: dict[str, Floats]
    share_at_max_sd: float = 0.0


def advise(
    job: Job, bundles: Sequence[str], pooled: str, posteriors: Sequence[str], results: str
) -> None:
    """Write the forecasts and decision tables, unless there is nothing sound to start from."""
    settings, models = Advice(**job.settings["advice"]), job.settings["models"]
    pool, scenario = job.settings["pool"], job.settings["scenario"]
    found = read_bundle(pooled, ["pool_weights", "pooled_quantities"])
    members = found["pool_weights"][found["pool_weights"]["scenario"].isin(models)]
    if scenario:
        members = members[members["last_year"].notna()].assign(weight=1.0)
    if (members := members[members["weight"] > 0]).empty:
        if scenario:
            job.notes.warn(f"{scenario} has no advice of its own, because its status is not ok.")
        none = advice_table({"outcome": "no scenario is left"})
        none.insert(0, "pool", pool)
        job.save(results, {} if scenario else {"advice": none})
        return
    years = forecast_years(settings, int(members["last_year"].iloc[0]))
    sources, files = read_sources(bundles), dict(zip(models, posteriors, strict=True))
    samples, assumed = [], []
    for name, weight in zip(members["scenario"], members["weight"], strict=True):
        # The fit has made the notes on these data already.
        model = build_model(Model(**models[name]), sources, Notes("model"))
        random = scenario_random(job.settings["seed"], f"forecast of {name}")
        posterior = read_posterior(files[name])
        samples.append(_sample(model, posterior, weight, settings, years, random, job.notes))
        if not model.deviation_years and settings.recruitment_sd is None:
            assumed.append(name)
    weights = np.concatenate([sample.start.weight for sample in samples])
    named = _together([sample.quantities for sample in samples])
    if scenario:
        middles = {key: weighted_quantiles(named[key], weights, [0.5])[0] for key in HEADLINES}
    else:
        own = found["pooled_quantities"].set_index(["pool", "quantity"])
        middles = own["median"][pool].to_dict()
    yields = {meaning: middles[key] for meaning, key in YIELDS.items()}
    starts = joined(sample.start for sample in samples)
    basis = Model(**models[members["scenario"].iloc[0]]).reference_points.target.basis
    outlook = Outlook(starts, settings, years, members, basis)
    targets = _target_years(settings, years[0] - 1) or [years[-1]]
    tables = decision_tables(outlook, yields, targets, with_advice=not scenario)
    doubts = [*shortfall_warnings(outlook), *_sd_warnings(samples)]
    whose = f"In {scenario} alone: " if scenario else "" if pool == WHOLE_GRID else f"In {pool}: "
    for text in doubts:
        job.notes.warn(whose + text)
    warning = " ".join(filter(None, [*doubts, _warning(members, assumed, settings)]))
    for name in ("decisions", "largest_catches"):
        tables[name]["warning"] = warning
    for name in ("forecasts", "risks", "decisions", "largest_catches"):
        tables[name].insert(0, "scenario", scenario)
    if not scenario:
        tables["advice"]["warning"] = warning
        if not settings.rules and settings.advised is None:
            job.notes.inform("advice.rules is empty, so the default rule is the one advised.")
        tables |= _pooled(samples, named, weights, years[0] - 1, size_warning(members))
        random = scenario_random(job.settings["seed"], f"Kobe plot of {pool}")
        shown = random.choice(weights.size, KOBE_DRAWS, p=weights)
        tables["kobe_draws"] = pd.DataFrame({name: named[name][shown] for name in KOBE_RATIOS})
    for table in tables.values():
        table.insert(0, "pool", pool)
    job.save(results, tables)


def forecast_years(settings: Advice, last: int) -> range:
    """From the year after the last catch. An option first moves biomass a year after it begins."""
    earliest, latest = last + len(settings.interim_catch) + 2, last + MOST_PROJECTED_YEARS
    targets = _target_years(settings, last)
    until = year_of(settings.until or max(last + DEFAULT_YEARS, earliest, *targets), last)
    for key, year in (*(("target_year", year) for year in targets), ("until", until)):
        if not earliest <= year <= latest:
            raise InputError(
                f"advice.{key}: the catch ends in {last}, and the options begin in "
                f"{earliest - 1}.\nGive a year from {earliest} to {latest}."
            )
    if targets and max(targets) > until:
        raise InputError(
            f"advice.target_year: {max(targets)} is after until, which is {until}.\n"
            "Lower it, or raise until."
        )
    return range(last + 1, until + 1)


def _target_years(settings: Advice, last: int) -> list[int]:
    return list(dict.fromkeys(year_of(year, last) for year in settings.target_year))


def _sample(
    model: StockModel,
    posterior: pd.DataFrame,
    weight: float,
    settings: Advice,
    years: range,
    random: np.random.Generator,
    notes: Notes,
) -> Sample:
    count = max(round(weight * settings.draws), 1)
    rows = spread_sample(posterior["depletion"].to_numpy(float), count, random)
    chosen = dict(zip(posterior.columns, posterior.to_numpy(float)[rows].T, strict=True))
    outcomes = outcomes_of(model, stored_parameters(model, chosen))
    if any(fleet.effort for fleet in model.settings.fleets.values()):
        note_fleet_mix(model.settings, model.years, median_catches(model, outcomes), notes)
    # Year by year, so that a later end changes no earlier year.
    normals = random.standard_normal((len(years), count)).T
    start = start_of(
        model, outcomes, future_multipliers(model, outcomes, settings, normals), weight
    )
    paths = trajectories(outcomes) | kobe_ratios(model, outcomes)
    history = {name: path[:, : len(model.years)] for name, path in paths.items()}
    held = share_at_max_sd(model, outcomes, settings)
    return Sample(start, poolable(model, outcomes), history, held)


def _sd_warnings(samples: Sequence[Sample]) -> list[str]:
    weights = [sample.start.weight.sum() for sample in samples]
    share = np.average([sample.share_at_max_sd for sample in samples], weights=weights)
    text = (
        f"The sd of log recruitment is held at its max in {share:.0%} of draws, and the forecasts "
        "use that value, so they may understate the risks. Raise "
        "model.recruitment.deviations.sd.max, or set advice.recruitment_sd."
    )
    return [text] if share > MOST_AT_MAX_SD else []


def _together(parts: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """The draws of what every scenario has."""
    names = [name for name in parts[0] if all(name in part for part in parts)]
    return {name: np.concatenate([part[name] for part in parts]) for name in names}


def _warning(members: pd.DataFrame, assumed: Sequence[str], settings: Advice) -> str:
    sentences = [size_warning(members)]
    if (reason := members["left_out"].iloc[0]) not in ("", NO_WEIGHT):
        sentences.append(f"This scenario is left out of its pool, since {reason}.")
    if assumed:
        which = "the model" if len(assumed) == len(members) else listed(assumed, 3)
        sentences.append(
            f"There are no recruitment deviations in {which}, so the sd of future log "
            f"recruitment is assumed to be {settings.assumed_recruitment_sd:g}."
        )
    return " ".join(filter(None, sentences))


def _pooled(
    samples: Sequence[Sample], named: dict[str, Floats], weights: Floats, last: int, warning: str
) -> TableSet:
    """What the stored posteriors do not hold, and so comes from the sample."""
    shared = min(sample.history["ssb"].shape[1] for sample in samples)
    history = _together(
        [{key: path[:, -shared:] for key, path in one.history.items()} for one in samples]
    )
    rest = {name: values for name, values in named.items() if name not in HEADLINES}
    summary = weighted_summary(rest, weights)
    return {
        "pooled_quantities": summary.assign(draws=weights.size, warning=warning),
        "pooled_trajectories": weighted_summary(history, weights, last - shared + 1),
    }
