import numpy as np
import pandas as pd
import pytest

from stockflow.data.catch_curves.bootstrap import redraw_fish, redraw_samples
from tests.data.catch_curves.cases import (
    GROWTH,
    MODEL_2,
    MODEL_3,
    TRUTH,
    YEARS,
    bias,
    estimate,
    sample,
    survival_of,
)
from tests.settings_jobs import notes_of

BOTH = {"two": MODEL_2, "three": MODEL_3}
# So many fish that a year's estimate has a standard error of about 3 %.
LARGE = {"fish": 20_000, "aged": 300}


def test_both_models_recover_survival_and_growth_from_random_lengths(tmp_path):
    borrowed = MODEL_3 | {"growth": None, "growth_from": "two"}
    tables = estimate(tmp_path, *sample(1, **LARGE), BOTH | {"borrowed": borrowed})
    for name in ("two", "three", "borrowed"):
        assert survival_of(tables, name) == pytest.approx(TRUTH, rel=0.1)
        assert abs(bias(survival_of(tables, name))) < 0.02
    growth = tables["survival_models"].iloc[0][list(GROWTH)].to_dict()
    assert growth == pytest.approx(GROWTH, rel=0.05)
    assert tables["notes"].empty


def test_only_model_3_recovers_survival_where_long_fish_are_favoured(tmp_path):
    lengths, otoliths = sample(2, **LARGE, preference=0.3)
    tables = estimate(tmp_path, lengths, otoliths, BOTH)
    assert survival_of(tables, "three") == pytest.approx(TRUTH, rel=0.1)
    assert abs(bias(survival_of(tables, "three"))) < 0.02
    counted = pd.crosstab(otoliths["year"], otoliths["age"]).to_numpy()
    naive = counted[1:, 3] / counted[1:, 2]
    assert min(bias(survival_of(tables, "two")), bias(naive)) > 0.2
    print("Bias:", {name: bias(survival_of(tables, name)) for name in BOTH}, bias(naive))


def test_otolith_weights_give_survival_in_a_year_with_no_ages(tmp_path):
    lengths, otoliths = sample(3, **LARGE)
    otoliths["age"] = otoliths["age"].mask(otoliths["year"] == YEARS[-1])
    tables = estimate(tmp_path, lengths, otoliths, BOTH)
    assert survival_of(tables, "two") == pytest.approx(TRUTH, rel=0.12)
    assert survival_of(tables, "three").size == TRUTH.size - 1


def test_area_weights_undo_the_oversampling_of_an_area_of_long_fish(tmp_path):
    lengths, otoliths = sample(4, **LARGE)
    # Two areas of one size, which hold the long and the short halves of each year's fish.
    lengths = lengths.loc[lengths.index.repeat(lengths["count"]), ["year", "length"]]
    is_long = lengths.groupby("year")["length"].rank(method="first", pct=True) > 0.5
    lengths = lengths.assign(area=np.where(is_long, "deep", "shallow"))
    lengths = lengths.value_counts().reset_index()
    lengths["count"] *= np.where(lengths["area"] == "deep", 5, 1)
    models = {"plain": MODEL_2, "weighted": MODEL_2 | {"weighting": "area"}}
    areas = {"area_weights": {"deep": 1, "shallow": 1}}
    tables = estimate(tmp_path, lengths, otoliths, models, areas)
    assert abs(bias(survival_of(tables, "weighted"))) < 0.02
    assert abs(bias(survival_of(tables, "plain"))) > 0.04


def test_growth_that_does_not_suit_the_fish_is_warned_of(tmp_path):
    wrong = MODEL_3 | {"growth": GROWTH | {"variance": 3.4}}
    tables = estimate(tmp_path, None, sample(5)[1], {"right": MODEL_3, "wrong": wrong})
    assert "models.wrong: age rises" in notes_of(tables)
    assert "models.right" not in notes_of(tables)


@pytest.mark.slow
def test_bootstrap_intervals_are_as_wide_as_the_errors(tmp_path):
    models = {name: model | {"bootstrap_samples": 100} for name, model in BOTH.items()}
    errors = []
    for seed in range(6):
        fish = sample(seed, fish=1200, aged=15, boxes=12)
        table = estimate(tmp_path, *fish, models)["survival"]
        errors.append(np.log(table["value"] / np.tile(TRUTH, 2)) / table["cv"])
    # 42 errors a model, whose root mean square has a standard error of over 0.11.
    for own in np.hsplit(np.array(errors), 2):
        assert np.sqrt((own**2).mean()) == pytest.approx(1, abs=0.3)


def test_a_bootstrap_depends_on_the_seed_and_not_on_the_other_models(tmp_path):
    otoliths, model = sample(6)[1], MODEL_3 | {"bootstrap_samples": 500}
    alone, second, reseeded = (
        estimate(tmp_path, None, otoliths, models, seed=seed, resample="fish")
        for models, seed in (({"a": model}, 1), ({"b": model, "a": model}, 1), ({"a": model}, 2))
    )
    assert alone["survival_models"]["bootstrap_samples"].tolist() == [500]
    assert (survival_of(alone, "a", "upper") == survival_of(second, "a", "upper")).all()
    assert (survival_of(alone, "a", "upper") != survival_of(reseeded, "a", "upper")).all()


def test_redrawn_totals_have_the_variance_of_sampling_theory():
    rows = pd.DataFrame({"year": [1, 1, 1, 2], "sample": [1, 2, 3, 1], "count": [10, 20, 60, 5]})
    random = np.random.default_rng(7)
    first, second = redraw_samples([rows, rows[::-1]], 20_000, random)
    assert (first == second[:, ::-1]).all()
    assert first[:, :3].sum(axis=1).var() == pytest.approx(3 * np.var([10, 20, 60], ddof=1), 0.05)
    fish = redraw_fish(rows, 20_000, random)
    assert fish.var(axis=0) == pytest.approx([80 / 9, 140 / 9, 20, 0], rel=0.05)
