"""Each composition's own bins. The cases' true depletion, 0.578, is from an independent model."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pydantic import ValidationError
from scipy import stats

from stockflow.errors import InputError
from stockflow.jobs.fits import fit_model
from stockflow.model.building.assembly import build_model
from stockflow.settings.loading import load_assessment
from stockflow.settings.runs import Sampling
from stockflow.tables.notes import Notes
from stockflow.tables.series import read_at_age, read_series
from tests import stocks

CASES = Path(__file__).parent.parent / "cases"
EDGES = [*range(20, 40, 2), 40, 50, 60]
AGED = {"series": "net", "fleet": "net", "likelihood": "multinomial"}


@pytest.fixture
def case(tmp_path):
    """Builds a case with its samples changed, and gives the model and its warnings."""

    def case(name, change=lambda table: table, **settings):
        folder = shutil.copytree(CASES / name, tmp_path / name)
        key, file = "length" if "length" in name else "age", folder / f"{name}.yaml"
        samples = folder / f"{key}s.csv"
        change(pd.read_csv(samples)).to_csv(samples, index=False)
        content = yaml.safe_load(file.read_text())
        content["model"][f"{key}_compositions"]["trawl"] |= settings
        file.write_text(yaml.safe_dump(content))
        loaded, notes = load_assessment(file), Notes("test")
        tables, year = loaded.settings.tables, loaded.settings.fishing_year
        sources = {kind: [read_series(kind, tables, year)] for kind in ("catch", f"{key}s")}
        sources["at_age"] = [read_at_age(tables)]
        return build_model(loaded.scenarios[0].model, sources, notes), warnings(notes)

    return case


def warnings(notes):
    return " ".join(text for _, level, text in notes.rows if level == "warning")


def fitted(model):
    return fit_model(model, Sampling(draws=100, starts=2), np.random.default_rng(1)).tables


def depletion(tables):
    return tables["quantities"].set_index("quantity").loc["depletion", "mode"]


def long(table, key="length"):
    return table.melt("year", var_name=key, value_name="count")


def bare(table):
    return table.set_axis(["year", *EDGES], axis=1)


def marked(table):
    return table.assign(age=table["age"].astype(str).replace("7", "7+"))


def test_uneven_length_classes_give_the_true_depletion(case):
    model, warned = case("uneven_length_classes")
    tables = fitted(model)
    assert depletion(tables) == pytest.approx(0.578, abs=0.002)
    assert tables["length_fits"]["length"].unique().tolist() == EDGES
    assert not warned


@pytest.mark.parametrize("change", [long, bare, lambda table: long(bare(table))])
def test_a_list_of_edges_fits_uneven_classes_however_they_are_written(case, change):
    model, warned = case("uneven_length_classes", change, bins=EDGES)
    assert model.bins["lengths", "trawl"].tolist() == EDGES
    assert not warned


@pytest.mark.parametrize("change", [bare, lambda table: long(bare(table))])
def test_uneven_lower_edges_give_no_false_zeros_and_a_warning(case, change):
    model, warned = case("uneven_length_classes", change)
    assert model.bins["lengths", "trawl"].tolist() == EDGES
    assert "lengths 40 to 50, lengths 50 to 60" in warned


def test_an_open_class_at_each_end_joins_the_bins_beyond_it(case):
    bins = {"first": 10, "last": 80, "width": 2}
    model, warned = case(
        "uneven_length_classes", lambda table: table.rename(columns={"20-21": "<22"}), bins=bins
    )
    assert model.bins["lengths", "trawl"].tolist() == [10, *EDGES[1:]]
    assert not warned


def test_bare_end_classes_inside_the_bins_are_warned_of(case):
    _, warned = case("uneven_length_classes", bare, bins=[10, *EDGES, 70])
    assert "stops at length 60" in warned
    assert "heap of fish at length 20" in warned


def test_a_class_across_an_edge_is_named(case):
    with pytest.raises(InputError, match="class from 40, 10 wide, across"):
        case("uneven_length_classes", bins={"first": 20, "last": 60, "width": 4})


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        (marked, {}),
        (lambda t: marked(t).pivot(index="year", columns="age")["count"].reset_index(), {}),
        (lambda table: table, {"bins": {"last": 7}}),
    ],
    ids=["cell", "header", "setting"],
)
def test_a_declared_plus_group_gives_the_true_depletion(case, change, settings):
    model, warned = case("low_plus_group_long", change, **settings)
    tables = fitted(model)
    assert depletion(tables) == pytest.approx(0.578, abs=0.002)
    assert tables["age_fits"]["age"].max() == 7
    assert not warned


def test_a_plus_group_that_is_not_declared_is_warned_of(case):
    assert "write 7+ in the table" in case("low_plus_group_long")[1]


def test_a_plus_group_of_some_years_only_is_warned_of(case):
    older = pd.DataFrame({"year": 2016, "age": range(8, 13), "count": 1})
    assert "stops at age 7" in case("low_plus_group_long", lambda t: pd.concat([t, older]))[1]


def test_a_heap_after_nearly_empty_ages_is_not_taken_for_a_plus_group():
    notes, ages = Notes("test"), stocks.by_age("net", [[50, 90, 30, 2, 0, 10]], [2000], range(1, 7))
    stocks.build({"age_compositions": {"net": AGED}}, {"ages": ages}, notes)
    assert not warnings(notes)


def test_counts_of_zero_say_that_there_is_no_plus_group(case):
    def with_zeros(table):
        return pd.concat([table, table[table["age"] == 7].assign(age=8, count=0)])

    assert not case("low_plus_group_long", with_zeros)[1]


def test_an_age_that_is_never_listed_is_warned_of(case):
    _, warned = case("low_plus_group_long", lambda table: marked(table[table["age"] != 6]))
    assert "never lists the age after 5" in warned


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("raised_numbers_no_size", lambda table: table),
        ("raised_numbers_no_size", lambda table: long(table, "age")),
        ("uneven_length_classes", lambda table: (table.set_index("year") * 50).reset_index()),
    ],
)
def test_raised_numbers_without_a_sample_size_are_warned_of(case, name, change):
    assert "no sample_size in 2016" in case(name, change)[1]


def test_raised_numbers_with_a_sample_size_are_not(case):
    assert not case("raised_numbers_no_size", lambda table: table.assign(sample_size=200))[1]


def test_ages_are_misread_before_they_are_summed_into_bins():
    samples = AGED | {"bins": [2, 4, 6], "ageing_error": {"sd": 0.8}}
    found = fitted(stocks.build({"age_compositions": {"net": samples}}))["age_fits"]
    caught = stocks.true_history().catch_at_age["net"]
    read = np.diff(stats.norm.cdf([-np.inf, 3.5, 5.5, np.inf], stocks.AGES[:, None], 0.8))
    expected = caught @ read / caught.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(found["predicted"], expected.ravel(), rtol=1e-6)
    counts = stocks.data()["ages"].query("year == 1991")["count"].to_numpy()
    np.testing.assert_allclose(found["observed"][:3] * 150, np.add.reduceat(counts, [0, 3, 5]))


@pytest.mark.parametrize("bins", [{"last": 9}, {"first": 0}, {"first": 8}, [1, 9], [3, 2], [1]])
def test_bins_of_age_must_rise_within_the_models_ages(bins):
    with pytest.raises(ValidationError, match="bins"):
        stocks.build({"age_compositions": {"net": AGED | {"bins": bins}}})
