"""A simulated fishery on the toy stock, whose every name can be searched for."""

import numpy as np
import pandas as pd

from stockflow.simulate.observers import mixed_tows, observe
from stockflow.simulate.tracks import tracked_fleet
from tests import stocks
from tests.settings_jobs import records

VESSELS = [f"Zanzibar {word}" for word in ["Ant", "Bee", "Cod", "Dab", "Eel", "Fox", "Gnu", "Hen"]]
SKIPPERS = [f"Quixote {word}" for word in ["Ash", "Box", "Elm", "Fig", "Fir", "Oak", "Tea", "Yew"]]
PLANTED = ("zanzibar", "quixote")
# Two vessels fished in this year, and only ever two on the reef.
THIN = 2008
UNDATED_TONNES = 7.77


def logbook(random):
    rows = []
    for year, tonnes, index in zip(stocks.YEARS, stocks.CATCH, stocks.true_index(), strict=True):
        trips = [(v, zone) for v in range(2 if year == THIN else 8) for zone in ("north", "south")]
        trips += [(0, "reef"), (1, "reef")]
        shares = random.dirichlet(np.full(len(trips), 20))
        rate = index * random.lognormal(0, 0.05)
        for day, ((v, zone), share) in enumerate(zip(trips, shares, strict=True)):
            hours = 1e3 * tonnes * share / (rate * random.lognormal(0.03 * v, 0.2))
            date = f"{year}-{1 + 11 * (day % 2):02}-{day + 1:02}"
            rows.append((date, VESSELS[v], SKIPPERS[v], zone, "fish", tonnes * share, hours))
        rows.append((f"{year}-06-01", VESSELS[0], SKIPPERS[0], "north", "mixed", 1.0, 5.0))
    rows.append(("", VESSELS[2], SKIPPERS[2], "north", "fish", UNDATED_TONNES, 5.0))
    columns = ["date", "vessel", "driver", "zone", "species", "catch", "hours"]
    return pd.DataFrame(rows, columns=columns)


def write_assessment(folder, **more):
    """The file, which uses every stage that reads records."""
    random = np.random.default_rng(3)
    polls, days = tracked_fleet(6, 5, random)
    names = dict(zip(days["vessel"].unique(), VESSELS, strict=False))
    polls, days = (one.assign(vessel=one["vessel"].map(names)) for one in (polls, days))
    tows = mixed_tows(pd.DatetimeIndex([days["date"].min()] * 6), {"A": 0.6, "B": 0.4}, random)
    samples = observe(tows, ["A", "B"], 6, random)
    samples["vessel"] = [VESSELS[trip % 2] for trip in samples["trip"]]
    line = records(folder, "zanzibar_ant_and_others.csv", logbook(random)) | {
        "catch_unit": "t",
        "species": {"target": ["fish"], "unspecified": ["mixed"]},
        "allocation": {"periods": [{"ratio": 0.5}]},
    }
    rate = {"logbook": "line", "family": "gaussian", "where": "catch > 0"}
    settings = {
        "logbooks": {"line": line, "days": records(folder, "days.csv", days)},
        "species_proportions": {
            "seen": {
                "species": ["A", "B"],
                "period": "year",
                "samples": records(folder, "seen.csv", samples) | {"catch_unit": "t"},
                "logbook": "days",
                "shares": {"a": ["A"]},
            }
        },
        "vessel_tracks": {
            "vms": records(folder, "polls.csv", polls.drop(columns="fishing"))
            | {"logbook": "days", "fishing_speeds": {"all": {"slowest": 1, "fastest": 2}}}
        },
        "harvest": {
            "logged": {"logbook": "line", "show_by": ["zone", "vessel", "driver"]},
            "raised": {"inflates": "logged", "factor": 1.1},
        },
        "catch_rates": {
            "main": rate
            | {
                "where": f'catch > 0 and vessel != "{VESSELS[7]}"',
                "formula": "log(catch / hours) ~ year + zone + driver",
                "areas": {"column": "zone"},
            },
            "plain": rate
            | {
                "formula": f'log(catch / hours) ~ year + I(vessel == "{VESSELS[0].lower()}")',
                "diagnostics": False,
            },
        },
        "combined_catch_rates": {"both": {"weights": {"main": 1, "plain": 1}}},
        "quota": {
            "mean_catch": {"series": "raised", "years": [2007, THIN]},
            "bases": {"own": {"rate": {"series": "both", "target": {"years": [THIN]}}}},
        },
    }
    model = {"fleets": {"net": {"catch": "raised"}}, "indices": {"survey": {"series": "both"}}}
    return stocks.write_assessment(folder, settings | more, model)
