"""The job that examines one scenario in depth."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import Draws, Outcomes
from stockflow.advice.projections import stored_parameters
from stockflow.diagnostics.checks import Check, guarded
from stockflow.diagnostics.composition_residuals import composition_residuals, residual_checks
from stockflow.diagnostics.omissions import (
    production_model,
    refit_checks,
    refit_table,
    without_each_source,
)
from stockflow.diagnostics.predictive import predictive_checks
from stockflow.diagnostics.profiles import profile_checks, profiles
from stockflow.diagnostics.refitting import STARTS, Refit
from stockflow.diagnostics.samples import fitted_samples
from stockflow.diagnostics.self_tests import self_tests
from stockflow.diagnostics.verdicts import (
    adequacy_checks,
    check_table,
    plain_verdict,
    warn_of_errors,
)
from stockflow.inference.fitting import target_of
from stockflow.inference.weighting import with_multipliers
from stockflow.jobs.fits import scenario_random
from stockflow.jobs.jobs import Job
from stockflow.jobs.models import read_sources
from stockflow.model.building.assembly import StockModel, build_model
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.model import Model
from stockflow.tables.bundles import TableSet, read_bundle
from stockflow.tables.notes import Notes
from stockflow.tables.posteriors import read_posterior


def examine(
    mode: Refit,
    draws: Draws | Outcomes,
    interval: tuple[float, float],
    replicates: int,
    random: np.random.Generator,
    usual: Sequence[Check] | None = None,
) -> TableSet:
    """The tables, and rows for diagnostics.csv. `interval` is the posterior's of depletion.

    `usual` are the checks that every scenario gets, by default with the default settings.
    """
    model = mode.model
    hessian = cache(lambda: target_of(model, jacobian=False).hessian(mode.position))
    checks: list[Check] = []
    tables: TableSet = {}
    with guarded("the profiles", checks):
        tables["profiles"] = profiles(mode, hessian(), draws.values)
        checks += profile_checks(tables["profiles"], mode)
    with guarded("the residuals of samples", checks):
        residuals = composition_residuals(model, mode.run(), random)
        tables["composition_residuals"] = residuals
        checks += residual_checks(residuals, fitted_samples(model, mode.run()))
    with guarded("the refits to fewer data", checks):
        refits = without_each_source(mode, hessian()) | production_model(mode)
        tables["refits"] = refit_table({"all_data": mode} | refits)
        checks += refit_checks(refits, mode, interval, random)
    with guarded("the predictive checks", checks):
        checks += predictive_checks(model, draws, random)
    if model.size and model.fitted_sources:
        with guarded("the self-test", checks):
            tables["self_tests"], of_self = self_tests(mode, hessian(), replicates, random)
            checks += of_self
    if usual is None:
        usual, _ = adequacy_checks(model, mode, draws.values, Diagnostics(), STARTS)
    # Refits and posterior draws bend to follow a fault that peels or the test of drift would
    # show, so every test counts here. The value is still the examination's own failures.
    tests = [one for one in usual if one.chance is not None and one.passed is not None]
    own = plain_verdict(checks).value
    overall = (
        [plain_verdict(checks + tests)._replace(check="examination", value=own)] if checks else []
    )
    return tables | {"diagnostics": check_table([*checks, *overall])}


def examine_scenario(
    job: Job, bundles: Sequence[str], fit: str, posterior: str, results: str
) -> None:
    """Write the scenario's tables, unless it could not be fitted."""
    name, fitted = job.settings["name"], read_bundle(fit, ["position", "quantities", "diagnostics"])
    if "position" not in fitted:
        job.notes.warn(f"{name} is not examined, because it could not be fitted.")
        job.save(results, {})
        return
    # The fit has made the notes on these data already.
    unweighted = build_model(Model(**job.settings["model"]), read_sources(bundles), Notes("model"))
    model = _weighted_as_fitted(unweighted, fitted["diagnostics"])
    position = fitted["position"]["coordinate"].to_numpy(float, copy=True)
    mode = Refit(model, position, target_of(model, jacobian=False)(position)[0], True)
    draws = stored_parameters(model, read_posterior(posterior))
    depletion = fitted["quantities"].set_index("quantity").loc["depletion"]
    random = scenario_random(job.settings["seed"], f"examination of {name}")
    with np.errstate(all="ignore"):
        interval = (depletion["lower"], depletion["upper"])
        asked, starts = Diagnostics(**job.settings["diagnostics"]), job.settings["starts"]
        usual, _ = adequacy_checks(unweighted, mode, draws.values, asked, starts)
        tables = examine(mode, draws, interval, asked.self_tests, random, usual)
    warn_of_errors(tables["diagnostics"], name, job.notes)
    for table in tables.values():
        table.insert(0, "scenario", name)
    job.save(results, tables)


def _weighted_as_fitted(model: StockModel, checks: pd.DataFrame) -> StockModel:
    found = checks[checks["check"] == "francis_multiplier"].set_index("subject")["value"]
    multipliers = [found.get(f"{kind}_{name}", 1.0) for kind, name, _ in model.compositions]
    return with_multipliers(model, np.array(multipliers, dtype=float))
