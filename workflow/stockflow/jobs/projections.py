"""The job that projects one scenario."""

from collections.abc import Sequence

import numpy as np

from stockflow.advice.forecasts import TOLERATED_SHORTFALL
from stockflow.advice.outcomes import Outcomes
from stockflow.advice.projections import futures, project
from stockflow.advice.quantities import trajectories
from stockflow.advice.shortfalls import projection_warnings
from stockflow.compilation import Floats
from stockflow.jobs.jobs import Job
from stockflow.jobs.models import read_sources
from stockflow.jobs.summaries import summary_table
from stockflow.model.building.assembly import build_model
from stockflow.settings.model import Model
from stockflow.settings.runs import Projections
from stockflow.settings.years import year_of
from stockflow.tables.bundles import read_bundle, stack
from stockflow.tables.posteriors import read_posterior


def project_scenario(
    job: Job, bundles: Sequence[str], fit: str, posterior: str, results: str
) -> None:
    """Run each future from the mode and from every draw."""
    name, settings = job.settings["name"], Projections(**job.settings["projections"])
    fitted = read_bundle(fit, ["scenarios", "quantities"])
    if fitted["scenarios"]["status"].iloc[0] != "ok":
        job.notes.warn(f"{name} is not projected, because its status is not ok.")
        job.save(results, {})
        return
    model = build_model(Model(**job.settings["model"]), read_sources(bundles), job.notes)
    mode = {
        row[0]: np.array([row[1]]) for row in fitted["quantities"][["quantity", "mode"]].to_numpy()
    }
    draws = {str(key): column.to_numpy(float) for key, column in read_posterior(posterior).items()}
    until = year_of(settings.until, model.years[-1])
    last, stop = len(model.years) - 1, until - model.years[0] + 1

    def paths(outcomes: Outcomes) -> dict[str, Floats]:
        named = trajectories(outcomes) | {"catch_shortfall": -np.expm1(-outcomes.shortfall)}
        return {key: values[:, last:stop] for key, values in named.items()}

    tables, missed = [], {}
    for future, amounts in futures(settings).items():
        at_mode, sampled = (paths(project(model, x, amounts, until)) for x in (mode, draws))
        table = summary_table(at_mode, sampled, model.years[-1]).drop(columns="standard_error")
        table.insert(0, "future", future)
        table.insert(0, "scenario", name)
        tables.append(table)
        missed[future] = (
            (sampled["catch_shortfall"][:, 1:] > TOLERATED_SHORTFALL).any(axis=1).mean()
        )
    for text in projection_warnings(name, missed):
        job.notes.warn(text)
    job.save(results, {"projections": stack(tables)})
