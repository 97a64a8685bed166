"""Gaps and limits in tables that only the model's settings reveal."""

import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.tables.notes import Notes
from tests import stocks

AGED = {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}


def test_a_year_missing_from_the_ages_is_noted_and_has_no_sample():
    notes, ages = Notes("test"), stocks.data()["ages"].query("year != 1995")
    model = stocks.build(AGED, {"ages": ages}, notes)
    (samples,) = model.arrays.compositions.values()
    assert len(samples.sample_size) == ages["year"].nunique()
    assert '"net" has no data to fit in 1995.' in notes.table()["text"].tolist()


def test_an_age_with_no_row_is_an_empty_bin():
    ages = stocks.data()["ages"]
    (absent,) = stocks.build(AGED, {"ages": ages.query("age != 4")}).arrays.compositions.values()
    ages.loc[ages["age"] == 4, "count"] = 0
    (empty,) = stocks.build(AGED, {"ages": ages}).arrays.compositions.values()
    assert absent.proportion.tolist() == empty.proportion.tolist()
    assert np.isfinite(stocks.evaluate(stocks.build(AGED, {"ages": ages}))[0])


def test_a_mistyped_year_that_passes_the_limit_is_refused_at_once():
    catch = pd.DataFrame({"series": "net", "year": [1001, 2002], "catch": 1.0})
    with pytest.raises(InputError, match="Keep it to 1000 years"):
        stocks.build({}, {"catch": catch})
