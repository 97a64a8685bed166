"""Work arrays, allocated once for a whole search or chain."""

import numpy as np

from stockflow.model.structure import (
    BARANOV,
    VALUE_AND_GRADIENT,
    Fit,
    ModelArrays,
    Passage,
    Population,
    Stock,
    Workspace,
)
from stockflow.padding import allocate, with_padding

# Padding holds no fish. These keep its quotients and logarithms finite.
SPARE = {"half_survival": 0.5} | dict.fromkeys(
    ("effort_survival", "pulse_survival", "parents", "index_total"), 1.0
)


def new_workspace(
    model: ModelArrays, jacobian: bool = False, task: int = VALUE_AND_GRADIENT
) -> Workspace:
    """A model with fresh work arrays. Sampling needs the Jacobian, and the mode does not."""
    shapes = _population_shapes(model)
    state, _ = allocate(Population, shapes, SPARE)
    within_a_year = dict.fromkeys(("demand", "available"), (1, model.curves.ages.size))
    slope, slope_memory = allocate(Population, shapes | within_a_year)
    return Workspace(
        with_padding(model),
        _passage(model.stock),
        Population(**state),
        Population(**slope),
        slope_memory,
        _fit(model),
        float(jacobian),
        task,
    )


def _passage(stock: Stock) -> Passage:
    passage = Passage(**allocate(Passage, dict.fromkeys(Passage._fields, stock.weight.shape))[0])
    passage.recruits[:: stock.ages] = stock.recruit_share
    passage.younger[:] = np.arange(stock.weight.size) % stock.ages > 0
    passage.own[stock.ages - 1 :: stock.ages] = stock.plus_group
    return passage


def _population_shapes(model: ModelArrays) -> dict[str, tuple[int, ...]]:
    (fleets, years), ages = model.fleets.amount.shape, model.curves.ages.size
    baranov_years = years if model.stock.catch_method == BARANOV else 0
    return {
        "values": model.parameters.fixed.shape,
        "deviation": (years + 1,),
        "surprise": (years + 1,),
        "selectivity": model.curves.table.shape,
        "length_selectivity": model.curves.legal.shape,
        "half_survival": (ages,),
        "per_recruit": (2, ages),
        "steady_spawning": (2,),
        "numbers": (years + 1, ages),
        **dict.fromkeys(("parents", "recruits", "recruits_by_spawn"), (years + 1,)),
        "spawning": (years + 1,),
        **dict.fromkeys(("rate", "rate_by_biomass"), (fleets, years)),
        "effort_survival": (years, ages),
        "pulse_survival": (years, ages),
        "demand": (years, ages),
        "available": (baranov_years, ages),
        "shortfall": (years,),
        "other_mortality": (baranov_years, ages),
        "thinning": (baranov_years, ages),
        "balance": (fleets, fleets + 1),
    }


def _fit(model: ModelArrays) -> Fit:
    observations, series = model.indices.log_value.size, model.indices.weight.size
    compositions, ages = model.compositions, model.curves.ages.size
    (samples, bins), matrices = compositions.proportion.shape, compositions.conversions.matrix
    shapes: dict[str, tuple[int, ...]] = {
        "value_slope": model.parameters.slot.shape,
        "index_share": (observations, ages),
        **dict.fromkeys(("index_total", "index_residual"), (observations,)),
        **dict.fromkeys(("residual_slope", "total_slope"), (observations,)),
        **dict.fromkeys(("squares", "catchability", "sigma", "index_loss"), (series,)),
        **dict.fromkeys(("ages_share", "ages_seen"), (samples, ages)),
        **dict.fromkeys(("predicted", "bin_slope"), (samples, bins)),
        **dict.fromkeys(("sample_total", "effective_size", "sample_loss", "pull"), (samples,)),
        **dict.fromkeys(("conversion", "conversion_slope"), matrices.shape),
        **dict.fromkeys(("composition_sigma", "composition_loss"), compositions.weight.shape),
        **dict.fromkeys(("recruitment_sd", "recruitment_loss"), (1,)),
    }
    fit = Fit(middle=np.zeros((series, 2), dtype=np.int64), **allocate(Fit, shapes, SPARE)[0])
    fit.conversion[...] = matrices
    return fit
