"""The list of a model's parameters, with their priors."""

import math

from stockflow.model.parameters import NamedScale, Parameters
from stockflow.model.structure import Spread
from stockflow.settings.changes import Changing
from stockflow.settings.priors import (
    BetaPrior,
    ClosedForm,
    LognormalPrior,
    LogUniformPrior,
    NormalPrior,
    Prior,
    middle,
)

# Every model's list starts with these three, and tables of draws have its order.
R0, RECRUITMENT_SHAPE, NATURAL_MORTALITY = range(3)


def named_scale(prior: Prior) -> NamedScale:
    """A prior of the settings, on the scale that it names."""
    low = -math.inf if prior.low is None else prior.low
    high = math.inf if prior.high is None else prior.high
    match prior:
        case NormalPrior():
            return NamedScale("normal", low, high, prior.mean, prior.sd)
        case BetaPrior():
            return NamedScale("beta", low, high, *prior.shapes())
        case LogUniformPrior():
            return NamedScale("flat", math.log(low), math.log(high), is_log=True)
        case LognormalPrior():
            low, high, median = (
                math.log(value - prior.shift) if value > prior.shift else -math.inf
                for value in (low, high, prior.median)
            )
            return NamedScale("normal", low, high, median, prior.log_sd, True, prior.shift)
    return NamedScale("flat", low, high)


class ParameterList:
    """Parameters in the order that they were added. A slot is a place in that order."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.fixed: list[float] = []
        self.priors: dict[int, NamedScale] = {}
        self.typical: dict[str, float] = {}
        """Each one's number, or the middle of its prior, for checks that need no fit."""
        self.changing: dict[str, Changing] = {}
        self.scales: list[str] = []
        """Those that set the spread of deviations, so that their joint mode is degenerate."""
        self.innovations: set[str] = set()

    def add(self, name: str, setting: float | Prior | Changing | ClosedForm | None) -> str | None:
        """Add a parameter, and return its name. A closed form is no parameter."""
        if setting is None or isinstance(setting, ClosedForm):
            return None
        if isinstance(setting, Changing):
            self.changing[name], setting = setting, setting.base
        if isinstance(setting, Prior):
            self.priors[len(self.names)] = named_scale(setting)
        self.names.append(name)
        self.typical[name] = middle(setting)
        self.fixed.append(math.nan if isinstance(setting, Prior) else float(setting))
        return name

    def add_innovations(self, stem: str, places: range) -> tuple[str, ...]:
        """A standard normal parameter for each of some years or ages, to make deviations of."""
        standard = NormalPrior(prior="normal", mean=0, sd=1)
        names = tuple(str(self.add(f"{stem}_{place}", standard)) for place in places)
        self.innovations.update(names)
        return names

    def spread(self, name: str, setting: float | Prior | ClosedForm) -> Spread:
        """A standard deviation, which is a parameter unless it takes a closed form."""
        form = setting if isinstance(setting, ClosedForm) else ClosedForm()
        bounds = float(form.min), float(form.max or math.inf)
        return Spread(self.add(name, setting), *bounds, form.divisor == "n-1")

    def arrays(self) -> Parameters:
        """The list, as the model takes it."""
        names = self.names
        fixed = {names[s]: float(x) for s, x in enumerate(self.fixed) if s not in self.priors}
        return Parameters(tuple(names), fixed, {names[s]: one for s, one in self.priors.items()})
