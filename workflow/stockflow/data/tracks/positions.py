"""Positions on the globe: their means, distances, agreement and grid cells."""

import numpy as np
import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND, Vessels, vessel_count

EARTH_RADIUS_KM = 6371.0088
DISTANCE_CLASSES_KM = (0, 1, 2, 5, 10, 20, 50, 100, 200, np.inf)


def east_of(longitude: pd.Series, origin: pd.Series | float) -> pd.Series:
    """Degrees east of an origin, the short way round, so that 179 and -179 are neighbours."""
    return (longitude - origin + 180) % 360 - 180


def central_longitude(longitudes: pd.Series) -> float:
    """The mean direction of some longitudes."""
    return float(np.degrees(np.angle(np.exp(1j * np.radians(longitudes.to_numpy())).sum())))


def mean_positions(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Each group's mean latitude and longitude."""
    first = rows.groupby(keys)["longitude"].transform("first")
    unbroken = rows.assign(longitude=first + east_of(rows["longitude"], first))
    means = unbroken.groupby(keys)[["latitude", "longitude"]].mean()
    return means.assign(longitude=east_of(means["longitude"], 0.0))


def distance_km(days: pd.DataFrame) -> pd.Series:
    """The great circle from each day's logbook position to its tracked one, by haversines."""
    here, there = np.radians(days["logbook_latitude"]), np.radians(days["latitude"])
    east = np.radians(days["longitude"] - days["logbook_longitude"])
    haversine = np.sin((there - here) / 2) ** 2
    haversine += np.cos(here) * np.cos(there) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(upper=1)))


def agreement(days: pd.DataFrame, grid_minutes: float) -> dict[str, float]:
    """How well one gear's tracked and logbook positions agree, over days that have both."""
    both = days.dropna(subset="distance")
    centre = central_longitude(both["longitude"])
    north = both["latitude"] - both["logbook_latitude"]
    east = east_of(both["longitude"], both["logbook_longitude"])
    near = np.maximum(north.abs(), east.abs()) <= grid_minutes / 60
    km_per_degree = np.radians(EARTH_RADIUS_KM)
    return {
        "logbook_days": len(days),
        "tracked_days": int((days["polls"] > 0).sum()),
        "fishing_days": int((days["fishing_polls"] > 0).sum()),
        "compared_days": len(both),
        "latitude_correlation": _correlation(both["latitude"], both["logbook_latitude"]),
        "longitude_correlation": _correlation(
            east_of(both["longitude"], centre), east_of(both["logbook_longitude"], centre)
        ),
        "within_one_cell": near.mean(),
        "median_distance": both["distance"].median(),
        "distance_95": both["distance"].quantile(0.95),
        "median_north": (north * km_per_degree).median(),
        "median_east": (east * km_per_degree * np.cos(np.radians(both["latitude"]))).median(),
        BEHIND: vessel_count(both),
    }


def distance_classes(days: pd.DataFrame) -> pd.DataFrame:
    """How many days fall in each class of distance (km)."""
    edges = np.array(DISTANCE_CLASSES_KM)
    counts = np.histogram(days["distance"].dropna(), edges)[0]
    distance = days["distance"].to_numpy()
    vessels = Vessels.of(days).among((distance >= edges[:-1, None]) & (distance < edges[1:, None]))
    return pd.DataFrame(
        {"nearest": edges[:-1], "farthest": edges[1:], "days": counts, BEHIND: vessels}
    )


def grid_cells(rows: pd.DataFrame, centre: float, grid_minutes: float) -> pd.DataFrame:
    """Vessels and vessel-days by cell. A day is divided among cells as its rows are.

    Cells have their south-west corner, and run on past 180 degrees where the fishery does.
    """
    side = grid_minutes / 60
    degrees = {"south": rows["latitude"], "west": centre + east_of(rows["longitude"], centre)}
    corners = {name: np.floor((value / side).round(9)) * side for name, value in degrees.items()}
    part = 1 / rows.groupby(["vessel", "date"])["latitude"].transform("size")
    cells = rows.assign(**corners, part=part).groupby(list(corners))
    table = cells.agg(vessels=("vessel", "nunique"), days=("part", "sum")).reset_index()
    table.insert(2, "side", side)
    return table


def _correlation(first: pd.Series, second: pd.Series) -> float:
    varies = len(first) > 2 and first.nunique() > 1 and second.nunique() > 1
    return float(first.corr(second)) if varies else np.nan
