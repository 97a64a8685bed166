"""New data from a model that has been run, with the error that its likelihood assumes."""

from dataclasses import replace

import numpy as np

from stockflow.compilation import Floats, Integers
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.compositions import constants
from stockflow.model.structure import DIRICHLET, SUM_OF_SQUARES, Workspace

MOST_REDRAWS = 50


def new_log_values(work: Workspace, random: np.random.Generator) -> Floats:
    """Indices and observed catches. A normal error that gives no positive value is drawn again."""
    indices, lengths = work.model.indices, np.diff(work.model.indices.start)
    expected = indices.log_value - work.fit.index_residual
    sigma = np.repeat(work.fit.sigma, lengths) / np.sqrt(indices.precision)
    is_normal = np.repeat(indices.likelihood == SUM_OF_SQUARES, lengths)
    errors = sigma * random.standard_normal((MOST_REDRAWS if is_normal.any() else 1, sigma.size))
    values = np.exp(expected) + errors
    positive = values[(values > 0).argmax(axis=0), np.arange(sigma.size)]
    return np.where(is_normal, np.log(np.where(is_normal, positive, 1)), expected + errors[0])


def sample_models(work: Workspace) -> tuple[np.ndarray, Floats]:
    """Each sample's whole number of independent fish, and its Dirichlet concentration.

    The concentration is infinite unless the likelihood is the Dirichlet-multinomial.
    """
    samples, lengths = work.model.compositions, np.diff(work.model.compositions.start)
    is_dirichlet = np.repeat(samples.likelihood == DIRICHLET, lengths)
    size = np.where(is_dirichlet, samples.sample_size, work.fit.effective_size)
    theta = np.repeat(work.state.values[samples.spread.slot], lengths)
    fish = np.clip(np.round(size), 1, 1e9).astype(np.int64)
    return fish, np.where(is_dirichlet, theta * samples.sample_size, np.inf)


def new_proportions(work: Workspace, random: np.random.Generator) -> Floats:
    """Samples of ages and lengths."""
    return drawn_shares(work.fit.predicted, *sample_models(work), random)


def drawn_shares(
    predicted: Floats, fish: Integers, concentration: Floats, random: np.random.Generator
) -> Floats:
    """A multinomial or Dirichlet-multinomial sample for each row of predicted shares."""
    shares = predicted.copy()
    for i in np.flatnonzero(np.isfinite(concentration)):
        possible = shares[i] > 0
        shares[i, possible] = random.dirichlet(concentration[i] * shares[i, possible])
    counts = random.multinomial(fish, shares / shares.sum(axis=1, keepdims=True))
    return np.ascontiguousarray(counts / fish[:, None])


def replicate(model: StockModel, work: Workspace, random: np.random.Generator) -> StockModel:
    """The model with every fitted series drawn anew."""
    samples, proportion = model.arrays.compositions, new_proportions(work, random)
    likelihood = np.repeat(samples.likelihood, np.diff(samples.start))
    arrays = model.arrays._replace(
        indices=model.arrays.indices._replace(log_value=new_log_values(work, random)),
        compositions=samples._replace(
            proportion=proportion,
            occupied_bins=(proportion > 0).sum(axis=1).astype(float),
            constant=constants(likelihood, proportion, samples.sample_size),
        ),
    )
    return replace(model, arrays=arrays)
