"""The fits are the maxima of their likelihoods, as other software finds them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, special, stats

from tests.data.catch_curves.cases import (
    MODEL_2,
    MODEL_3,
    SIZES,
    YEARS,
    estimate,
    sample,
    survival_of,
)


def test_model_3_is_a_poisson_regression_with_an_effect_for_each_year_and_length(tmp_path):
    otoliths = sample(1, fish=400, aged=10)[1]
    counts = pd.crosstab([otoliths["year"], otoliths["length"]], otoliths["age"])
    cells = counts.stack().reset_index(name="fish")
    year, age = cells["year"], cells["age"]
    effect = (year - age + 2).astype(str).where(age >= 2, "young" + (year * 10 + age).astype(str))
    design = pd.get_dummies(effect).drop(columns="2001")
    design = design.join(pd.get_dummies(year * 100 + cells["length"]).rename(columns=str))
    offset = stats.norm.logpdf(cells["length"], SIZES.means[age], SIZES.variance**0.5)
    peer = sm.GLM(cells["fish"], design.astype(float), sm.families.Poisson(), offset=offset).fit()
    cohorts = peer.params.reindex(YEARS.astype(str), fill_value=0).to_numpy()
    tables = estimate(tmp_path, None, otoliths, {"three": MODEL_3})
    assert survival_of(tables, "three") == pytest.approx(np.exp(-np.diff(cohorts)), rel=1e-3)


def test_model_2_is_the_maximum_of_a_likelihood_written_fish_by_fish(tmp_path):
    lengths, otoliths = (rows.query("year <= 2003") for rows in sample(2, fish=300, aged=6))
    otoliths["age"] = otoliths["age"].mask(otoliths["year"] == 2003)
    otoliths["otolith_weight"] = otoliths["otolith_weight"].mask(otoliths.index % 7 == 0)
    otoliths = otoliths.dropna(subset=["age", "otolith_weight"], how="all")
    taken = otoliths.groupby(["year", "length"]).size()
    rest = lengths.groupby(["year", "length"])["count"].sum().sub(taken, fill_value=0)
    fish = pd.concat([otoliths.assign(count=1), rest.reset_index(name="count")])
    logs = np.log(fish[["length", "otolith_weight"]].dropna().to_numpy())
    size = 10 * fish["otolith_weight"].to_numpy()[:, None] ** (1 / np.polyfit(*logs.T, 1)[0])
    size *= 16 / np.nanmean(size)
    length, year = fish["length"].to_numpy()[:, None], fish["year"].to_numpy() - 2001
    ages, count = np.arange(7), fish["count"].to_numpy()
    possible = fish["age"].isna().to_numpy()[:, None] | (fish["age"].to_numpy()[:, None] == ages)

    def cost(values):
        young, survival, curves, (sd, other_sd, rho) = np.split(values, [6, 12, 18])
        cohorts = np.append(0, -np.cumsum(survival))
        old = special.log_softmax(cohorts[np.arange(3)[:, None] + 6 - ages[2:]], axis=1)
        shares = special.log_softmax(np.hstack([young.reshape(3, 2), old]), axis=1)
        means = [a * (1 - np.exp(-k * (ages + 0.5 - t))) for a, k, t in curves.reshape(2, 3)]
        x, y = (length - means[0]) / sd, (size - means[1]) / other_sd
        pair = -(x**2 - 2 * rho * x * y + y**2) / (2 - 2 * rho**2)
        pair -= np.log(sd * other_sd * np.sqrt(1 - rho**2))
        density = np.where(np.isnan(size), -(x**2) / 2 - np.log(sd), pair)
        return -count @ special.logsumexp(shares[year] + density, axis=1, b=possible)

    start = [*[-1, 0] * 3, *[-0.7] * 6, 21, 0.3, -2.5, 25, 0.2, -3, 1.3, 1, 0.8]
    bounds = [(-9, 9)] * 12 + [(15, 90), (0.01, 1), (-9, 0)] * 2 + [(0.5, 3), (0.5, 3), (0, 0.95)]
    peer = optimize.minimize(cost, start, method="SLSQP", bounds=bounds, tol=1e-10).x
    tables = estimate(tmp_path, lengths, otoliths, {"two": MODEL_2})
    assert survival_of(tables, "two") == pytest.approx(np.exp(peer[10:12]), rel=2e-3)
    growth = tables["survival_models"].iloc[0]["asymptotic_length":"variance"].tolist()
    assert growth == pytest.approx([*peer[12:15], peer[18] ** 2], rel=2e-3)


def test_with_every_fish_aged_model_2_is_the_ratio_of_cohorts_by_hand(tmp_path):
    counts = {(2001, 1): 50, (2001, 2): 40, (2001, 3): 10, (2002, 1): 9, (2002, 2): 50}
    counts[2002, 3] = 30
    fish = pd.DataFrame(
        [key for key, n in counts.items() for _ in range(n)], columns=["year", "age"]
    )
    fish["length"] = 10 + 3 * np.sqrt(fish["age"]).round(1) + fish.index % 3
    tables = estimate(tmp_path, fish[["year", "length"]], fish, {"two": MODEL_2})
    for column in ("value", "cohort_ratio"):
        assert survival_of(tables, "two", column) == pytest.approx([30 / 50], rel=1e-4)
