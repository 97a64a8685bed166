import numpy as np
import pandas as pd
import pytest

from stockflow.data.samples.gonads import season_in_words
from stockflow.errors import InputError
from stockflow.jobs.samples import find_spawning_season
from stockflow.runner import job_settings
from tests.settings_jobs import notes_of, plan_of, records, results_of

SUMMER = np.array([1.5, 1.3, 0.8, *[0.5] * 7, 0.9, 1.4])


def sampled(roots, fish=3000):
    """Roots of gonad weight by month, where winter's fish are heavier and mostly of a fat year."""
    random = np.random.default_rng(4)
    month = random.integers(1, 13, fish)
    winter = (month >= 5) & (month <= 9)
    fat = random.random(fish) < np.where(winter, 0.8, 0.2)
    weight = random.normal(40 + 20 * winter, 5)
    root = roots[month - 1] + 0.4 * fat + 0.02 * weight + random.normal(0, 0.25, fish)
    dates = pd.to_datetime({"year": 2000 + fat, "month": month, "day": 15})
    return pd.DataFrame({"date": dates, "weight": weight, "gonad_weight": root**2})


@pytest.fixture
def analyse(tmp_path):
    def analyse(rows, **settings):
        plan = plan_of(tmp_path, {"gonads": records(tmp_path, "gonads.csv", rows) | settings})
        return results_of(find_spawning_season, job_settings.for_gonad(plan))

    return analyse


def test_the_index_is_free_of_fish_weight_and_year_and_its_season_crosses_the_new_year(analyse):
    fish = sampled(SUMMER)
    tables, weight = analyse(fish), fish["weight"].mean()
    truth = 100 * ((SUMMER + 0.2 + 0.02 * weight) ** 2 + 0.25**2) / weight
    index = tables["gonad_index"]
    assert ((index["value"] - truth).abs() < 0.75 * (index["upper"] - index["lower"])).all()
    assert (index["value"] / truth).mean() == pytest.approx(1, abs=0.01)
    season = tables["gonad_season"].iloc[0]
    assert (season["season"], season["peak_month"]) == ("December to February", 1)
    wider = analyse(fish, season_above=0.15)["gonad_season"]
    assert wider["season"].tolist() == ["November to March"]


def test_months_that_do_not_differ_have_no_season_and_an_unsampled_one_is_named(analyse):
    tables = analyse(sampled(np.ones(12), 600).loc[lambda fish: fish["date"].dt.month != 3])
    assert tables["gonad_season"]["season"].tolist() == ["none"]
    assert "March had no fish" in notes_of(tables)


def test_years_that_share_no_month_are_refused(analyse):
    fish = sampled(SUMMER, 600)
    with pytest.raises(InputError, match="share too few months"):
        analyse(fish[(fish["date"].dt.year == 2000) == (fish["date"].dt.month < 7)])


def test_gonads_in_grams_of_fish_in_kilograms_are_refused(analyse):
    with pytest.raises(InputError, match="one unit"):
        analyse("date,weight,gonad_weight\n2000-01-15,0.04,1.2\n")


def test_two_seasons_are_both_named():
    assert season_in_words({4, 9, 10}) == "April, September to October"
