"""Warnings of values that are possible, but far more likely to be in the wrong unit.

They read only the settings and the tables. Each limit lies beyond real stocks, and well short of
what the wrong unit gives.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError, listed
from stockflow.model.building.context import Context, Sources, floats
from stockflow.model.building.lengths import lower_edges
from stockflow.model.growth import mean_and_sd
from stockflow.model.mortality import mortality_from_longevity
from stockflow.settings.biology import (
    AtAgeColumn,
    Growth,
    Longevity,
    MaturityFromLength,
    MortalityAtAge,
    Weight,
)
from stockflow.settings.changes import Changing
from stockflow.settings.contradictions import model_contradictions, parts
from stockflow.settings.fitted_data import LognormalSeries
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm, Prior, middle, span
from stockflow.settings.selectivity import Curve
from stockflow.tables.notes import Notes
from stockflow.tables.rows import Rows
from stockflow.tables.units import KILOGRAMS_PER_TONNE

AS_SHARE = "If it is in per cent, divide it by 100."
# By kind of section and key: the most that is believed, and the cure.
CEILINGS = {
    ("Growth", "asymptotic_length"): (550, "If it is in millimetres (mm), give centimetres (cm)."),
    ("Growth", "rate"): (5, f"It is per year. {AS_SHARE}"),
    ("Growth", "length_cv"): (0.6, f"{AS_SHARE} If it is in cm, give it as length_sd."),
    ("AgeingError", "cv"): (0.6, f"{AS_SHARE} If it is in years, give it as sd."),
    ("AgeingError", "sd"): (8, "It is in years. If it is a CV in per cent, give cv as a share."),
    ("Males", "relative_mortality"): (5, AS_SHARE),
    ("Recruitment", "steepness"): (15, AS_SHARE),
    ("Deviations", "sd"): (3, f"It is the sd of logs. {AS_SHARE}"),
    ("YearlyDeviations", "sd"): (3, f"It is on the scale of the link, such as logs. {AS_SHARE}"),
    ("Index", "extra_sd"): (3, f"It is the sd of logs, which is near the CV. {AS_SHARE}"),
    ("Index", "sigma"): (3, f"It is the sd of logs, which is near the CV. {AS_SHARE}"),
    ("ObservedCatch", "sigma"): (3, f"It is the sd of logs, which is near the CV. {AS_SHARE}"),
    ("HarvestCap", "catch_sigma"): (3, f"It is the sd of logs. {AS_SHARE}"),
    ("InitialState", "fishing_mortality"): (4, f"It is per year. {AS_SHARE}"),
}
MOST_MORTALITY = 3
MOST_SURVIVORS = 0.2
MOST_TYPICAL_CV, MOST_CV = 1.5, 5
# Mean weight at the heaviest age (kg).
LIGHTEST, HEAVIEST = 5e-4, 700
# Fulton's condition factor, 100 g / cm^3: about 1 for a fish, 0.1 for an eel, 80 for a lobster.
THINNEST, STOUTEST = 0.02, 150
# A size at selection or maturity, over the asymptotic length. Millimetres make it under a tenth.
LEAST_RELATIVE_SIZE = 0.1
# The largest catch, over the unfished biomass at the low end of r0.
LEAST_RELATIVE_CATCH = 1e-3
MOST_JUMP = 200
# A year's values at age, over those of the median year.
MOST_YEARLY_RATIO = 20
# On the log or logit scale: a factor of about 150.
MOST_COVARIATE_EFFECT = 5


def warn_of_implausible(model: Model, sources: Sources, notes: Notes) -> None:
    """Add the warnings to the notes. Series that are absent or faulty are passed over."""
    quiet = Context(sources, range(model.ages.first, model.ages.last + 1), Notes("unused"))
    for warnings in (
        model_contradictions(model),
        _large_settings(model),
        _sizes(model),
        _sampled_lengths(model, quiet),
        _mortality(model, quiet),
        _cvs(model, quiet),
        _lone_catches(model, quiet),
        _lone_years_at_age(model, quiet),
        _covariates(model, quiet),
        _fishing_by_effort(model, quiet),
        _scale(model, quiet),
    ):
        # Building the model reports those faults.
        with suppress(InputError):
            for text in warnings:
                notes.warn(text)


def _large_settings(model: Model) -> Iterator[str]:
    for place, part in parts(model):
        for (section, key), (most, cure) in CEILINGS.items():
            given = getattr(part, key) if type(part).__name__ == section else None
            # This sigma is in the index's own unit.
            if given is None or getattr(part, "likelihood", "") == "sum_of_squares":
                continue
            value = given.min if isinstance(given, ClosedForm) else _least_meant(given)
            if value > most:
                yield f"{place}.{key} is about {value:g}, which is hard to believe. {cure}"


def _least_meant(parameter: float | Prior) -> float:
    """A stated mean or median, or else the low end: a wide flat prior says nothing of units."""
    is_stated = hasattr(parameter, "mean") or hasattr(parameter, "median")
    return middle(parameter) if is_stated else span(parameter)[0]


def _growths(model: Model) -> dict[str, Any]:
    return {place: part.typical() for place, part in parts(model) if isinstance(part, Growth)}


def _sizes(model: Model) -> Iterator[str]:
    """Every length in the settings, against the asymptotic length."""
    growths = _growths(model)
    if not growths:
        return
    for place, growth in growths.items():
        if growth.length_sd and not 0.004 < growth.length_sd / growth.asymptotic_length < 0.45:
            yield (
                f"{place}.length_sd is {growth.length_sd:g}, beside an asymptotic_length of "
                f"{growth.asymptotic_length:g}. Give both in centimetres (cm), not millimetres "
                "(mm). A share of the mean length is length_cv."
            )
    shortest, *_, longest = sorted(2 * [one.asymptotic_length for one in growths.values()])
    if longest > 5 * shortest:
        yield _unlike_growth(f"One sex grows to {shortest:g}", longest)
    sizes = {}
    if isinstance(maturity := model.maturity, MaturityFromLength):
        sizes["The length at 50 % of model.maturity"] = -maturity.intercept / maturity.slope
    for place, curve in parts(model.selectivity, "model.selectivity"):
        if isinstance(curve, Curve) and curve.minimum_legal_size:
            sizes[f"{place}.minimum_legal_size"] = curve.minimum_legal_size
        if hasattr(curve, "length_50"):
            sizes[f"{place}.length_50"] = middle(curve.length_50)
    for name, size in sizes.items():
        if not LEAST_RELATIVE_SIZE * longest < size <= longest:
            yield _unlike_growth(f"{name} is {size:.4g}", longest)


def _unlike_growth(said: str, asymptote: float) -> str:
    return (
        f"{said}, and the asymptotic_length of growth is {asymptote:g}. Check that both are in "
        "centimetres (cm), and neither in millimetres (mm)."
    )


def _sampled_lengths(model: Model, context: Context) -> Iterator[str]:
    if not model.length_compositions:
        return
    asymptote = max(growth.asymptotic_length for growth in _growths(model).values())
    for name, samples in model.length_compositions.items():
        edges, place = lower_edges(samples.bins), f"length_compositions.{name}"
        if edges[1] > 1.2 * asymptote or edges[-1] < 0.15 * asymptote:
            said = f"model.{place}.bins run from {edges[0]:g} to {edges[-1]:g}"
            yield _unlike_growth(said, asymptote)
        with suppress(InputError):
            rows = context.series("lengths", samples.series, place)
            found = rows["length"][rows["count"] > 0]
            if found.size and found.max() < 0.15 * asymptote:
                said = f'The longest fish of "{samples.series}" is {found.max():g}'
                yield _unlike_growth(said, asymptote)


def _mean_at_age(column: str, context: Context) -> Floats:
    """A column of the at_age table, as its mean over any years."""
    rows = context.series("at_age", column, column).frame()
    means = floats(rows.groupby("age")["value"].mean().reindex(context.ages))
    if not ((means >= 0).all() and means.any()):
        raise InputError(f'"{column}" lacks a possible value at some age.')
    return means


def _lone_years_at_age(model: Model, context: Context) -> Iterator[str]:
    """A year of grams among years of kilograms."""
    named = (part for _, part in parts(model) if isinstance(part, AtAgeColumn | MortalityAtAge))
    for column in dict.fromkeys(part.column for part in named):
        rows = context.series("at_age", column, column).frame()
        if "year" not in rows:
            continue
        highest = rows.groupby("year")["value"].max()
        ratio = highest / highest.median()
        if len(odd := ratio.index[(ratio > MOST_YEARLY_RATIO) | (ratio < 1 / MOST_YEARLY_RATIO)]):
            yield (
                f'"{column}" in {listed(odd.astype(int))} differs from other years by a factor of '
                f"over {MOST_YEARLY_RATIO}. Check that every year is in the same unit."
            )


def _covariates(model: Model, context: Context) -> Iterator[str]:
    for place, part in parts(model):
        if isinstance(part, Changing) and part.covariate and part.link != "identity":
            series = part.covariate.series
            values = context.series("covariates", series, place).numbers("value")
            effect = abs(middle(part.covariate.effect)) * np.fmax.reduce(np.abs(values))
            if effect > MOST_COVARIATE_EFFECT:
                yield (
                    f'{place}: "{series}" times its effect reaches {effect:.3g} on the {part.link} '
                    "scale. The base is the value where the series is 0: centre the series, and "
                    "give the effect for its unit."
                )


def _mortality_at_age(model: Model, context: Context) -> Floats:
    setting = model.natural_mortality
    if isinstance(setting, MortalityAtAge):
        return middle(setting.multiplier) * _mean_at_age(setting.column, context)
    rate = mortality_from_longevity(setting) if isinstance(setting, Longevity) else middle(setting)
    return np.full(len(context.ages), rate)


def _mortality(model: Model, context: Context) -> Iterator[str]:
    rates = _mortality_at_age(model, context)
    if (typical := np.median(rates)) > MOST_MORTALITY:
        yield (
            f"model.natural_mortality is about {typical:.3g} a year, which almost no fish would "
            f"survive. It is an instantaneous rate, such as 0.2. {AS_SHARE}"
        )
    if not model.ages.plus_group and (alive := np.exp(-rates.sum())) > MOST_SURVIVORS:
        yield (
            f"model.ages.plus_group is false, yet {alive:.0%} of unfished recruits would outlive "
            f"age {model.ages.last} at this natural_mortality. Set it to true, or raise ages.last."
        )


def _cvs(model: Model, context: Context) -> Iterator[str]:
    for place, fitted in parts(model):
        if not isinstance(fitted, LognormalSeries) or fitted.sigma is not None:
            continue
        with suppress(InputError):
            kind = "index" if place.startswith("model.indices") else "catch"
            rows = context.series(kind, fitted.series, place)
            rows = rows.taken(
                (rows.numbers("cv") > 0) & ~np.isin(rows["year"], fitted.exclude_years)
            )
            cv = rows.numbers("cv")
            if cv.size and (np.median(cv) > MOST_TYPICAL_CV or cv.max() > MOST_CV):
                yield (
                    f'"{fitted.series}" has a cv of up to {cv.max():g} '
                    f"({listed(rows['year'][cv > MOST_TYPICAL_CV])}), which leaves it almost no "
                    "weight. A CV of 15 per cent (%) is written 0.15. A standard error must be "
                    "divided by the value."
                )


def _catches(model: Model, context: Context) -> dict[str, Rows]:
    named = {name: fleet.catch_series for name, fleet in model.fleets.items()}
    return {
        one: context.series("catch", one, f"fleets.{name}") for name, one in named.items() if one
    }


def _lone_catches(model: Model, context: Context) -> Iterator[str]:
    """A year of kilograms among years of tonnes."""
    for series, rows in _catches(model, context).items():
        catch = np.nan_to_num(rows.numbers("catch"))
        ordered = np.sort(catch[catch > 0])
        if ordered.size > 4 and (jumps := ordered[1:] > MOST_JUMP * ordered[:-1])[2:].any():
            years = rows["year"][catch >= ordered[1:][jumps][-1]]
            yield (
                f'The catch of "{series}" in {listed(years)} is over {MOST_JUMP} times that of any '
                "other year. Check that every year is in tonnes, and none in kilograms (kg)."
            )


def _fishing_by_effort(model: Model, context: Context) -> Iterator[str]:
    for name, fleet in model.fleets.items():
        if fleet.effort and fleet.catchability:
            effort = np.fmax.reduce(context.series("effort", fleet.effort, name).numbers("effort"))
            least, most = (effort * end for end in span(fleet.catchability))
            if least > 5 or 0 < most < 1e-4:
                yield (
                    f"model.fleets.{name}: catchability times the highest effort is a fishing "
                    f"mortality of {least if least > 5 else most:.2g} a year. Give catchability "
                    f'for the unit of effort that "{fleet.effort}" is in.'
                )


def _weight_at_age(setting: Weight, growth: Growth | None, context: Context) -> Floats:
    if isinstance(setting, AtAgeColumn):
        return _mean_at_age(setting.column, context)
    assert growth is not None, "the settings require growth for a value from length"
    return (
        setting.coefficient
        * mean_and_sd(growth.typical(), floats(context.ages))[0] ** setting.exponent
    )


def _scale(model: Model, context: Context) -> Iterator[str]:
    """Weights, and then the catch against r0, which a wrong weight would be blamed on."""
    weights, doubts = {}, list[str]()
    for prefix, sex in (("model", model), ("model.males", model.males)):
        for key in ("weight", "mid_year_weight"):
            if sex and (setting := getattr(sex, key)):
                growth, place = sex.growth or model.growth, f"{prefix}.{key}"
                weights[place] = weight = _weight_at_age(setting, growth, context)
                doubts += _weight(weight, growth, place, context)
    heaviest = {place: weight.max() for place, weight in weights.items()}
    if not doubts and max(heaviest.values()) > 50 * min(heaviest.values()):
        said = listed(f"{place} reaches {most:.4g}" for place, most in heaviest.items())
        doubts.append(f"{said}. Give each in kilograms (kg), and none in grams (g).")
    yield from doubts or _catch_against_r0(model, np.max([*weights.values()], axis=0), context)


def _weight(weight: Floats, growth: Growth | None, place: str, context: Context) -> Iterator[str]:
    most, said, condition = weight.max(), "", 1.0
    if growth and (length := mean_and_sd(growth.typical(), floats(context.ages))[0].max()):
        said, condition = f" at a length of {length:.4g} cm", 1e5 * most / length**3
    if not (LIGHTEST < most < HEAVIEST and THINNEST < condition < STOUTEST):
        wrong = "grams (g)" if most >= HEAVIEST or condition >= STOUTEST else "tonnes"
        yield (
            f"{place} reaches {most:.4g} kg{said}. Give weight in kilograms (kg), not {wrong}"
            + (", and length in centimetres (cm), not millimetres (mm)." if growth else ".")
        )


def _catch_against_r0(model: Model, weight: Floats, context: Context) -> Iterator[str]:
    catches, rates = _catches(model, context).values(), _mortality_at_age(model, context)
    if not catches or np.median(rates) > MOST_MORTALITY or not rates.all():
        return
    _, year = np.unique(np.concatenate([rows["year"] for rows in catches]), return_inverse=True)
    tonnes = np.nan_to_num(np.concatenate([rows.numbers("catch") for rows in catches]))
    catch, alive = np.bincount(year, tonnes).max(), np.exp(rates - np.cumsum(rates))
    alive[-1] /= -np.expm1(-rates[-1]) if model.ages.plus_group else 1
    least, most = (r0 * alive @ weight / KILOGRAMS_PER_TONNE for r0 in span(model.recruitment.r0))
    # Few stocks have fish of over 20 kg, and many of over 20 g.
    floor = LEAST_RELATIVE_CATCH * (10 if weight.max() > 20 else 1)
    if catch > most:
        yield (
            f"The largest yearly catch, {catch:,.6g} t, is more than the whole unfished stock at "
            f"the highest model.recruitment.r0 ({most:,.6g} t). Check that catch is in tonnes, not "
            "kilograms (kg); weight in kg, not tonnes; and r0 in fish, not thousands or a log."
        )
    elif 0 < catch < floor * least and not any(fleet.effort for fleet in model.fleets.values()):
        yield (
            f"The largest yearly catch, {catch:,.6g} t, is 1 part in {least / catch:,.0f} of the "
            "unfished stock at the lowest model.recruitment.r0. Check that weight is in kilograms "
            "(kg), not grams (g); length in cm, not mm; and catch in t, not thousands of tonnes."
        )
