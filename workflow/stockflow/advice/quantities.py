"""Outcomes under the names that the result tables use."""

import numpy as np

from stockflow.advice.outcomes import Outcomes
from stockflow.advice.reference_points import CURRENT, F_TENTH, LIMIT, MSY, SPR, TARGET, UNFISHED
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.parameters import NATURAL_MORTALITY, R0, RECRUITMENT_SHAPE
from stockflow.settings.reference_points import DEPLETIONS
from stockflow.tables.units import KILOGRAMS_PER_TONNE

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
POINT_NAMES = {"msy": MSY, "target": TARGET, "limit": LIMIT, "spr": SPR, "f01": F_TENTH}


def trajectories(outcomes: Outcomes, years: slice = slice(None)) -> dict[str, Floats]:
    """Arrays of draw and year, from the first year. Biomass reaches a year past the last catch."""
    spawning, exploitable = outcomes.spawning[:, years], outcomes.exploitable[:, years]
    eggs, harvest_rate = outcomes.relative_spawn[:, years], outcomes.harvest_rate[:, years]
    return {
        "ssb": spawning,
        "depletion": spawning / outcomes.equilibrium_spawning[:, [UNFISHED]],
        **({"egg_depletion": eggs} if outcomes.relative_spawn.shape[1] else {}),
        "exploitable_biomass": exploitable,
        "exploitable_depletion": exploitable / outcomes.equilibrium_exploitable[:, [UNFISHED]],
        "recruitment": outcomes.recruits[:, years],
        "harvest_rate": harvest_rate,
        "fishing_mortality": -np.log1p(-harvest_rate),
    } | {name: path[:, years] for name, path in outcomes.more.items()}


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
            | _requested_points(model, outcomes)
            | _implied_parameters(model, outcomes)
            | parameter_values(model, outcomes)
        )


def poolable(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """Status and reference points. Parameters may mean something else in another scenario."""
    with np.errstate(divide="ignore", invalid="ignore"):
        points = _reference_points(outcomes) | _requested_points(model, outcomes)
        return _status(model, outcomes) | points


def kobe_ratios(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """By draw and year: biomass on the target's basis, and harvest rate, over those at MSY."""
    biomass, levels = outcomes.exploitable, outcomes.equilibrium_exploitable
    if model.settings.reference_points.target.basis == "spawning":
        biomass, levels = outcomes.spawning, outcomes.equilibrium_spawning
    return {
        "biomass_over_msy": biomass / levels[:, [MSY]],
        "harvest_rate_over_msy": outcomes.harvest_rate / outcomes.equilibrium_rate[:, [MSY]],
    }


def monitored_names(model: StockModel) -> list[str]:
    """The quantities that must converge: every estimated parameter, and the headlines."""
    deviations = [f"recruitment_deviation_{year}" for year in model.deviation_years]
    return list(dict.fromkeys((*model.estimated_names, *deviations, *HEADLINES)))


def monitored(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """Their values."""
    named = quantities(model, outcomes)
    return {name: named[name] for name in monitored_names(model)}


def _status(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    last, points = len(model.years) - 1, model.settings.reference_points
    rates, recent = outcomes.equilibrium_rate, outcomes.harvest_rate[:, -RECENT_YEARS:]
    now = {name: path[:, 0] for name, path in trajectories(outcomes, slice(last, last + 1)).items()}
    depletion = {basis: now[name] for basis, name in DEPLETIONS.items()}
    on_spawning = points.target.basis == "spawning"
    levels = outcomes.equilibrium_spawning if on_spawning else outcomes.equilibrium_exploitable
    at_msy = levels[:, MSY] / levels[:, UNFISHED]
    r0 = outcomes.changes["r0"][:, last] if "r0" in outcomes.changes else outcomes.values[:, R0]
    return now | {
        "recruitment_ratio": now["recruitment"] / r0,
        "spawning_potential_ratio": outcomes.spawning_potential[:, CURRENT],
        "recent_fishing_mortality_max": -np.log1p(-recent.max(axis=1)),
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
        "msy": outcomes.equilibrium_yield[:, MSY],
        "target_yield": outcomes.equilibrium_yield[:, TARGET],
        "limit_yield": outcomes.equilibrium_yield[:, LIMIT],
        "spr_yield": outcomes.equilibrium_yield[:, SPR],
        "f01_yield": outcomes.equilibrium_yield[:, F_TENTH],
        "ssb_msy": spawning[:, MSY],
        "exploitable_biomass_msy": exploitable[:, MSY],
    }
    for name, point in POINT_NAMES.items():
        named[f"harvest_rate_{name}"] = rates[:, point]
        named[f"fishing_mortality_{name}"] = -np.log1p(-rates[:, point])
        named[f"spawning_potential_ratio_{name}"] = outcomes.spawning_potential[:, point]
        named[f"depletion_{name}"] = spawning[:, point] / spawning[:, UNFISHED]
        named[f"exploitable_depletion_{name}"] = exploitable[:, point] / exploitable[:, UNFISHED]
    return named


def maximum_constant_yield(f_tenth: Floats, unfished_biomass: Floats) -> Floats:
    """MCY = 0.25 F0.1 B0, New Zealand's rule for a new fishery."""
    return 0.25 * f_tenth * unfished_biomass


def _requested_points(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    points, named = model.settings.reference_points, {}
    if points.mcy_and_cay:
        f_tenth = -np.log1p(-outcomes.equilibrium_rate[:, F_TENTH])
        named["mcy"] = maximum_constant_yield(f_tenth, outcomes.recruited[:, 0])
        named["cay"] = outcomes.recruited[:, 1]
    if wanted := points.catch_rate:
        scale = np.nanmean(
            model.observation_columns["scale"][model.observation_columns["index"] == wanted.index]
        )
        tonnes = outcomes.equilibrium_yield
        catch = {"fish": outcomes.equilibrium_fish, "kg": tonnes * KILOGRAMS_PER_TONNE, "t": tonnes}
        for name, point in (("msy", MSY), ("target", TARGET)):
            named[f"catch_rate_{name}"] = rate = scale * outcomes.equilibrium_index[:, point]
            named[f"effort_{name}"] = catch[wanted.catch_unit][:, point] / rate
    return named


def _other_shape(model: StockModel, shape: Floats) -> dict[str, Floats]:
    """The other way of stating the stock-recruit curve."""
    form = model.arrays.recruitment
    is_ricker = form.curve == "ricker"
    if form.shape_parameter == "compensation_ratio":
        return {"steepness": shape**0.8 / 5 if is_ricker else shape / (4 + shape)}
    if is_ricker:
        return {"compensation_ratio": (5 * shape) ** 1.25}
    return {"compensation_ratio": 4 * shape / (1 - shape)} if (shape < 1).all() else {}


def _implied_parameters(model: StockModel, outcomes: Outcomes) -> dict[str, Floats]:
    """Closed forms, and what follows from parameters. M by age is the oldest females' latest."""
    named = _other_shape(model, outcomes.values[:, RECRUITMENT_SHAPE])
    if "natural_mortality" not in model.parameters.names:
        oldest = model.arrays.life_history.relative_mortality[-1, 0, -1]
        named["natural_mortality"] = oldest * outcomes.values[:, NATURAL_MORTALITY]
    if model.deviation_years:
        named["recruitment_sd"] = outcomes.recruitment_sd[:, 0]
    with_cv = set(model.observation_columns["index"][~np.isnan(model.observation_columns["sigma"])])
    for s, name in enumerate(model.index_names):
        if name in model.settings.indices:
            named[f"q_{name}"] = outcomes.catchability[:, s]
        if name not in with_cv:
            named[f"sigma_{name}"] = outcomes.sigma[:, s]
    indices = model.arrays.indices.values()
    summed = np.array([one.weight * (one.likelihood == "sum_of_squares") for one in indices])
    if summed.any():
        named["sum_of_squares"] = outcomes.squares @ summed
    for s, (kind, name, samples) in enumerate(model.compositions):
        if samples.likelihood == "punt_kennedy":
            named[f"sigma_{kind}_{name}"] = outcomes.composition_sigma[:, s]
    return named
