"""A raw logbook of any size with known effects, for measuring speed and memory."""

import numpy as np
import pandas as pd

FIRST_YEAR, YEARS, VESSELS, AREAS = 1995, 25, 5000, 8
# All are on the scale of log catch.
YEAR_EFFECTS = -0.02 * np.arange(YEARS) + 0.15 * np.sin(np.arange(YEARS) / 2)
MONTH_EFFECTS = 0.25 * np.sin(2 * np.pi * np.arange(12) / 12)
AREA_EFFECTS = np.linspace(0, 0.7, AREAS)
INTERCEPT, DEPTH_SLOPE, VESSEL_SD, NOISE_SD = 2.5, 0.3, 0.4, 0.6


def large_logbook(records: int, seed: int = 0) -> pd.DataFrame:
    """Columns date, vessel, area, depth (m), hours and catch (kg), in order of date.

    log(catch) is the sum of the effects above, with the slope on log(depth), and normal noise.
    Hours have no effect.
    """
    random = np.random.default_rng(seed)
    days = pd.date_range(f"{FIRST_YEAR}-01-01", f"{FIRST_YEAR + YEARS - 1}-12-31", unit="s")
    skill = random.normal(0, VESSEL_SD, VESSELS)
    dates = days[np.sort(random.integers(len(days), size=records))]
    vessel, area = random.integers(VESSELS, size=records), random.integers(AREAS, size=records)
    depth = random.uniform(20, 200, records).round(1)
    log_catch = (
        INTERCEPT
        + YEAR_EFFECTS[dates.year - FIRST_YEAR]
        + MONTH_EFFECTS[dates.month - 1]
        + AREA_EFFECTS[area]
        + DEPTH_SLOPE * np.log(depth)
        + skill[vessel]
        + random.normal(0, NOISE_SD, records)
    )
    return pd.DataFrame(
        {
            "date": dates,
            "vessel": pd.Index([f"v{number:04}" for number in range(VESSELS)])[vessel],
            "area": pd.Index([f"area_{number + 1}" for number in range(AREAS)])[area],
            "depth": depth,
            "hours": random.uniform(1, 12, records).round(1),
            "catch": np.maximum(np.exp(log_catch).round(2), 0.01),
        }
    )
