"""Fits by R's lm, glm, lmer and glmer, stored beside the reference data."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from stockflow.regression.fitting import fit_formula

FAMILIES = {"glm_quasipoisson": "quasipoisson", "glm_binomial": "binomial"}
FAMILIES["glmer_binomial_Laplace"] = "binomial"
FACTORS = ["year", "month", "vessel", "Year", "Month", "Vessel", "Zone"]


@pytest.fixture(scope="module")
def tables(shared):
    tows = pd.read_csv(shared / "data/trawl_logbook/tows.csv", parse_dates=["date"])
    tows = tows.dropna(subset=["fdep", "eff"])
    tows = tows.assign(
        year=tows["date"].dt.year,
        month=tows["date"].dt.month,
        area=np.select([tows["Y"] < 50.5, tows["Y"] < 52], ["A_south", "B_central"], "C_north"),
        vessel=tows["cfv"],
        ld=np.log(tows["fdep"] / 200),
        hours=tows["eff"] / 60,
        pos=tows["POP"] > 0,
    )
    shots = pd.read_csv(shared / "data/simulated_shots/shots.csv")
    return {"trawl_logbook": tows, "simulated_shots": shots.query("catch_kg > 0 and Effort > 0")}


@pytest.mark.parametrize(
    ("data", "name"),
    [
        ("trawl_logbook", "lognormal_lmm"),
        ("trawl_logbook", "lognormal_lmm_ML"),
        ("trawl_logbook", "binomial_glmm"),
        ("trawl_logbook", "lognormal_lm"),
        ("trawl_logbook", "quasipoisson"),
        ("trawl_logbook", "quasipoisson_100_500m"),
        ("trawl_logbook", "binomial"),
        ("simulated_shots", "lognormal_lmm"),
        ("simulated_shots", "lognormal_lm"),
        ("simulated_shots", "quasipoisson"),
    ],
)
def test_coefficients_errors_and_variances_agree_with_r(shared, tables, data, name):
    peer = json.loads((shared / "data" / data / "reference.json").read_text())["models"][name]
    table = tables[data] if peer["rows"] == "all kept" else tables[data].query(peer["rows"])
    assert len(table) == peer["n"]
    family, restricted = FAMILIES.get(peer["fit"], "gaussian"), peer["fit"] != "lmer_ML"
    model = fit_formula(peer["formula"], family, table, "a", FACTORS, restricted=restricted)
    terms = [re.sub(r"\[T\.|[\] ()]", "", term).replace("**", "^") for term in model.design.names]
    expected = pd.DataFrame(peer["coefficients"])
    names = expected["term"].str.replace(r"[()]|(?<=month)0", "", regex=True)
    expected = expected.set_index(names).loc[terms]
    found = model.estimates
    assert len(terms) == len(peer["coefficients"])
    assert found.coefficients == pytest.approx(expected["estimate"].to_numpy(), abs=1e-5)
    assert np.sqrt(np.diag(found.covariance)) == pytest.approx(expected["se"].to_numpy(), rel=1e-4)
    single = peer.get("dispersion", peer.get("residual_variance"))
    variances = list(peer.get("variance_components", {"Residual": single}).values())
    ours = [*found.variances, found.dispersion][: len(variances)]
    assert ours == pytest.approx(variances, rel=1e-4, abs=1e-8)
