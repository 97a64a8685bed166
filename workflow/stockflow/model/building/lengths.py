"""The lengths of fish of each age, which are normal about a von Bertalanffy curve."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.building.context import floats
from stockflow.model.structure import START_OF_YEAR
from stockflow.settings.biology import Growth
from stockflow.settings.fitted_data import LengthBins
from stockflow.settings.model import Model

STANDARD_POINTS = np.linspace(-6, 6, 241)
NARROW_CLASSES = 150
LEAST_SD = 1e-9


def mean_and_sd(growth: Growth, ages: Floats) -> tuple[Floats, Floats]:
    """Of length at each age (cm)."""
    grown = -np.expm1(-growth.rate * (ages - growth.age_at_zero_length))
    mean = floats(growth.asymptotic_length * np.maximum(grown, 0))
    return mean, (growth.length_sd or 0.0) + (growth.length_cv or 0.0) * mean


def lengths_at_age(growth: Growth, ages: Floats) -> tuple[Floats, Floats]:
    """A row of lengths for each age, and the share of the fish that each column stands for."""
    mean, sd = mean_and_sd(growth, ages)
    points = STANDARD_POINTS if sd.any() else np.zeros(1)
    density = np.exp(-0.5 * points**2)
    return np.maximum(mean[:, None] + np.outer(sd, points), 0), density / density.sum()


def normal_shares(mean: Floats, sd: Floats, edges: Floats) -> Floats:
    """A row a mean: the share below the first edge, between each two, and above the last."""
    from scipy import special

    bounds = np.concatenate([[-np.inf], edges, [np.inf]])
    # A fish on an edge belongs to the class above it.
    standard = (bounds - LEAST_SD / 1e3 - mean[:, None]) / np.maximum(sd, LEAST_SD)[:, None]
    return np.asarray(np.diff(special.ndtr(standard), axis=1))


def season_of(view: int, model: Model) -> int:
    """1 where fish are seen half a year older. They are if they have a mid-year weight."""
    return int(model.mid_year_weight is not None and view != START_OF_YEAR)


def length_shares(model: Model, season: int, edges: Floats) -> Floats:
    """A row for each sex and age, with its shares in the classes that the edges divide."""
    return normal_shares(*_of_every_sex(model, season), edges)


def lower_edges(bins: LengthBins | list[float]) -> Floats:
    """The lower edge of each class that the settings ask for."""
    if isinstance(bins, list):
        return floats(np.round(bins, 6))
    count = round((bins.last - bins.first) / bins.width) + 1
    return floats(np.round(bins.first + bins.width * np.arange(count), 6))


def greatest_length(model: Model) -> float:
    """Five standard deviations above the mean, at the age and sex where that is most."""
    mean, sd = _of_every_sex(model, 1)
    return float((mean + 5 * sd).max())


def narrow_edges(model: Model) -> Floats:
    """From 0 to past the longest fish, with an edge at every legal size and every bin's edge."""
    curves = [
        one for first in model.selectivity.values() for one in (first, *first.blocks.values())
    ]
    edges = [
        np.linspace(0, greatest_length(model), NARROW_CLASSES + 1),
        floats(curve.minimum_legal_size or 0 for curve in curves),
        *(lower_edges(samples.bins) for samples in model.length_compositions.values()),
    ]
    found = np.unique(np.concatenate(edges))
    return np.append(found, found[-1] * (1 + 1 / NARROW_CLASSES))


def _of_every_sex(model: Model, season: int) -> tuple[Floats, Floats]:
    assert model.growth is not None, "the settings require growth for anything by length"
    curves = [model.growth, *([model.males.growth or model.growth] if model.males else [])]
    ages = floats(range(model.ages.first, model.ages.last + 1)) + 0.5 * season
    mean, sd = np.hstack([mean_and_sd(growth, ages) for growth in curves])
    return mean, sd
