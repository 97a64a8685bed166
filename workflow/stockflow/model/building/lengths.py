"""The classes of length, and the share of each age that lies in each."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.building.context import floats
from stockflow.model.growth import mean_and_sd, normal_shares
from stockflow.model.structure import Timing
from stockflow.settings.biology import Growth
from stockflow.settings.fitted_data import LengthBins
from stockflow.settings.model import Model
from stockflow.settings.priors import span

NARROW_CLASSES = 150
NEARER_MID_YEAR = 0.25


def season_of(timing: Timing | float, model: Model) -> int:
    """1 where fish are seen half a year older. They are if they have a mid-year weight."""
    is_early = timing == "start_of_year" if isinstance(timing, str) else timing < NEARER_MID_YEAR
    return int(model.mid_year_weight is not None and not is_early)


def length_shares(model: Model, season: int, edges: Floats) -> Floats:
    """By sex and age, the shares in the classes that the edges divide, at typical growth."""
    return normal_shares(*_of_every_sex(model, season), edges)


def lower_edges(bins: LengthBins | list[float]) -> Floats:
    """The lower edge of each class that the settings ask for."""
    if isinstance(bins, list):
        return floats(np.round(bins, 6))
    count = round((bins.last - bins.first) / bins.width) + 1
    return floats(np.round(bins.first + bins.width * np.arange(count), 6))


def greatest_length(model: Model) -> float:
    """Five standard deviations above the mean, at the age and sex where that can be most."""
    mean, sd = _of_every_sex(model, 1, is_largest=True)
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


def _largest(growth: Growth) -> Growth:
    """With the priors of size and spread near their tops."""
    tops, keys = (
        growth.typical(lambda x: span(x)[1]),
        ("asymptotic_length", "rate", "length_sd", "length_cv"),
    )
    return growth.typical().model_copy(update={key: getattr(tops, key) for key in keys})


def _of_every_sex(model: Model, season: int, is_largest: bool = False) -> tuple[Floats, Floats]:
    assert model.growth is not None, "the settings require growth for anything by length"
    curves = [model.growth, *([model.males.growth or model.growth] if model.males else [])]
    curves = [_largest(growth) if is_largest else growth.typical() for growth in curves]
    ages = floats(range(model.ages.first, model.ages.last + 1)) + 0.5 * season
    mean, sd = np.stack([mean_and_sd(growth, ages) for growth in curves], axis=1)
    return mean, sd
