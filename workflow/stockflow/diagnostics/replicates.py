"""New data from a model that has been run, with the error that its likelihood assumes."""

import numpy as np

from stockflow.model.building.assembly import StockModel
from stockflow.model.compositions import simulate_composition
from stockflow.model.indices import simulate_index
from stockflow.model.objective import Fit


def replicate(model: StockModel, fit: Fit, random: np.random.Generator) -> StockModel:
    """The model with every series drawn anew."""
    indices, samples = model.arrays.indices.items(), model.arrays.compositions.items()
    return model.with_arrays(
        compositions={
            name: simulate_composition(one, fit.compositions[name], random) for name, one in samples
        },
        indices={name: simulate_index(one, fit.indices[name], random) for name, one in indices},
    )
