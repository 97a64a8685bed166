"""Where each class of a sample ends, and signs that a bare age or length stands for more.

Rows are in order of year and class. They have `start`, the lower edge, and `fish`, the count
scaled to the year's sample size.
"""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import listed
from stockflow.tables.classes import CLASS_END
from stockflow.tables.notes import Notes
from stockflow.tables.rows import Columns, Rows

# Beside a class with this many fish, an empty one is unlikely to be chance.
MANY_FISH = 10
# Less than any real class's width (cm).
NARROWEST = 1e-6


def class_ends(rows: Rows, key: str) -> Columns:
    """`end` is where a class stops at the least, and `reach` where it may stop.

    A bare age is one year. A bare length is as wide as the series' narrowest class, but it may
    reach to the next length that is listed, unless it has so few fish that a gap is to be expected.
    """
    start, stated = rows["start"], rows.numbers(CLASS_END)
    starts, place = np.unique(start, return_inverse=True)
    width = 1.0 if key == "age" else min(np.diff(starts), default=NARROWEST)
    end = np.where(np.isnan(stated), start + width, stated).round(6)
    if key == "age":
        return {"end": end, "reach": end}
    in_year = np.where(np.append(np.diff(rows["year"]) == 0, False), np.roll(start, -1), end)
    in_series = np.append(starts[1:], 0)[place]
    in_every_year = np.bincount(place) >= max(np.unique(rows["year"]).size, 2)
    is_common = (in_every_year | (np.bincount(place, rows["fish"]) >= MANY_FISH))[place]
    reach = np.select([rows["fish"] >= MANY_FISH, is_common], [in_year, in_series], end)
    return {"end": end, "reach": np.where(np.isnan(stated), np.maximum(reach, end), end)}


def warn_of_unmarked_classes(
    rows: Rows, bins: Floats, key: str, setting: str, notes: Notes
) -> None:
    """A plus group that is fitted as one age tells the model that no fish grows older."""
    series, is_bare = rows["series"][0], np.isnan(rows.numbers(CLASS_END))
    starts, place = np.unique(rows["start"], return_inverse=True)
    fish = np.bincount(place, rows["fish"]).astype(float)
    bare_starts = set(rows["start"][is_bare])
    # All years together, and then each, since the plus group may have changed.
    samples = [rows.taken(rows["year"] == year) for year in np.unique(rows["year"])]
    tops = {starts[-1]} if _stops_short(fish, MANY_FISH / 2) else set()
    tops |= {one["start"][-1] for one in samples if _stops_short(one["fish"], MANY_FISH)}
    if top := min((top for top in tops & bare_starts if top < bins[-1]), default=None):
        notes.warn(
            f'"{series}" stops at {key} {top:g} with many fish, and its bins go on to '
            f"{bins[-1]:g}, so the model is told that none beyond it were found. If it is a plus "
            f"group, write {top:g}+ in the table, or end model.{setting}.bins at {top:g}. If not, "
            f"give the next {key} a count of 0."
        )
    is_heaped = fish.size > 2 and fish[0] >= max(MANY_FISH, 2 * fish[1]) and fish[2] > fish[1]
    if is_heaped and starts[0] in bare_starts and starts[0] >= bins[1]:
        notes.warn(
            f'"{series}" starts with a heap of fish at {key} {starts[0]:g}, and its bins start at '
            f"{bins[0]:g}. If that class holds all fish below it too, set "
            f"model.{setting}.bins.first to {starts[0]:g}. If not, give the {key} before it a "
            "count of 0."
        )
    skipped = [
        f"{age:g}"
        for age, following, many in zip(starts, starts[1:], fish >= MANY_FISH, strict=False)
        if key == "age"
        and many
        and age in bare_starts
        and ((age < bins) & (bins < following)).any()
    ]
    if skipped:
        notes.warn(
            f'"{series}" never lists the age after {listed(skipped)}, which is fitted as having no '
            "fish. If ages were grouped, write the class like 5-6. If not, give it a count of 0."
        )


def _stops_short(fish: Floats, most: float) -> bool:
    """Whether the next class would have more fish than `most`, at the last two classes' decline.

    A heap after a nearly empty class is more likely one old fish that an age-length key has raised.
    """
    if fish.size < 2 or fish[-2] < MANY_FISH / 2:
        return False
    return bool(fish[-1] * min(fish[-1] / fish[-2], 1) >= most)
