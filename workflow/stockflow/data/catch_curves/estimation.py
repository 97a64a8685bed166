"""Fitting each named model, with its bootstrap, and the tables of results."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.data.catch_curves import sizes
from stockflow.data.catch_curves.bootstrap import check_samples, redraw_fish, redraw_samples
from stockflow.data.catch_curves.climbing import Likelihood, climb
from stockflow.data.catch_curves.cohorts import TRACE
from stockflow.data.catch_curves.tallies import AgedFish, MeasuredFish
from stockflow.data.samples.lengths import Array
from stockflow.data.samples.reading import read_samples
from stockflow.errors import InputError, listed
from stockflow.settings.sources import FishingYear
from stockflow.settings.survival import MixtureModel, Survival
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.notes import Notes

# Gains in log-likelihood at which to stop. A gain of 0.5 is a move of one standard error.
FIT_TOLERANCE, BOOTSTRAP_TOLERANCE = 1e-9, 1e-3
VERSIONS_AT_ONCE = 250
FEWEST_FISH = 0.5
SLOPE_TOLERANCE = 0.05
# Given growth is of exact lengths, so classes are then this share of their standard deviation.
FINE_CLASSES = 0.1


@dataclass(frozen=True)
class Fit:
    """A model at its maximum, and how to make it for other counts."""

    data: AgedFish | MeasuredFish
    build: Callable[[Sequence[Array]], Likelihood]
    parameters: Array
    restart: Array
    """Near the maximum but with no age empty, since a share leaves 0 very slowly."""
    numbers: Array
    """Fish by year and age: as aged in Model 3, and with the unaged shared out in Model 2."""
    fitted: Array
    """What the model predicts of those."""
    means: Array
    growth: dict[str, float]


def read_otoliths(setting: Survival, year: FishingYear, notes: Notes) -> pd.DataFrame:
    """Fish with a length, and an age or an otolith weight."""
    fish = read_samples(setting, ["length"], "survival", year, notes)
    fish["otolith_weight"] = fish.get("otolith_weight", np.nan)
    known = fish[["age", "otolith_weight"]].notna().any(axis=1)
    if not known.all():
        notes.inform(f"{(~known).sum()} fish have no age or otolith weight, and are left out.")
    return fish[known]


def survival_tables(
    setting: Survival,
    otoliths: pd.DataFrame,
    lengths: tuple[pd.DataFrame, float] | None,
    seed: int,
    notes: Notes,
) -> TableSet:
    """Every model's survival, ages and growth. `lengths` holds measured fish and class width."""
    fits: dict[str, Fit] = {}
    found: dict[str, list[pd.DataFrame]] = {}
    for name, model in setting.models.items():
        place = f"survival.models.{name}"
        if model.method == "random_lengths":
            assert lengths is not None, "the settings give this method length frequencies"
            data = MeasuredFish(otoliths, *lengths, setting, notes)
            fits[name] = _fit_random_lengths(data, model, place)
            _warn_of_weak_lengths(data, fits[name].growth["variance"], notes)
        else:
            fine = FINE_CLASSES * otoliths["length"].std() or 1.0
            width = fits[model.growth_from].data.grid.width if model.growth_from else fine
            aged = AgedFish(otoliths, width, setting)
            fits[name] = _fit_age_given_length(aged, model, fits, place, notes)
        random = np.random.default_rng([seed, zlib.crc32(name.encode())])
        fit = fits[name]
        draws = _bootstrap(fit, model.bootstrap_samples, setting.resample, random, place, notes)
        about = model.model_dump(include={"method", "weighting"})
        about |= {"bootstrap_samples": len(draws), "resampled": setting.resample}
        tables = {
            "survival": _survival_table(fit, draws, name, notes),
            "survival_ages": _age_table(fit, draws),
            "survival_models": pd.DataFrame([about | fit.growth]),
        }
        for title, table in tables.items():
            table.insert(0, "series", name)
            found.setdefault(title, []).append(table)
    return {title: stack(parts) for title, parts in found.items()}


def _as_counted(data: AgedFish | MeasuredFish) -> list[Array]:
    return [rows["count"].to_numpy(dtype=float)[None] for rows in data.tables]


def _precisions(data: AgedFish | MeasuredFish, numbers: Array, parameters: int) -> Array:
    """An effect's is about its fish. Growth settles quickly, and need not set the stride."""
    of_effects = data.grid.curve.totals(numbers)[0]
    return np.pad(of_effects, (0, parameters - of_effects.size))


def _maximum(model: Likelihood, start: Array, scale: Array, place: str) -> Array:
    parameters, converged = climb(model, start, scale, FIT_TOLERANCE)
    if not converged.all():
        raise InputError(
            f"{place}: the fit did not converge.\n"
            "Look for wrong lengths or ages, and leave out years with very few fish."
        )
    return parameters


def _fit_random_lengths(data: MeasuredFish, setting: MixtureModel, place: str) -> Fit:
    curve, ages = data.grid.curve, data.grid.ages
    model = data.model(_as_counted(data), setting.weighting)
    if (model.aged.sum(axis=(0, 1)) > 0).sum() < 3:
        raise InputError(f"{place}: a growth curve needs fish of three ages.\nCheck the ages.")
    # Each year starts from the ages of all years, since some may have none.
    pooled = np.broadcast_to(model.aged.mean(axis=1, keepdims=True) + 0.1, model.aged.shape)
    effects = curve.refit(np.zeros((1, curve.size)), pooled.copy())
    start = np.hstack([effects, sizes.first_guess(ages, model.aged_measured, model.aged_weighed)])
    parameters = _maximum(model, start, _precisions(data, pooled, start.size), place)
    effects, growth = np.hsplit(parameters, [curve.size])
    numbers = model.expected(parameters)[0]
    return Fit(
        data=data,
        build=lambda counts: data.model(counts, setting.weighting),
        parameters=parameters,
        restart=np.hstack([curve.refit(effects, np.maximum(numbers, 0.1)), growth]),
        numbers=numbers[0] - TRACE,
        fitted=curve.shares(effects)[0] * numbers[0].sum(axis=1, keepdims=True),
        means=sizes.curve(growth[:, :3], ages)[0][0],
        growth=sizes.von_bertalanffy(growth[0], ages[0]),
    )


def _warn_of_weak_lengths(data: MeasuredFish, variance: float, notes: Notes) -> None:
    years = data.grid.curve.years
    if bare := sorted(set(years) - set(data.tables[0]["year"])):
        # The last year decides the latest survival, and so the quota.
        say = notes.warn if years[-1] in bare else notes.inform
        say(f"There are no otoliths in {listed(bare)}, so ages then rest on lengths alone.")
    if data.grid.width**2 > variance:
        notes.warn(
            "Length classes are wider than the standard deviation of length at age, which blurs "
            "the ages. Narrow length_frequencies.length_bin."
        )


def _fit_age_given_length(
    data: AgedFish, setting: MixtureModel, fits: dict[str, Fit], place: str, notes: Notes
) -> Fit:
    if setting.growth:
        means = sizes.known_lengths(setting.growth, data.grid.ages)
        growth = setting.growth.model_dump()
    else:
        source = fits[str(setting.growth_from)]
        means, growth = source.means, source.growth
    data.check_growth(means, growth["variance"], f"{place}.growth")
    curve, model = data.grid.curve, data.model(_as_counted(data), means, growth["variance"])
    start = curve.refit(np.zeros((1, curve.size)), model.by_age + 0.1)
    effects = _maximum(model, start, _precisions(data, model.by_age + 0.1, start.size), place)
    (fish,) = data.tables
    products = fish["age"] @ data.grid.lengths[data.grid.classes(fish)]
    slope, error = model.age_slope(effects, data.grid.lengths, products)
    if abs(slope - 1) > max(SLOPE_TOLERANCE, 3 * error):
        notes.warn(
            f"{place}: age rises with length {slope:.2f} times as fast as its growth predicts. "
            "Growth that does not suit the fish can bias survival by far more."
        )
    return Fit(
        data=data,
        build=lambda counts: data.model(counts, means, growth["variance"]),
        parameters=effects,
        restart=effects,
        numbers=model.by_age[0],
        fitted=model.expected(effects)[0][0],
        means=means,
        growth=growth | {"age_slope": slope},
    )


def _bootstrap(
    fit: Fit, wanted: int, resample: str, random: np.random.Generator, place: str, notes: Notes
) -> Array:
    """The catch curve's effects in each bootstrap sample that could be fitted."""
    tables, size = fit.data.tables, fit.data.grid.curve.size
    scale = _precisions(fit.data, fit.numbers[None] + 0.1, fit.restart.size)
    draws = np.empty((0, size))
    for done in range(0, wanted, VERSIONS_AT_ONCE):
        versions = min(VERSIONS_AT_ONCE, wanted - done)
        if resample == "samples":
            counts = redraw_samples(tables, versions, random)
        else:
            counts = [redraw_fish(rows, versions, random) for rows in tables]
        start = fit.restart.repeat(versions, axis=0)
        found, converged = climb(fit.build(counts), start, scale, BOOTSTRAP_TOLERANCE)
        draws = np.vstack([draws, found[converged, :size]])
    if failed := wanted - len(draws):
        notes.warn(
            f"{place}: {failed} of {wanted} bootstrap samples could not be fitted, so its "
            "intervals may be too narrow."
        )
    if wanted and resample == "samples":
        check_samples(tables, notes)
    return draws


def _interval(values: Array) -> Array:
    if not len(values):
        return np.full((2, *values.shape[1:]), np.nan)
    return np.quantile(values, [0.025, 0.975], axis=0)


def _survival_table(fit: Fit, draws: Array, name: str, notes: Notes) -> pd.DataFrame:
    curve = fit.data.grid.curve
    years = np.arange(curve.years[0], curve.years[-1])
    if not years.size:
        raise InputError(f"survival.models.{name}: the fish are all of one year.\nAdd others.")
    older, younger = curve.shared_numbers(fit.numbers, years)
    lower, upper = _interval(curve.survival(draws, years))
    table = pd.DataFrame(
        {
            "year": years,
            "value": curve.survival(fit.parameters, years)[0],
            "cv": np.log(upper / lower) / (2 * 1.96),
            "lower": lower,
            "upper": upper,
            "cohort_ratio": older / np.maximum(younger, TRACE),
            "fish": older + younger,
        }
    )
    # The row stays, so that a quota cannot fall back on earlier years unseen.
    empty = np.minimum(older, younger) < FEWEST_FISH
    table.loc[empty, ["value", "cv", "lower", "upper", "cohort_ratio"]] = np.nan
    if empty.any():
        notes.warn(f'"{name}" has no survival in {listed(years[empty])}: a cohort has no fish.')
    return table


def _age_table(fit: Fit, draws: Array) -> pd.DataFrame:
    curve = fit.data.grid.curve
    lower, upper = _interval(curve.shares(draws))
    columns = {
        "proportion": curve.shares(fit.parameters[:, : curve.size]),
        "lower": lower,
        "upper": upper,
        "fish": fit.numbers,
        "fitted": fit.fitted,
    }
    cells = pd.MultiIndex.from_product([curve.years, curve.ages], names=["year", "age"])
    return pd.DataFrame({name: one.ravel() for name, one in columns.items()}, cells).reset_index()
