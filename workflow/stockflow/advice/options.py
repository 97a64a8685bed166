"""The options that are forecast, with their names and their meaning in words."""

from collections.abc import Mapping, Sequence

import numpy as np

from stockflow.advice.decisions import rounded
from stockflow.advice.forecast_start import Start
from stockflow.advice.forecasts import ConstantCatch, ConstantRate, Option
from stockflow.compilation import Floats
from stockflow.settings.advice import ADVISED, Advice, HockeyStick

MULTIPLES = (0.5, 0.75, 1.0, 1.25, 1.5)
KINDS = {ConstantCatch: "catch", ConstantRate: "harvest_rate", HockeyStick: "rule"}
RATE_WORDS = {
    "current": "the current rate",
    "target": "the target rate",
    "msy": "the MSY rate",
    "spr": "the SPR rate",
    "f01": "the F0.1 rate",
}
RATE_MEANINGS = {
    "current": "the current harvest rate",
    "target": "the harvest rate that holds the stock at its target",
    "msy": "the harvest rate that gives MSY",
    "spr": "the harvest rate at the reference spawning potential ratio",
    "f01": "the harvest rate at F0.1",
}


def options_of(
    settings: Advice, last_catch: float, yields: Mapping[str, float], starts: Sequence[Start]
) -> dict[str, Option]:
    """Every option by its name. `yields` are more catches to try by default, by their meaning."""
    catches = dict.fromkeys(settings.catch or (), "")
    if settings.catch is None:
        meanings = {"last catch" if x == 1 else f"{x:g} x last catch": x for x in MULTIPLES}
        amounts = {name: x * last_catch for name, x in meanings.items()} | dict(yields)
        catches = {rounded(x): f" ({name})" for name, x in reversed(amounts.items())} | {0.0: ""}
    options: dict[str, Option] = {
        f"{catch:,.10g} t{meaning}": ConstantCatch(catch=catch)
        for catch, meaning in sorted(catches.items())
    }
    rates = [ConstantRate(harvest_rate=rate) for rate in settings.harvest_rate]
    others: list[Option] = [*rates, *settings.rules, advised_option(settings)]
    return options | {name_of(option, starts): option for option in others}


def advised_option(settings: Advice) -> Option:
    """The one that the user names, or else the first rule, or else the default rule."""
    named = settings.advised
    if named is None:
        return settings.rules[0] if settings.rules else HockeyStick()
    if named.catch is not None:
        return ConstantCatch(catch=named.catch)
    if named.harvest_rate is not None:
        return ConstantRate(harvest_rate=named.harvest_rate)
    return named.rule or HockeyStick()


def name_of(option: Option, starts: Sequence[Start]) -> str:
    """An option's name in the tables."""
    if isinstance(option, ConstantCatch):
        return f"{option.catch:,.10g} t"
    given = option.harvest_rate
    rate = RATE_WORDS[given] if isinstance(given, str) else f"a rate of {given:.10g}"
    if isinstance(option, ConstantRate):
        return rate
    lower, upper = _corners(option, starts)
    return f"{lower or 'limit'}:{upper or 'target'} rule, up to {rate}"


def advised_name(option: Option, starts: Sequence[Start], share: float) -> str:
    """The name of the advised option's own row."""
    if share == 0:
        return f"{ADVISED}no catch"
    lowered = f", lowered to {100 * share:.0f} %" if share < 1 else ""
    return f"{ADVISED}{name_of(option, starts)}{lowered}"


def in_words(option: Option, starts: Sequence[Start], share: float, biomass: str) -> str:
    """The whole of an option, at `share` of its rate or catch. A rule reads `biomass`."""
    part = f"{100 * share:.0f} % of " if share < 1 else ""
    if isinstance(option, ConstantCatch):
        return f"Each year, take {part}{option.catch:,.10g} t."
    given = option.harvest_rate
    rate = RATE_MEANINGS[given] if isinstance(given, str) else f"a harvest rate of {given:.10g}"
    if isinstance(option, ConstantRate):
        return f"Each year, fish at {part}{rate}."
    lower, upper = _corners(option, starts)
    top = f"{upper} % of unfished" if upper else "the target"
    bottom = f"{lower} %{'' if upper else ' of unfished'}" if lower else "the limit"
    return (
        f"Fish at {part}{rate} while {biomass} is at or above {top}. "
        f"Below that, the rate falls in a line to 0 at {bottom}."
    )


def _corners(rule: HockeyStick, starts: Sequence[Start]) -> tuple[str, str]:
    """A rule's two depletions in percent. Each is blank if the draws do not share it."""
    return (
        _percent(rule.lower, [start.limit_on_target_basis for start in starts]),
        _percent(rule.upper, [start.target for start in starts]),
    )


def _percent(given: float | None, defaults: Sequence[Floats]) -> str:
    levels = np.unique(np.concatenate(defaults)) if given is None else [given]
    return f"{100 * levels[0]:.8g}" if len(levels) == 1 else ""
