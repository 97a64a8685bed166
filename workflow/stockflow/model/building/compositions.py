"""Samples of ages and lengths as arrays."""

import numpy as np

from stockflow.compilation import Floats, Integers
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.conversions import ConversionList
from stockflow.model.building.counts import binned_rows, sample_sizes
from stockflow.model.building.lengths import greatest_length, season_of
from stockflow.model.building.observations import require_observable, sightings, source_of
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import Selectivities
from stockflow.model.structure import (
    ABSENT,
    DIRICHLET,
    EFFECTIVE_SIZE,
    MULTINOMIAL,
    PULSE_CATCH,
    PUNT_KENNEDY,
    Compositions,
)
from stockflow.settings.fitted_data import AgeComposition, Composition, LengthComposition
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Columns, Rows, joined

COLUMNS: dict[str, type] = {
    **dict.fromkeys(("kind", "composition"), object),
    **dict.fromkeys(("year", "view", "position", "curve", "conversion"), int),
    "sample_size": float,
}
KINDS = {"age_compositions": "ages", "length_compositions": "lengths"}
LIKELIHOODS = {
    "effective_sample_size": EFFECTIVE_SIZE,
    "multinomial": MULTINOMIAL,
    "punt_kennedy": PUNT_KENNEDY,
    "dirichlet_multinomial": DIRICHLET,
}


def build_compositions(
    model: Model,
    years: range,
    selectivities: Selectivities,
    context: Context,
    parameters: ParameterList,
) -> tuple[Compositions, Columns, dict[tuple[str, str], Floats]]:
    """The arrays, a table with a row for each sample, and the lower edges of each series' bins."""
    series, conversions = model.compositions(), ConversionList(selectivities, context)
    binned = {place: binned_rows(one, ".".join(place), context) for place, one in series.items()}
    parts = [_samples(p, one, *binned[p], years, conversions, context) for p, one in series.items()]
    samples = joined([table for table, _ in parts], COLUMNS)
    lengths, bins = ([counts.shape[axis] for _, counts in parts] for axis in (0, 1))
    most = max(bins, default=1)
    padded = (np.pad(counts, ((0, 0), (0, most - counts.shape[1]))) for _, counts in parts)
    counts = np.vstack([np.empty((0, most)), *padded])
    proportion = np.ascontiguousarray(counts / counts.sum(axis=1, keepdims=True))
    likelihood = integers(LIKELIHOODS[one.likelihood] for one in series.values())
    spreads = [
        (
            f"{'theta' if one.theta else 'sigma'}_{KINDS[section]}_{name}",
            one.theta or one.sigma or ClosedForm(),
            int((own > 0).sum()),
        )
        for ((section, name), one), (_, own) in zip(series.items(), parts, strict=True)
    ]
    size = floats(samples["sample_size"])
    arrays = Compositions(
        start=integers(np.cumsum([0, *lengths])),
        weight=floats(one.weight for one in series.values()),
        likelihood=likelihood,
        bins=integers(bins),
        spread=parameters.spread(spreads),
        conversions=conversions.arrays(most),
        sightings=sightings(samples),
        conversion=integers(samples["conversion"]),
        proportion=proportion,
        sample_size=size,
        occupied_bins=floats((proportion > 0).sum(axis=1)),
        constant=constants(np.repeat(likelihood, lengths), proportion, size),
    )
    return arrays, samples, {(KINDS[key], name): binned[key, name][1] for key, name in series}


def constants(likelihood: Integers, proportion: Floats, size: Floats) -> Floats:
    """The terms of each sample's loss that hold data alone."""
    logs = np.log(np.where(proportion > 0, proportion, 1))
    found = np.where(
        likelihood == PUNT_KENNEDY, -0.5 * logs.sum(axis=1), (proportion * logs).sum(axis=1)
    )
    if (likelihood == DIRICHLET).any():
        from scipy.special import gammaln

        ways = gammaln(size + 1) - gammaln(size[:, None] * proportion + 1).sum(axis=1)
        found = np.where(likelihood == DIRICHLET, -ways, found)
    return floats(found)


def _samples(
    place: tuple[str, str],
    samples: Composition,
    rows: Rows,
    bins: Floats,
    years: range,
    conversions: ConversionList,
    context: Context,
) -> tuple[Columns, Floats]:
    setting, selectivities = ".".join(place), conversions.selectivities
    selectivity, view = source_of(samples, conversions.model)
    require_observable(rows, PULSE_CATCH if samples.fleet else view, years, setting, context)
    year, sample = np.unique(rows["year"], return_inverse=True)
    curves = selectivities.by_year(selectivity, view)[year - years[0]]
    if isinstance(samples, LengthComposition):
        key, season = "length", season_of(view, conversions.model)
        made = {c: conversions.for_lengths(samples, bins, c, season) for c in np.unique(curves)}
        _require_reachable(rows, conversions.model)
        legal_sizes = np.array(selectivities.legal_sizes)[curves]
        possible = np.append(bins[1:], np.inf) > legal_sizes[:, None]
        # Selectivity by length acts within the conversion, so the sample sees through ones.
        by_length, ones = selectivities.curves.season[curves] != ABSENT, len(selectivities.labels)
        seen_through = np.where(by_length, ones, curves)
    else:
        assert isinstance(samples, AgeComposition)
        key, conversion, seen_through = "age", conversions.for_ages(samples, bins, setting), curves
        made = dict.fromkeys(curves, conversion)
        possible = np.array([selectivities.selected(curve) for curve in curves])
        if conversion != ABSENT:
            possible = possible @ conversions.matrices[conversion].T > 0
    refuse_rows(
        rows,
        (rows["count"] > 0) & ~possible[sample, rows["bin"]],
        f'"{{series}}" has fish of {key} {{{key}:g}} in {{year}}, where its selectivity is 0',
        f"Change model.selectivity.{selectivity}, or correct the {key}s.",
    )
    counts = np.zeros((year.size, bins.size))
    np.add.at(counts, (sample, rows["bin"]), rows.numbers("count"))
    _require_enough(samples, year, counts, key, setting, context)
    table: Columns = {
        "kind": np.full(year.size, KINDS[place[0]]),
        "composition": np.full(year.size, place[1]),
        "year": year,
        "sample_size": sample_sizes(rows),
        "view": np.full(year.size, view),
        "position": year - years[0],
        "curve": seen_through,
        "conversion": integers(made[curve] for curve in curves),
    }
    return table, counts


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
