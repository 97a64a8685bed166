"""Each scenario against its data, as far as that is possible before the data stages have run."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from stockflow.advice.fleet_mix import note_mix_of_given_catches
from stockflow.advice.shortfalls import record_warnings
from stockflow.checking.findings import Findings
from stockflow.checking.settings import SoundSettings
from stockflow.compilation import Floats
from stockflow.data.ages.preparing import prepare_fish, sampled_series
from stockflow.errors import InputError
from stockflow.jobs.advice import forecast_years
from stockflow.jobs.models import check_horizon, warn_of_unused_catch
from stockflow.model.building.assembly import build_model
from stockflow.model.building.biology import build_stock
from stockflow.model.building.compositions import KINDS
from stockflow.model.building.context import Context
from stockflow.model.building.counts import binned_rows
from stockflow.model.building.fishing import read_drivers
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.plausibility import warn_of_implausible
from stockflow.settings.assessment import Assessment
from stockflow.settings.changes import Covariate
from stockflow.settings.contradictions import parts, run_contradictions
from stockflow.settings.model import Model
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series, select_series

Tables = Mapping[str, pd.DataFrame | None]


def check_scenarios(sound: SoundSettings, tables: Tables, findings: Findings) -> None:
    """Find series that nothing gives, and build as much of each model as ready tables allow."""
    settings = sound.settings
    if settings is None or not sound.models or sound.cut:
        return
    for text in run_contradictions(settings, sound.models.values()):
        findings.notes.warn(text)
    sources = {kind: [table] for kind, table in tables.items() if table is not None}
    made, unread = _made_series(settings), tables.keys() - sources.keys()
    for kind, table in _sampled_series(settings).items():
        if table is None:
            unread.add(kind)
        elif len(table):
            sources.setdefault(kind, []).append(table)
    offered = {kind: [*sources.get(kind, ()), *_stubs(names)] for kind, names in made.items()}
    advised = settings.advice.scenarios or list(sound.models)[:1]
    faulty: dict[str, list[str]] = {}
    waiting = 0
    for name, model in sound.models.items():
        own, needs = Findings(), list(_needs(model))
        for kind, series, place in (need for need in needs if need[0] not in unread):
            own.attempt(select_series, offered[kind], series, kind, place)
        later = unread | {kind for kind, one, _ in needs if fold(one) in map(fold, made[kind])}
        waiting += bool(later)
        context = Context(sources, range(model.ages.first, model.ages.last + 1), findings.notes)
        # These need only some of the series, so they need not wait for the whole model.
        warn_of_implausible(model, sources, findings.notes)
        for (section, key), samples in () if own.problems else model.compositions().items():
            if KINDS[section] not in later:
                own.attempt(binned_rows, samples, f"{section}.{key}", context)
        if not later & {"at_age", "covariates"}:
            own.attempt(build_stock, model, context, ParameterList())
        if not (own.problems or later & {"catch", "effort"}):
            drivers = own.attempt(read_drivers, model, context)
            if drivers:
                note_mix_of_given_catches(model, *drivers, findings.notes)
            if drivers and name in advised:
                own.attempt(forecast_years, settings.advice, drivers[0][-1])
                _warn_of_vast_catches(settings, model, drivers[1], findings.notes)
        if not (own.problems or later):
            built = own.attempt(build_model, model, sources, findings.notes)
            if built:
                own.attempt(check_horizon, built, settings.projections)
        for problem in own.problems:
            faulty.setdefault(problem, []).append(name)
    findings.add_by_scenario(faulty, len(sound.models))
    if not faulty and settings.catch_is_for_fleets():
        warn_of_unused_catch(sound.models.values(), sources, findings.notes)
    if waiting:
        until = "the tables are mended" if unread else "a run has made those series"
        findings.unchecked.append(
            f"the model against the years and ages of its series, until {until}"
        )


def _warn_of_vast_catches(
    settings: Assessment, model: Model, drivers: Mapping[str, Floats], notes: Notes
) -> None:
    """Only a fit shows what the stock can give, but a catch far above the record is suspect."""
    catches = [amounts for fleet, amounts in drivers.items() if not model.fleets[fleet].effort]
    projected = settings.projections.catch.values() if settings.projections else ()
    asked = {
        "advice.interim_catch": max(settings.advice.interim_catch, default=0.0),
        "projections.catch": sum(map(max, projected)),
    }
    for text in record_warnings(asked, float(np.max(np.sum(catches, axis=0)))):
        notes.warn(text)


def _made_series(settings: Assessment) -> dict[str, list[str]]:
    splits = [one for one in settings.species_proportions.values() if one.catch_series]
    return {
        "catch": [*settings.harvest, *(share for one in splits for share in one.shares)],
        "effort": [*settings.effort],
        "index": [*settings.catch_rates, *settings.combined_catch_rates],
    } | {kind: [] for kind in (*KINDS.values(), "covariates")}


def _sampled_series(settings: Assessment) -> Tables:
    """Ages and lengths are quick to make from the fish. They are None where those have a fault."""
    if settings.ages is None:
        return {}
    try:
        prepared = prepare_fish(settings.ages, settings.fishing_year, Notes("ages"))
    except InputError:
        return dict.fromkeys(KINDS.values())
    return sampled_series(prepared, settings.ages)


def _stubs(names: list[str]) -> list[pd.DataFrame]:
    return [made_series(name, "an earlier stage", pd.DataFrame({"year": [0]})) for name in names]


def _needs(model: Model) -> Iterator[tuple[str, str, str]]:
    for name, fleet in model.fleets.items():
        for kind in ("catch", "effort"):
            if getattr(fleet, kind) not in (None, "0"):
                yield kind, getattr(fleet, kind), f"model.fleets.{name}.{kind}"
        if observed := fleet.observed_catch:
            yield "catch", observed.series, f"model.fleets.{name}.observed_catch.series"
    for name, index in model.indices.items():
        yield "index", index.series, f"model.indices.{name}.series"
    for (section, name), samples in model.compositions().items():
        yield KINDS[section], samples.series, f"model.{section}.{name}.series"
    for place, part in parts(model):
        if isinstance(part, Covariate):
            yield "covariates", part.series, f"{place}.series"
