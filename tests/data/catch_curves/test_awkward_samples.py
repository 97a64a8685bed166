import numpy as np
import pytest

from stockflow.errors import InputError
from tests.data.catch_curves.cases import (
    GROWTH,
    MODEL_2,
    MODEL_3,
    TRUTH,
    estimate,
    sample,
    survival_of,
)
from tests.settings_jobs import notes_of

BOTH = {"two": MODEL_2, "three": MODEL_3}


@pytest.fixture(scope="module")
def fish():
    return sample(1, fish=1000, aged=20, boxes=2)


def test_a_cohort_with_no_fish_has_a_blank_survival_and_a_warning(tmp_path, fish):
    otoliths = fish[1].query("not (year == 2008 and age == 2)")
    tables = estimate(tmp_path, None, otoliths, {"three": MODEL_3})
    assert np.isnan(survival_of(tables, "three")).tolist() == [False] * 6 + [True]
    assert "no survival in 2007" in notes_of(tables)


def test_cohorts_bridge_a_year_with_no_samples(tmp_path):
    lengths, otoliths = (rows.query("year != 2004") for rows in sample(2, fish=20_000, aged=300))
    tables = estimate(tmp_path, lengths, otoliths, BOTH)
    for name in BOTH:
        assert survival_of(tables, name) == pytest.approx(TRUTH, rel=0.12)


def test_the_unit_of_length_does_not_matter(tmp_path, fish):
    expected = estimate(tmp_path, *fish, {"two": MODEL_2})
    millimetres = (rows.assign(length=10 * rows["length"]) for rows in fish)
    found = estimate(tmp_path, *millimetres, {"two": MODEL_2}, {"length_bin": 5})
    assert survival_of(found, "two") == pytest.approx(survival_of(expected, "two"), rel=1e-3)


def test_a_bootstrap_of_few_or_unmatched_samples_is_warned_of(tmp_path, fish):
    otoliths = fish[1].astype({"sample": float})
    tables = estimate(tmp_path, fish[0], otoliths, {"two": MODEL_2 | {"bootstrap_samples": 100}})
    assert "16 samples of otoliths are not among" in notes_of(tables)
    assert "under 5 samples in 2001" in notes_of(tables)


def test_wide_classes_and_a_last_year_without_otoliths_are_warned_of(tmp_path, fish):
    otoliths = fish[1].query("year < 2008")
    tables = estimate(tmp_path, fish[0], otoliths, {"two": MODEL_2}, {"length_bin": 2})
    warnings = "".join(tables["notes"].query("level == 'warning'")["text"])
    assert "no otoliths in 2008" in warnings
    assert "Narrow length_frequencies.length_bin" in warnings


FAULTS = {
    "in one unit": lambda n, o: (n.assign(length=10 * n["length"]), o, BOTH),
    "no length frequencies in 2003": lambda n, o: (n.query("year != 2003"), o, BOTH),
    "aged 0 to 2": lambda n, o: (n, o.query("age <= 2"), BOTH),
    "not aged": lambda n, o: (n, o.assign(age=np.nan), BOTH),
    "all of one year": lambda _, o: (None, o.query("year == 2001"), {"a": MODEL_3}),
    "heavier with length": lambda n, o: (n, o.assign(otolith_weight=1 / o["length"]), BOTH),
    "fish 7 appears more than once": lambda n, o: (n, o.assign(fish=7), BOTH),
    "needs length_frequencies": lambda _, o: (None, o, BOTH),
    "area_weights": lambda n, o: (n, o, {"a": MODEL_2 | {"weighting": "area"}}),
    "either growth or growth_from": lambda n, o: (n, o, {"a": MODEL_3 | {"growth": None}}),
    "resample: fish": lambda n, o: (
        n,
        o.drop(columns="sample"),
        {"a": {"method": "random_lengths"}},
    ),
    "unit of the length column": lambda n, o: (
        *(n, o),
        {"a": MODEL_3 | {"growth": GROWTH | {"asymptotic_length": 210.0}}},
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_samples_that_cannot_give_survival_are_refused(tmp_path, fish, message):
    with pytest.raises(InputError, match=message):
        estimate(tmp_path, *FAULTS[message](*fish))
