"""A spotted mackerel scenario as the peers take it.

It is made from the settings and the series, and not from our model's arrays, so that the peers
check how those are built too. Whatever the peers do not model shows as a disagreement.
"""

from typing import Any

import numpy as np
import pandas as pd

from stockflow.model.building.context import Sources
from stockflow.settings.model import Model
from stockflow.tables.series import select_series

FLEETS = {"commercial": 1, "recreational": 2}
COLUMNS = {
    "catch": ["year", "catch", "number"],
    "effort": ["year", "effort"],
    "index": ["year", "value"],
    "ages": ["year", "age", "count", "sample_size"],
}


def series_used(model: Model, sources: Sources) -> dict[str, dict[str, pd.DataFrame]]:
    """The series that a scenario reads, by kind and name."""
    commercial, recreational = (model.fleets[name] for name in FLEETS)
    assert recreational.observed_catch
    names: dict[str, list[Any]] = {
        "catch": [commercial.catch, recreational.observed_catch.series],
        "effort": [recreational.effort],
        "index": [index.series for index in model.indices.values()],
        "ages": [samples.series for samples in model.age_compositions.values()],
    }
    return {
        kind: {
            name: select_series(sources[kind], name, kind, "peers")[COLUMNS[kind]]
            for name in names[kind]
        }
        for kind in names
    }


def peer_data(model: Model, sources: Sources) -> dict[str, Any]:
    """What both peers' data blocks name. Years count from 1."""
    settings, series = model.model_dump(), series_used(model, sources)
    landings, surveys = series["catch"].values()
    (effort,) = series["effort"].values()
    index = next(iter(series["index"].values()), pd.DataFrame({"year": [], "value": []}))
    before, last = landings["year"].min() - 1, landings["year"].max()
    first_deviation = settings["recruitment"]["deviations"]["first"]
    return {
        "years": last - before,
        "landings": landings["catch"],
        "effort": effort["effort"],
        "first_deviation": first_deviation - before,
        "n_deviations": last - first_deviation + 1,
        "n_index": len(index),
        "index_year": index["year"] - before,
        "log_index": np.log(index["value"]),
        "n_surveys": len(surveys),
        "survey_year": surveys["year"] - before,
        "log_survey": np.log(surveys["number"]),
        "cap_threshold": model.harvest_cap.threshold,
        "catch_sigma": model.harvest_cap.catch_sigma,
        **_biology(settings),
        **_priors(settings),
        **_samples(model, series["ages"], before),
    }


def _biology(settings: dict[str, Any]) -> dict[str, Any]:
    growth, weight, maturity = (settings[key] for key in ("growth", "weight", "maturity"))
    ages = np.arange(settings["ages"]["last"] + 1)
    length = growth["asymptotic_length"] * (1 - np.exp(-growth["rate"] * ages))
    tonnes = weight["coefficient"] * length ** weight["exponent"] / 1000
    mature = 1 / (1 + np.exp(-maturity["intercept"] - maturity["slope"] * length))
    return {
        "ages": ages.size,
        "M": settings["natural_mortality"],
        "weight": tonnes,
        "mature_weight": mature * tonnes,
    }


def _priors(settings: dict[str, Any]) -> dict[str, Any]:
    recruitment, anglers = settings["recruitment"], settings["fleets"]["recreational"]
    (curve,) = settings["selectivity"].values()
    lognormal = [recruitment["compensation_ratio"], curve["age_50"], curve["width"]]
    floors = [index["sigma"]["min"] for index in settings["indices"].values()]
    return {
        "log_r0_bounds": np.log([recruitment["r0"][end] for end in ("low", "high")]),
        "log_q_bounds": np.log([anglers["catchability"][end] for end in ("low", "high")]),
        "prior_mean": np.log([prior["median"] - prior["shift"] for prior in lognormal]),
        "prior_sd": [prior["log_sd"] for prior in lognormal],
        "deviation_sd_bounds": [recruitment["deviations"]["sd"][end] for end in ("min", "max")],
        "index_sd_floor": max(floors, default=0),
        "survey_sd_floor": anglers["observed_catch"]["sigma"]["min"],
    }


def _samples(model: Model, series: dict[str, pd.DataFrame], before: int) -> dict[str, Any]:
    samples = [
        (FLEETS[str(one.fleet)], rows)
        for one in model.age_compositions.values()
        for _, rows in series[one.series].groupby("year")
    ]
    return {
        "n_samples": len(samples),
        "sample_year": [rows["year"].iloc[0] - before for _, rows in samples],
        "sample_fleet": [fleet for fleet, _ in samples],
        "sample_size": [rows["sample_size"].iloc[0] for _, rows in samples],
        "sample_shares": np.concatenate(
            [rows["count"] / rows["count"].sum() for _, rows in samples]
        ),
    }
