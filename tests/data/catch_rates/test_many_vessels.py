"""A large factor is eliminated, and every table must be as the dense algebra gives it."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.regression import inverses
from stockflow.regression.fitting import fit_formula
from stockflow.tables.notes import Notes
from tests.data.catch_rates.fisheries import ABUNDANCE, YEARS, index_of


def many_vessels(vessels, size):
    random = np.random.default_rng(2)
    vessel, year = np.arange(size) % vessels, random.integers(YEARS.size, size=size)
    depth, skill = random.uniform(1, 3, size), random.normal(0, 0.5, vessels)
    mean = 20 * ABUNDANCE[year] * np.exp(skill[vessel] - 0.2 * depth)
    columns = {
        "year": YEARS[year],
        "vessel": [f"v{number:04}" for number in vessel],
        "area": random.choice(["n", "s"], size),
        "depth": depth,
        "length": random.uniform(10, 30, vessels)[vessel],
        "port": random.choice(["p", "q", "r"], vessels)[vessel],
        "catch": mean * random.lognormal(0, 0.3, size),
    }
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("formula", "setting"),
    [
        ("log(catch) ~ year * area + vessel + poly(depth, 2)", {"areas": {"column": "area"}}),
        ("catch ~ year + port + length + vessel + depth", {"family": "gamma"}),
        ("catch ~ vessel + year + port + length", {"family": "quasipoisson"}),
        ("catch^(1/3) ~ year + vessel:depth", {"dispersion": "vessel"}),
        ("log(catch) ~ year", {"stepwise": {"candidates": ["vessel", "depth", "length"]}}),
    ],
)
def test_every_table_and_note_equals_the_dense_one(monkeypatch, formula, setting):
    records, found = many_vessels(30, 900), []
    for least in (10, 10_000):
        monkeypatch.setattr(inverses, "LEAST_ELIMINATED", least)
        notes = Notes("test")
        found.append(index_of(records, formula, notes=notes, **setting) | {"notes": notes.table()})
    assert found[0].keys() == found[1].keys()
    for name, table in found[0].items():
        pd.testing.assert_frame_equal(table, found[1][name], rtol=1e-6, atol=1e-8, obj=name)


def test_9000_fixed_vessels_on_60000_records_need_no_dense_matrix():
    records = many_vessels(9000, 60_000)
    tracemalloc.start()
    model = fit_formula("log(catch) ~ year + vessel + depth", "gaussian", records, "f", ["year"])
    errors = np.sqrt(model.estimates.covariance.diagonal())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # One dense matrix would take 648 MB.
    assert peak < 60e6
    truth = np.log(ABUNDANCE[1:] / ABUNDANCE[0])
    assert np.all(np.abs(model.estimates.coefficients[1:6] - truth) < 3 * errors[1:6])
    # A vessel's length is spanned by the vessels, in the whole model and in each step towards it.
    model = fit_formula("catch ~ length + vessel + depth + area", "gamma", records, "f")
    assert model.aliased == ["vessel[T.v8999]"]
    assert model.reduced(np.array(model.design.terms) != "area").aliased[0] == "vessel[T.v8999]"
    with pytest.raises(InputError, match="limit of 3000 beside random intercepts"):
        fit_formula("log(catch) ~ vessel + (1 | area)", "gaussian", records, "f")
