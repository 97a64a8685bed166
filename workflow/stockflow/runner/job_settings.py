"""Just the settings that one job needs, as JSON, so that a change reruns little."""

import json
from typing import Any

from pydantic_core import to_jsonable_python

from stockflow.runner.plan import Plan
from stockflow.runner.withholding_plan import withheld_notes
from stockflow.settings.contradictions import run_contradictions
from stockflow.settings.logbooks import Logbook


def for_table(plan: Plan) -> str:
    """For ready series."""
    return _text(
        tables=plan.settings.tables,
        fishing_year=plan.settings.fishing_year,
        checksums=plan.checksums(plan.table_files()),
    )


def for_logbook(plan: Plan, key: str) -> str:
    """For grooming and allocation."""
    name = plan.logbooks[key]
    logbook = plan.settings.logbooks[name]
    return _text(
        name=name,
        logbook=logbook,
        fishing_year=plan.settings.fishing_year,
        checksums=plan.checksums(plan.logbook_files(key)),
    )


def for_proportion(plan: Plan, key: str) -> str:
    """For one set of species proportions."""
    settings, name = plan.settings, plan.proportions[key]
    split = settings.species_proportions[name]
    unit = settings.logbooks[split.logbook].catch_unit if split.logbook else None
    year, seed = settings.fishing_year, settings.seed
    return _text(
        name=name,
        proportions=split,
        unit=unit,
        fishing_year=year,
        seed=seed,
        checksums=plan.checksums(plan.proportion_files(key)),
    )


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
    return _text(
        name=name,
        tracks=plan.settings.vessel_tracks[name],
        checksums=plan.checksums(plan.track_files(key)),
    )


def for_harvest(plan: Plan) -> str:
    """For harvest and effort series."""
    settings = plan.settings
    units = {name: _logbook(plan, name).catch_unit for name in plan.harvested_logbooks()}
    return _text(
        harvest=settings.harvest,
        effort=settings.effort,
        units=units,
        checksums=plan.checksums(plan.harvest_files()),
        fishing_year=settings.fishing_year,
    )


def for_index(plan: Plan, key: str) -> str:
    """For one standardised index."""
    settings, name = plan.settings, plan.indices[key]
    index = settings.catch_rates[name]
    logbook = _logbook(plan, index.logbook)
    year, seed = settings.fishing_year, settings.seed
    others = len(settings.catch_rates) > 1
    return _text(
        name=name, index=index, logbook=logbook, fishing_year=year, seed=seed, has_others=others
    )


def for_combined(plan: Plan, key: str) -> str:
    """For one combined index."""
    name = plan.combined[key]
    return _text(name=name, combined=plan.settings.combined_catch_rates[name])


def for_age(plan: Plan) -> str:
    """For keys, growth and catch curves."""
    return _text(
        ages=plan.settings.ages,
        checksums=plan.checksums(plan.age_files()),
        fishing_year=plan.settings.fishing_year,
    )


def for_length(plan: Plan) -> str:
    """For length frequencies."""
    settings = plan.settings
    return _text(
        length_frequencies=settings.length_frequencies,
        checksums=plan.checksums(plan.length_files()),
        fishing_year=settings.fishing_year,
    )


def for_gonad(plan: Plan) -> str:
    """For the spawning season."""
    return _text(
        gonads=plan.settings.gonads,
        checksums=plan.checksums(plan.gonad_files()),
        fishing_year=plan.settings.fishing_year,
    )


def for_survival(plan: Plan) -> str:
    """For the catch-curve mixture models."""
    settings = plan.settings
    return _text(
        survival=settings.survival,
        checksums=plan.checksums(plan.survival_files()),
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
    return _text(
        models=models,
        projections=plan.settings.projections,
        catch_is_for_fleets=plan.settings.catch_is_for_fleets(),
        contradictions=list(run_contradictions(plan.settings, models.values())),
    )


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
    return _text(
        name=one.name,
        model=one.model,
        seed=settings.seed,
        starts=settings.sampling.starts,
        diagnostics=settings.diagnostics.model_dump(exclude={"scenarios"}),
    )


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


def for_order(plan: Plan) -> str:
    """Snakemake overlooks a new order of the same inputs, which may be a new base case."""
    return _text(scenarios=list(plan.scenarios))


def for_comparison(plan: Plan) -> str:
    """For what changed since last year. A new title is no such change."""
    return _text(**_record(plan, {"title", "about"}))


def for_bridge(plan: Plan) -> str:
    """For the steps from last year's base case."""
    base, settings = next(iter(plan.scenarios.values())), plan.settings
    return _text(
        name=base.name,
        model=base.model,
        starts=settings.sampling.starts,
        seed=settings.seed,
        checksums=plan.checksums(plan.archive_files()),
    )


def for_archive(plan: Plan) -> str:
    """For an archive, with the paths of results from the assessment's folder."""
    base = next(iter(plan.scenarios.values()), None)
    return _text(
        **_record(plan),
        file=plan.file,
        base=base and {"name": base.name, "model": base.model},
        fit=next(iter(_inside(plan, plan.base_fit())), None),
        data=_inside(plan, plan.data_bundles()),
        results=_inside(plan, plan.archived()),
    )


def for_report(plan: Plan) -> str:
    """The report's words, and the record of the run. Its numbers come from the tables."""
    settings = plan.settings
    points = {one.name: one.model.reference_points for one in plan.scenarios.values()}
    return _text(
        **_record(plan),
        current=_inside(plan, [*plan.current(), *withheld_notes(plan)]),
        title=settings.title or plan.name,
        about=settings.about,
        axes=list(settings.scenarios),
        bases={name: own.target.basis for name, own in points.items()},
        levels={name: own.model_dump(include={"target", "limit"}) for name, own in points.items()},
        models={
            one.name: one.model.model_dump(
                mode="json", include={"spawning_time", "reference_points"}, exclude_defaults=True
            )
            for one in plan.scenarios.values()
        },
    )


def _record(plan: Plan, exclude: set[str] | None = None) -> dict[str, Any]:
    return {
        "name": plan.name,
        "whole": plan.settings.model_dump(mode="json", exclude=exclude),
        "given": plan.settings.model_dump(mode="json", exclude=exclude, exclude_unset=True),
        "checksums": plan.checksums(plan.input_files()),
    }


def _inside(plan: Plan, files: list[str]) -> list[str]:
    return [file.removeprefix(f"{plan.folder}/") for file in files]


def _logbook(plan: Plan, name: str) -> Logbook:
    """A share has the settings of its mixed logbook."""
    return plan.settings.logbooks[plan.settings.shared_logbooks().get(name, name)]


def _text(**settings: Any) -> str:
    return json.dumps(to_jsonable_python(settings))
