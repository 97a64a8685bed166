"""Write the simulated extracts in resources/jack_mackerel, and the truth behind them.

Run it in the project's environment: .venv/bin/python scripts/simulate_jack_mackerel.py
The tows of each month and the tonnes of each year are published. Every value below is assumed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent.parent / "resources" / "jack_mackerel"
SEED = 1999
SPECIES = ("JMD", "JMM", "JMN")
# Each species' part of the stock in the first and last years, with straight lines between.
PARTS = {"JMD": (0.45, 0.45), "JMM": (0.05, 0.35), "JMN": (0.5, 0.2)}
# How easily each is found in the quarters of the fishing year, which begins in October.
SEASONS = {"JMD": (1.1, 1.1, 0.9, 0.7), "JMM": (0.4, 0.5, 1.6, 2.6), "JMN": (1.3, 1.4, 0.6, 0.25)}
# Each nation's fishing power, and the year around which its vessels fish.
NATIONS = {"JAP": (1.5, 1989), "KOR": (0.7, 1993), "NZL": (0.8, 1997)}
NATIONS |= {"RUS": (1.1, 1992), "UKR": (1.0, 1996)}
VESSELS, TOWS_A_TRIP = 60, 30
# Dirichlet concentrations of trips about the fishery, and of tows about their trip.
TRIP_LIKENESS, TOW_LIKENESS = 12.0, 6.0
EMPTY_TOWS, OBSERVED_TRIPS, SAMPLED_TOWS = 0.01, 0.22, 0.4
FISH_SAMPLED, FISH_WEIGHT = 100, 0.7

TOW_HEADERS = {"vessel": "Vessel", "date": "Date", "finish": "FinishHour", "minutes": "Minutes"}
TOW_HEADERS |= {"gear": "Gear", "latitude": "Lat", "longitude": "Lon", "wingspread": "Wingspread"}
TOW_HEADERS |= {"headline": "Headline", "speed": "Speed", "depth": "BottomDepth"}
TOW_HEADERS |= {"rope_depth": "RopeDepth", "total_catch": "TotalKg", "catch": "JmaKg"}
SAMPLE_HEADERS = {"trip": "Trip", "tow": "Tow", "date": "Date", "species": "Species"}
SAMPLE_HEADERS |= {"sample_weight": "SampleKg", "catch": "TowKg"}


def fleet(random: np.random.Generator) -> pd.DataFrame:
    """The register of vessels, whose measurements all go with their length."""
    length = random.uniform(70, 110, VESSELS)

    def scaled(at_90_metres: float, power: float, decimals: int = 0) -> np.ndarray:
        values = at_90_metres * (length / 90) ** power * random.lognormal(0, 0.08, VESSELS)
        return values.round(decimals)

    columns = {
        "vessel": [f"V{number:03d}" for number in range(1, VESSELS + 1)],
        "nation": random.permutation(np.resize(list(NATIONS), VESSELS)),
        "built": random.integers(1968, 1989, VESSELS),
        "crew": scaled(65, 1.5),
        "kilowatts": scaled(3500, 2),
        "length": length.round(1),
        "breadth": scaled(15, 0.8, 1),
        "draught": scaled(6, 0.7, 1),
        "tonnage": scaled(3200, 2.5),
    }
    return pd.DataFrame(columns)


def trips(counts: pd.DataFrame, vessels: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A row a tow: each month's published number, among trips of a fleet that turns over."""
    peak = vessels["nation"].map(lambda nation: NATIONS[nation][1]).to_numpy()
    months = []
    for year, month, tows in counts[["year", "month", "tows"]].to_numpy():
        presence = np.exp(-0.5 * ((year - peak) / 2.5) ** 2)
        count = -(-tows // TOWS_A_TRIP)
        at_sea = random.choice(vessels["vessel"], count, replace=False, p=presence / presence.sum())
        first = pd.Timestamp(year - (month >= 10), month, 1)
        days = pd.to_timedelta(random.integers(0, first.days_in_month, tows), "D")
        columns = {"year": year, "month": month, "date": first + days}
        months.append(pd.DataFrame(columns | {"vessel": random.choice(at_sea, tows)}))
    rows = pd.concat(months).sort_values(["date", "vessel"], kind="stable", ignore_index=True)
    by_trip = rows.groupby(["year", "month", "vessel"], sort=False)
    return rows.assign(trip=by_trip.ngroup() + 1, tow=by_trip.cumcount() + 1).merge(vessels)


def with_operations(tows: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Where and how each tow was made. Winter's are further south, and midwater gear spreads."""
    count, winter = len(tows), tows["month"].between(5, 10)
    is_midwater = random.random(count) < 0.3 + 0.05 * (tows["year"] - tows["year"].min())
    latitude = random.normal(np.where(winter, -40.6, -39.4), np.where(winter, 1.1, 0.7))
    depth = random.lognormal(np.log(125), 0.25, count).round()
    is_flown = is_midwater & (random.random(count) < 0.5)
    return tows.assign(
        finish=random.integers(0, 240, count) / 10,
        minutes=5 * np.ceil(random.gamma(6, 7, count)),
        gear=np.where(is_midwater, "MW", "BT"),
        latitude=latitude.round(2),
        longitude=random.normal(173.3 + 0.6 * (latitude + 39.4), 0.45).round(2),
        wingspread=random.lognormal(np.log(np.where(is_midwater, 70, 37)), 0.25).round(),
        headline=random.lognormal(np.log(np.where(is_midwater, 45, 6)), 0.25).round(),
        speed=random.normal(4.7, 0.4, count).clip(3.6, 6.4).round(1),
        depth=depth,
        rope_depth=(depth * (1 - is_flown * random.uniform(0.05, 0.5, count))).round(),
    )


def with_catches(
    tows: pd.DataFrame, tonnes: pd.Series, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each tow's catch (kg) of each species, and each species' abundance by year.

    Only month, nation, engine power, latitude and time of day affect the rate of catch.
    """
    lines = {code: np.linspace(first, last, len(tonnes)) for code, (first, last) in PARTS.items()}
    parts = pd.DataFrame(lines, index=tonnes.index)
    seasons = pd.DataFrame(SEASONS).to_numpy()[(tows["month"] - 10) % 12 // 3]
    density, count = parts.loc[tows["year"]].to_numpy() * seasons, len(tows)
    trip, first_tows = tows["trip"].to_numpy() - 1, ~tows["trip"].duplicated().to_numpy()
    log_rate = (
        0.3 * np.cos(2 * np.pi * (tows["month"] - 1) / 6)
        + np.log(tows["nation"].map(lambda nation: NATIONS[nation][0]))
        + 0.8 * np.log(tows["kilowatts"])
        - 0.12 * (tows["latitude"] + 39.8) ** 2
        - 0.25 * np.cos(2 * np.pi * tows["finish"] / 24)
        + random.normal(0, 0.25, trip.max() + 1)[trip]
        + random.normal(0, 1, count)
    )
    catch = density.sum(axis=1) * np.exp(log_rate) * tows["speed"] * tows["minutes"]
    catch *= random.random(count) > EMPTY_TOWS
    # The stretch to the published tonnes acts on every tow alike, so it is part of abundance.
    stretch = 1000 * tonnes / catch.groupby(tows["year"]).sum()
    catch = (catch * tows["year"].map(stretch)).round()

    of_trips = _dirichlet(TRIP_LIKENESS, density[first_tows], random)
    weights = _dirichlet(TOW_LIKENESS, of_trips[trip], random) * catch.to_numpy()[:, None]
    tows = tows.assign(catch=catch, **dict(zip(SPECIES, weights.T, strict=True)))
    tows["total_catch"] = catch + random.lognormal(6.5, 1.2, count).round(-1)
    return tows, parts.mul(stretch, axis=0)


def _dirichlet(likeness: float, around: np.ndarray, random: np.random.Generator) -> np.ndarray:
    drawn = random.gamma(likeness * around / around.sum(axis=1, keepdims=True)) + 1e-12
    return drawn / drawn.sum(axis=1, keepdims=True)


def as_returned(tows: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The tows as forms and clerks leave them. Cleared of repeats, their catch is still true."""
    rows = tows.copy()

    def some(share: float) -> np.ndarray:
        return random.random(len(rows)) < share

    # Lost decimal points, and midwater tows coded as bottom trawls.
    for name in ("speed", "wingspread", "headline"):
        rows.loc[some(0.005), name] *= 10
    rows.loc[some(0.04), "gear"] = "BT"
    rows["gear"] = rows["gear"].mask(some(0.02), rows["gear"].str.lower())
    rows.loc[some(0.003), "minutes"] = 0
    for name in ("minutes", "speed", "wingspread", "rope_depth"):
        rows.loc[some(0.005), name] = np.nan
    return pd.concat([rows, rows[some(0.01)]]).sort_index(kind="stable")


def observer_rows(tows: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Every tow of the observed trips. One that was sampled has a row for each species seen."""
    is_observed = random.random(tows["trip"].max() + 1) < OBSERVED_TRIPS
    aboard = tows[is_observed[tows["trip"]]]
    is_sampled = (random.random(len(aboard)) < SAMPLED_TOWS) & (aboard["catch"] > 0)
    sampled, keys = aboard[is_sampled], ["trip", "tow", "date", "catch"]
    weights = sampled[list(SPECIES)].to_numpy()
    fish = random.multinomial(FISH_SAMPLED, weights / weights.sum(axis=1, keepdims=True))
    # Blue mackerel turn up in the baskets too, and are no part of the jack mackerel catch.
    counts = dict(zip(SPECIES, fish.T, strict=True)) | {"EMA": random.poisson(0.1, len(sampled))}
    rows = sampled[keys].assign(**counts).melt(keys, var_name="species", value_name="fish")
    rows = rows[rows["fish"] > 0]
    rows["sample_weight"] = (FISH_WEIGHT * random.gamma(25 * rows["fish"], 1 / 25)).round(1)
    is_lower = random.random(len(rows)) < 0.02
    rows["species"] = rows["species"].mask(is_lower, rows["species"].str.lower())
    return pd.concat([rows, aboard[~is_sampled]]).sort_values(["trip", "tow"], kind="stable")


def truth_rows(tows: pd.DataFrame, abundance: pd.DataFrame) -> pd.DataFrame:
    """Each species' catch (t) in each quarter, and its abundance that year, with a mean of 1."""
    quarter = ((tows["month"] - 10) % 12 // 3 + 1).rename("quarter")
    catch = tows.groupby(["year", quarter])[list(SPECIES)].sum() / 1000
    rows = catch.reset_index().melt(["year", "quarter"], var_name="species", value_name="catch")
    relative = (abundance / abundance.mean()).stack().rename("abundance")
    return rows.join(relative, on=["year", "species"])


def main() -> None:
    """Simulate everything, and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where to write")
    folder = parser.parse_args().folder
    (folder / "tows").mkdir(parents=True, exist_ok=True)

    def write(table: pd.DataFrame, name: str, headers: dict[str, str] | None = None) -> None:
        table = table if headers is None else table[list(headers)].rename(columns=headers)
        table.to_csv(folder / name, index=False, float_format="%.7g", lineterminator="\n")

    randoms = np.random.default_rng(SEED).spawn(6)
    tonnes = pd.read_csv(FOLDER / "published_totals.csv", index_col="year")["catch"]
    vessels = fleet(randoms[0])
    tows = trips(pd.read_csv(FOLDER / "published_tows.csv"), vessels, randoms[1])
    tows, abundance = with_catches(with_operations(tows, randoms[2]), tonnes, randoms[3])
    write(vessels.rename(columns=str.title), "vessels.csv")
    for year, rows in as_returned(tows, randoms[4]).groupby("year"):
        write(rows, f"tows/tows_{year}.csv", TOW_HEADERS)
    write(observer_rows(tows, randoms[5]), "observers.csv", SAMPLE_HEADERS)
    write(truth_rows(tows, abundance), "truth.csv")


if __name__ == "__main__":
    main()
