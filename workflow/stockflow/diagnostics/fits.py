"""The model at its mode, beside the data."""

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import Outcomes
from stockflow.advice.quantiles import quantiles
from stockflow.advice.reference_points import mix_selectivity, policy_of
from stockflow.advice.yield_curves import yield_curves
from stockflow.inference.fitting import Mode
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective
from stockflow.model.observation import presence
from stockflow.model.structure import (
    ABSENT,
    CLOSED_FORM,
    EFFORT_CATCH,
    PUNT_KENNEDY,
    R0,
    SUM_OF_SQUARES,
    Workspace,
)
from stockflow.model.workspace import new_workspace
from stockflow.tables.rows import Columns, as_columns
from stockflow.tables.units import KILOGRAMS_PER_TONNE

CURVE: dict[str, type] = {"selectivity": object, "from_year": int}


def fit_tables(model: StockModel, mode: Mode, draws: Outcomes) -> dict[str, pd.DataFrame]:
    """`fit_columns`, as data frames."""
    return {name: pd.DataFrame(one) for name, one in fit_columns(model, mode, draws).items()}


def fit_columns(model: StockModel, mode: Mode, draws: Outcomes) -> dict[str, Columns]:
    """Fits to the data, selectivity, each fleet's catch, and the objective by component."""
    work = new_workspace(model.arrays)
    objective(mode.position, np.zeros(model.size), work)
    index_fits, mix = _index_fits(model, work, draws), np.zeros(model.arrays.curves.ages.size)
    mix_selectivity(work, policy_of(model), mix)
    return {
        "index_fits": index_fits,
        "index_correlations": _correlations(index_fits),
        "age_fits": _composition_fits(model, work, "ages"),
        "length_fits": _composition_fits(model, work, "lengths"),
        "length_selectivity": _length_selectivity(model, work),
        "biology": _biology(model, work),
        "selectivity": _selectivity(model, work),
        "yield_curves": yield_curves(work, mix),
        "removals": _removals(model, work),
        "likelihood": likelihood_table(model, work, mode.objective),
    }


def parameter_count(model: StockModel, mode: Mode) -> int:
    """For AIC: what the search estimates, and the closed forms of the series that are fitted."""
    indices, deviations = model.arrays.indices, model.arrays.deviations
    fitted = indices.weight > 0
    sigmas = (indices.spread.slot == CLOSED_FORM) & (indices.spread.low < indices.spread.high)
    spread = deviations.spread
    recruitment = (
        deviations.years and spread.slot[0] == CLOSED_FORM and spread.low[0] < spread.high[0]
    )
    closed = (fitted & sigmas).sum() + (fitted & (indices.catchability_slot == CLOSED_FORM)).sum()
    closed -= max(indices.shares_sigma.sum() - 1, 0)
    samples = model.arrays.compositions
    by_sigma = (samples.weight > 0) & (samples.likelihood == PUNT_KENNEDY)
    closed += (
        by_sigma & (samples.spread.slot == CLOSED_FORM) & (samples.spread.low < samples.spread.high)
    ).sum()
    return int(model.size - mode.held + closed + bool(recruitment))


def index_correlations(fits: pd.DataFrame) -> pd.DataFrame:
    """Pearson's r of observed and predicted, on both scales, and the slope of log on log."""
    return pd.DataFrame(_correlations({name: fits[name].to_numpy() for name in fits.columns}))


def _correlations(fits: Columns) -> Columns:
    rows, names, measures = [], fits["index"], fits["measures"]
    both = np.array([fits["observed"], fits["predicted"]], dtype=float)
    for name in dict.fromkeys(names):
        own = np.flatnonzero(names == name)
        pair = both[:, own]
        if own.size > 2 and np.ptp(pair, axis=1).all():
            with np.errstate(all="ignore"):
                logs = np.cov(np.log(pair))
                on_logs = logs[0, 1] / np.sqrt(logs[0, 0] * logs[1, 1])
                values = (np.corrcoef(pair)[0, 1], on_logs, logs[0, 1] / logs[1, 1])
            rows.append((name, measures[own[0]], own.size, *values))
    numbers = dict.fromkeys(("correlation", "log_correlation", "log_slope"), float)
    return as_columns(rows, {"index": object, "measures": object, "years": int} | numbers)


def _index_fits(model: StockModel, work: Workspace, draws: Outcomes) -> Columns:
    rows, indices = model.observation_columns, model.arrays.indices
    observed, lengths = rows["observed"], np.diff(indices.start)
    is_known = ~np.isnan(draws.residual).any(axis=0)
    high, low = np.where(is_known, quantiles([draws.residual], [0.975, 0.025]), np.nan)
    errors = np.where(indices.likelihood == SUM_OF_SQUARES, "normal", "lognormal")
    columns = {
        "predicted": observed * np.exp(-work.fit.index_residual),
        "lower": observed * np.exp(-high),
        "upper": observed * np.exp(-low),
        "sigma": np.repeat(work.fit.sigma, lengths) / np.sqrt(indices.precision),
        "weight": np.repeat(indices.weight, lengths),
        "error": np.repeat(errors, lengths),
    }
    given = {name: rows[name] for name in ("index", "measures", "year", "observed")}
    return given | columns


def _composition_fits(model: StockModel, work: Workspace, kind: str) -> Columns:
    arrays, samples = model.arrays.compositions, model.sample_columns
    bins = {name: edges for (own, name), edges in model.bins.items() if own == kind}
    widths = np.repeat(arrays.bins, np.diff(arrays.start)) * (samples["kind"] == kind)
    sample, place = np.nonzero(np.arange(arrays.proportion.shape[1]) < widths[:, None])
    values = np.concatenate([[], *(bins[name] for name in samples["composition"][widths > 0])])
    columns = {
        "effective_size": work.fit.effective_size[sample],
        kind.removesuffix("s"): values.astype(int if kind == "ages" else float),
        "observed": arrays.proportion[sample, place],
        "predicted": work.fit.predicted[sample, place],
    }
    given = {name: samples[name][sample] for name in ("composition", "year", "sample_size")}
    return given | columns


def _by_age(model: StockModel) -> Columns:
    sexes = ["female", "male"] if model.settings.males else ["all"]
    return {"age": np.tile(model.ages, len(sexes)), "sex": np.repeat(sexes, len(model.ages))}


def _selectivity(model: StockModel, work: Workspace) -> Columns:
    ages, sexes = _by_age(model).values()
    rows = [
        (name, year, *row)
        for c, (name, year) in enumerate(model.curves)
        for row in zip(ages, work.state.selectivity[c], sexes, strict=True)
    ]
    return as_columns(rows, CURVE | {"age": int, "value": float, "sex": object})


def _length_selectivity(model: StockModel, work: Workspace) -> Columns:
    curves = model.arrays.curves
    rows = [
        (name, year, *row)
        for c, (name, year) in enumerate(model.curves)
        if curves.season[c] != ABSENT
        for row in zip(curves.lengths, work.state.length_selectivity[c], strict=True)
    ]
    return as_columns(rows, CURVE | {"length": float, "value": float})


def _biology(model: StockModel, work: Workspace) -> Columns:
    stock, state = model.arrays.stock, work.state
    unfished = state.values[R0] * state.per_recruit[0]
    columns = {
        "natural_mortality": -2 * np.log(state.half_survival),
        "weight": stock.weight * KILOGRAMS_PER_TONNE,
        "share_of_spawn": unfished * stock.spawning_weight / state.steady_spawning[0],
        "unfished_numbers": unfished,
        "unfished_biomass": unfished * stock.weight,
    }
    return _by_age(model) | columns


def _removals(model: StockModel, work: Workspace) -> Columns:
    fleets, state, weight = model.arrays.fleets, work.state, model.arrays.stock.catch_weight
    catch, share = fleets.amount * np.exp(-state.shortfall), np.zeros(weight.size)
    for f in np.flatnonzero(fleets.by_effort):
        for y, effort in enumerate(fleets.amount[f]):
            presence(state, EFFORT_CATCH, y, share)
            exposed = state.numbers[y] * state.selectivity[fleets.curve[f, y]] * share @ weight
            catch[f, y] = state.values[fleets.catchability_slot[f]] * effort * exposed
    return {
        "fleet": np.repeat(list(model.settings.fleets), len(model.years)),
        "year": np.tile(model.years, len(catch)),
        "catch": catch.ravel(),
    }


def likelihood_table(model: StockModel, work: Workspace, total: float) -> Columns:
    """The objective by component, from a workspace that has been run."""
    fit, sigma = work.fit, model.arrays.fleets.catch_sigma
    rows = [
        *(("index", *pair) for pair in zip(model.index_names, fit.index_loss, strict=True)),
        *(
            (kind, name, loss)
            for (kind, name, _), loss in zip(model.compositions, fit.composition_loss, strict=True)
        ),
        ("recruitment", "deviations", fit.recruitment_loss[0]),
        ("catch", "shortfall", 0.5 * np.sum((work.state.shortfall / sigma) ** 2)),
    ]
    rows.append(("priors", "all", round(total - sum(row[2] for row in rows), 9)))
    return as_columns(rows, {"component": object, "subject": object, "value": float})
