"""A simulated assessment with every section that takes a name, whatever those names are."""

import random

import numpy as np
import pandas as pd
import yaml

from tests import stocks
from tests.data.catch_curves.cases import MODEL_2, sample

AWKWARD = (
    *("Trawl", "line & net", "a/b", "..", ".hidden", "-x", "+1", "=A1", "@home", "'quoted'"),
    *('say "when"', "Bob's", "two  spaces", " padded ", "a, b", "a;b", "a:b", "a|b", "a\\b"),
    *("{year}", "{", "%s", "100 %", "$x$", "$_$", "$(x)", "<b>", "<1990", "</script>", "[1]", "(x"),
    *("a*", "?", "#1", "NA", "null", "None", "nan", "no", "true", "007", "0.50", "1e5", "2020"),
    *("Überfang", "İzmir", "Straße", "拖网", "ＡＢ", "_hidden", "long name " * 30 + "ends"),  # noqa: RUF001
    *("year", "catch", "series", "index", "value", "base", "all", "fleet", "weight", "median"),
)


# Within a group, the names must differ.
ROLES = (
    *("logbook share", "landings harvest raised", "survey rate second combined mixture"),
    *("species other", "indicator survivors", "axis stock", "usual low"),
    *("acoustic cpue sport", "fleet", "curve", "ages", "sampled sector", "weight", "gear"),
    *("effort", "rule", "split", "tracks", "sex", "basis", "pool"),
)
PLAIN = {role: role for group in ROLES for role in group.split()}


def awkward_names(seed):
    """A name for each role. With an odd seed, different sections use the same few names."""
    drawn = random.Random(seed).sample(AWKWARD, len(PLAIN))
    if seed % 2 == 0:
        return dict(zip(PLAIN, drawn, strict=True))
    return {role: drawn[place] for group in ROLES for place, role in enumerate(group.split())}


def settings_named(name):
    def read(file, columns):
        headers = {column: column for column in columns.split()}
        return {"file": f"{file}.csv", "columns": headers, "not_missing": ["NA", "null", "nan"]}

    curve, fleet, axis, low = (name[role] for role in ("curve", "fleet", "axis", "low"))
    rate = {"formula": "log(catch) ~ year + vessel", "family": "gaussian", "diagnostics": False}
    species = [name["species"], name["other"]]
    indicator = {"series": name["combined"], "target": {"years": [2001, 2002]}}
    model = stocks.SETTINGS | {
        "weight": {"column": name["weight"]},
        "recruitment": stocks.SETTINGS["recruitment"] | {"r0": stocks.R0_PRIOR},
        "selectivity": {curve: {"form": "logistic", "age_50": 2.5, "width": 1.2}},
        "fleets": {
            fleet: {"catch": name["raised"], "selectivity": curve},
            name["sport"]: {"effort": name["effort"], "catchability": 1e-4, "selectivity": curve},
        },
        "indices": {
            name[index]: {"series": name[series], "selectivity": curve, "timing": "start_of_year"}
            for index, series in (("acoustic", "survey"), ("cpue", "rate"))
        },
        "age_compositions": {name["ages"]: {"series": name["sampled"], "fleet": fleet}},
        "reference_points": {"fleet_mix": {fleet: 1}},
    }
    return {
        "tables": {kind: f"{kind}.csv" for kind in ("catch", "index", "ages", "at_age")},
        "logbooks": {
            name["logbook"]: read("logbook", "date vessel gear latitude longitude catch")
            | {"exclude": {name["rule"]: "catch > 1e9"}}
        },
        "species_proportions": {
            name["split"]: {
                "species": species,
                "period": "year",
                "samples": read("tows", "trip tow date species sample_weight tow_catch vessel")
                | {"catch_unit": "t", "bootstrap_samples": 100},
                "logbook": name["logbook"],
                "shares": {name["share"]: species[:1]},
                "extend_ends": True,
            }
        },
        "vessel_tracks": {
            name["tracks"]: read("polls", "vessel date latitude longitude speed")
            | {"logbook": name["logbook"], "gear": "gear"}
            | {"fishing_speeds": {name["gear"]: {"fastest": 3}}}
        },
        "harvest": {
            name["harvest"]: {"logbook": name["share"], "add": [name["landings"]]}
            | {"show_by": ["gear"]},
            name["raised"]: {"inflates": name["harvest"], "factor": 1.01},
        },
        "effort": {name["effort"]: {"file": "effort.csv", "value": "days"}},
        "catch_rates": {
            name["rate"]: rate | {"logbook": name["logbook"]},
            name["second"]: rate | {"logbook": name["share"]},
        },
        "combined_catch_rates": {
            name["combined"]: {"weights": {name["rate"]: 1, name["second"]: 2}}
        },
        "ages": read("fish", "year length age sector sex") | {"by_sex": {name["sex"]: ["f"]}},
        "length_frequencies": read("lengths", "year length count") | {"length_bin": 0.5},
        "survival": read("otoliths", "year length age")
        | {"first_recruited_age": 2, "models": {name["mixture"]: MODEL_2}},
        "quota": {
            "bases": {
                name["basis"]: {
                    name["indicator"]: indicator,
                    name["survivors"]: {"series": name["mixture"], "target": 0.5},
                }
            },
            "mean_catch": {"series": name["harvest"], "years": [2009, 2010]},
            "advice": {"basis": name["basis"], "rule": "mean_catch", "root": 1},
        },
        "model": model,
        "scenarios": {
            axis: {name["usual"]: {}, low: {"natural_mortality": 0.25}},
            name["stock"]: {name["pool"]: {}},
        },
        "pooling": {"weights": {axis: {name["usual"]: 2, low: 1}}, "apart": [name["stock"]]},
        "diagnostics": {"self_tests": 10, "peels": 1},
        "advice": {"scenarios": [f"{low}+{name['pool']}"], "draws": 100},
        "projections": {
            "until": "last + 2",
            "scenarios": [f"{low}+{name['pool']}"],
            "catch": {fleet: 10},
            "effort": {name["sport"]: 10},
        },
    }


def write_named(folder, name):
    """The assessment's file, beside its data."""
    draw, ready = np.random.default_rng(1), stocks.data()
    days = pd.MultiIndex.from_product([stocks.YEARS, range(4)], names=["year", "vessel"])
    days = days.to_frame(index=False).assign(latitude=0, longitude=0)
    days["date"] = days["year"].astype(str) + "-06-01"
    abundance = np.repeat(stocks.true_index(), 4) * draw.lognormal(0, 0.2, len(days))
    tows = days.head(4).assign(trip=range(4), tow=1, tow_catch=0.1)
    lengths, otoliths = sample(1, fish=300, aged=5)
    files = {
        "catch": ready["catch"].assign(series=name["landings"]),
        "index": ready["index"].assign(series=name["survey"]),
        "ages": ready["ages"].assign(series=name["sampled"]),
        "at_age": pd.DataFrame(
            {"age": stocks.AGES, name["weight"]: stocks.WEIGHT, "maturity": stocks.MATURITY}
        ),
        "effort": pd.DataFrame({"year": stocks.YEARS, "days": 10}),
        "logbook": days.assign(gear=name["gear"], catch=abundance.round(1)),
        "polls": days.assign(speed=2),
        "tows": pd.concat(
            tows.assign(species=name[role], sample_weight=weight)
            for role, weight in (("species", 3), ("other", 1))
        ),
        "fish": otoliths.assign(sector=name["sector"], sex="f").query("year == 2001"),
        "lengths": lengths,
        "otoliths": otoliths,
    }
    for file, table in files.items():
        table.to_csv(folder / f"{file}.csv", index=False)
    return write_settings(folder, name)


def write_settings(folder, name):
    text = yaml.safe_dump(settings_named(name), sort_keys=False, allow_unicode=True, width=1000)
    (folder / "toy.yaml").write_text(text, encoding="utf-8")
    return folder / "toy.yaml"
