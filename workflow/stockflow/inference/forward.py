"""The stock model's objective with no pass back through the years, for samplers with no slopes."""

import math

from stockflow.compilation import Floats, entry_point
from stockflow.model.objective import run_model, unpack
from stockflow.model.parameters import prior_loss
from stockflow.model.structure import Workspace


@entry_point
def forward_objective(position: Floats, scratch: Floats, work: Workspace) -> float:
    """The value of `objective`. What it leaves in `scratch` is not a gradient."""
    unpack(position, work)
    loss = run_model(work)
    loss += prior_loss(work.model.parameters, position, work.jacobian, work.slope.values, scratch)
    return loss if math.isfinite(loss) else math.inf
