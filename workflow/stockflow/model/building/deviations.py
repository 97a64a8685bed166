"""The years of the recruitment deviations, and their parameters."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import Deviations
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm
from stockflow.settings.years import YearRange, year_of


def build_deviations(
    model: Model, years: range, context: Context, parameters: ParameterList
) -> Deviations:
    """The recruitment deviations, of which there may be none."""
    setting, zeros = model.recruitment.deviations, np.zeros(len(years) + 1)
    if setting is None:
        spread = parameters.spread("", ClosedForm())
        return Deviations(range(0), range(0), zeros, 1.0, spread, zeros, None, (), 0.0)
    first = year_of(setting.first or years[0], years[-1])
    last = year_of(setting.last or years[-1], years[-1])
    if not years[0] <= first < last <= years[-1] + 1:
        earlier = " For cohorts before those, set initial_ages." if first < years[0] else ""
        raise InputError(
            f"model.recruitment.deviations: the years {first} to {last} will not do."
            f"\nGive two or more years between {years[0]} and {years[-1] + 1}.{earlier}"
        )
    if isinstance(setting.last, int) and last < years[-1]:
        context.notes.inform(
            f"Recruitment deviations are set to end in {last}, and the catch ends in {years[-1]}. "
            f'With "last - {years[-1] - last}" they would follow the data.'
        )
    own = range(first - years[0], last - years[0] + 1)
    main = own if setting.sum_to_zero else range(0)
    if isinstance(given := setting.sum_to_zero, YearRange):
        start, end = (year_of(year, years[-1]) for year in (given.first, given.last))
        if not first <= start < end <= last:
            raise InputError(
                f"model.recruitment.deviations.sum_to_zero: the years {start} to {end} will not do."
                f"\nGive first and last, for two or more years between {first} and {last}."
            )
        main = range(start - years[0], end - years[0] + 1)
    counted, spread = (
        floats(np.isin(np.arange(zeros.size), own)),
        parameters.spread("recruitment_sd", setting.sd),
    )
    parameters.scales += ["recruitment_sd", "recruitment_autocorrelation"]
    initial_ages = context.ages[1:] if setting.initial_ages else range(0)
    return Deviations(
        years=own,
        main=main,
        counted=counted,
        weight=float(model.recruitment_weight),
        spread=spread,
        bias=lognormal_bias(counted, main) * setting.bias_correction,
        correlation=parameters.add("recruitment_autocorrelation", setting.autocorrelation),
        initial=parameters.add_innovations("initial_innovation_at_age", initial_ages),
        initial_bias=0.5 * setting.bias_correction,
    )


def lognormal_bias(counted: Floats, main: range) -> Floats:
    """By year, half the share of the variance that a deviation keeps.

    Summing to zero leaves each of n deviations (n - 1) / n of it.
    """
    is_main = counted * np.isin(np.arange(counted.size), main)
    return 0.5 * (counted - is_main / max(is_main.sum(), 1))
