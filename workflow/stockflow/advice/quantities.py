"""Outcomes under the names that the result tables use."""

import numpy as np

from stockflow.advice.outcomes import CURRENT, LIMIT, MSY, TARGET, UNFISHED, Outcomes
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.structure import R0, RECRUITMENT_SHAPE

HEADLINES = (
    "ssb0",
    "ssb",
    "depletion",
    "exploitable_depletion",
    "harvest_rate",
    "msy",
    "target_yield",
    "biomass_over_msy",
    "harvest_rate_over_msy",
)
RECENT_YEARS = 5


def trajectories(outcomes: Outcomes) -> dict[str, Floats]:
    """Arrays of draw and year, from the first year. Biomass reaches a year past the last catch."""
    return {
        "ssb": outcomes.spawning,
        "depletion": outcomes.spawning / outcomes.equilibrium_spawning[:, [UNFISHED]],
        "exploitable_biomass": outcomes.exploitable,
        "exploitable_depletion": (
            outcomes.exploitable / outcomes.equilibrium_exploitable[:, [UNFISHED]]
        ),
        "recruitment": outcomes.recruits,
        "harvest_rate": outcomes.harvest_rate,
        "fishing_mortality": -np.log1p(-outcomes.harvest_rate),
    }


def parameter_values(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """Every parameter, fixed or estimated, and then the recruitment deviations."""
    named = dict(zip(model.parameters.names, outcomes.values.T, strict=True))
    for year in model.deviation_years:
        named[f"recruitment_deviation_{year}"] = outcomes.deviation[:, year - model.years[0]]
    return named


def quantities(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """One value a draw: status in the last year of catch, reference points and parameters."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            _status(model, outcomes)
            | _reference_points(outcomes)
            | _implied_parameters(model, outcomes)
            | parameter_values(model, outcomes)
        )


def monitored(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """The quantities that must converge: every estimated parameter, and the headlines."""
    named = quantities(model, outcomes)
    deviations = [f"recruitment_deviation_{year}" for year in model.deviation_years]
    return {name: named[name] for name in (*model.estimated_names, *deviations, *HEADLINES)}


def _status(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    last, points = len(model.years) - 1, model.settings.reference_points
    paths, rates = trajectories(outcomes), outcomes.equilibrium_rate
    now = {name: path[:, last] for name, path in paths.items()}
    depletion = {"spawning": now["depletion"], "exploitable": now["exploitable_depletion"]}
    on_spawning = points.target.basis == "spawning"
    levels = outcomes.equilibrium_spawning if on_spawning else outcomes.equilibrium_exploitable
    at_msy = levels[:, MSY] / levels[:, UNFISHED]
    return now | {
        "recruitment_ratio": now["recruitment"] / outcomes.values[:, R0],
        "spawning_potential_ratio": outcomes.spawning_potential[:, CURRENT],
        "recent_fishing_mortality_max": paths["fishing_mortality"][:, -RECENT_YEARS:].max(axis=1),
        "biomass_over_msy": depletion[points.target.basis] / at_msy,
        "biomass_over_target": depletion[points.target.basis] / points.target.depletion,
        "biomass_over_limit": depletion[points.limit.basis] / points.limit.depletion,
        "harvest_rate_over_msy": now["harvest_rate"] / rates[:, MSY],
        "harvest_rate_over_target": now["harvest_rate"] / rates[:, TARGET],
        "catch_shortfall": -np.expm1(-outcomes.shortfall.max(axis=1)),
    }


def _reference_points(outcomes: Outcomes) -> dict[str, Floats]:
    spawning, exploitable = outcomes.equilibrium_spawning, outcomes.equilibrium_exploitable
    rates = outcomes.equilibrium_rate
    named = {
        "ssb0": spawning[:, UNFISHED],
        "exploitable_biomass0": exploitable[:, UNFISHED],
        "msy": rates[:, MSY] * exploitable[:, MSY],
        "target_yield": rates[:, TARGET] * exploitable[:, TARGET],
        "ssb_msy": spawning[:, MSY],
        "exploitable_biomass_msy": exploitable[:, MSY],
    }
    for name, point in (("msy", MSY), ("target", TARGET), ("limit", LIMIT)):
        named[f"harvest_rate_{name}"] = rates[:, point]
        named[f"depletion_{name}"] = spawning[:, point] / spawning[:, UNFISHED]
        named[f"exploitable_depletion_{name}"] = exploitable[:, point] / exploitable[:, UNFISHED]
    return named


def _implied_parameters(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """Closed forms, and the other way of stating the stock-recruit curve."""
    shape = outcomes.values[:, RECRUITMENT_SHAPE]
    if model.arrays.stock.shape_is_compensation:
        named = {"steepness": shape / (4 + shape)}
    else:
        named = {"compensation_ratio": 4 * shape / (1 - shape)} if (shape < 1).all() else {}
    if model.deviation_years:
        named["recruitment_sd"] = outcomes.recruitment_sd[:, 0]
    has_cv = model.observations.groupby("index", sort=False)["sigma"].count() > 0
    for s, name in enumerate(model.index_names):
        if name in model.settings.indices:
            named[f"q_{name}"] = outcomes.catchability[:, s]
        if not has_cv[name]:
            named[f"sigma_{name}"] = outcomes.sigma[:, s]
    return named
