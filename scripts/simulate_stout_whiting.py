"""Write the simulated extracts in resources/stout_whiting, and the truth behind them.

Run it in the project's environment: .venv/bin/python scripts/simulate_stout_whiting.py
Natural mortality, growth, areas and species ratios are published. Every other value is assumed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.simulate.boxes import Sizes, fill_box, numbers_at_age, take_otoliths
from stockflow.simulate.population import Array

FOLDER = Path(__file__).parent.parent / "resources" / "stout_whiting"
SEED = 2016
YEARS = pd.RangeIndex(1983, 2016, name="year")
FIRST_SAMPLED, FIRST_AGED, LAST_SAMPLED = 1991, 1993, 2014
SIZES = Sizes(20.579 * (1 - np.exp(-0.321 * (np.arange(9) + 0.5 + 2.668))), variance=1.647)
SELECTIVITY = np.array([0.1, 0.7, *[1.0] * 7])
NATURAL_MORTALITY, RECRUITMENT_SD = 0.59, 0.2
FISHING_MORTALITY = {1983: 0.1, 1991: 0.2, 1995: 0.8, 1999: 0.7, 2003: 0.3, 2010: 0.3, 2015: 0.45}
# A preference is the rise in the log chance of capture with each centimetre.
ZONES = pd.DataFrame(
    {
        "area": [0.1516, 0.2129, 0.2011, 0.0952, 0.1420],
        "density": [1.1, 1.2, 1.0, 0.7, 0.9],
        "preference": [-0.08, -0.03, 0.0, 0.03, 0.08],
    },
    index=["W33", "W34", "W35", "W36", "W38"],
)
# The share of effort in each zone, up to each year. W38 is closed in the middle period.
EFFORT = {
    2000: [0.12, 0.18, 0.45, 0.12, 0.13],
    2009: [0.35, 0.40, 0.12, 0.13, 0.0],
    2015: [0.09, 0.13, 0.13, 0.15, 0.50],
}
VESSELS = pd.DataFrame(
    [
        ("FQAA", 1991, 1997, 0.7, 4, -0.06),
        ("FQBK", 1991, 2002, 0.8, 6, 0.04),
        ("FQCM", 1993, 2000, 0.9, 3, -0.10),
        ("FQDR", 1995, 2008, 1.0, 5, 0.0),
        ("FQEW", 2000, 2011, 1.1, 7, 0.07),
        ("FQGH", 2005, 2015, 1.2, 5, -0.04),
        ("FQJT", 2009, 2015, 1.9, 3, 0.10),
    ],
    columns=["vessel", "first", "last", "power", "steadiness", "preference"],
).set_index("vessel")
STOUT_RATIOS = {1001: 0.68, 1002: 0.59, 1003: 0.2}
BOXES, BOX_PREFERENCE_SD, OTOLITHS_A_CLASS = 24, 0.08, 30


def grams(length: pd.Series | Array) -> pd.Series | Array:
    """A fish's weight."""
    return 0.009 * length**3


def true_stock(random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The yearly truth, and the fish open to the gear by calendar year and age."""
    fishing = np.interp(YEARS, list(FISHING_MORTALITY), list(FISHING_MORTALITY.values()))
    recruits = random.lognormal(0, RECRUITMENT_SD, YEARS.size)
    numbers = numbers_at_age(recruits, fishing, SELECTIVITY, NATURAL_MORTALITY)
    exposed = pd.DataFrame(numbers * SELECTIVITY, index=YEARS)
    # The start of a calendar year is the middle of the fishing year of that name.
    biomass = exposed @ grams(SIZES.means)
    truth = pd.DataFrame(
        {
            "survival": np.exp(-NATURAL_MORTALITY - fishing),
            "cohort_ratio": (exposed[3] / exposed[2]).shift(-1),
            "abundance": biomass / biomass.loc[FIRST_SAMPLED:].mean(),
        }
    )
    return truth.loc[FIRST_SAMPLED:], exposed


def fishing_days(year: int, days: int, random: np.random.Generator) -> pd.DataFrame:
    """Different days of a fishing year, with the season's effect on catches."""
    dates = pd.date_range(f"{year - 1}-07-01", f"{year}-06-30")
    dates = dates[np.sort(random.choice(dates.size, days, replace=False))]
    season = np.exp(0.2 * np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 250) / 365.25))
    return pd.DataFrame({"year": year, "date": dates, "season": season})


def queensland_days(truth: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Vessel-days, whose expected catch is a product of abundance and fishing power."""
    parts = []
    for year in truth.index:
        shares = next(shares for until, shares in EFFORT.items() if year <= until)
        # Fish move between zones, which leaves their total as it is.
        density = ZONES["density"] * random.lognormal(0, 0.12, len(ZONES))
        density *= truth["abundance"][year] / np.average(density, weights=ZONES["area"])
        for vessel in VESSELS.index[(VESSELS["first"] <= year) & (year <= VESSELS["last"])]:
            days = fishing_days(year, int(random.integers(110, 150)), random)
            zone = random.choice(ZONES.index, len(days), p=shares)
            sonar = year >= 1994 + VESSELS.index.get_loc(vessel) % 5
            parts.append(
                days.assign(
                    vessel=vessel, zone=zone, density=density[zone].values, sonar=int(sonar)
                )
            )
    days = pd.concat(parts, ignore_index=True)
    own, size = VESSELS.loc[days["vessel"]].reset_index(), len(days)
    days["shots"] = 1 + random.binomial(7, 0.5, size)
    days["hours"] = (days["shots"] * random.gamma(20, 0.1, size)).round(1)
    days["depth"] = random.uniform(20, 40, size).round()
    at_sea = (days.groupby("vessel").cumcount() + 1) / 365.25
    power = own["power"] * 1.08 ** days["sonar"] * (at_sea / (1 + at_sea)) ** 0.1
    mean = 200 * days["density"] * days["season"] * days["hours"] * power
    mean *= (days["depth"] / 30) ** -0.3
    luck = random.gamma(own["steadiness"], 1 / own["steadiness"]) * (random.random(size) > 0.02)
    return days.assign(catch=(mean * luck).round())


def queensland_rows(days: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The logbook, with repeated rows, missing hours, and zones in either case."""
    rows = days.assign(
        hours=days["hours"].mask(random.random(len(days)) < 0.02),
        zone=days["zone"].mask(random.random(len(days)) < 0.05, days["zone"].str.lower()),
    )
    rows = pd.concat([rows, rows.sample(frac=0.01, random_state=random)])
    return rows.sort_values(["date", "vessel"], kind="stable")


def southern_rows(truth: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """A row a day: whiting of two species together, and prawns. Some lack a boat or hours."""
    parts = []
    for boat in range(101, 125):
        power, home = random.lognormal(0, 0.4), random.dirichlet([1, 2, 1])
        first = 2010 + random.choice([0, 0, 0, 1, 2])
        for year in range(first, 2016 - random.choice([0, 0, 0, 1, 2])):
            days = fishing_days(year, int(random.integers(30, 60)), random)
            zone = random.choice(list(STOUT_RATIOS), len(days), p=home)
            parts.append(days.assign(boat=str(boat), zone=zone, power=power))
    days = pd.concat(parts, ignore_index=True)
    size = len(days)
    hours, for_whiting = random.normal(10.5, 1.3, size).round(1), random.random(size) < 0.6
    stout = 12 * days["year"].map(truth["abundance"]) * days["season"] * days["power"] * hours
    stout *= np.where(for_whiting, 1, 0.4) * random.gamma(1.5, 1 / 1.5, size)
    prawns = np.where(for_whiting, 20, 90) * random.gamma(5, 0.2, size)
    luck = random.random(size)
    days["hours"] = np.select(
        [luck < 0.01, luck < 0.02, luck < 0.04], [60 * hours, 0, np.nan], hours
    )
    days["boat"] = days["boat"].mask(random.random(size) < 0.05)
    whiting = np.ceil(stout / days["zone"].map(STOUT_RATIOS))
    rows = days.assign(species="Trawl whiting", catch=whiting, prawns=prawns.round())
    return rows.sort_values(["date", "boat"], kind="stable").assign(trip=np.arange(size) + 50_001)


def measured_fish(
    days: pd.DataFrame, exposed: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Every fish of the boxes. Zones, vessels and schools each favour some lengths."""
    days = days.assign(year=days["date"].dt.year)
    days = days[days["year"].between(FIRST_SAMPLED, LAST_SAMPLED) & (days["catch"] > 100)]
    chosen = days.groupby("year").sample(BOXES, random_state=random).sort_values("date")
    boxes = []
    for number, day in enumerate(chosen.itertuples(), 1):
        preference = ZONES["preference"][day.zone] + VESSELS["preference"][day.vessel]
        preference += random.normal(0, BOX_PREFERENCE_SD)
        box = fill_box(exposed.loc[day.year].to_numpy(), SIZES, 200, preference, random)
        boxes.append(box[grams(box["length"]).cumsum() <= 5000].assign(sample=number))
    about = chosen[["year", "date", "vessel", "zone", "catch"]].assign(
        sample=np.arange(len(chosen)) + 1, box=5
    )
    return pd.concat(boxes).merge(about, on="sample")


def length_rows(fish: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Tallies, with some vessels unrecorded, and a few small fish that anglers caught."""
    keys = ["sample", "date", "vessel", "zone", "catch", "box", "length"]
    rows = fish.groupby(keys).size().reset_index(name="count").assign(gear="Net")
    unmarked = random.choice(rows["sample"].unique(), 6, replace=False)
    rows["vessel"] = rows["vessel"].mask(rows["sample"].isin(unmarked))
    jetty = {"sample": 9001, "date": pd.Timestamp("2006-03-14"), "zone": "Beach", "gear": "Line"}
    return pd.concat([rows, pd.DataFrame(jetty | {"length": [9.5, 10, 11], "count": [4, 9, 8]})])


def otolith_rows(fish: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The last year's are weighed but not read. Some are broken, and some of 1994 are repeated."""
    rows = take_otoliths(fish[fish["year"] >= FIRST_AGED], OTOLITHS_A_CLASS, random)
    rows["fish"] = np.arange(len(rows)) + 1
    rows["age"] = rows["age"].mask(rows["year"] == LAST_SAMPLED)
    rows["otolith_weight"] = rows["otolith_weight"].mask(random.random(len(rows)) < 0.05)
    repeated = rows[rows["year"] == 1994].sample(40, random_state=random)
    return pd.concat([rows, repeated]).sort_values("fish")


def gonad_rows(random: np.random.Generator, fish: int = 2800) -> pd.DataFrame:
    """Two years of gonads (g), which are heaviest in the middle of September."""
    dates = pd.Series(random.choice(pd.date_range("1999-01-01", "2000-12-31"), fish)).sort_values()
    sex = random.choice(["Female", "Male"], fish)
    weight = grams(random.normal(16, 1.5, fish)) * random.lognormal(0, 0.07, fish)
    ripeness = np.exp(2 * (np.cos(2 * np.pi * (dates.dt.day_of_year - 258) / 365.25) - 1))
    share = np.where(sex == "Female", 0.03, 0.018) * (0.25 + 0.75 * ripeness)
    gonad = (weight * share * random.gamma(6, 1 / 6, fish)).round(2)
    gonad = gonad.mask(random.random(fish) < 0.01)
    return pd.DataFrame({"date": dates, "sex": sex, "weight": weight.round(1), "gonad": gonad})


def main() -> None:
    """Simulate everything, and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where to write")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    def write(table: pd.DataFrame, name: str, missing: str = "", **headers: str) -> None:
        table = table[list(headers)].rename(columns=headers) if headers else table
        table.to_csv(
            folder / name, index=False, na_rep=missing, float_format="%.7g", lineterminator="\n"
        )

    randoms = np.random.default_rng(SEED).spawn(5)
    truth, exposed = true_stock(randoms[0])
    days = queensland_days(truth, randoms[1])
    day = {"date": "Date", "vessel": "BoatMark", "zone": "Zone"}
    effort = {"shots": "Shots", "hours": "Hours", "depth": "Fathoms", "sonar": "Sonar"}
    write(queensland_rows(days, randoms[1]), "queensland_logbook.csv", **day, **effort, catch="Kg")
    south = southern_rows(truth, randoms[2])
    trip = {"trip": "Event", "date": "Date", "boat": "Boat", "zone": "Zone", "hours": "Hours"}
    catch = {"species": "Species", "catch": "Kg", "prawns": "PrawnKg"}
    write(south, "new_south_wales_logbook.csv", "NULL", **trip, **catch)
    fish = measured_fish(days, exposed, randoms[3])
    box = {"gear": "Gear", "catch": "DayKg", "box": "BoxKg"}
    tally = {"length": "SizeClass", "count": "TotalCount"}
    write(length_rows(fish, randoms[3]), "lengths.csv", sample="Site", **day, **box, **tally)
    read = {"length": "ForkLength", "otolith_weight": "OtolithGrams", "age": "AgeGroup"}
    otoliths = otolith_rows(fish, randoms[3])
    write(otoliths, "otoliths.csv", fish="Fish", sample="Site", date="Date", **read)
    weights = {"weight": "FishGrams", "gonad": "GonadGrams"}
    write(gonad_rows(randoms[4]), "gonads.csv", date="Date", sex="Sex", **weights)
    write(truth.reset_index(), "truth.csv")


if __name__ == "__main__":
    main()
