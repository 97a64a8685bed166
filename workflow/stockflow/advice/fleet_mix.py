"""Which years set the mix of fleets in reference points and forecasts, and what to say of them."""

from collections.abc import Mapping

import numpy as np

from stockflow.autodiff import Array, add, cumulative
from stockflow.compilation import Floats
from stockflow.errors import listed
from stockflow.settings.model import Model
from stockflow.tables.notes import Notes

# A year's catch below this share of the usual, as a survey takes in a closure, is no fishery.
TRIFLING = 0.05
# Below this share it may be none, and only the user knows.
SMALL = 0.25


def usual_catch(catch: Array) -> Array:
    """The mean of the yearly catch weighted by itself, which a long closure hardly lowers."""
    return (catch**2).sum() / catch.sum()


def years_of_mix(catch: Array, count: Array) -> Array:
    """By year: 1 in the last `count` that had a fishery, and 0 in the rest."""
    is_fished = 1.0 * (catch > TRIFLING * usual_catch(catch))
    return is_fished * (cumulative(is_fished[::-1], add)[::-1] <= count)


def note_fleet_mix(model: Model, years: range, catches: Mapping[str, Floats], notes: Notes) -> None:
    """Say where late years are passed over, or a minor fleet sets the mix. Catches are by fleet."""
    if model.reference_points.fleet_mix or len(catches) == 1:
        return
    names, by_fleet = list(catches), np.array(list(catches.values()))
    total = by_fleet.sum(axis=0)
    used = np.flatnonzero(years_of_mix(total, model.reference_points.recent_years))
    opening = (
        "Reference points and forecasts take the mix of fleets from "
        f"{listed(years[i] for i in used)}"
    )
    cure = "To choose the mix, set model.reference_points.fleet_mix."
    if passed := [years[i] for i in range(used[0], len(years)) if i not in used]:
        notes.inform(
            f"{opening}, since the catch of {listed(passed)} is under {TRIFLING:.0%} of the "
            f"usual. {cure}"
        )
    recent, main = by_fleet[:, used].sum(axis=1).argmax(), (by_fleet @ total).argmax()
    if recent != main and total[used].mean() < SMALL * usual_catch(total):
        notes.warn(
            f"{opening}, when the catch was under {SMALL:.0%} of the usual and {names[recent]} "
            f"took more than {names[main]}. If the fishery was closed, MSY and the advice are not "
            f"those of the fishery. {cure}"
        )


def note_mix_of_given_catches(
    model: Model, years: range, drivers: Mapping[str, Floats], notes: Notes
) -> None:
    """The same before any fit. The catch of a fleet that effort drives is not known until then."""
    if not any(fleet.effort for fleet in model.fleets.values()):
        note_fleet_mix(model, years, drivers, notes)
