"""How samples of fish were used, and how indicators became a quota."""

from collections.abc import Iterator
from typing import Any

from stockflow.report.blocks import Block
from stockflow.report.methods.phrases import Configured, last_years, paragraph, phrase, table
from stockflow.report.wording import joined

MIXTURES = {
    "random_lengths": "lengths are a random sample",
    "age_given_length": "ages are random only within a length",
}


def blocks(settings: Configured) -> Iterator[Block]:
    """Ages, lengths, gonads, survival and the quota."""
    if ages := settings.part("ages"):
        yield _ages(ages)
    if lengths := settings.part("length_frequencies"):
        yield paragraph(
            f"Lengths are counted in classes of {lengths.say('length_bin')}.",
            lengths.if_set("area_weights", "They are also weighted by area."),
            lengths.if_set("variance_components", "Their variance is split between: {}."),
        )
    if gonads := settings.part("gonads"):
        yield paragraph(
            "A month is in the spawning season if its gonad index is over",
            f"{100 * gonads['season_above']:g} % of the way from the lowest to the highest.",
        )
    if survival := settings.part("survival"):
        caption = (
            f"The catch-curve mixture models, of survival from age "
            f"{survival['first_recruited_age']}. The bootstrap draws {survival.say('resample')}."
        )
        yield from table((_mixture(name, one) for name, one in survival.each("models")), caption)
    if quota := settings.part("quota"):
        yield from _quota(quota)


def _ages(ages: Configured) -> Block:
    curve = ages.part("catch_curve")
    span = f"Catch curves are fitted from age {curve['first_age']} to {curve['last_age']}"
    return paragraph(
        f"Lengths become ages through a key for each {ages.say('key_by')},",
        f"in length classes of {ages.say('length_bin')}.",
        ages.if_set("age_groups", "Ages come from otoliths' increments and edges."),
        ages.if_set("by_sex", "Each sex also has its own series."),
        "Growth is von Bertalanffy's, with the age at zero length",
        "estimated." if ages["age_at_zero_length"] is None else "fixed.",
        ages.if_set("weight_at_length", "Weight is fitted as a power of length."),
        curve.if_set("methods", span + " ({})."),
    )


def _mixture(name: str, model: Configured) -> dict[str, str]:
    growth = model.if_set("growth") or model.if_set("growth_from", "from a model above")
    return {
        "Model": name,
        "Assumes that": MIXTURES.get(model["method"], model.say("method")),
        "Lengths weighted by": "" if model["weighting"] == "none" else model.say("weighting"),
        "Growth": growth or "estimated",
        "Bootstrap samples": model.say("bootstrap_samples"),
    }


def _quota(quota: Configured) -> Iterator[Block]:
    yield paragraph(
        f"An indicator is its series' mean over {last_years(quota['years_averaged'])}.",
        f"Its multiplier is its ratio to the target, under root {joined(quota['roots'], 'or')}.",
        "A quota is a tonnage times the mean of a basis's multipliers.",
        quota.if_set("last_quota", "The last quota was {} t."),
        quota.if_set("mean_catch", "The mean catch (t) is: {}."),
        quota.if_set("maximum", "No quota is above {} t."),
    )
    rows = (
        {"Basis": basis, "Indicator": phrase(key), "Series": one.say("series")}
        | {"Target": _target(one["target"]), "Last year": one.say("last_year")}
        for basis, indicators in quota.each("bases")
        for key in indicators.values
        if (one := indicators.part(key))
    )
    yield from table(rows, "The indicators of the quota.")


def _target(target: Any) -> str:
    match target:
        case {"years": years}:
            return f"its mean in {joined(years)}"
        case {"natural_mortality": rate, "times": times}:
            return f"survival at {times:g} times a natural mortality of {rate:g}"
    return phrase(target)
