"""Where vessels fished by their tracks, beside where their logbooks say."""

import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND
from stockflow.data.tracks.polls import DAY, POSITION, linked_polls, logbook_days, read_polls
from stockflow.data.tracks.positions import (
    agreement,
    central_longitude,
    distance_classes,
    distance_km,
    grid_cells,
    mean_positions,
)
from stockflow.data.tracks.speeds import speed_histogram, speed_rules, vessel_mixtures
from stockflow.settings.tracks import VesselTracks
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.notes import Notes

# With fewer of the days than this near their tracks, the logbook's positions are in doubt.
LEAST_AGREEMENT = 0.8
FEWEST_ON_A_MAP = 3


def fishing_positions(
    name: str, tracks: VesselTracks, records: pd.DataFrame, notes: Notes
) -> tuple[TableSet, TableSet]:
    """The tables to publish, and the confidential ones, which name vessels and positions."""
    place = f"vessel_tracks.{name}"
    reported = logbook_days(records, tracks, place, notes)
    polls = linked_polls(read_polls(tracks, place, notes), reported, place, notes)
    components = vessel_mixtures(polls, tracks, place, notes)
    rules = speed_rules(components, sorted(polls["gear"].unique()), tracks, place, notes)
    limits = (polls["gear"].map(rules[end]) for end in ("slowest", "fastest"))
    polls["fishing"] = polls["speed"].between(*limits)
    rules = rules.join(polls.groupby("gear")["fishing"].agg(polls="size", fishing_polls="sum"))
    days = _compared_days(polls, reported)
    gears = days.groupby("gear")
    agreed = pd.DataFrame([{"gear": g} | agreement(rows, tracks.grid_minutes) for g, rows in gears])
    for row in agreed[agreed["within_one_cell"] < LEAST_AGREEMENT].itertuples():
        notes.warn(
            f'{place}: only {100 * row.within_one_cell:.0f} % of the logbook positions of "'
            f'{row.gear}" lie within a grid cell of the track. Check that both files have '
            "decimal degrees, negative to the south and west, and check add_hours."
        )
    distances = stack(distance_classes(rows).assign(gear=gear) for gear, rows in gears)
    published = {
        "fishing_speeds": rules.reset_index(),
        "track_speeds": speed_histogram(polls, components),
        "track_agreement": agreed,
        "track_distances": distances[["gear", "nearest", "farthest", "days", BEHIND]],
        "fishing_grounds": _grounds(polls, days, tracks, place, notes),
    }
    tracked = polls.groupby("gear")["vessel"].nunique()
    for table in published.values():
        table.insert(0, "series", name)
        if "gear" in table:
            table["vessels_with_label"] = table["gear"].map(tracked).fillna(1)
            table["label_columns"] = tracks.gear or "gear"
    return published, {"polls": polls, "days": days, "mixtures": components}


def _compared_days(polls: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    counts = polls.groupby(DAY)["fishing"].agg(polls="size", fishing_polls="sum")
    days = reported.rename(columns={name: f"logbook_{name}" for name in POSITION})
    days = days.join(counts, on=DAY).join(mean_positions(polls[polls["fishing"]], DAY), on=DAY)
    days[list(counts)] = days[list(counts)].fillna(0).astype(int)
    return days.assign(distance=distance_km(days))


def _grounds(
    polls: pd.DataFrame, days: pd.DataFrame, tracks: VesselTracks, place: str, notes: Notes
) -> pd.DataFrame:
    """Maps of the tracked days. A cell with few vessels would give their grounds away."""
    tracked = days[days["polls"] > 0]
    reported = tracked[DAY].assign(**{name: tracked[f"logbook_{name}"] for name in POSITION})
    sources = {
        "all polls": polls,
        "fishing polls": polls[polls["fishing"]],
        "logbook": reported.dropna(),
    }
    # With no limit of its own, the map meets the assessment's when it is published.
    least = tracks.fewest_vessels or FEWEST_ON_A_MAP
    centre, maps = central_longitude(polls["longitude"]), []
    for source, rows in sources.items():
        cells = grid_cells(rows, centre, tracks.grid_minutes)
        cells.insert(0, "source", source)
        few = cells["vessels"] < least
        maps.append(cells[~few])
        if few.any():
            notes.inform(
                f"{place}: the map of {source} leaves out {few.sum()} cells with fewer than "
                f"{least} vessels, and "
                f"{100 * cells['days'][few].sum() / cells['days'].sum():.3g} % of the days."
            )
    return stack(maps).assign(vessels_needed=tracks.fewest_vessels or float("nan"))
