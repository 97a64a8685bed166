"""Settings for pooling the scenarios, and for the advice that follows. None of them refits."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from stockflow.settings.base import NonNegative, Number, Section, SettingError, require_name
from stockflow.settings.runs import as_list
from stockflow.settings.scenarios import Axes
from stockflow.settings.years import MovingYear

# The checks that every scenario meets, and that can fail in one whose status is ok.
POOLING_CHECKS = (
    *("hessian", "bounds", "starts", "harvest_cap", "tail", "reference_rate", "scale"),
    *("stock_size", "francis_multiplier", "francis_weight", "peels", "mohns_rho", "mase"),
    *("runs_test", "index_drift", "verdict"),
)
NAMED_RATES = ("current", "target", "msy", "spr", "f01")
HIGHEST_RATE = 0.95
WHOLE_GRID = "all"
# Two reasons for leaving a scenario out of its pool.
NO_WEIGHT, NOT_OK = "its weight is 0", "its status is not ok"
# The name of the advised option's own row begins with this.
ADVISED = "advised: "


def _named_or_share(given: Any) -> Any:
    if isinstance(given, str):
        require_name(given, NAMED_RATES, "harvest rate")
    elif (
        isinstance(given, bool)
        or not isinstance(given, int | float)
        or not 0 <= given <= HIGHEST_RATE
    ):
        names = ", ".join(NAMED_RATES)
        raise ValueError(f"Found {given!r}. Give a share from 0 to {HIGHEST_RATE}, or: {names}.")
    return given


def _one_or_list(item: Any) -> BeforeValidator:
    return BeforeValidator(as_list, json_schema_input_type=item | list[item])


RateName = Literal["current", "target", "msy", "spr", "f01"]
Rate = Annotated[Number | RateName, BeforeValidator(_named_or_share)]
Depletion = Annotated[Number, Field(ge=0, le=1)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Deviation = Annotated[Number, Field(ge=0, le=3)]


class Pooling(Section):
    """How the scenarios' posteriors become one. A scenario that is not ok is always left out."""

    weights: dict[str, dict[str, NonNegative]] = {}
    """By axis, the relative weight of every level, or just the levels of weight 0. Else equal."""
    apart: Annotated[list[str], _one_or_list(str)] = []
    """Axes that are never pooled over, such as one of stocks. Each level has its own advice."""
    must_pass: Annotated[list[str], _one_or_list(str)] = []
    """Checks in diagnostics.csv, such as mohns_rho. A scenario that fails one is left out."""

    @field_validator("must_pass")
    @classmethod
    def _checks_exist(cls, given: list[str]) -> list[str]:
        for name in given:
            require_name(name, POOLING_CHECKS, "check to pool by named")
        return given

    def check_against(self, axes: Axes) -> None:
        """Refuse axes and levels that do not exist, and weights that are not whole."""
        for axis in self.apart:
            require_name(axis, axes, "axis", "pooling", "apart")
        for axis, weights in self.weights.items():
            keys = ("pooling", "weights", axis)
            require_name(axis, axes, "axis", *keys)
            for level in weights:
                require_name(level, axes[axis], "level", *keys, level)
            if axis in self.apart:
                advice = "This axis is kept apart, so weights would do nothing. Remove them."
                raise SettingError(advice, *keys)
            missing = [level for level in axes[axis] if level not in weights]
            if missing and any(weights.values()):
                raise SettingError(f'Give the weight of "{missing[0]}" too.', *keys)
            if not (missing or any(weights.values())):
                raise SettingError("Every level has weight 0. Give one a weight above 0.", *keys)

    def pool_of(self, levels: dict[str, str]) -> str:
        """The name of the pool that a scenario with these levels belongs to."""
        return "+".join(level for axis, level in levels.items() if axis in self.apart) or WHOLE_GRID


class HockeyStick(Section):
    """A harvest rate that rises in a line from 0 to its most, with depletion."""

    lower: Depletion | None = None
    """The depletion, on the target's basis, below which nothing is caught. By default the limit."""
    upper: Depletion | None = None
    """The depletion above which the rate is at its most. By default the target."""
    harvest_rate: Rate = "target"
    """The most: a share, or the name of a rate."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise SettingError("This must be above lower. Raise it.", "upper")
        return self


class AdvisedOption(Section):
    """The option whose catch is advised. Give one of these. It joins the decision table."""

    catch: NonNegative | None = None
    """A constant catch (t)."""
    harvest_rate: Rate | None = None
    """A constant harvest rate: a share, or the name of a rate."""
    rule: HockeyStick | None = None
    """A hockey-stick rule."""

    @model_validator(mode="after")
    def _is_one_option(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise SettingError("Give exactly one of catch, harvest_rate and rule.")
        return self


class Advice(Section):
    """Forecasts with recruitment variation, for the mix of fleets of the reference points."""

    until: MovingYear | None = None
    """The last year. By default last + 10, from the last catch, or the last of target_year."""
    catch: Annotated[list[NonNegative], _one_or_list(float), Field(max_length=100)] | None = None
    """Constant catches (t), all fleets together. By default around the last catch and MSY."""
    harvest_rate: Annotated[list[Rate], _one_or_list(float | RateName), Field(max_length=100)] = [
        "current",
        "target",
        "msy",
    ]
    """Constant harvest rates: shares of the hardest-fished age, or each draw's own named rate."""
    rules: Annotated[list[HockeyStick], Field(max_length=100)] = [HockeyStick()]
    """Hockey-stick rules. By default one from the limit to the target, such as 20:60."""
    advised: AdvisedOption | None = None
    """The option to advise, such as {harvest_rate: msy}. By default the first of rules."""
    limit_risk: Probability = 0.1
    """The advised option is lowered until its chance of being below the limit is at most this."""
    interim_catch: Annotated[list[NonNegative], _one_or_list(float)] = []
    """Catches (t) that are already decided, one for each year before the options begin."""
    target_year: Annotated[list[MovingYear], _one_or_list(int | str)] = []
    """Years in which the largest catch must leave the stock at the target. By default until."""
    probability: Annotated[list[Probability], _one_or_list(float), Field(min_length=1)] = [0.5, 0.8]
    """The probabilities with which it must do so."""
    recruitment_sd: Deviation | None = None
    """The sd of future log recruitment in every scenario. By default each draw's own."""
    assumed_recruitment_sd: Deviation = 0.6
    """The sd for a model without deviations. Its curve is then the mean of future recruits."""
    draws: Annotated[int, Field(ge=100, le=50_000)] = 2000
    """About how many draws each pool or scenario is forecast from."""
    scenarios: list[str] | None = None
    """Scenarios that get advice of their own, beside the pools. By default the base case."""

    @model_validator(mode="after")
    def _targets_lie_within(self) -> Self:
        fixed = [year for year in self.target_year if isinstance(year, int)]
        if isinstance(self.until, int) and max(fixed, default=0) > self.until:
            raise SettingError("This is after until. Lower it, or raise until.", "target_year")
        return self
