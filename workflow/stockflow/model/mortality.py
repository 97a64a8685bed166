"""Natural mortality, M."""

import math

from stockflow.autodiff import Array
from stockflow.model.parameters import Values
from stockflow.model.structure import LifeHistory
from stockflow.settings.biology import Longevity


def natural_mortality(life: LifeHistory, yearly: Values) -> Array:
    """By year, sex and age."""
    return yearly[life.mortality_parameter][:, None, None] * life.relative_mortality


def mortality_from_longevity(setting: Longevity) -> float:
    """The regression for fish of Hoenig (1983), or that of Then and others (2015)."""
    if setting.method == "hoenig":
        return math.exp(1.46 - 1.01 * math.log(setting.longevity))
    return float(4.899 * setting.longevity**-0.916)
