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
    year_words,
)
from stockflow.report.wording import counted, joined, label, span_of_ages, span_of_years, words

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
}
# What the levels of a form of selectivity are given at.
LEVELS = {"free": "from age", "spline": "at age", "length_spline": "at length"}
FITTED = {"indices": "Index", "age_compositions": "Ages", "length_compositions": "Lengths"}
SAMPLERS = {"nuts": "NUTS", "metropolis": "annealing and Metropolis-Hastings"}


def model_blocks(settings: Configured, reference_years: str = "") -> Iterator[Block]:
    """The model as it is before any level changes it, and then the levels."""
    if not (model := settings.part("model")):
        return
    ages, recruitment = model.part("ages"), model.part("recruitment")
    yield paragraph(
        f"The model follows {'two sexes' if model['males'] else 'the stock'} from age",
        f"{ages['first']} to {ages['last']},",
        "which is a plus group." if ages["plus_group"] else "after which all die.",
        _start(model),
        f"Recruits follow a {recruitment.say('curve')} curve,",
        "with yearly deviations." if recruitment["deviations"] else "with no deviations.",
        f"Catch is taken {CATCH_METHODS.get(model['catch_method'], model.say('catch_method'))}.",
        _spawning(model["spawning_time"]),
        _reference_points(model.part("reference_points")),
        reference_years,
        _requested(model.part("reference_points")),
        settings.if_set("scenarios", "Scenarios then change this model, as listed below."),
    )
    rows = [(name, model.say(key)) for key, name in BIOLOGY.items()]
    rows += [(name, recruitment.say(key)) for key, name in RECRUITMENT.items()]
    rows.append(("Recruitment deviations", _deviations(recruitment.part("deviations"))))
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
        _held_for_the_mode(settings["model"]),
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
    yield _advice(settings.part("advice"), settings.part("model"))
    if futures := settings.part("projections"):
        yield paragraph(
            f"Projections by fleet run to {futures.say('until')}, with recruitment on its curve.",
            futures.if_set("catch", "Yearly catches (t): {}."),
            futures.if_set("effort", "Yearly efforts: {}."),
        )


def _held_for_the_mode(model: Mapping[str, Any]) -> str:
    def has_sampled_sd(part: Any) -> bool:
        if not isinstance(part, dict):
            return False
        sd = (part.get("deviations") or {}).get("sd") if "base" in part else None
        return isinstance(sd, dict) or any(map(has_sampled_sd, part.values()))

    correlation = (model["recruitment"]["deviations"] or {}).get("autocorrelation")
    if not (has_sampled_sd(model) or isinstance(correlation, dict)):
        return ""
    return (
        "For the mode, an estimated standard deviation of deviations or autocorrelation of "
        "recruitment is held at its prior's median."
    )


def _start(model: Configured) -> str:
    state = "in equilibrium with fishing" if model["initial_state"] else "unfished"
    deviations = model.part("recruitment").part("deviations")
    older = ", but each older age deviates from that as its cohort's recruits did"
    return f"It starts {state}{deviations.if_set('initial_ages', older)}."


def _spawning(time: float | None) -> str:
    if not time:
        return ""
    return f"Fish spawn, and spawning biomass is counted, {100 * time:g} % into the year."


def _deviations(deviations: Configured) -> str:
    if not deviations:
        return ""
    apart = ("sum_to_zero", "initial_ages")
    text = phrase({key: one for key, one in deviations.values.items() if key not in apart})
    if deviations["sum_to_zero"] is False:
        return f"{text}. They need not sum to zero."
    if isinstance(main := deviations["sum_to_zero"], dict):
        years = span_of_years(year_words(main["first"]), year_words(main["last"]))
        return f"{text}. Those from {years} sum to zero."
    return text


def _requested(points: Configured) -> str:
    mean_f, summary = (
        points[key] and span_of_ages(**points[key]) for key in ("mean_f_ages", "summary_ages")
    )
    return sentences(
        f"Mean F is the plain mean over {mean_f}." if mean_f else "",
        f"Summary biomass is that of {summary}, as the year starts." if summary else "",
        points.if_set(
            "dynamic_unfished",
            "Dynamic unfished biomass comes from the same model and recruitment deviations, with "
            "no fishing.",
        ),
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
    at = sorted(rest.pop("at", {}).items(), key=lambda level: float(level[0]))
    levels = [f"{LEVELS[curve['form']]} {float(x):g}, {phrase(level)}" for x, level in at]
    text = "; ".join(filter(None, [*levels, phrase(rest)]))
    rescaled = "It is rescaled so that its highest value is 1." if at else ""
    return sentences(f"{curve.say('form')}: {text}.", rescaled, *later)


def _fleet(fleet: Configured) -> str:
    driver = f"effort from {fleet.say('effort')}, with catchability {fleet.say('catchability')}"
    if fleet["catch"] is not None:
        driver = "no past catch" if fleet["catch"] == "0" else f"catch from {fleet.say('catch')}"
    driver += fleet.if_set("catch_multiplier", "; true catch over that series: {}")
    return f"{driver}; selectivity {fleet.say('selectivity')}"


def _fitted(model: Configured) -> Iterator[dict[str, str]]:
    sources = [(kind, *named) for key, kind in FITTED.items() for named in model.each(key)]
    sources += [("Catch", name, one.part("observed_catch")) for name, one in model.each("fleets")]
    apart = ("series", "likelihood", "weight")
    for kind, name, one in sources:
        rest = {key: value for key, value in one.values.items() if value and key not in apart}
        details = []
        if rest.pop("ages", None):
            details.append(span_of_ages(**one["ages"]))
        if isinstance(time := one["timing"], float | int):
            rest.pop("timing", None)
            details.append(f"seen {100 * time:g} % into the year")
        if one:
            text = "; ".join(filter(None, [phrase(rest), *details]))
            yield {"Data": f"{kind}: {name}", "Details": text} | {
                label(key): one.say(key) or "lognormal" for key in apart
            }


def _changes(patch: Mapping[str, Any], keys: tuple[str, ...] = ()) -> Iterator[str]:
    for key, value in patch.items():
        if isinstance(value, dict) and "prior" not in value:
            yield from _changes(value, (*keys, key))
        else:
            place = " > ".join(map(words, (*keys, key)))
            yield f"{place}: {'removed' if value is None else phrase(value)}"


def _advice(advice: Configured, model: Configured) -> Block:
    deviations = model.part("recruitment").part("deviations")
    is_multiplied = any(fleet["catch_multiplier"] for _, fleet in model.each("fleets"))
    assumed = f"each draw's own, or {advice.say('assumed_recruitment_sd')} if a model has none"
    option = advice.if_set("advised", "the chosen option ({})") or "the first harvest rule"
    return paragraph(
        f"Forecasts take about {advice['draws']:,} draws.",
        advice.if_set("until", "They run to {}."),
        f"The standard deviation of log recruitment is {advice.say('recruitment_sd') or assumed}.",
        deviations.if_set("autocorrelation", "Its autocorrelation carries on from the last year."),
        "Their tonnes are true catch, to which no multiplier is applied." * is_multiplied,
        advice.if_set("interim_catch", "They begin with catches that are already set (t): {}."),
        f"The advised catch is the median catch of {option}, in the first year that is not",
        "already decided. Its risk is found by taking that tonnage from every draw, and following",
        "the option afterwards. The option is lowered until the probability of being below the",
        f"limit is at most {100 * advice['limit_risk']:g} % in every later year.",
    )
