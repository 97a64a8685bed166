"""Warnings of catches that the settings ask for, and that the stock may not give."""

from collections.abc import Iterator, Mapping, Sequence

from stockflow.compilation import Floats
from stockflow.errors import listed

# A catch is in doubt if it is missed in more than this share of the posterior.
DOUBTED = 0.025
# Before any fit, a catch is in doubt if it is more than this many times the largest on record.
TIMES_THE_RECORD = 3


def interim_warnings(interim: Sequence[float], first_year: int, missed: Floats) -> Iterator[str]:
    """`missed` is the probability, by future year, that the catch is not taken."""
    for year, (catch, chance) in enumerate(zip(interim, missed, strict=False), first_year):
        if chance > DOUBTED:
            yield (
                f"The stock cannot give the {catch:,.10g} t of advice.interim_catch in {year}, "
                f"with a probability of {100 * chance:.0f} %. The forecasts take what the harvest "
                "cap allows. Check that catch, which is in tonnes."
            )


def projection_warnings(scenario: str, missed: Mapping[str, float]) -> Iterator[str]:
    """`missed` is each future's probability that some year's catch is not taken."""
    if short := [f'"{future}"' for future, chance in missed.items() if chance > DOUBTED]:
        yield (
            f"In {scenario}, the stock may not give projections.catch in {len(short)} of "
            f"{len(missed)} futures: {listed(short, 2)}. They take what the harvest cap allows, "
            "and catch_shortfall in projections.csv is the share that is missed."
        )


def record_warnings(asked: Mapping[str, float], record: float) -> Iterator[str]:
    """What can be said with no fit. `asked` is the largest yearly catch of each setting."""
    for setting, catch in asked.items():
        if catch > TIMES_THE_RECORD * record > 0:
            yield (
                f"{setting}: {catch:,.10g} t is {catch / record:,.0f} times the largest catch on "
                "record, so the stock may not give it. Check that it is in tonnes."
            )
