"""The shipped jack mackerel inputs, against the report's other tables and the simulated truth."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from stockflow.jobs.catch_rates import standardise_catch_rates
from stockflow.report.results import Results
from stockflow.report.sections import catch_rates
from stockflow.runner import job_settings
from stockflow.settings.syntax import split_formula
from stockflow.tables.bundles import read_bundle, stack
from tests.conftest import REPOSITORY
from tests.data.observers.cases import job, planned, proportions

FOLDER = REPOSITORY / "resources" / "jack_mackerel"
CODES = {"declivis": "JMD", "novaezelandiae": "JMN"}


def shipped(name):
    return pd.read_csv(FOLDER / f"{name}.csv")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The settings, and the tables of every stage before the model."""
    folder = tmp_path_factory.mktemp("jack_mackerel")
    text = (REPOSITORY / "config" / "jack_mackerel.yaml").read_text(encoding="utf-8")
    settings = yaml.safe_load(text.replace("../resources/jack_mackerel", FOLDER.as_posix()))
    sections = {key: settings[key] for key in ("fishing_year", "logbooks", "catch_rates")}
    split = settings["species_proportions"]["observers"]
    tables = proportions(folder, split, **sections)
    plan, indices = planned(folder, sections | {"species_proportions": {"mix": split}}), []
    for key, results in zip(plan.indices, plan.bundles("catch_rates"), strict=True):
        own = job(job_settings.for_index(plan, key))
        standardise_catch_rates(own, plan.index_records(key), results)
        indices.append(read_bundle(results))
    for name in ("catch_rates", "catch_rate_selection", "grooming"):
        tables[name] = stack(index[name] for index in indices)
    return settings, tables


def test_catches_are_the_landings_of_table_6_times_the_proportions_of_table_15():
    landings = [12464, 16013, 10002, 19815, 17827, 17402, 21776]
    landings += [17786, 25880, 24767, 22377, 18913, 12270, 12056]
    percent = {
        "declivis": [56, 56, 68, 58, 58, 63, 29, 38, 46, 59, 35, 30, 36, 58],
        "novaezelandiae": [44, 44, 32, 42, 42, 30, 70, 60, 45, 25, 27, 36, 23, 27],
    }
    catch = shipped("catch").pivot(index="year", columns="series", values="catch")
    assert catch.index.tolist() == list(range(1946, 1998))
    np.testing.assert_allclose(catch.loc[1984:], pd.DataFrame(percent).mul(landings, axis=0) / 100)
    early = catch.loc[:1982]
    np.testing.assert_allclose(early["declivis"] / 44, early["novaezelandiae"] / 56)


def test_indices_have_the_years_and_totals_of_table_18_without_its_zeros():
    rows = shipped("index").groupby("series")
    lacking = rows["year"].agg(lambda years: sorted(set(range(1989, 1998)) - set(years)))
    assert lacking.tolist() == [[], [1993, 1996], [], [1993, 1996, 1997]]
    assert rows["value"].sum().tolist() == pytest.approx([14.5, 5.68, 10.9, 8.33])


def test_groomed_tows_have_the_published_counts_and_tonnes(run):
    tows = run[1]["simulated_declivis"]
    counts = shipped("published_tows").set_index(["year", "month"])["tows"]
    assert tows.groupby(["year", "month"]).size().to_dict() == counts.to_dict()
    tonnes = tows.groupby("year")["mixed_catch"].sum() / 1000
    np.testing.assert_allclose(tonnes, shipped("published_totals")["catch"], atol=0.05)


def test_bycatch_is_the_same_whichever_species_is_standardised(run):
    first, second = (run[1][f"simulated_{name}"] for name in CODES)
    assert (first["bycatch"] == first["total_catch"] - first["mixed_catch"]).all()
    assert first["bycatch"].equals(second["bycatch"])


def test_intervals_cover_the_true_proportions(run):
    rows = run[1]["species_proportions"].rename(columns={"number": "quarter"})
    rows = rows.merge(shipped("truth")).dropna(subset="lower")
    covered = (rows["catch"] / rows["mixed_catch"]).between(rows["lower"], rows["upper"])
    print(f"\n{covered.mean():.0%} of {len(rows)} proportions are covered")
    assert len(rows) > 60
    assert covered.mean() > 0.95 - 2 * np.sqrt(0.95 * 0.05 / len(rows))


def test_each_constant_is_a_hundredth_of_the_least_rate(run):
    settings, tables = run
    for index in settings["catch_rates"].values():
        tows = tables[index["logbook"]].query(index["where"]).query("rate > 0")
        least = tows.loc[tows["excluded_by"].isna(), "rate"].min()
        assert split_formula(index["formula"]).response == f"log(rate + {least / 100:.2g})"


def test_selection_finds_the_true_terms_that_it_is_offered_and_no_others(run):
    chosen = run[1]["catch_rate_selection"].query("outcome == 'chosen'").groupby("series")["term"]
    assert list(chosen.agg(set)) == [{"month", "nation", "kilowatts", "poly(latitude, 4)"}] * 4


def test_indices_follow_their_own_species_as_closely_as_the_proportions_allow(run):
    truth = shipped("truth").groupby(["species", "year"])["abundance"].first()
    covered = []
    for name, rows in run[1]["catch_rates"].groupby("series"):
        own, errors = name.split("_")[1], {}
        for species, code in CODES.items():
            true = truth[code][rows["year"]].to_numpy()
            true = true / true.mean()
            errors[species] = np.sqrt(np.mean(np.log(rows["value"] / true) ** 2))
            if species == own:
                covered += list((rows["lower"] < true) & (true < rows["upper"]))
        estimated = run[1]["species_proportions"].query(f"species == '{CODES[own]}'")
        print(f"\n{name} misses by {errors[own]:.2f}")
        assert errors[own] < np.sqrt((estimated["cv"] ** 2).mean())
        assert min(errors, key=errors.get) == own
    print(f"{np.mean(covered):.0%} of {len(covered)} index values are covered")


def test_the_report_warns_of_the_intervals_of_shares_alone(run):
    def caption(tables):
        return next(catch_rates.blocks(Results(tables, [], {}))).caption

    tables = {name: run[1][name] for name in ("catch_rates", "grooming", "species_catch")}
    assert "too narrow: simulated declivis summer, simulated declivis winter" in caption(tables)
    tables["grooming"] = tables["grooming"].assign(logbook="trawl")
    assert "too narrow" not in caption(tables)


def test_the_seeded_script_makes_the_shipped_extracts(tmp_path):
    script = REPOSITORY / "scripts" / "simulate_jack_mackerel.py"
    subprocess.run([sys.executable, script, "--folder", tmp_path], check=True)
    made = {path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")}
    others = {path.relative_to(FOLDER) for path in FOLDER.rglob("*.csv")} ^ made
    assert {path.stem for path in others} == {
        "at_age",
        "catch",
        "index",
        "published_totals",
        "published_tows",
    }
    for name in made:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(FOLDER / name))
