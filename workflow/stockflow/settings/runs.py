"""Settings for what is done with each scenario's model."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockflow.settings.base import NonNegative, Section, SettingError
from stockflow.settings.years import MovingYear

OWN_SETTINGS = {"nuts": ("warmup", "attempts"), "metropolis": ("annealing", "thinning")}


class Sampling(Section):
    """How hard to search and sample. The convergence thresholds are not settings."""

    sampler: Literal["nuts", "metropolis"] = "nuts"
    """metropolis anneals, then jumps in one direction at a time. It is slower, and checks nuts."""
    starts: Annotated[int, Field(ge=1, le=1000)] = 4
    """Starting points in the search for the mode."""
    warmup: Annotated[int, Field(ge=100, le=100_000)] = 140
    """For nuts: warm-up iterations of each of the four chains, on each attempt."""
    draws: Annotated[int, Field(ge=100, le=100_000)] = 500
    """Draws of each chain before convergence is first checked."""
    max_draws: Annotated[int, Field(ge=100, le=1_000_000)] = 16_000
    """The most draws that a chain is extended to."""
    attempts: Annotated[int, Field(ge=1, le=10)] = 6
    """For nuts: the most times that sampling starts, each with shorter steps than the last."""
    annealing: Annotated[int, Field(ge=100, le=100_000)] = 500
    """For metropolis: each chain's sweeps through the parameters, at each scaling factor."""
    thinning: Annotated[int, Field(ge=1, le=10_000)] = 10
    """For metropolis: the sweeps for each draw that is kept."""

    @model_validator(mode="after")
    def _options_suit_the_sampler(self) -> Self:
        for sampler, keys in OWN_SETTINGS.items():
            for key in keys if sampler != self.sampler else ():
                if getattr(self, key) != Sampling.model_fields[key].default:
                    raise SettingError(f"This is for sampler: {sampler}. Remove it.", key)
        return self


def as_list(value: Any) -> Any:
    """One value stands for a list of one."""
    return value if isinstance(value, list) else [value]


Options = Annotated[
    list[NonNegative],
    BeforeValidator(as_list, json_schema_input_type=float | list[float]),
    Field(min_length=1),
]


class Projections(Section):
    """Constant futures with recruitment on the curve. Every combination of the lists is run."""

    until: MovingYear
    """The last year. last + 10 is ten years after the last catch."""
    scenarios: list[str] = []
    """The scenarios to project. By default the base case."""
    catch: dict[str, Options] = {}
    """Yearly catch (t) of each fleet that is driven by catch."""
    effort: dict[str, Options] = {}
    """Yearly effort of each fleet that is driven by effort."""
