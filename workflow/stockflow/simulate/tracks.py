"""Vessels that lie still, fish and steam, with their hourly polls and their logbooks."""

import numpy as np
import pandas as pd

HOURS = 24


def tracked_fleet(
    vessels: int,
    days: int,
    random: np.random.Generator,
    fishing_speed: tuple[float, float] = (1.5, 0.2),
    activity: tuple[float, float, float] = (0.15, 0.6, 0.25),
    logbook_error: float = 0.05,
    ground: tuple[float, float] = (-26.0, 153.5),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Polls, with whether each was truly fishing, and a logbook row for each vessel and day.

    `fishing_speed` is the mean and deviation (knots), about which vessels' own means vary.
    `activity` is the time spent still, fishing and steaming. Errors of position are in degrees.
    """
    mean, deviation = fishing_speed
    logbook = pd.MultiIndex.from_product(
        [[f"vessel {n}" for n in range(vessels)], pd.date_range("2020-01-01", periods=days)],
        names=["vessel", "date"],
    ).to_frame(index=False)
    fished = random.normal(ground, (0.6, 0.25), (len(logbook), 2))
    polls = logbook.loc[logbook.index.repeat(HOURS)].reset_index(drop=True)
    polls["date"] += pd.to_timedelta(polls.index % HOURS, unit="h")
    state = random.choice(3, len(polls), p=activity)
    own = np.repeat(random.normal(mean, 0.07 * mean, vessels), days * HOURS)
    speeds = (
        random.exponential(0.05, len(polls)),
        random.normal(own, deviation),
        random.normal(7.0, 1.2, len(polls)),
    )
    polls["speed"] = np.abs(np.choose(state, speeds)).round(1)
    polls["fishing"] = state == 1
    # Vessels that are not fishing lie somewhere between the ground and a port to its west.
    inshore = np.where(polls["fishing"], 0, random.random(len(polls)))[:, None] * [0, -1.0]
    tracked = np.repeat(fished, HOURS, axis=0) + inshore + random.normal(0, 0.01, inshore.shape)
    reported = random.normal(fished, logbook_error)
    for table, position in ((polls, tracked), (logbook, reported)):
        table["latitude"], table["longitude"] = position[:, 0], (position[:, 1] + 180) % 360 - 180
    return polls, logbook.assign(catch=random.lognormal(6, 0.5, len(logbook)))
