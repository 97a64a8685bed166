"""A series of ages or lengths as counts in bins of its own."""

import numpy as np

from stockflow.compilation import Flags, Floats
from stockflow.errors import InputError, listed
from stockflow.model.building.class_ends import class_ends, warn_of_unmarked_classes
from stockflow.model.building.context import Context, floats
from stockflow.model.building.lengths import lower_edges
from stockflow.model.building.observations import fitted_rows
from stockflow.settings.fitted_data import AgeComposition, Composition, LengthComposition
from stockflow.tables.classes import class_name
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Rows

# More fish than this in a year were probably raised to the catch, and not each aged or measured.
MOST_SAMPLED = {"age": 5_000, "length": 20_000}
# Counts with fractions are estimates, and are doubted sooner.
MOST_ESTIMATED = 2_000
BEYOND = {"age": ("older", "younger"), "length": ("longer", "shorter")}


def bins_of(samples: Composition, ages: range) -> Floats:
    """The lower edges that the settings ask for. `StockModel.bins` has those that are fitted."""
    if isinstance(samples, LengthComposition):
        return lower_edges(samples.bins)
    assert isinstance(samples, AgeComposition)
    return floats(samples.lower_edges(ages))


def counted_rows(samples: Composition, setting: str, context: Context) -> Rows:
    """The rows of years that have fish, each with the position of its bin."""
    return binned_rows(samples, setting, context)[0]


def binned_rows(samples: Composition, setting: str, context: Context) -> tuple[Rows, Floats]:
    """Those rows, and the bins' lower edges. The first and last bins hold all fish beyond them.

    The bins are those of the settings, joined wherever one class of the data covers several.
    """
    key = "length" if isinstance(samples, LengthComposition) else "age"
    rows = _years_with_fish(fitted_rows(f"{key}s", samples, setting, context), key, context)
    bins = bins_of(samples, context.ages)
    if not len(rows):
        return rows, bins
    _, sample = np.unique(rows["year"], return_inverse=True)
    counts = rows.numbers("count")
    fish = counts * (sample_sizes(rows) / np.bincount(sample, counts))[sample]
    rows = rows.assign(start=rows.numbers(key).round(6), fish=fish)
    rows = rows.assign(**class_ends(rows, key))
    bins = _joined_bins(rows, bins, key, setting, context)
    _note_fish_beyond(rows, bins, key, context)
    if samples.weight:
        warn_of_unmarked_classes(rows, bins, key, setting, context.notes)
    if samples.weight and samples.likelihood != "punt_kennedy":
        _warn_of_raised_numbers(rows, key, context)
    return rows.assign(bin=np.searchsorted(bins[1:], rows["start"], side="right")), bins


def _years_with_fish(rows: Rows, key: str, context: Context) -> Rows:
    problem = f'the count of "{{series}}" at {key} {{{key}:g}} in {{year}} is blank'
    refuse_rows(rows, np.isnan(rows.numbers("count")), problem, "Write 0 if there were no fish.")
    year, sample = np.unique(rows["year"], return_inverse=True)
    empty = np.bincount(sample, rows.numbers("count")) == 0
    if empty.any():
        context.notes.inform(f'"{rows["series"][0]}" has no fish in {listed(year[empty])}.')
    return rows.taken(~empty[sample])


def _joined_bins(rows: Rows, bins: Floats, key: str, setting: str, context: Context) -> Floats:
    """The bins less each edge that lies inside a class, since its fish cannot be divided."""
    start, end, edges, series = rows["start"], rows["end"], bins[1:], rows["series"][0]
    inside = (start[:, None] < edges) & (edges < end[:, None])
    fits = ((start <= bins[0]) | np.isin(start, bins)) & ((end > bins[-1]) | np.isin(end, bins))
    refuse_rows(
        rows.assign(width=end - start),
        inside.any(axis=1) & ~fits & (rows["count"] > 0),
        '"{series}" has a class from {start:g}, {width:g} wide, across the edge of a bin',
        f"Give each class's lower edge, and set model.{setting}.bins to hold whole classes.",
    )
    inside &= fits[:, None]
    if names := _names(rows, inside, "end", key):
        context.notes.inform(f'model.{setting}: "{series}" is fitted with one bin for {names}.')
    # One bin is right whether such a class is wide, or the classes after it are empty.
    doubted = (start[:, None] < edges) & (edges < rows["reach"][:, None]) & ~inside.any(axis=0)
    doubted &= (rows["reach"] > end)[:, None]
    if names := _names(rows, doubted, "reach", key):
        context.notes.warn(
            f'model.{setting}: "{series}" does not say how wide its classes are, and skips some, '
            f"so no bin divides {names}. Write such a class like 40-49, or list the lower edges "
            f"under model.{setting}.bins. If the skipped classes are empty, give them a count of 0."
        )
    kept = edges[~(inside | doubted).any(axis=0)]
    if not kept.size:
        raise InputError(
            f'model.{setting}.bins: the classes of "{series}" leave only one bin.\n'
            f"Set bins that divide them, or list years of coarse classes under exclude_years."
        )
    return np.append(bins[0], kept)


def _names(rows: Rows, covers: Flags, end: str, key: str) -> str:
    """The classes that cover an edge, given a row of flags for each."""
    which = covers.any(axis=1)
    classes = sorted(set(zip(rows["start"][which], rows[end][which], strict=True)))
    return listed(class_name(*one, key) for one in classes)


def _note_fish_beyond(rows: Rows, bins: Floats, key: str, context: Context) -> None:
    top = bins[-1] + (1 if key == "age" else bins[-1] - bins[-2])
    outside = rows["start"] >= top, rows["end"] <= bins[0]
    for beyond, word, end in zip(outside, BEYOND[key], bins[[-1, 0]], strict=True):
        if fish := rows["count"][beyond].sum():
            context.notes.inform(
                f'{fish:.4g} fish of "{rows["series"][0]}" {word} than {end:g} join that {key}.'
            )


def _warn_of_raised_numbers(rows: Rows, key: str, context: Context) -> None:
    year, sample = np.unique(rows["year"], return_inverse=True)
    counts = rows.numbers("count")
    total, has_fractions = np.bincount(sample, counts), np.bincount(sample, counts % 1) > 0
    has_size = np.bincount(sample, ~np.isnan(rows.numbers("sample_size"))) > 0
    raised = ~has_size & (total > np.where(has_fractions, MOST_ESTIMATED, MOST_SAMPLED[key]))
    if raised.any():
        context.notes.warn(
            f'"{rows["series"][0]}" has no sample_size in {listed(year[raised])}, so its {key}s '
            f"count as samples of up to {total[raised].max():,.0f} fish. Numbers that were raised "
            "to the catch would outweigh all other data. Add a sample_size column with the "
            "number of fish sampled."
        )


def sample_sizes(rows: Rows) -> Floats:
    """Of rows in order of year: the sample_size where it is given, or else the sum of counts."""
    _, firsts, sample = np.unique(rows["year"], return_index=True, return_inverse=True)
    sizes, counts = rows.numbers("sample_size"), rows.numbers("count")
    given, total = np.fmax.reduceat(sizes, firsts), np.bincount(sample, counts)
    problem = 'the sample_size of "{series}" in {year} is 0, or differs between its rows'
    wrong = (sizes < given[sample]) | (given[sample] == 0)
    refuse_rows(rows, wrong, problem, "Give one size above 0 for the year.")
    problem = 'the counts of "{series}" in {year} look like proportions'
    shares = (np.isnan(given) & (total < 1.5))[sample] & (counts % 1 > 0)
    refuse_rows(rows, shares, problem, "Add a sample_size column with the number of fish sampled.")
    return np.where(np.isnan(given), total, given)
