"""The job that fits and samples one scenario."""

import hashlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stockflow.advice.chain_outcomes import Monitor
from stockflow.advice.outcomes import Outcomes, outcomes_at
from stockflow.advice.quantities import (
    HEADLINES,
    monitored_names,
    parameter_values,
    quantities,
    trajectories,
)
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import (
    Check,
    catch_check,
    guarded,
    mode_checks,
    posterior_checks,
    reference_checks,
    scale_checks,
    size_checks,
    verdict,
    weighting_checks,
)
from stockflow.diagnostics.fits import fit_columns, parameter_count
from stockflow.diagnostics.priors import prior_columns
from stockflow.diagnostics.refitting import Refit, require_peak
from stockflow.diagnostics.verdicts import (
    adequacy_checks,
    check_table,
    likelihood_checks,
    plain_verdict,
    warn_of_errors,
)
from stockflow.inference.convergence import CHAINS
from stockflow.inference.fitting import FitError, Mode, confirm_mode, sample_posterior
from stockflow.inference.sampling import Posterior
from stockflow.inference.weighting import find_weighted_mode
from stockflow.jobs.failed_indices import lack_of_index
from stockflow.jobs.jobs import Job
from stockflow.jobs.models import read_sources
from stockflow.jobs.summaries import QUANTILES, around, summary_columns
from stockflow.model.building.assembly import StockModel, build_model
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.model import Model
from stockflow.settings.runs import Sampling
from stockflow.settings.scenarios import SCENARIO_COLUMNS
from stockflow.tables.bundles import TableSet, labelled
from stockflow.tables.posteriors import write_posterior
from stockflow.tables.rows import Columns

# Only NUTS has trajectories and a map, so no other sampler could fail these.
NUTS_CHECKS = ("divergences", "tail")


@dataclass(frozen=True)
class ScenarioResult:
    """A scenario's row of scenarios.csv, its other tables, and its draws."""

    summary: dict[str, object]
    parts: dict[str, pd.DataFrame | Columns] = field(default_factory=dict)
    draws: dict[str, Floats] = field(default_factory=dict)

    @cached_property
    def tables(self) -> TableSet:
        """The other tables, all as data frames."""
        return {name: pd.DataFrame(part) for name, part in self.parts.items()}


def scenario_random(seed: int, name: str) -> np.random.Generator:
    """Random numbers that depend on nothing but the seed and the scenario's name."""
    return np.random.default_rng([seed, int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])])


def fit_model(
    model: StockModel,
    sampling: Sampling,
    random: np.random.Generator,
    diagnostics: Diagnostics | None = None,
    sample: bool = True,
) -> ScenarioResult:
    """The mode, the posterior, and all that is reported of them.

    Without `sample` the checks are of the mode alone, and the posterior's columns are blank.
    """
    unweighted, weighted = model, find_weighted_mode(model, sampling.starts, random)
    model, mode, checks = weighted.model, weighted.mode, []
    summary: dict[str, object] = {"divergences": 0, "sampling_seconds": 0.0}
    if model.size == 0:
        draws = outcomes_at(model, np.zeros((CHAINS, 0)))
    elif not sample:
        require_peak(model, mode)
        draws = outcomes_at(model, np.tile(mode.position, (CHAINS, 1)))
        checks = [Check("posterior", "sampled", 0, None, "the posterior (it was not sampled)")]
    else:
        require_peak(model, mode)
        posterior, draws = _sample(model, mode, sampling, random)
        mode = confirm_mode(model, mode, posterior)
        checks = posterior_checks(model, posterior, draws, monitored_names(model))
        summary = {
            "rhat_max": posterior.convergence.rhat_max,
            "ess_min": posterior.convergence.ess_min,
            "divergences": posterior.divergences,
            "sampling_seconds": posterior.seconds,
            "draws": len(draws.values),
            "attempts": posterior.attempts,
        }
        with guarded("the check of stock size", checks):
            checks += size_checks(model, posterior)
        if sampling.sampler != "nuts":
            checks = [one for one in checks if one.check not in NUTS_CHECKS]
    near = outcomes_at(model, around(mode.position, np.hstack([mode.steps, mode.flat])))
    checks, count = mode_checks(model, mode, near) + checks, parameter_count(model, mode)
    summary |= {
        "objective": mode.objective,
        "max_gradient": mode.max_gradient,
        "aic": 2 * (near.negative_log_likelihood[0, 0] + count),
        "parameters": count,
    }
    with guarded("the checks of reference points", checks):
        checks += reference_checks(model, draws)
    with guarded("the checks of scale", checks):
        checks += scale_checks(model, draws)
    checks += weighting_checks(weighted)
    status, warnings = verdict(checks)
    named, flat = quantities(model, draws), mode.flat.shape[1]
    paths = summary_columns(_paths(near), _paths(draws), model.years[0], flat)
    estimates = summary_columns(quantities(model, near), named, flat=flat)
    priors, fits = prior_columns(model, estimates["quantity"]), fit_columns(model, mode, draws)
    at_mode = Refit(model, mode.position, mode.objective, mode.converged)
    asked = diagnostics or Diagnostics()
    sampled = draws.values if sample else None
    more, peels = adequacy_checks(unweighted, at_mode, sampled, asked, sampling.starts)
    if not sample:
        for table in (paths, estimates, fits["index_fits"]):
            table |= {name: np.full_like(table[name], np.nan) for name in QUANTILES.keys() & table}
    checks += more + likelihood_checks(fits["likelihood"])
    overall = plain_verdict(checks)
    tables = {
        "quantities": estimates
        | {"status": np.full(estimates["mode"].size, status, object)}
        | priors,
        "trajectories": paths | {"status": np.full(paths["mode"].size, status, object)},
        "diagnostics": check_table([*checks, overall]),
        "position": {"coordinate": mode.position},
        **fits,
        **peels,
    }
    stored = {"negative_log_likelihood": draws.negative_log_likelihood[:, 0]} | {
        name: named[name] for name in HEADLINES
    }
    summary |= {"status": status, "warnings": warnings, "verdict": overall.subject}
    stored |= parameter_values(model, draws)
    return ScenarioResult(summary, tables, stored if sample else {})


def _paths(outcomes: Outcomes) -> dict[str, Floats]:
    changes = {f"{name}_by_year": path for name, path in outcomes.changes.items()}
    return trajectories(outcomes) | changes


def _sample(
    model: StockModel, mode: Mode, sampling: Sampling, random: np.random.Generator
) -> tuple[Posterior, Outcomes]:
    takes_catch = catch_check(model, outcomes_at(model, mode.position[None]), "mode").passed
    if not (takes_catch and mode.converged):
        # No amount of sampling would make it ok.
        sampling = sampling.model_copy(update={"attempts": 1, "max_draws": sampling.draws})
    monitor = Monitor(model, CHAINS)
    posterior = sample_posterior(model, mode, monitor, sampling, random)
    # The last call is with the draws that are kept.
    return posterior, monitor.outcomes


def _unfitted(status: str) -> ScenarioResult:
    overall = plain_verdict([Check("fit", "mode", np.nan, False, status, decisive=True)])
    summary: dict[str, object] = {"status": status, "verdict": overall.subject}
    return ScenarioResult(summary, {"diagnostics": check_table([overall])})


def fit_scenario(job: Job, bundles: Sequence[str], posterior: str, results: str) -> None:
    """Write a scenario's tables and draws. If it cannot be fitted, its status says why."""
    began, settings = time.thread_time(), job.settings
    name = settings["name"]
    wanted = Model(**settings["model"])
    try:
        if lack := lack_of_index(bundles, (index.series for index in wanted.indices.values())):
            raise FitError(lack)
        model = build_model(wanted, read_sources(bundles), job.notes)
        with np.errstate(all="ignore"):
            random = scenario_random(settings["seed"], name)
            diagnostics = Diagnostics(**settings["diagnostics"])
            sampling, sample = Sampling(**settings["sampling"]), settings.get("sample", True)
            result = fit_model(model, sampling, random, diagnostics, sample)
    except (FitError, ArithmeticError, np.linalg.LinAlgError) as error:
        result = _unfitted(f"it could not be fitted: {error}")
    warn_of_errors(result.parts["diagnostics"], name, job.notes)
    write_posterior(posterior, result.draws, CHAINS)
    tables = {key: labelled(part, "scenario", name) for key, part in result.parts.items()}
    summary = dict.fromkeys(SCENARIO_COLUMNS, np.nan) | {"warnings": ""} | result.summary
    # An axis may have this name too, and then keeps its column.
    column = "verdict"
    while column in settings["levels"]:
        column += "_of_checks"
    summary[column] = summary.pop("verdict")
    summary["seconds"] = time.thread_time() - began
    job.log.extend(f"{key}: {value}" for key, value in summary.items())
    row = pd.DataFrame([{"scenario": name} | settings["levels"] | summary])
    job.save(results, {"scenarios": row} | tables)
