"""The files and settings of the jobs that publish guarded tables. Like the plan, it is light."""

import json
from pathlib import PurePosixPath
from typing import Any

from stockflow.confidentiality.guards import GUARDED, OPEN
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.runner.plan import Plan
from stockflow.settings.model import Model

# The tests that look up the vessels behind an earlier stage's series.
OF_SERIES = {"series", "fitted", "fitted_before", "fleet", "catch", "rate", "option"}
# A table that nobody has classified is not open, and so stops at its stage's job.
GUARDED_BY_STAGE = {
    stage: guarded
    for stage, names in PUBLISHED.items()
    if stage != "notes" and (guarded := [name for name in names if name not in OPEN])
}


def counted_series(plan: Plan, stage: str) -> list[str]:
    """The results that hold the series which a stage's tables repeat."""
    stages = ("species_proportions", "harvest", "catch_rates", "combined_catch_rates")
    return [one for own in stages for one in plan.bundles(own)] if _repeats_series(stage) else []


def withheld_notes(plan: Plan) -> list[str]:
    """The results of the jobs that publish this assessment's guarded tables."""
    present = {PurePosixPath(table).stem for table in plan.tables()}
    stages = (stage for stage, names in GUARDED_BY_STAGE.items() if present.issuperset(names))
    return [f"{plan.folder}/work/withheld/{stage}.zip" for stage in stages]


def named_records(plan: Plan) -> list[str]:
    """The records whose names must be in no note."""
    return [plan.records(name) for name in plan.settings.logbooks]


def for_withholding(plan: Plan, stage: str) -> str:
    """The limits, and which series each scenario's fleets and fitted data are."""
    scenarios = plan.scenarios.values() if _repeats_series(stage) else ()
    uses = {one.name: _uses(one.model) for one in scenarios}
    return json.dumps({"confidentiality": plan.settings.confidentiality.model_dump(), "uses": uses})


def _repeats_series(stage: str) -> bool:
    guards = (guard for name in PUBLISHED[stage] for guard in GUARDED.get(name, ()))
    return any(guard.when in OF_SERIES for guard in guards)


def _uses(model: Model) -> dict[str, Any]:
    fitted = {name: ("index", one.series, one.exclude_years) for name, one in model.indices.items()}
    for name, fleet in model.fleets.items():
        if observed := fleet.observed_catch:
            fitted[f"{name}_catch"] = ("catch", observed.series, observed.exclude_years)
    fleets = {name: one.catch_series for name, one in model.fleets.items() if one.catch_series}
    return {"fleets": fleets, "fitted": fitted}
