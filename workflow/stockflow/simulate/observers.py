"""A fishery that lands several species as one, and the observers who sample it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def mixed_tows(
    dates: pd.DatetimeIndex,
    proportions: Mapping[str, float],
    random: np.random.Generator,
    tows: int = 12,
    likeness: tuple[float, float] = (12.0, 6.0),
) -> pd.DataFrame:
    """A trip for each date, with each tow's catch (t) and the true catch of each species.

    `likeness` is the Dirichlet concentration of trips about the fishery, and of tows about trips.
    """
    expected = np.array(list(proportions.values()))
    trip = np.repeat(np.arange(len(dates)), 1 + random.poisson(tows - 1, len(dates)))
    of_trips = random.dirichlet(likeness[0] * expected, len(dates))
    parts = random.gamma(likeness[1] * of_trips[trip]) + 1e-12
    catch = random.lognormal(2, 0.4, len(dates))[trip] * random.lognormal(0, 0.7, trip.size)
    weights = parts * (catch / parts.sum(axis=1))[:, None]
    columns = {"trip": trip, "tow": np.arange(trip.size), "date": dates[trip], "catch": catch}
    return pd.DataFrame(columns | dict(zip(proportions, weights.T, strict=True)))


def observe(
    tows: pd.DataFrame,
    species: list[str],
    trips: int,
    random: np.random.Generator,
    sampled: float = 0.5,
    fish: int = 100,
) -> pd.DataFrame:
    """A row a species and sampled tow, from this many trips of each date. A fish weighs 1 kg."""
    chosen = tows.drop_duplicates("trip").sample(frac=1, random_state=random).groupby("date")
    aboard = tows[tows["trip"].isin(chosen.head(trips)["trip"])]
    aboard = aboard.assign(trip_catch=aboard.groupby("trip")["catch"].transform("sum"))
    picked = aboard[(random.random(len(aboard)) < sampled) | ~aboard["trip"].duplicated()]
    truth = picked[species].to_numpy()
    counts = random.multinomial(fish, truth / truth.sum(axis=1, keepdims=True))
    samples = picked.assign(**dict(zip(species, counts.T, strict=True)))
    keys = ["trip", "tow", "date", "catch", "trip_catch"]
    rows = samples.melt(keys, species, "species", "sample_weight")
    return rows.rename(columns={"catch": "tow_catch"})
