"""MSY at Table 8 of O'Neill and Tobin (2016), from an independent implementation of it."""

import numpy as np
import pandas as pd
import pytest

from stockflow.model.building.assembly import build_model
from stockflow.settings.loading import load_assessment
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series
from tests import stocks

MSY = {"published_1": 160, "published_2": 168, "published_3": 195, "published_4": 236}


@pytest.mark.parametrize(("name", "msy"), MSY.items())
def test_msy_at_the_published_parameters(repository, name, msy):
    loaded = load_assessment(repository / "config" / "spanish_mackerel.yaml")
    (model,) = (one.model for one in loaded.scenarios if one.name == name)
    # MSY rests on no data, so any catch will do.
    points = model.reference_points.model_copy(update={"catch_rate": None})
    no_data = {"indices": {}, "age_compositions": {}, "length_compositions": {}}
    model = model.model_copy(update=no_data | {"reference_points": points})
    catch = pd.DataFrame({"year": np.arange(2000, 2003), "catch": 1.0})
    sources = {"catch": [made_series(model.fleets["troll"].catch, "catch", catch)]}
    assert stocks.named_at(build_model(model, sources, Notes("test")))["msy"] == pytest.approx(
        msy, abs=0.5
    )
