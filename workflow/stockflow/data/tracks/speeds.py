"""The speeds at which each gear fishes, from its vessels' mixtures."""

import numpy as np
import pandas as pd
from scipy import special

from stockflow.data.logbooks.vessels import BEHIND, Vessels
from stockflow.data.tracks.mixtures import best_mixture, recording_step
from stockflow.errors import InputError, suggestion
from stockflow.settings.tracks import SpeedRange, VesselTracks
from stockflow.tables.bundles import stack
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.records import by_label

DEVIATIONS = 2
BIN_KNOTS = 0.2
# Few gears are worked faster, and a mean that is slower is a vessel lying still.
USUAL_KNOTS = (0.15, 6.0)
COMPONENTS = {"vessel": str, "gear": str, "polls": int, "weight": float, "mean": float}
COMPONENTS |= {"deviation": float, "dominant": bool}


def vessel_mixtures(
    polls: pd.DataFrame, tracks: VesselTracks, place: str, notes: Notes
) -> pd.DataFrame:
    """A row a component, for each vessel and gear. The dominant one has the greatest weight."""
    parts, few, unsettled, outside = [], 0, 0, 0
    for (vessel, gear), speeds in polls.groupby(["vessel", "gear"])["speed"]:
        if len(speeds) < tracks.fewest_polls:
            few += 1
            continue
        fit = best_mixture(speeds.to_numpy(), tracks.most_components)
        allowed = np.ones(fit.means.size, dtype=bool)
        if limits := tracks.look_between:
            allowed = (fit.means >= limits.slowest) & (fit.means <= limits.fastest)
        dominant = allowed & (np.arange(allowed.size) == np.argmax(fit.weights * allowed))
        unsettled, outside = unsettled + (not fit.converged), outside + (not allowed.any())
        columns = (vessel, gear, len(speeds), fit.weights, fit.means, fit.deviations, dominant)
        parts.append(pd.DataFrame(dict(zip(COMPONENTS, columns, strict=True))))
    if few:
        notes.inform(f"{place}: {few} vessels have too few polls for a mixture of their own.")
    if unsettled:
        notes.warn(f"{place}: {unsettled} vessels' mixtures did not settle. Lower most_components.")
    if outside:
        notes.warn(f"{place}: {outside} vessels have no component within look_between.")
    return stack(parts).reindex(columns=list(COMPONENTS)).astype(COMPONENTS)


def speed_rules(
    components: pd.DataFrame, gears: list[str], tracks: VesselTracks, place: str, notes: Notes
) -> pd.DataFrame:
    """By gear: the mean of vessels' fishing speeds, give or take twice their mean deviation."""
    dominant = components[components["dominant"]]
    grouped = dominant.groupby("gear")
    rules = grouped.agg(
        vessels=("mean", "size"), mean=("mean", "mean"), deviation=("deviation", "mean")
    ).reindex(pd.Index(gears, name="gear"))
    reach = special.stdtrit(rules["vessels"] - 1, 0.975) * grouped["mean"].sem()
    rules = rules.assign(
        vessels=rules["vessels"].fillna(0).astype(int),
        lower=rules["mean"] - reach,
        upper=rules["mean"] + reach,
        slowest=(rules["mean"] - DEVIATIONS * rules["deviation"]).clip(lower=0),
        fastest=rules["mean"] + DEVIATIONS * rules["deviation"],
        basis="mixtures",
    )
    for gear, given in _given_speeds(tracks, gears, place).items():
        rules.loc[gear, ["slowest", "fastest", "basis"]] = given.slowest, given.fastest, "settings"
    for gear, rule in rules.iterrows():
        if np.isnan(rule["fastest"]):
            raise InputError(
                f'{place}: no vessel shows a fishing speed for the gear "{gear}".\n'
                "Give it under fishing_speeds, lower fewest_polls, or widen look_between."
            )
        means = dominant.loc[dominant["gear"] == gear, "mean"]
        if apart := int((~means.between(rule["slowest"], rule["fastest"])).sum()):
            notes.warn(
                f"{place}: the dominant speed of {apart} of {len(means)} vessels lies outside the "
                f'fishing speeds of "{gear}". Check the figure, and look_between or fishing_speeds.'
            )
        unchecked = rule["basis"] == "mixtures" and tracks.look_between is None
        if unchecked and not means.between(*USUAL_KNOTS).all():
            notes.warn(
                f'{place}: some vessels of "{gear}" mostly lie still or steam, and that was taken '
                "for fishing. Set look_between."
            )
    return rules


def speed_histogram(polls: pd.DataFrame, components: pd.DataFrame) -> pd.DataFrame:
    """By gear and class of speed: polls, and as many as the vessels' mixtures expect."""
    parts = []
    for gear, rows in polls.groupby("gear"):
        speeds = rows["speed"]
        step = recording_step(speeds.to_numpy())
        width = max(step, BIN_KNOTS)
        # Rounding first keeps a speed such as 0.6 out of the class below it.
        classes = np.floor(np.round(speeds / width, 6)).astype(int)
        counts = np.bincount(classes)
        edges = np.arange(counts.size + 1) * width
        own = components[components["gear"] == gear]
        # Recorded speeds are rounded, so a class begins half a step below its first speed.
        cuts = np.append(-np.inf, edges[1:] - step / 2)
        scores = (cuts[:, None] - own["mean"].to_numpy()) / own["deviation"].to_numpy()
        expected = np.diff(special.ndtr(scores), axis=0) * (own["weight"] * own["polls"]).to_numpy()
        columns = {
            "gear": gear,
            "slowest": edges[:-1],
            "fastest": edges[1:],
            "polls": counts,
            "fitted": expected.sum(axis=1),
            "fitted_fishing": expected @ own["dominant"].to_numpy(),
            BEHIND: Vessels.of(rows).by(classes).reindex(range(counts.size), fill_value=0.0),
            "vessels_fitted": own["vessel"].nunique(),
        }
        parts.append(pd.DataFrame(columns))
    return stack(parts)


def _given_speeds(tracks: VesselTracks, gears: list[str], place: str) -> dict[str, SpeedRange]:
    for gear in (gear for gear in tracks.fishing_speeds if fold(gear) not in gears):
        raise InputError(
            f'{place}.fishing_speeds: no poll has the gear "{gear}".\n{suggestion(gear, gears)}'
        )
    return by_label(tracks.fishing_speeds, f"{place}.fishing_speeds")
