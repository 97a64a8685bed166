"""Weight, maturity and fecundity at age, from tables or from growth."""

from stockflow.autodiff import Array, maximum, sigmoid, stack
from stockflow.model.growth import growth_at, lengths_at_age
from stockflow.model.parameters import Values
from stockflow.model.structure import Biology, CatchMethod, LifeHistory, OfLength, Schedule
from stockflow.tables.units import KILOGRAMS_PER_TONNE


def biology_of(life: LifeHistory, method: CatchMethod, values: Values) -> Biology:
    """Only the first sex spawns."""

    def at_age(schedule: Schedule, sex: int = 0, part_of_year: float = 0.0) -> Array:
        if not isinstance(schedule, OfLength):
            return schedule
        growth = life.growth[sex]
        assert growth is not None, "the settings require growth for a value from length"
        length, shares = lengths_at_age(growth_at(growth, values), life.ages + part_of_year)
        return (of_length(schedule, length) @ shares)[None]

    def tonnes(by_sex: tuple[Schedule, ...], part_of_year: float) -> Array:
        kilograms = [at_age(schedule, sex, part_of_year) for sex, schedule in enumerate(by_sex)]
        return stack(kilograms, axis=1) / KILOGRAMS_PER_TONNE

    def of_females(each: Array) -> Array:
        return stack([each, *[0.0] * (len(life.weight) - 1)], axis=1)

    weight = tonnes(life.weight, 0.0)
    mid_year = tonnes(life.mid_year_weight, 0.5) if life.mid_year_weight else weight
    mature = at_age(life.maturity) * life.spawning_share
    eggs = weight[:, 0] if life.fecundity is None else at_age(life.fecundity)
    return Biology(
        weight=weight,
        mid_year_weight=mid_year,
        catch_weight=weight if method == "start_of_year" else mid_year,
        mature_weight=of_females(mature * weight[:, 0]),
        spawning_weight=of_females(mature * eggs),
        recruit_share=life.recruit_share[None],
        spawning_time=life.spawning_time,
        plus_group=life.plus_group,
    )


def of_length(function: OfLength, length: Array) -> Array:
    """A logistic curve, a power or a polynomial, which is 0 where it would be negative."""
    form, terms = function
    if form == "logistic":
        return sigmoid(terms[0] + terms[1] * length)
    if form == "power":
        return terms[0] * length ** terms[1]
    return maximum(terms[0] + sum(x * length**n for n, x in enumerate(terms[1:], 1)), 0.0)
