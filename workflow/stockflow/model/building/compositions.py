"""Samples of ages and lengths as arrays."""

import numpy as np

from stockflow.compilation import Floats, Integers
from stockflow.errors import InputError
from stockflow.model import structure
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.conversions import for_ages, for_lengths
from stockflow.model.building.counts import binned_rows, sample_sizes
from stockflow.model.building.lengths import greatest_length, season_of
from stockflow.model.building.observations import require_observable, source_of
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import CurveList
from stockflow.settings.fitted_data import AgeComposition, Composition, LengthComposition
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Columns, Rows, joined

COLUMNS: dict[str, type] = {
    **dict.fromkeys(("kind", "composition"), object),
    **dict.fromkeys(("year", "position"), int),
    "sample_size": float,
}
KINDS = {"age_compositions": "ages", "length_compositions": "lengths"}


def build_compositions(
    model: Model, years: range, curves: CurveList, context: Context, parameters: ParameterList
) -> tuple[dict[str, structure.Composition], Columns]:
    """The arrays, and a table with a row for each sample."""
    series, tables = {}, []
    for (section, name), samples in model.compositions().items():
        kind, setting = KINDS[section], f"{section}.{name}"
        rows, bins = binned_rows(samples, setting, context)
        selectivity, timing = source_of(samples, model)
        require_observable(rows, "at_pulse" if samples.fleet else timing, years, setting, context)
        year, sample = np.unique(rows["year"], return_inverse=True)
        position = integers(year - years[0])
        view = structure.View(timing, curves.by_year(selectivity, timing)[position], position)
        conversions = _conversions(samples, setting, rows, bins, view, curves, context)
        counts = np.zeros((year.size, bins.size))
        np.add.at(counts, (sample, rows["bin"]), rows.numbers("count"))
        _require_enough(samples, year, counts, kind.removesuffix("s"), setting, context)
        spread = f"{'theta' if samples.theta else 'sigma'}_{kind}_{name}"
        series[f"{kind}_{name}"] = structure.Composition(
            view=view,
            conversions=conversions,
            bins=floats(bins),
            proportion=counts / counts.sum(axis=1, keepdims=True),
            sample_size=(sizes := floats(sample_sizes(rows))),
            counted=np.ones(year.size),
            weight=float(samples.weight),
            likelihood=samples.likelihood,
            spread=parameters.spread(spread, samples.theta or samples.sigma or ClosedForm()),
        )
        labels = {"kind": np.full(year.size, kind), "composition": np.full(year.size, name)}
        tables.append(labels | {"year": year, "position": view.years, "sample_size": sizes})
    return series, joined(tables, COLUMNS)


def _conversions(
    samples: Composition,
    setting: str,
    rows: Rows,
    bins: Floats,
    view: structure.View,
    curves: CurveList,
    context: Context,
) -> dict[int, structure.Conversion]:
    """For each curve that the samples meet. A bin that it cannot select must have no fish."""
    model, in_force = curves.model, view.curves
    conversions, possible = {}, {}
    for curve in np.unique(in_force).tolist():
        if isinstance(samples, LengthComposition):
            _require_reachable(rows, model)
            season = season_of(view.timing, model)
            conversions[curve] = for_lengths(samples, bins, curves, curve, season)
            possible[curve] = np.append(bins[1:], np.inf) > (
                curves.arrays.curves[curve].legal_size or 0
            )
        else:
            assert isinstance(samples, AgeComposition)
            conversions[curve] = for_ages(samples, bins, setting, model, context)
            matrix, selected = conversions[curve].matrix, curves.selected(curve)
            reached = selected if matrix is None else (selected[..., None] * matrix).sum(axis=1)
            possible[curve] = np.asarray(reached.any(axis=0))
    key = "length" if isinstance(samples, LengthComposition) else "age"
    sample = np.unique(rows["year"], return_inverse=True)[1]
    is_possible = np.array([possible[curve] for curve in in_force])[sample, rows["bin"]]
    refuse_rows(
        rows,
        (rows["count"] > 0) & ~is_possible,
        f'"{{series}}" has fish of {key} {{{key}:g}} in {{year}}, where its selectivity is 0',
        f"Change model.selectivity.{source_of(samples, model)[0]}, or correct the {key}s.",
    )
    return conversions


def _require_reachable(rows: Rows, model: Model) -> None:
    """Lengths in the wrong unit would all join the last bin."""
    far = rows["length"] > greatest_length(model)
    if rows["count"][far].sum() > rows["count"].sum() / 2:
        problem = '"{series}" has most of its fish, as at {length:g}, longer than any in the model'
        refuse_rows(rows, far, problem, "Give lengths in centimetres, as for model.growth.")


def _require_enough(
    samples: Composition, year: Integers, counts: Floats, key: str, setting: str, context: Context
) -> None:
    if samples.likelihood == "effective_sample_size":
        for lone in year[(counts > 0).sum(axis=1) < 2]:
            context.notes.inform(f'"{samples.series}" has one {key} in {lone}, and adds nothing.')
    if samples.francis_weighting and year.size < 2:
        raise InputError(
            f"model.{setting}.francis_weighting: it needs two years of samples or more.\n"
            "Remove it, or use the dirichlet_multinomial likelihood."
        )
    if samples.likelihood == "punt_kennedy" and (counts > 0).sum(axis=1).max() < 2:
        raise InputError(f"model.{setting}: no year has fish in two bins.\nRemove the setting.")
