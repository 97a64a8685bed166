"""Francis's (2011) weights: sample sizes that suit how far yearly mean ages or lengths miss."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from stockflow.compilation import Floats
from stockflow.inference.fitting import Mode, find_mode
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import Fit, fit_at

MOST_ROUNDS = 30
SETTLED = 0.01
Found = TypeVar("Found")


@dataclass(frozen=True)
class Weighted:
    """A model whose sample sizes are multiplied, and its mode."""

    model: StockModel
    mode: Mode
    multipliers: dict[str, float]
    """By the series' kind and name, such as ages_trawl."""
    settled: bool


def francis_weight(observed: Floats, predicted: Floats, size: Floats, bins: Floats) -> float:
    """1 / the variance over years of (observed - expected mean) / its standard error."""
    expected = predicted @ bins
    errors = (observed @ bins - expected) / np.sqrt((predicted @ bins**2 - expected**2) / size)
    return float(1 / errors.var(ddof=1)) if errors.size > 1 else np.nan


def francis_weights(model: StockModel, position: Floats) -> Floats:
    """What each series' sample sizes would have to be multiplied by. One year gives NaN."""
    return francis_weights_from(model, fit_at(model.arrays, position))


def francis_weights_from(model: StockModel, fit: Fit) -> Floats:
    """The same from a model that has been run."""
    weights = []
    for name, samples in model.arrays.compositions.items():
        parts = samples.proportion, fit.compositions[name].predicted, samples.sample_size
        observed, predicted, size = (part[samples.counted > 0] for part in parts)
        weights.append(francis_weight(observed, predicted, size, samples.bins))
    return np.array(weights)


def with_multipliers(model: StockModel, multipliers: Floats) -> StockModel:
    """The model with each series' sample sizes multiplied."""
    pairs = zip(model.arrays.compositions.items(), multipliers, strict=True)
    series = {name: one._replace(sample_size=x * one.sample_size) for (name, one), x in pairs}
    return model.with_arrays(compositions=series)


def reweighted(
    model: StockModel, fit: Callable[[StockModel], tuple[Floats, Found]]
) -> tuple[Found, Floats, bool]:
    """Fit and reweight in turn, if any series asks. `fit` gives a position, and what to return.

    The last fit comes with its multipliers, and whether they settled. No sample counts for more
    than its stated size, or a close fit would raise its own weight.
    """
    asked = np.array([setting.francis_weighting for _, _, setting in model.compositions], bool)
    wanted = np.ones(asked.size)
    if not asked.any():
        return fit(model)[1], wanted, True
    for _ in range(MOST_ROUNDS):
        multipliers = wanted
        position, found = fit(with_multipliers(model, multipliers))
        wanted = np.where(asked, np.fmin(francis_weights(model, position), 1), 1)
        if np.allclose(wanted, multipliers, rtol=SETTLED, atol=0):
            return found, multipliers, True
    return found, multipliers, False


def find_weighted_mode(model: StockModel, starts: int, random: np.random.Generator) -> Weighted:
    """The mode, under any Francis weights."""

    def fit(weighted: StockModel) -> tuple[Floats, tuple[StockModel, Mode]]:
        mode = find_mode(weighted, starts, random)
        return mode.position, (weighted, mode)

    (weighted, mode), multipliers, settled = reweighted(model, fit)
    named = {
        f"{kind}_{name}": float(multiplier)
        for (kind, name, setting), multiplier in zip(model.compositions, multipliers, strict=True)
        if setting.francis_weighting
    }
    return Weighted(weighted, mode, named, settled)
