"""Write the simulated extracts in resources/spotted_mackerel, and the truth behind them.

Run it in the project's environment: .venv/bin/python scripts/simulate_spotted_mackerel.py
Only published_totals.csv is real. Every value below is assumed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.simulate.extracts import as_reported, hide_species, scaled_to, simulate_wind
from stockflow.simulate.fishers import Fishery, Season, simulate_catches
from stockflow.simulate.population import Biology, Fleet, History, logistic_curve, simulate
from stockflow.simulate.sampling import choose_for_ageing, measure_fish

FOLDER = Path(__file__).parent.parent / "resources" / "spotted_mackerel"
SEED = 2018
YEARS = pd.RangeIndex(1961, 2018, name="year")
AGES = np.arange(11.0)
LENGTH = 95 * (1 - np.exp(-0.5 * AGES))
WEIGHT = 5.6e-6 * LENGTH**3
BIOLOGY = Biology(
    weight=WEIGHT,
    mid_year_weight=WEIGHT,
    maturity=1 / (1 + np.exp(20.89 - 0.35 * LENGTH)),
    natural_mortality=0.5,
    r0=1.5e6,
    steepness=0.5,
)
SELECTIVITY = logistic_curve(AGES, 1.8, 2.6)
RECRUITMENT_SD = 0.2
RECREATIONAL_Q = 0.8e-6

REGIONS = ["Lockhart-Lucinda", "Bowen-Mackay", "Rockhampton-Fraser", "Sunshine-Gold Coast"]
SPOTTED_PEAKS = dict(zip(REGIONS, [(0.2, 7), (0.25, 8), (0.3, 12), (0.25, 2)], strict=True))
SCHOOL_PEAKS = dict(zip(REGIONS, [(0.15, 9), (0.2, 10), (0.35, 9), (0.3, 7)], strict=True))
GREY_PEAKS = dict(zip(REGIONS, [(0.45, 10), (0.35, 9), (0.15, 11), (0.05, 11)], strict=True))
SPOTTED, UNSPECIFIED = "Spotted mackerel", "Unspecified mackerel"
LINE = Fishery(SPOTTED, "Line", SPOTTED_PEAKS, median_catch=22, trips=30)
NET = Fishery(SPOTTED, "Net", SPOTTED_PEAKS, median_catch=110, trips=15)
# Each other fishery, with its share of the other mackerels' catch.
OTHERS = [
    (Fishery("School mackerel", "Line", SCHOOL_PEAKS, median_catch=18, trips=25), 0.1),
    (Fishery("School mackerel", "Net", SCHOOL_PEAKS, median_catch=60, trips=20), 0.2),
    (Fishery("Grey mackerel", "Net", GREY_PEAKS, median_catch=160, trips=25), 0.7),
]
OTHERS_IDENTIFIED = 200.0
FORMS = {"Whole": (0.75, 1.0), "Gutted": (0.17, 1.1), "Fillet": (0.08, 1.6)}
SURVEYS = {1995: "diary", 1997: "RFISH", 1999: "RFISH", 2001: "diary"}
SURVEYS |= {2002: "RFISH", 2005: "RFISH", 2011: "diary", 2014: "diary"}


def through(points: dict[int, float]) -> pd.Series:
    """A value for every year, on straight lines through the points."""
    return pd.Series(np.interp(YEARS, list(points), list(points.values())), index=YEARS)


def true_stock(
    published: pd.DataFrame, random: np.random.Generator
) -> tuple[pd.DataFrame, History]:
    """The yearly truth, and the population that it comes from."""
    truth = pd.DataFrame(index=YEARS)
    # Every species is equally likely to be written down as unspecified.
    share = published["recorded"] / (published["recorded"] + OTHERS_IDENTIFIED)
    truth["unspecified_spotted"] = published["unspecified"] * share
    noise = np.exp(random.normal(0, 0.3, YEARS.size))
    south = (through({1989: 2, 1998: 5, 2002: 22, 2017: 24}) * noise).round(1)
    truth["new_south_wales"] = south[published.index]
    logged = published["recorded"] + truth["unspecified_spotted"] + truth["new_south_wales"]
    truth["commercial"] = logged.fillna(through({1961: 2, 1988: 30}))
    days = through({1961: 10, 1985: 60, 1995: 140, 2001: 250, 2004: 130, 2010: 55, 2017: 45})
    truth["angler_days"] = (1000 * days * np.exp(random.normal(0, 0.05, YEARS.size))).round(-2)
    truth["fishing_power"] = np.exp(through({1989: 0, 2000: 0.25, 2017: 0.4})).round(4)
    deviations = np.zeros(YEARS.size + 1)
    deviations[:-1] = random.normal(0, RECRUITMENT_SD, YEARS.size)
    effort = (truth["angler_days"] * truth["fishing_power"]).to_numpy()
    fleets = {
        "commercial": Fleet(SELECTIVITY, catch=truth["commercial"].to_numpy()),
        "recreational": Fleet(SELECTIVITY, fishing_mortality=RECREATIONAL_Q * effort),
    }
    history = simulate(BIOLOGY, fleets, deviations)
    alive = history.numbers[:-1] * np.exp(-BIOLOGY.natural_mortality / 2)
    truth["exploitable_biomass"] = (
        (alive * history.fishing_survival**0.5) @ (SELECTIVITY * WEIGHT) / 1000
    )
    truth["depletion"] = history.spawning[:-1] / history.unfished_spawning
    truth["recreational"] = history.catch_at_age["recreational"] @ WEIGHT / 1000
    return truth, history


def logbook_rows(
    published: pd.DataFrame, truth: pd.DataFrame, wind: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Every mackerel record, summing to the published recorded and unspecified tonnes."""
    logged = truth.loc[published.index]
    wind_in = dict(iter(wind.groupby(wind["date"].dt.year + (wind["date"].dt.month >= 7))))

    def fished(fishery: Fishery, tonnes: pd.Series, abundance: pd.Series) -> pd.DataFrame:
        seasons = {
            year: Season(
                abundance[year], logged["fishing_power"][year], tonnes[year], wind_in[year]
            )
            for year in published.index
        }
        return simulate_catches(fishery, seasons, random)

    abundance = logged["exploitable_biomass"] / logged["exploitable_biomass"].max()
    hidden = logged["unspecified_spotted"]
    by_line = through(
        {1989: 0.8, 1992: 0.7, 1994: 0.25, 2002: 0.2, 2004: 0.7, 2006: 0.85, 2017: 0.85}
    )
    total = published["recorded"] + hidden
    spotted = [
        fished(LINE, total * by_line, abundance),
        fished(NET, total * (1 - by_line), abundance),
    ]
    rest = published["unspecified"] - hidden
    others = [
        fished(one, (OTHERS_IDENTIFIED + rest) * share, through({1989: 0.8}))
        for one, share in OTHERS
    ]

    groups = []
    for parts, known, unknown in ((spotted, published["recorded"], hidden), (others, None, rest)):
        catches = pd.concat(parts, ignore_index=True)
        is_hidden = hide_species(catches, unknown, random)
        named, unnamed = catches[~is_hidden], catches[is_hidden]
        groups.append(named if known is None else named.assign(catch=scaled_to(named, known)))
        groups.append(unnamed.assign(catch=scaled_to(unnamed, unknown), species=UNSPECIFIED))
    catches = pd.concat(groups, ignore_index=True)
    codes, names = pd.factorize(catches["fisher"])
    catches["fisher"] = [f"{number:04d}" for number in random.permutation(names.size)[codes] + 1]
    return as_reported(catches, FORMS, random)


def survey_rows(history: History, random: np.random.Generator) -> pd.DataFrame:
    """Survey estimates of fish kept and released. RFISH overstates those kept."""
    rows = []
    for year, method in SURVEYS.items():
        dead = history.catch_at_age["recreational"][year - YEARS[0]].sum() * random.lognormal(
            0, 0.2
        )
        released_per_kept = 0.4 * random.lognormal(0, 0.15)
        spotted = dead / (1 + released_per_kept / 2) * np.array([1, released_per_kept])
        others = 60_000 * random.lognormal(0, 0.2) * np.array([1, 0.6])
        unnamed = random.uniform(0.05, 0.2)
        overstated = np.array([1 / 0.42 if method == "RFISH" else 1, 1])
        for species, fish in (
            (SPOTTED, spotted * (1 - unnamed)),
            ("Other mackerel", others * (1 - unnamed)),
            (UNSPECIFIED, (spotted + others) * unnamed),
        ):
            rows.append((year, method, species, *(fish * overstated).round().astype(int)))
    return pd.DataFrame(rows, columns=["year", "method", "species", "kept", "released"])


def fish_rows(history: History, random: np.random.Generator) -> pd.DataFrame:
    """Measured fish from 2006 on, with up to 20 otoliths from each centimetre in each year."""
    # The few fish caught before their first birthday are some months old.
    length = np.maximum(LENGTH, 25)
    lengths, years = {"F": length * 1.04, "M": length * 0.96}, []
    for year in range(2006, YEARS[-1] + 1):
        samples = [
            measure_fish(
                history.catch_at_age[sector][year - YEARS[0]], lengths, fish, random
            ).assign(sector=sector)
            for sector, fish in (("commercial", 1100), ("recreational", 600))
        ]
        fish = pd.concat(samples, ignore_index=True).assign(year=year)
        fish["weight"] = (
            5.6e-6 * fish["length"] ** 3 * random.lognormal(0, 0.08, len(fish))
        ).round(2)
        fish["length"] = fish["length"].round(1)
        aged = choose_for_ageing(fish["length"], 20, random)
        years.append(
            fish.assign(**{name: fish[name].where(aged) for name in ("age", "sex", "weight")})
        )
    return pd.concat(years)


def main() -> None:
    """Simulate everything, and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=FOLDER, help="where to write")
    folder = parser.parse_args().folder
    (folder / "logbooks").mkdir(parents=True, exist_ok=True)

    def write(table: pd.DataFrame, name: str, headers: dict[str, str] | None = None) -> None:
        table = table if headers is None else table[list(headers)].rename(columns=headers)
        table.to_csv(folder / name, index=False, float_format="%.7g", lineterminator="\n")

    randoms = np.random.default_rng(SEED).spawn(5)
    published = pd.read_csv(FOLDER / "published_totals.csv", index_col="year")
    truth, history = true_stock(published, randoms[0])
    wind = simulate_wind(pd.date_range("1988-07-01", "2017-06-30"), REGIONS, randoms[1])
    headers = {"fisher": "Licence", "date": "Date", "region": "Region", "grid": "Grid"}
    headers |= {"method": "Method", "species": "Species", "form": "Form"}
    for year, rows in logbook_rows(published, truth, wind, randoms[2]).groupby("year"):
        write(
            rows, f"logbooks/logbook_{year}.csv", headers | {"weight": "Weight", "hours": "Hours"}
        )
    write(
        wind, "wind.csv", {name: name.title() for name in ("date", "region", "speed", "direction")}
    )
    write(survey_rows(history, randoms[3]), "recreational_surveys.csv")
    headers = {"year": "Year", "sector": "Sector", "length": "TotalLength", "sex": "Sex"}
    write(fish_rows(history, randoms[4]), "fish.csv", headers | {"weight": "Weight", "age": "Age"})
    yearly = truth.reset_index()
    write(yearly[["year", "angler_days", "fishing_power"]], "effort.csv")
    south = yearly.dropna(subset="new_south_wales").assign(series="new_south_wales")
    write(
        south, "other_catch.csv", {"series": "series", "year": "year", "new_south_wales": "catch"}
    )
    known = [
        "unspecified_spotted",
        "commercial",
        "recreational",
        "exploitable_biomass",
        "depletion",
    ]
    write(yearly[["year", *known]], "truth.csv")


if __name__ == "__main__":
    main()
