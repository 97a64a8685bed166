"""The jobs that come before the grid: checking each scenario's data, and compiling the samplers."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from stockflow.advice.fleet_mix import note_mix_of_given_catches
from stockflow.errors import InputError, listed
from stockflow.jobs.failed_indices import has_failed, lack_of_index
from stockflow.jobs.jobs import Job
from stockflow.model.building.assembly import StockModel, build_model
from stockflow.model.building.context import Sources
from stockflow.model.building.plausibility import warn_of_implausible
from stockflow.settings.model import Model
from stockflow.settings.runs import Projections
from stockflow.settings.years import year_of
from stockflow.tables.bundles import reread_bundle
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.series import LAYOUTS

MOST_PROJECTED_YEARS = 500


def read_sources(bundles: Sequence[str]) -> Sources:
    """The series that users and earlier stages gave, by kind."""
    kinds = {f"series_{kind}": kind for kind in (*LAYOUTS, "at_age")}
    found = [reread_bundle(path, kinds) for path in bundles]
    return {kind: [one[name] for one in found if name in one] for name, kind in kinds.items()}


def check_models(job: Job, bundles: Sequence[str], results: str) -> None:
    """Build every scenario, so that bad data stops the run early, and notes are made once."""
    sources, given = read_sources(bundles), job.settings["projections"]
    projections = Projections(**given) if given else None
    models = {name: Model(**content) for name, content in job.settings["models"].items()}
    failed = list(filter(has_failed, bundles))
    for number, (name, settings) in enumerate(models.items()):
        # The scenario's own job gives this as its status.
        if lack_of_index(failed, (index.series for index in settings.indices.values())):
            continue
        warn_of_implausible(settings, sources, job.notes)
        try:
            model = build_model(settings, sources, job.notes)
        except InputError as error:
            raise InputError(f"{error} (Scenario {name}.)" if number else str(error)) from None
        check_horizon(model, projections)
        fleets = model.arrays.fishery.fleets.items()
        drivers = {key: fleet.amount[:-1] for key, fleet in fleets if fleet.amount.any()}
        note_mix_of_given_catches(settings, model.years, drivers, job.notes)
    for text in job.settings.get("contradictions", ()):
        job.notes.warn(text)
    if job.settings.get("catch_is_for_fleets"):
        warn_of_unused_catch(models.values(), sources, job.notes)
    job.save(results, {})


def warn_of_unused_catch(models: Iterable[Model], sources: Sources, notes: Notes) -> None:
    """A fleet that was forgotten would leave its catch out of the stock, with no error."""
    fleets = [fleet for model in models for fleet in model.fleets.values()]
    observed = (fleet.observed_catch.series for fleet in fleets if fleet.observed_catch)
    used = {fold(name) for name in (*(fleet.catch_series for fleet in fleets), *observed) if name}
    given = (name for table in sources.get("catch", ()) for name in table["series"].unique())
    if unused := [name for name in given if name not in used]:
        notes.warn(
            f"No fleet takes the catch of {listed(unused)}. "
            "If it came from this stock, add a fleet under model.fleets."
        )


def check_horizon(model: StockModel, projections: Projections | None) -> None:
    """Refuse projections that end before the catch does, or far after."""
    last = model.years[-1]
    if projections and not last < year_of(projections.until, last) <= last + MOST_PROJECTED_YEARS:
        raise InputError(
            f"projections.until: the catch ends in {last}.\n"
            f"Give a year from {last + 1} to {last + MOST_PROJECTED_YEARS}."
        )


def compile_kernels(job: Job, marker: str, sampler: str = "nuts") -> None:
    """Fill the cache by sampling a toy density, so that the grid's jobs do not each compile."""
    from stockflow.inference.metropolis import Jumps, Walker
    from stockflow.inference.nuts import new_record, new_scratch, run_chains
    from stockflow.inference.target import Target
    from stockflow.kernel_cache import cache_folder

    def normal(_: None, position: Any) -> Any:
        return 0.5 * (position**2).sum()

    target, starts, random = Target(normal, None, 2), np.ones((4, 2)), np.random.default_rng(0)
    target.descend(target(starts[0])[1], np.eye(2))
    run_chains(target.machine, 0.0, new_scratch(starts, 0.5), new_record(1, 2), random)
    if sampler == "metropolis":
        Walker(normal, None).walk(starts, Jumps(np.eye(2), starts.copy(), 1.0, 0.0), 1, 1, random)
    job.log.append(f"the compiled code is in {cache_folder()}")
    Path(marker).touch()
