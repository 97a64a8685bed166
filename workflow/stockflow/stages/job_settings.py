"""Just the settings that one job needs, as JSON, so that a change reruns little."""

import json
from typing import Any

from pydantic_core import to_jsonable_python

from stockflow.settings.logbooks import Logbook
from stockflow.stages.plan import Plan


def for_table(plan: Plan) -> str:
    """For ready series."""
    return _text(tables=plan.settings.tables, fishing_year=plan.settings.fishing_year)


def for_logbook(plan: Plan, key: str) -> str:
    """For grooming and allocation."""
    name = plan.logbooks[key]
    logbook = plan.settings.logbooks[name]
    return _text(name=name, logbook=logbook, fishing_year=plan.settings.fishing_year)


def for_proportion(plan: Plan, key: str) -> str:
    """For one set of species proportions."""
    settings, name = plan.settings, plan.proportions[key]
    split = settings.species_proportions[name]
    unit = settings.logbooks[split.logbook].catch_unit if split.logbook else None
    year, seed = settings.fishing_year, settings.seed
    return _text(name=name, proportions=split, unit=unit, fishing_year=year, seed=seed)


def for_share(plan: Plan, key: str) -> str:
    """For one share of a mixed logbook."""
    name, share = plan.shares[key]
    return _text(
        name=name,
        share=share,
        period=plan.settings.species_proportions[name].period,
        logbook=_logbook(plan, share),
        fishing_year=plan.settings.fishing_year,
    )


def for_track(plan: Plan, key: str) -> str:
    """For one set of vessel tracks."""
    name = plan.tracks[key]
    return _text(name=name, tracks=plan.settings.vessel_tracks[name])


def for_harvest(plan: Plan) -> str:
    """For harvest and effort series."""
    settings = plan.settings
    units = {name: _logbook(plan, name).catch_unit for name in plan.harvested_logbooks()}
    return _text(
        harvest=settings.harvest,
        effort=settings.effort,
        units=units,
        fishing_year=settings.fishing_year,
    )


def for_index(plan: Plan, key: str) -> str:
    """For one standardised index."""
    settings, name = plan.settings, plan.indices[key]
    index = settings.catch_rates[name]
    logbook = _logbook(plan, index.logbook)
    year, seed = settings.fishing_year, settings.seed
    return _text(name=name, index=index, logbook=logbook, fishing_year=year, seed=seed)


def for_combined(plan: Plan, key: str) -> str:
    """For one combined index."""
    name = plan.combined[key]
    return _text(name=name, combined=plan.settings.combined_catch_rates[name])


def for_age(plan: Plan) -> str:
    """For keys, growth and catch curves."""
    return _text(ages=plan.settings.ages, fishing_year=plan.settings.fishing_year)


def for_length(plan: Plan) -> str:
    """For length frequencies."""
    settings = plan.settings
    return _text(length_frequencies=settings.length_frequencies, fishing_year=settings.fishing_year)


def for_gonad(plan: Plan) -> str:
    """For the spawning season."""
    return _text(gonads=plan.settings.gonads, fishing_year=plan.settings.fishing_year)


def for_survival(plan: Plan) -> str:
    """For the catch-curve mixture models."""
    settings = plan.settings
    return _text(
        survival=settings.survival,
        length_frequencies=settings.length_frequencies,
        fishing_year=settings.fishing_year,
        seed=settings.seed,
    )


def for_quota(plan: Plan) -> str:
    """For the quota rules."""
    return _text(quota=plan.settings.quota)


def for_check(plan: Plan) -> str:
    """For checking every scenario against its data."""
    models = {scenario.name: scenario.model for scenario in plan.scenarios.values()}
    return _text(models=models, projections=plan.settings.projections)


def for_fit(plan: Plan, key: str) -> str:
    """For one scenario's mode and posterior."""
    one, settings = plan.scenarios[key], plan.settings
    return _text(
        name=one.name,
        levels=one.levels,
        model=one.model,
        seed=settings.seed,
        sampling=settings.sampling,
        diagnostics=settings.diagnostics.model_dump(exclude={"scenarios", "self_tests"}),
    )


def for_examination(plan: Plan, key: str) -> str:
    """For one scenario's profiles, refits and tests."""
    one, settings = plan.scenarios[key], plan.settings
    self_tests = settings.diagnostics.self_tests
    return _text(name=one.name, model=one.model, seed=settings.seed, self_tests=self_tests)


def for_projection(plan: Plan, key: str) -> str:
    """For one scenario's futures."""
    one = plan.scenarios[key]
    return _text(name=one.name, model=one.model, projections=plan.settings.projections)


def for_pooling(plan: Plan) -> str:
    """For the scenarios' weights, and their status against their own reference points."""
    scenarios = plan.scenarios.values()
    return _text(
        pooling=plan.settings.pooling,
        levels={one.name: one.levels for one in scenarios},
        reference_points={one.name: one.model.reference_points for one in scenarios},
    )


def for_advice(plan: Plan, key: str) -> str:
    """For the forecasts of one pool or scenario."""
    pool, scenario, members = plan.advised[key]
    return _text(
        pool=pool,
        scenario=scenario,
        models={plan.scenarios[one].name: plan.scenarios[one].model for one in members},
        advice=plan.settings.advice.model_dump(exclude={"scenarios"}),
        seed=plan.settings.seed,
    )


def for_report(plan: Plan) -> str:
    """The report's words. Its numbers come from the tables."""
    settings = plan.settings
    points = {one.name: one.model.reference_points for one in plan.scenarios.values()}
    return _text(
        title=settings.title or plan.name,
        about=settings.about,
        axes=list(settings.scenarios),
        bases={name: own.target.basis for name, own in points.items()},
        levels={name: own.model_dump(include={"target", "limit"}) for name, own in points.items()},
    )


def _logbook(plan: Plan, name: str) -> Logbook:
    """A share has the settings of its mixed logbook."""
    return plan.settings.logbooks[plan.settings.shared_logbooks().get(name, name)]


def _text(**settings: Any) -> str:
    return json.dumps(to_jsonable_python(settings))
