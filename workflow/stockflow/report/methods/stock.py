"""The stock model, its scenarios, and what was done with them."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

from stockflow.report.blocks import Block
from stockflow.report.methods.phrases import (
    Configured,
    last_years,
    paragraph,
    phrase,
    sentences,
    table,
)
from stockflow.report.wording import counted, joined, label, words

CATCH_METHODS = {
    "mid_year": "in a pulse at mid-year",
    "start_of_year": "in a pulse at the start of the year",
    "baranov": "all year, by Baranov's equation",
}
BIOLOGY = {
    "natural_mortality": "Natural mortality (per year)",
    "growth": "Growth (von Bertalanffy, cm)",
    "weight": "Weight (kg)",
    "mid_year_weight": "Weight in the catch (kg)",
    "maturity": "Maturity",
    "fecundity": "Fecundity",
    "males": "Males, where they differ",
    "female_share": "Share of recruits that are female",
    "initial_state": "Fishing before the first year",
    "harvest_cap": "Cap on the harvest rate",
}
RECRUITMENT = {
    "r0": "Unfished recruits, r0",
    "steepness": "Steepness",
    "compensation_ratio": "Compensation ratio",
    "lag": "Years from spawning to recruitment",
    "deviations": "Recruitment deviations",
}
FITTED = {"indices": "Index", "age_compositions": "Ages", "length_compositions": "Lengths"}
SAMPLERS = {"nuts": "NUTS", "metropolis": "annealing and Metropolis-Hastings"}


def model_blocks(settings: Configured) -> Iterator[Block]:
    """The model as it is before any level changes it, and then the levels."""
    if not (model := settings.part("model")):
        return
    ages, recruitment = model.part("ages"), model.part("recruitment")
    yield paragraph(
        f"The model follows {'two sexes' if model['males'] else 'the stock'} from age",
        f"{ages['first']} to {ages['last']},",
        "which is a plus group." if ages["plus_group"] else "after which all die.",
        "It starts in equilibrium with fishing."
        if model["initial_state"]
        else "It starts unfished.",
        f"Recruits follow a {recruitment.say('curve')} curve,",
        "with yearly deviations." if recruitment["deviations"] else "with no deviations.",
        f"Catch is taken {CATCH_METHODS.get(model['catch_method'], model.say('catch_method'))}.",
        _reference_points(model.part("reference_points")),
        settings.if_set("scenarios", "Scenarios then change this model, as listed below."),
    )
    rows = [(name, model.say(key)) for key, name in BIOLOGY.items()]
    rows += [(name, recruitment.say(key)) for key, name in RECRUITMENT.items()]
    if model["recruitment_weight"] != 1:
        rows.append(("Weight of the deviations", model.say("recruitment_weight")))
    rows += [(f"Selectivity: {k}", _curve(one)) for k, one in model.each("selectivity")]
    rows += [(f"Fleet: {name}", _fleet(one)) for name, one in model.each("fleets")]
    parts = ({"Part": name, "Setting": text} for name, text in rows if text)
    yield from table(parts, "The model. A number is fixed unless it is said to be estimated.")
    yield from table(_fitted(model), "The data that the model fits. A weight of 0 only compares.")
    axes, weights = settings["scenarios"] or {}, settings.part("pooling")["weights"] or {}
    levels = (
        {
            "Axis": words(axis),
            "Level": words(level),
            "Weight": phrase(weights[axis].get(level, 1)) if axis in weights else "",
            "Changes": "; ".join(_changes(patch or {})) or "none",
        }
        for axis, own in axes.items()
        for level, patch in own.items()
    )
    caption = (
        f"The {counted(prod(map(len, axes.values())), 'scenario')}: every combination of a level "
        "from each axis. The first levels make the base case."
    )
    yield from table(levels, caption)


def inference_blocks(settings: Configured) -> Iterator[Block]:
    """Sampling, checks, pooling and forecasts."""
    if not settings["model"]:
        return
    sampling, checks = settings.part("sampling"), settings.part("diagnostics")
    yield paragraph(
        f"The mode is sought from {counted(sampling['starts'], 'start')}. The posterior is sampled",
        f"by {SAMPLERS[sampling['sampler']]}, in four chains of {sampling['draws']:,} draws, which",
        f"grow to as many as {sampling['max_draws']:,} until they converge.",
        checks.if_set("peels", "Retrospectives and hindcasts take off up to {} years."),
        checks.if_set("short_lived", "Mohn's rho has the wider limits of a short-lived species."),
        f"The base case is profiled, refitted, and tested on {checks['self_tests']} simulated",
        f"data sets{checks.if_set('scenarios', ', as are: {}')}.",
    )
    if settings["scenarios"]:
        pooling = settings.part("pooling")
        yield paragraph(
            "The scenarios that converge are pooled, with",
            "the weights of their levels above." if pooling["weights"] else "equal weights.",
            pooling.if_set("apart", "Each level of these axes has a pool of its own: {}."),
            pooling.if_set("must_pass", "A scenario is left out if it fails any of: {}."),
        )
    yield _advice(settings.part("advice"))
    if futures := settings.part("projections"):
        yield paragraph(
            f"Projections by fleet run to {futures.say('until')}, with recruitment on its curve.",
            futures.if_set("catch", "Yearly catches (t): {}."),
            futures.if_set("effort", "Yearly efforts: {}."),
        )


def _reference_points(points: Configured) -> str:
    levels = (
        f"the {point} is {100 * points[point]['depletion']:g} % of unfished "
        f"{points[point]['basis']} biomass"
        for point in ("target", "limit")
    )
    recent = f"those of {last_years(points['recent_years'])} of fishing"
    mix = points.if_set("fleet_mix", "set ({})") or recent
    return (
        f"{joined(levels).capitalize()}. For these, the fleets' relative harvest rates are {mix}."
    )


def _curve(curve: Configured) -> str:
    rest = {key: one for key, one in curve.values.items() if key not in ("form", "blocks")}
    later = (f"From {year}, {_curve(block)}" for year, block in curve.each("blocks"))
    return sentences(f"{curve.say('form')}: {phrase(rest)}.", *later)


def _fleet(fleet: Configured) -> str:
    driver = f"effort from {fleet.say('effort')}, with catchability {fleet.say('catchability')}"
    if fleet["catch"] is not None:
        driver = "no past catch" if fleet["catch"] == "0" else f"catch from {fleet.say('catch')}"
    return f"{driver}; selectivity {fleet.say('selectivity')}"


def _fitted(model: Configured) -> Iterator[dict[str, str]]:
    sources = [(kind, *named) for key, kind in FITTED.items() for named in model.each(key)]
    sources += [("Catch", name, one.part("observed_catch")) for name, one in model.each("fleets")]
    apart = ("series", "likelihood", "weight")
    for kind, name, one in sources:
        rest = {key: value for key, value in one.values.items() if value and key not in apart}
        if one:
            yield {"Data": f"{kind}: {name}", "Details": phrase(rest)} | {
                label(key): one.say(key) or "lognormal" for key in apart
            }


def _changes(patch: Mapping[str, Any], keys: tuple[str, ...] = ()) -> Iterator[str]:
    for key, value in patch.items():
        if isinstance(value, dict) and "prior" not in value:
            yield from _changes(value, (*keys, key))
        else:
            place = " > ".join(map(words, (*keys, key)))
            yield f"{place}: {'removed' if value is None else phrase(value)}"


def _advice(advice: Configured) -> Block:
    assumed = f"each draw's own, or {advice.say('assumed_recruitment_sd')} if a model has none"
    option = advice.if_set("advised", "the chosen option ({})") or "the first harvest rule"
    return paragraph(
        f"Forecasts take about {advice['draws']:,} draws.",
        advice.if_set("until", "They run to {}."),
        f"The standard deviation of log recruitment is {advice.say('recruitment_sd') or assumed}.",
        advice.if_set("interim_catch", "They begin with catches that are already set (t): {}."),
        f"The advised catch is the median catch of {option}, in the first year that is not",
        "already decided. Its risk is found by taking that tonnage from every draw, and following",
        "the option afterwards. The option is lowered until the probability of being below the",
        f"limit is at most {100 * advice['limit_risk']:g} % in every later year.",
    )
