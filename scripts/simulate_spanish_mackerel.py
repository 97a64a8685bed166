"""Write the simulated extracts in resources/spanish_mackerel, and the truth behind them.

Run it in the project's environment: .venv/bin/python scripts/simulate_spanish_mackerel.py
Values marked as published are from O'Neill and Tobin (2016). Every other is assumed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.simulate.extracts import simulate_wind
from stockflow.simulate.linked_extracts import Reporting, linked_tables
from stockflow.simulate.tender_boats import TenderFleet, simulate_days
from stockflow.simulate.two_sexes import Array, Sex, Stock, fish_down, sample_catch

FOLDER = Path(__file__).parent.parent / "resources" / "spanish_mackerel"
SEED = 2016
YEARS = pd.RangeIndex(1940, 2015, name="year")
AGES = np.arange(1.0, 26)
# Published, in Tables 5 and 7.
FEMALE = Sex(160.32, 0.133, -5.781, 6.2, 2.960e-6, 3.148)
MALE = Sex(159.95, 0.081, -9.926, 5.2, 4.224e-6, 3.068)


def maturity(total_length: Array) -> Array:
    """Published, with a slope for each millimetre of fork length."""
    return 1 / (1 + np.exp(10.349 - 0.0128 * 10 * (total_length - 4.274) / 1.06))


def gonad_weight(total_length: Array) -> Array:
    """Published. The quadratic is negative below 71 cm."""
    return np.maximum(0.000124 * total_length**2 - 0.008858 * total_length, 0)


STOCK = Stock(
    ages=AGES,
    sexes={"F": FEMALE, "M": MALE},
    eggs=FEMALE.average(maturity, AGES) * FEMALE.average(gonad_weight, AGES),
    selectivity=1 / (1 + 19 ** ((1.55 - AGES) / (2.4 - 1.55))),
    natural_mortality=0.4,
    r0=130_000,
    steepness=0.45,
)
RECRUITMENT_SD = 0.1
# Only the ranges are published: 98 to 233 t until 2006, and 64 to 105 t after.
LOGGED_TONNES = pd.Series(
    [
        *(170, 185, 160, 165, 150, 175, 160, 155, 195, 180, 170, 233, 165, 135),
        *(160, 175, 190, 98, 105, 85, 90, 75, 64, 85, 95, 80),
    ],
    index=pd.RangeIndex(1989, 2015, name="year"),
)
BOATS = {1989: 14, 2000: 22, 2004: 20, 2006: 10, 2007: 6, 2014: 6}
# The years of the early catches and of complete dockets are published, and the dockets' share.
EARLY_YEARS = [1957, 1959, 1960, 1962, 1975, 1976, 1977, 1979]
EARLY_TONNES = {1940: 3, 1950: 15, 1960: 45, 1977: 100, 1988: 155}
DOCKET_YEARS, DOCKET_SHARE, DOCKET_SD = range(2003, 2011), 0.185, 0.046
FISH_A_DAY_FOR_EACH_TONNE = 0.019
UNRECORDED_GAIN_IN_POWER = 0.005
NEW_LOGBOOK = pd.Timestamp("2003-06-01")
FLEET = TenderFleet(
    NEW_LOGBOOK, logbook_step=0.25, logbook_sd=0.3, skill_sd=0.4, skill_gain=0.01, peak_day=288
)
REPORTING = Reporting(
    species="Spanish",
    bycatch="Trout",
    fish_weight=6.909,
    carton_weight=13 * 1.608,
    forms={"Whole": 1.0, "Gutted": 1.05, "Trunk": 1.18, "Fillet": 1.608},
    logbooks=("SM02", "TSF01"),
    new_logbook=NEW_LOGBOOK,
)
# The first day, the days, the fish measured and those aged. Table 2 has the fish of all but 2004.
SAMPLES = {
    2000: ("2000-10-24", 15, 915, 827),
    2001: ("2001-10-10", 11, 942, 860),
    2002: ("2002-10-12", 8, 654, 579),
    2004: ("2004-09-01", 90, 900, 0),
    2006: ("2007-04-16", 1, 12, 9),
}
# Published for October: 57 % new (code 0), 20 % intermediate (1 and 2) and 23 % wide (3).
SPRING_EDGES, AUTUMN_EDGES, WIDE = (0.57, 0.12, 0.08, 0.23), (0, 0.2, 0.4, 0.4), 3


def through(points: dict[int, int]) -> pd.Series:
    """A value for every year, on straight lines through the points."""
    return pd.Series(np.interp(YEARS, list(points), list(points.values())), index=YEARS)


def true_stock(random: np.random.Generator) -> tuple[pd.DataFrame, Array]:
    """The yearly truth, and the fish caught by year, sex and age."""
    early = through(EARLY_TONNES) * random.lognormal(0, 0.15, YEARS.size)
    logged = LOGGED_TONNES.reindex(YEARS).fillna(early.round())
    shares = random.normal(0, 1, YEARS.size)
    complete = shares[YEARS.isin(DOCKET_YEARS)]
    shares = DOCKET_SHARE + DOCKET_SD * (shares - complete.mean()) / complete.std(ddof=1)
    dockets = (logged * shares).round(1)
    deviations = random.normal(-(RECRUITMENT_SD**2) / 2, RECRUITMENT_SD, YEARS.size)
    truth, caught = fish_down(STOCK, logged + dockets, deviations)
    power = np.exp(UNRECORDED_GAIN_IN_POWER * np.maximum(YEARS - LOGGED_TONNES.index[0], 0))
    return truth.assign(logged=logged, dockets=dockets, fishing_power=power), caught


def other_catch(truth: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The early catches that are known, and dockets, most of which are missing in some years."""
    dockets = truth["dockets"].loc[2001:]
    seen = np.where(dockets.index.isin(DOCKET_YEARS), 1, random.uniform(0, 0.15, dockets.size))
    series = {"early": truth["logged"][EARLY_YEARS], "dockets": (dockets * seen).round(1)}
    return pd.concat(series, names=["series", "year"]).rename("catch").reset_index()


def logbook_tables(
    truth: pd.DataFrame, wind: pd.DataFrame, random: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """Operations, effort and catch, whose fish add up to the logged tonnes."""
    power = FISH_A_DAY_FOR_EACH_TONNE * truth["fishing_power"]
    years = pd.DataFrame(
        {
            "boats": through(BOATS).round(),
            "fish": truth["logged"] * 1000 / REPORTING.fish_weight,
            "catch_rate": power * truth["exploitable_biomass"],
        }
    ).loc[LOGGED_TONNES.index]
    weather = wind.assign(year=wind["date"].dt.year - (wind["date"].dt.month < 7))
    days = simulate_days(FLEET, years, weather, random)
    names = np.array(
        [f"B{number + 1:02d}" for number in random.permutation(days["boat"].max() + 1)]
    )
    return linked_tables(days.assign(boat=names[days["boat"]]), REPORTING, random)


def fish_rows(caught: Array, random: np.random.Generator) -> pd.DataFrame:
    """Measured fish. In spring, an otolith with a wide edge has yet to show that year's ring."""
    samples = []
    for year, (start, days, measured, aged) in SAMPLES.items():
        fish = sample_catch(STOCK, caught[year - YEARS[0]], measured, 300, random)
        elapsed = np.sort(random.integers(days, size=measured))
        fish["date"] = pd.Timestamp(start) + pd.to_timedelta(elapsed, unit="D")
        in_spring = pd.Timestamp(start).month >= 7
        edge = pd.Series(random.choice(4, measured, p=SPRING_EDGES if in_spring else AUTUMN_EDGES))
        is_read = random.permutation(measured) < aged
        fish["increments"] = (fish["age"] - (edge == WIDE) * in_spring).where(is_read)
        # Edges were not recorded in the first year.
        fish["edge"] = edge.where(is_read & (year > min(SAMPLES)))
        fish["sex"] = fish["sex"].where(random.random(measured) > 0.02)
        samples.append(fish.assign(sector="Commercial", length=fish["length"].round(1)))
    return pd.concat(samples)[["date", "sector", "sex", "length", "increments", "edge"]]


def main() -> None:
    """Simulate everything, and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where to write")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    randoms = np.random.default_rng(SEED).spawn(5)
    truth, caught = true_stock(randoms[0])
    wind = simulate_wind(pd.date_range("1989-07-01", "2015-06-30"), ["strait"], randoms[1])
    raw = logbook_tables(truth, wind, randoms[2])
    raw["wind"] = wind[["date", "speed", "direction"]].copy()
    raw["wind"].loc[randoms[1].random(len(wind)) < 0.09, ["speed", "direction"]] = np.nan
    raw["fish"] = fish_rows(caught, randoms[3]).rename(columns={"length": "total length"})
    tables = {name: table.rename(columns=str.capitalize) for name, table in raw.items()}
    tables |= {"other_catch": other_catch(truth, randoms[4]), "truth": truth.reset_index()}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.7g", lineterminator="\n")


if __name__ == "__main__":
    main()
