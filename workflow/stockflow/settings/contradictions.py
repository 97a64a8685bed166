"""Settings that are each valid, and cannot both be meant. Each gives the text of a warning."""

from collections.abc import Collection, Iterator
from typing import Any

from stockflow.errors import listed
from stockflow.settings.advice import Advice
from stockflow.settings.assessment import Assessment
from stockflow.settings.base import Section
from stockflow.settings.biology import WeightFromLength
from stockflow.settings.changes import Changing
from stockflow.settings.fitted_data import FittedSeries
from stockflow.settings.model import Model
from stockflow.settings.priors import Prior, middle, span
from stockflow.settings.selectivity import ByLength, Curve, KinkedDomeSelectivity
from stockflow.settings.years import YearRange

# Checks that need years to be taken off the data.
PEELED_CHECKS = ("peels", "mohns_rho", "mase")


def parts(setting: Any, place: str = "model") -> Iterator[tuple[str, Section]]:
    """A section and every section within it, each with its place."""
    if isinstance(setting, Section):
        yield place, setting
    if isinstance(setting, Section | dict):
        for key, inner in (vars(setting) if isinstance(setting, Section) else setting).items():
            yield from parts(inner, f"{place}.{key}")


def model_contradictions(model: Model) -> Iterator[str]:
    """Within one scenario's model."""
    yield from _recruitment(model)
    yield from _biology(model)
    yield from _reference_points(model)
    yield from _series_used_twice(model)
    yield from _catch_multipliers(model)
    for place, part in parts(model):
        if isinstance(part, Prior):
            yield from _prior(part, place)
        elif isinstance(part, Curve):
            yield from _curve(part, place, model.ages.last)
        elif isinstance(part, Changing):
            yield from _change(part, place)
        elif isinstance(part, FittedSeries) and not part.weight:
            yield from _unfitted_series(part, place)


def run_contradictions(settings: Assessment, models: Collection[Model]) -> Iterator[str]:
    """Among the settings of sampling, pooling and advice, and between those and the models."""
    sampling, advice = settings.sampling, settings.advice
    if sampling.draws > sampling.max_draws:
        yield (
            f"sampling.draws ({sampling.draws}) is above max_draws ({sampling.max_draws}), so no "
            "chain can be extended. Raise max_draws."
        )
    needed = [check for check in settings.pooling.must_pass if check in PEELED_CHECKS]
    if needed and not settings.diagnostics.peels:
        yield (
            f"pooling.must_pass lists {listed(needed)}, which no scenario can fail while "
            "diagnostics.peels is 0. Set peels above 0."
        )
    if settings.diagnostics.short_lived and not settings.diagnostics.peels:
        yield "diagnostics.short_lived does nothing while peels is 0. Remove one."
    if advice.assumed_recruitment_sd != Advice().assumed_recruitment_sd:
        if advice.recruitment_sd is not None:
            yield "advice.assumed_recruitment_sd does nothing beside recruitment_sd. Remove one."
        elif all(model.recruitment.deviations for model in models):
            yield (
                "advice.assumed_recruitment_sd does nothing, since every scenario has its own "
                "deviations. To replace their sd, set advice.recruitment_sd."
            )
    if advice.limit_risk > 0.5:
        yield (
            f"advice.limit_risk is {advice.limit_risk:g}, which lets the stock be more likely "
            "below its limit than above. If that is the chance of staying above, give "
            f"{1 - advice.limit_risk:.3g}."
        )


def _recruitment(model: Model) -> Iterator[str]:
    lag, first, deviations = model.recruitment.lag, model.ages.first, model.recruitment.deviations
    # A lag of one more is usual where fish spawn late in the year.
    if not first <= lag <= first + 1:
        yield (
            f"model.recruitment.lag is {lag} and model.ages.first is {first}, so recruits come "
            f"from the spawners of {'a later' if lag < first else 'an earlier'} year than the one "
            f"they were born in. Set lag to {max(first, 1)}."
        )
    if model.recruitment_weight != 1 and deviations is None:
        yield "model.recruitment_weight does nothing without recruitment.deviations. Remove it."
    if model.recruitment_weight != 1 and deviations and deviations.bias_correction:
        yield (
            "model.recruitment.deviations.bias_correction assumes that the deviations have the "
            "stated sd, which recruitment_weight changes. Remove the weight, and change sd."
        )


def _is_never_fixed(parameter: Any) -> bool:
    """Whether it has a prior in every year."""
    if not isinstance(parameter, Changing):
        return isinstance(parameter, Prior)
    return all(isinstance(x, Prior | str) for x in (parameter.base, *parameter.blocks.values()))


def _catch_multipliers(model: Model) -> Iterator[str]:
    """A stock twice the size, with twice the catch, fits relative indices and samples as well."""
    fleets = {name: fleet for name, fleet in model.fleets.items() if fleet.catch_series}
    is_absolute = any(fleet.observed_catch for fleet in model.fleets.values()) or any(
        index.weight and not isinstance(index.catchability, str | None)
        for index in model.indices.values()
    )
    scales = [model.recruitment.r0, *(fleet.catch_multiplier for fleet in fleets.values())]
    if fleets and not is_absolute and all(map(_is_never_fixed, scales)):
        yield (
            f"model.fleets.{next(iter(fleets))}.catch_multiplier is estimated in every year, as is "
            "r0, and no index has a catchability of its own, so only priors set the size of the "
            "stock. Fix its base at 1, and estimate it in blocks of years."
        )


def _change(change: Changing, place: str) -> Iterator[str]:
    own = change.deviations
    if change.link == "identity" and own and 3 * middle(own.sd) > middle(change.base):
        yield (
            f"{place}: on the identity link, deviations of this sd can take it below 0. "
            "Use the log link, or give sd in the parameter's own unit."
        )
    if place.endswith(".recruitment.steepness") and (own or change.covariate):
        yield (
            f"{place}: no link keeps it above 0.2, below which the stock cannot replace itself. "
            "Check it in parameters_by_year, or let r0 change in its place."
        )


def _biology(model: Model) -> Iterator[str]:
    growth, first = model.growth and model.growth.typical(), model.ages.first
    if growth and growth.age_at_zero_length > first and isinstance(model.weight, WeightFromLength):
        yield (
            f"model.growth.age_at_zero_length ({growth.age_at_zero_length:g}) is above "
            f"model.ages.first ({first}), so the youngest fish weigh nothing. Check its sign."
        )
    timings = [getattr(part, "timing", None) for _, part in parts(model)]
    is_seen_mid_year = any(one not in (None, 0, "start_of_year") for one in timings)
    if model.mid_year_weight and model.catch_method == "start_of_year" and not is_seen_mid_year:
        yield (
            "model.mid_year_weight does not weigh the catch under catch_method start_of_year, "
            "which uses model.weight. Remove it, or set catch_method to mid_year."
        )


def _reference_points(model: Model) -> Iterator[str]:
    points = model.reference_points
    if points.limit.depletion >= points.target.depletion:
        yield (
            f"model.reference_points: the limit ({points.limit.depletion:g}) is not below the "
            f"target ({points.target.depletion:g}). Lower the limit, or raise the target."
        )
    for key in ("recruitment", "natural_mortality"):
        for place, part in parts(getattr(model, key), f"model.{key}"):
            own = part.deviations if isinstance(part, Changing) else None
            is_passing = own and own.form != "random_walk" and own.last in (None, "last")
            if is_passing and points.biology_years == YearRange():
                yield (
                    f"{place} has deviations that pass, yet reference points and forecasts keep "
                    "the last year's for good. Give model.reference_points.biology_years a longer "
                    "run, such as first: last - 9."
                )
    if points.fleet_mix and points.recent_years != 1:
        yield "model.reference_points.recent_years does nothing beside fleet_mix. Remove one."


def _series_used_twice(model: Model) -> Iterator[str]:
    users: dict[tuple[str, str], list[tuple[str, list[int]]]] = {}

    def add(kind: str, series: str, place: str, excluded: list[int]) -> None:
        users.setdefault((kind, series.casefold()), []).append((f"model.{place}", excluded))

    for name, fleet in model.fleets.items():
        if fleet.catch_series:
            add("catch", fleet.catch_series, f"fleets.{name}", [])
        if seen := fleet.observed_catch:
            add("catch", seen.series, f"fleets.{name}.observed_catch", seen.exclude_years)
    indices = {("indices", name): index for name, index in model.indices.items()}
    fitted: list[tuple[tuple[str, str], FittedSeries]] = [*indices.items()]
    for (section, name), one in [*fitted, *model.compositions().items()]:
        if one.weight:
            add(section, one.series, f"{section}.{name}", one.exclude_years)
    for (_, series), found in users.items():
        # Users that leave out different years may be dividing the series between them.
        if len(found) > len({frozenset(excluded) for _, excluded in found}):
            places = " and ".join(place for place, _ in found)
            yield f'{places} use the series "{series}", so it counts twice. Give each its own.'


def _prior(prior: Prior, place: str) -> Iterator[str]:
    for key in ("mean", "median"):
        centre = getattr(prior, key, None)
        if centre is None:
            continue
        for bound, is_beyond in (
            ("low", prior.low is not None and centre < prior.low),
            ("high", prior.high is not None and centre > prior.high),
        ):
            if is_beyond:
                yield (
                    f"{place}: the {key} ({centre:g}) lies beyond {bound} "
                    f"({getattr(prior, bound):g}), so the prior piles up on that bound. Move one."
                )


def _curve(curve: Curve, place: str, last: int) -> Iterator[str]:
    if levels := getattr(curve, "at", None):
        if all(isinstance(getattr(one, "base", one), Prior) for one in levels.values()):
            yield (
                f"{place}.at: every level is estimated, but only their ratios count. "
                "Fix one at 1, where the fish are well sampled."
            )
        if not isinstance(curve, ByLength) and sum(knot > last for knot in levels) > 1:
            yield (
                f"{place}.at reaches far above model.ages.last ({last}). Give the knots in years, "
                "or use length_spline."
            )
    for key in ("age_50", "kink_age", "peak_age"):
        if hasattr(curve, key) and span(getattr(curve, key))[0] > last:
            yield (
                f"{place}.{key} is above model.ages.last ({last}), so no age is fully selected. "
                "Give it in years, or use a form by length."
            )
    for rise in ("age_50", "length_50"):
        fall = getattr(curve, f"decline_{rise}", None)
        if fall is not None and span(fall)[1] < span(getattr(curve, rise))[0]:
            yield (
                f"{place}: decline_{rise} is below {rise}, so the curve falls before it has risen. "
                "Check that they are not swapped."
            )
    if isinstance(curve, KinkedDomeSelectivity):
        if span(curve.kink_age)[0] > curve.decline_age + 1:
            yield f"{place}: the curve falls from decline_age, before kink_age. Raise decline_age."
        if curve.decline_age >= last and isinstance(curve.decline, Prior):
            yield (
                f"{place}.decline is estimated, but the model has no age above decline_age. "
                "Lower decline_age, or fix decline."
            )


def _unfitted_series(series: FittedSeries, place: str) -> Iterator[str]:
    for key, value in series:
        if isinstance(getattr(value, "base", value), Prior) or (
            key == "francis_weighting" and value
        ):
            yield (
                f"{place}.{key} is to be estimated from a series whose weight is 0. "
                "Fix or remove it, or give the series a weight."
            )
