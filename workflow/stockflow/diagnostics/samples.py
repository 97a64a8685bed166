"""Fitted samples of ages and lengths, and the sizes by which their misses are judged."""

from typing import NamedTuple

import numpy as np
from scipy import special

from stockflow.compilation import Floats, Integers
from stockflow.model.building.assembly import StockModel
from stockflow.model.compositions import MOST_FISH, sampling_of
from stockflow.model.objective import Comparison, Fit

# A lower quartile of chi-squared values is about as precise as the mean of this share of them.
QUARTILE_EFFICIENCY = 1 / 3
LEAST_SHARE = 1e-12


class Samples(NamedTuple):
    """One series. Arrays have a row for each year, and shares a column for each bin."""

    kind: str
    name: str
    weight: float
    years: Integers
    bins: Floats
    observed: Floats
    predicted: Floats
    stated_size: Floats
    size: Floats
    """The number of independent fish that a sample is judged to be worth."""
    size_freedom: float
    """The degrees of freedom of those sizes, which are infinite if they are taken as known."""
    fish: Integers
    """With `concentration`, the Dirichlet-multinomial that has that worth."""
    concentration: Floats

    @property
    def subject(self) -> str:
        """As in ages_trawl."""
        return f"{self.kind}_{self.name}"


def fitted_samples(model: StockModel, fit: Fit | Comparison) -> list[Samples]:
    """Each series with a weight."""
    found = []
    for kind, name, _ in model.compositions:
        data, own = model.arrays.compositions[f"{kind}_{name}"], fit.compositions[f"{kind}_{name}"]
        if data.weight:
            shares, stated = (data.proportion, own.predicted), data.sample_size
            size, freedom, (fish, concentration) = (
                own.effective_size,
                np.inf,
                sampling_of(data, own),
            )
            if data.likelihood == "effective_sample_size":
                size, freedom = supported_sizes(*shares, stated)
                fish = np.clip(np.round(size), 1, MOST_FISH).astype(np.int64)
            about = kind, name, data.weight, model.years[0] + data.view.years, data.bins
            found.append(Samples(*about, *shares, stated, size, freedom, fish, concentration))
    return found


def supported_sizes(observed: Floats, predicted: Floats, stated: Floats) -> tuple[Floats, float]:
    """The sizes that a series' better years support, and their degrees of freedom.

    A year's own effective size shrinks until any misfit looks like chance, so it cannot judge
    that year. The lower quartile of the years' misfits gives a size that bad years do not move.
    Samples may be worth equal numbers of fish, or equal shares of theirs: each gets the lesser.
    """
    freedom = (observed > 0).sum(axis=1) - 1
    if not (is_spread := freedom > 0).any():
        return stated, np.inf
    divergence = special.rel_entr(observed, predicted + LEAST_SHARE).sum(axis=1)
    misfit = np.maximum(2 * divergence[is_spread] / freedom[is_spread], LEAST_SHARE)
    rank, usual = (misfit.size - 1) // 4, freedom[is_spread].mean()
    expected = special.chdtri(usual, 1 - (rank + 1) / (misfit.size + 1)) / usual
    size, share = (expected / np.sort(one)[rank] for one in (misfit, misfit * stated[is_spread]))
    return np.minimum(size, min(share, 1) * stated), QUARTILE_EFFICIENCY * float(freedom.sum())


def spread_chance(mean_square: float, freedom: float, size_freedom: float = np.inf) -> float:
    """The chance of so large a mean square: by chi-squared, or by F where sizes are estimated."""
    if np.isinf(size_freedom):
        return float(special.chdtrc(freedom, freedom * mean_square))
    return float(special.fdtrc(freedom, size_freedom, mean_square))
