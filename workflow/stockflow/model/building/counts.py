"""A series of ages or lengths as counts in the model's bins."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import listed
from stockflow.model.building.context import Context, floats
from stockflow.model.building.lengths import lower_edges
from stockflow.model.building.observations import fitted_rows
from stockflow.settings.fitted_data import Composition, LengthComposition
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Rows
from stockflow.tables.wide import OPEN_CLASS


def bins_of(samples: Composition, ages: range) -> Floats:
    """Each bin's age, or its lower edge of length."""
    return lower_edges(samples.bins) if isinstance(samples, LengthComposition) else floats(ages)


def counted_rows(samples: Composition, setting: str, context: Context) -> Rows:
    """The rows of years that have fish, each with the position of its bin."""
    key, words = ("age", ("older", "younger"))
    if isinstance(samples, LengthComposition):
        key, words = ("length", ("longer", "shorter"))
    rows, series = fitted_rows(f"{key}s", samples, setting, context), samples.series
    problem = f'the count of "{{series}}" at {key} {{{key}:g}} in {{year}} is blank'
    refuse_rows(rows, np.isnan(rows.numbers("count")), problem, "Write 0 if there were no fish.")
    year, sample = np.unique(rows["year"], return_inverse=True)
    empty = np.bincount(sample, rows.numbers("count")) == 0
    if empty.any():
        context.notes.inform(f'"{series}" has no fish in {listed(year[empty])}.')
    bins, values = bins_of(samples, context.ages), rows[key].round(6)
    top = bins[-1] + (bins[-1] - bins[-2])
    for beyond, word, end in zip(
        (values >= top, values < bins[0]), words, bins[[-1, 0]], strict=True
    ):
        if fish := rows["count"][beyond].sum():
            context.notes.inform(
                f'{fish:.4g} fish of "{series}" {word} than {end:g} join that {key}.'
            )
    rows = rows.assign(bin=np.searchsorted(bins[1:], values, side="right"))
    if OPEN_CLASS in rows:
        last = "model.ages.last" if key == "age" else f"model.{setting}.bins.last"
        refuse_rows(
            rows,
            (rows[OPEN_CLASS] == 1) & (rows["bin"] < bins.size - 1),
            f'"{{series}}" ends at {{{key}:g}}+, and the model goes on to {key} {bins[-1]:g}',
            f"Give the {words[0]} fish their own columns, or lower {last}.",
        )
    if key == "length" and np.unique(values).size > 1:
        width = np.diff(np.unique(values)).min()
        upper = np.searchsorted(bins[1:], (values + width).round(6), side="left")
        refuse_rows(
            rows,
            (upper != rows["bin"]) & (rows["count"] > 0),
            f'"{{series}}" has a class from {{length:g}}, {width:g} wide, across the edge of a bin',
            f"Give each class's lower edge, and set model.{setting}.bins to hold whole classes.",
        )
    return rows.taken(~empty[sample])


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
