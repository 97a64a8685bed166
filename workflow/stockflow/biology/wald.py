"""The test of a factor in a fitted model."""

import numpy as np

from stockflow.regression.fitting import FittedModel


def f_statistic(model: FittedModel, column: str) -> tuple[float, int]:
    """Wald's statistic of a main effect over its degrees of freedom, and those."""
    own = np.array([term == {column} for term in model.design.term_of])[model.kept]
    effects = model.estimates.coefficients[own]
    wald = effects @ np.linalg.solve(model.estimates.covariance[np.ix_(own, own)], effects)
    return float(wald / effects.size), effects.size
