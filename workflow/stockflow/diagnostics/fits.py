"""The model at its mode, beside the data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import Outcomes
from stockflow.advice.quantiles import quantiles
from stockflow.advice.reference_points import (
    ReferenceFishery,
    policy_of,
    reference_fishery,
    steady_state,
)
from stockflow.advice.yield_curves import yield_curves
from stockflow.compilation import Floats
from stockflow.inference.fitting import Mode
from stockflow.model.building.assembly import StockModel
from stockflow.model.indices import yearly_sigma
from stockflow.model.objective import Fit, fit_at
from stockflow.model.observations import catch_sought
from stockflow.model.structure import Spread
from stockflow.tables.rows import Columns, as_columns, joined
from stockflow.tables.units import KILOGRAMS_PER_TONNE

CURVE: dict[str, type] = {"selectivity": object, "from_year": int}


def fit_tables(model: StockModel, mode: Mode, draws: Outcomes) -> dict[str, pd.DataFrame]:
    """`fit_columns`, as data frames."""
    return {name: pd.DataFrame(one) for name, one in fit_columns(model, mode, draws).items()}


def fit_columns(model: StockModel, mode: Mode, draws: Outcomes) -> dict[str, Columns]:
    """Fits to the data, selectivity, each fleet's catch, and the objective by component."""
    fit = fit_at(model.arrays, mode.position)
    index_fits = _index_fits(model, fit, draws)
    fishery = reference_fishery(model.arrays, policy_of(model), fit)
    return {
        "index_fits": index_fits,
        "index_correlations": _correlations(index_fits),
        "age_fits": _composition_fits(model, fit, "ages"),
        "length_fits": _composition_fits(model, fit, "lengths"),
        "length_selectivity": _length_selectivity(model, fit),
        "biology": _biology(model, fishery),
        "biology_by_year": _biology_by_year(model, fit),
        "selectivity": _selectivity(model, fit),
        "yield_curves": yield_curves(fishery),
        "removals": _removals(model, fit),
        "likelihood": likelihood_table(model, fit, mode.objective),
    }


def parameter_count(model: StockModel, mode: Mode) -> int:
    """For AIC: what the search estimates, and the closed forms of the series that are fitted."""

    def is_estimated(spread: Spread) -> bool:
        return spread.parameter is None and spread.low < spread.high

    indices = [one for one in model.arrays.indices.values() if one.weight > 0]
    samples = [one for one in model.arrays.compositions.values() if one.weight > 0]
    closed_forms = [
        *(one.catchability is None for one in indices),
        *(is_estimated(one.spread) and not one.shares_sigma for one in indices),
        any(one.shares_sigma for one in indices),
        *(is_estimated(one.spread) and one.likelihood == "punt_kennedy" for one in samples),
        bool(model.deviation_years) and is_estimated(model.arrays.deviations.spread),
    ]
    return model.size - mode.held + sum(closed_forms)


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


def _index_fits(model: StockModel, fit: Fit, draws: Outcomes) -> Columns:
    rows, parts = model.observation_columns, []
    for name, index in model.arrays.indices.items():
        count, error = (
            len(index.counted),
            "normal" if index.likelihood == "sum_of_squares" else "lognormal",
        )
        own = {
            "residual": fit.indices[name].residual,
            "sigma": yearly_sigma(fit.indices[name]),
        }
        parts.append(own | {"weight": np.full(count, index.weight), "error": np.full(count, error)})
    columns = joined(
        parts, dict.fromkeys(("residual", "sigma", "weight"), float) | {"error": object}
    )
    is_known = ~np.isnan(draws.residual).any(axis=0)
    high, low = np.where(is_known, quantiles([draws.residual], [0.975, 0.025]), np.nan)
    residuals = {"predicted": columns.pop("residual"), "lower": high, "upper": low}
    given = {name: rows[name] for name in ("index", "measures", "year", "observed")}
    return given | {name: rows["observed"] * np.exp(-x) for name, x in residuals.items()} | columns


def _composition_fits(model: StockModel, fit: Fit, kind: str) -> Columns:
    rows, key, parts = model.sample_columns, kind.removesuffix("s"), []
    for name in (name for own, name, _ in model.compositions if own == kind):
        samples, own = (
            model.arrays.compositions[f"{kind}_{name}"],
            fit.compositions[f"{kind}_{name}"],
        )
        is_own = (rows["kind"] == kind) & (rows["composition"] == name)
        by_sample = {
            column: rows[column][is_own] for column in ("composition", "year", "sample_size")
        }
        by_sample["effective_size"] = own.effective_size
        part = {column: np.repeat(x, samples.bins.size) for column, x in by_sample.items()}
        part[key] = np.tile(samples.bins, is_own.sum()).astype(int if kind == "ages" else float)
        parts.append(
            part | {"observed": samples.proportion.ravel(), "predicted": own.predicted.ravel()}
        )
    kinds: dict[str, type] = {"composition": object, "year": int, "sample_size": float}
    kinds |= {"effective_size": float, key: int if kind == "ages" else float}
    return joined(parts, kinds | dict.fromkeys(("observed", "predicted"), float))


def _by_age(model: StockModel) -> Columns:
    sexes = ["female", "male"] if model.settings.males else ["all"]
    return {"age": np.tile(model.ages, len(sexes)), "sex": np.repeat(sexes, len(model.ages))}


def _each_curve(
    model: StockModel, by_year: list[Floats | None]
) -> Iterator[tuple[str, int, Floats]]:
    """Each curve in its first year, and again in each year of its block in which it has changed."""
    for c, (name, first) in enumerate(model.curves):
        following = [year for own, year in model.curves[c + 1 : c + 2] if own == name]
        if (values := by_year[c]) is not None:
            for year in range(first, min([*following, model.years.stop])):
                y = year - model.years[0]
                if year == first or (values[y] != values[y - 1]).any():
                    yield name, year, values[y].ravel()


def _selectivity(model: StockModel, fit: Fit) -> Columns:
    ages, sexes = _by_age(model).values()
    curves = _each_curve(model, [one.at_age for one in fit.selected])
    rows = [
        (name, year, *row) for name, year, x in curves for row in zip(ages, x, sexes, strict=True)
    ]
    return as_columns(rows, CURVE | {"age": int, "value": float, "sex": object})


def _length_selectivity(model: StockModel, fit: Fit) -> Columns:
    lengths = model.arrays.selectivities.lengths
    curves = _each_curve(model, [one.at_length for one in fit.selected])
    rows = [(name, year, *row) for name, year, x in curves for row in zip(lengths, x, strict=True)]
    return as_columns(rows, CURVE | {"length": float, "value": float})


def _biology(model: StockModel, fishery: ReferenceFishery) -> Columns:
    """That of the reference years, with no fishing."""
    steady, biology = steady_state(fishery, np.zeros(())), fishery.stock.biology
    recruits, numbers, spawners, *_ = steady.per_recruit
    columns = {
        "natural_mortality": -np.log(fishery.stock.natural_survival),
        "weight": biology.weight * KILOGRAMS_PER_TONNE,
        "share_of_spawn": recruits * spawners * biology.spawning_weight / steady.spawn,
        "unfished_numbers": recruits * numbers,
        "unfished_biomass": recruits * numbers * biology.weight,
    }
    return _by_age(model) | {name: values.ravel() for name, values in columns.items()}


def _biology_by_year(model: StockModel, fit: Fit) -> Columns:
    """In each year of catch. It has no rows where every year is alike."""
    biology, settings = fit.stock.biology, model.settings
    # With one sex, the share that is female is part of what a fish adds to the spawn.
    females = 1 if settings.males else settings.female_share or 1
    with np.errstate(invalid="ignore"):
        mature = biology.mature_weight / biology.weight
        eggs = biology.spawning_weight / mature
    by_year = {
        "natural_mortality": -np.log(fit.stock.natural_survival),
        "weight": biology.weight * KILOGRAMS_PER_TONNE,
        "catch_weight": biology.catch_weight * KILOGRAMS_PER_TONNE,
        "maturity": mature / females,
        "fecundity": eggs if settings.fecundity else np.full_like(eggs, np.nan),
    }
    by_year["maturity"][:, 1:] = np.nan
    changes = any(not np.allclose(x, x[0], 1e-9, 0, equal_nan=True) for x in by_year.values())
    years, ages = np.array(model.years if changes else [], int), _by_age(model)
    return (
        {"year": np.repeat(years, ages["age"].size)}
        | {name: np.tile(x, years.size) for name, x in ages.items()}
        | {name: x[: years.size].ravel() for name, x in by_year.items()}
    )


def _removals(model: StockModel, fit: Fit) -> Columns:
    fishery, taken = model.arrays.fishery, np.exp(-fit.population.shortfall)
    sought = catch_sought(fit.stock, fishery, fit.population)
    catches = [
        x * (1 if fishery.fleets[name].catchability else taken) for name, x in sought.items()
    ]
    return {
        "fleet": np.repeat(list(sought), len(model.years)),
        "year": np.tile(model.years, len(sought)),
        "catch": np.concatenate(catches),
    }


def likelihood_table(model: StockModel, fit: Fit, total: float) -> Columns:
    """The objective by component."""
    samples = zip(model.compositions, fit.compositions.values(), strict=True)
    rows = [
        *(("index", name, one.negative_log_likelihood) for name, one in fit.indices.items()),
        *((kind, name, one.negative_log_likelihood) for (kind, name, _), one in samples),
        ("recruitment", "deviations", fit.deviations.negative_log_likelihood),
        ("catch", "shortfall", fit.catch_penalty),
    ]
    rows.append(("priors", "all", round(total - sum(row[2] for row in rows), 9)))
    return as_columns(rows, {"component": object, "subject": object, "value": float})
