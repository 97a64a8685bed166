import numpy as np
import pandas as pd
import pytest

from stockflow.data.observers.estimation import Trip, bootstrap_error, tow_cv, uncertainty
from stockflow.data.observers.periods import Periods
from stockflow.data.observers.proportions import filled, species_proportions
from stockflow.settings.proportions import SpeciesProportions
from stockflow.settings.sources import FishingYear
from stockflow.simulate.observers import mixed_tows, observe
from stockflow.tables.notes import Notes
from tests.data.observers.cases import written

TRUTH = {"a": 0.55, "b": 0.3, "c": 0.15}


def trip(catch, proportions):
    return Trip(catch, np.ones(len(proportions)), np.array(proportions)[:, None])


def test_the_cv_of_tows_is_corrected_for_the_catch_examined():
    # Mean 0.4, deviation 0.2, and 3 t examined of 4 t, so the correction is a half.
    expected = 0.2 / 3**0.5 / 0.4 * 0.5
    assert tow_cv([trip(3, [0.2, 0.4, 0.6])], 4.0) == pytest.approx([expected])


@pytest.mark.parametrize("observed", [0.0, 0.5, 1.0])
def test_the_bootstrap_gives_the_textbook_variance_of_two_stages(observed):
    tows = np.array([[0.1, 0.5, 0.3], [0.2, 0.8, 0.5], [0.9, 0.3, 0.6], [0.2, 0.4, 0.6]])
    between, within = tows.mean(axis=1).var(ddof=1) / 4, tows.var(axis=1, ddof=1).mean() / 12
    fishery = 40 / observed if observed else np.inf
    trips = [trip(10, row) for row in tows]
    error = bootstrap_error(trips, fishery, 100_000, np.random.default_rng(1))
    assert error**2 == pytest.approx([(1 - observed) * between + observed * within], rel=0.02)


def test_trips_of_one_sampled_tow_keep_their_error_when_all_are_observed():
    trips = [trip(10, [value]) for value in (0.2, 0.4, 0.6)]
    error = bootstrap_error(trips, 30.0, 100_000, np.random.default_rng(1))
    assert error == pytest.approx([0.2 / 3**0.5], rel=0.01)


def test_the_interval_is_students_on_the_logit_scale_and_pure_samples_have_none():
    found = uncertainty(pd.Series([0.5, 0, 1]), pd.Series([0.05, 0, 0]), pd.Series([4, 4, 4]))
    upper = 1 / (1 + np.exp(-2.776445 * 0.05 / 0.25))
    assert found.iloc[0].tolist() == pytest.approx([0.1, 1 - upper, upper])
    assert found.iloc[1:].isna().all(axis=None)


def test_gaps_are_filled_as_in_the_jack_mackerel_report():
    # Taylor (1999), Table 11: the third quarter of 1990.
    quarters, _ = filled(pd.DataFrame([[0.11, 0, 0.89], [0.67, 0, 0.33]], [2, 4]), pd.Index([]))
    assert quarters.loc[3].tolist() == pytest.approx([0.39, 0, 0.61])
    # Table 15: three years share one mean, and the earliest value is carried back.
    years, basis = filled(
        pd.DataFrame([[0.44, 0.56], [0.68, 0.32]], [1982, 1986]), pd.Index([1981])
    )
    assert years[0].tolist() == pytest.approx([0.44, 0.44, 0.56, 0.56, 0.56, 0.68])
    assert basis.dropna().tolist() == ["extended", *["interpolated"] * 3]


@pytest.mark.parametrize(("trips", "observed"), [(40, 4), (20, 10)])
def test_intervals_cover_the_true_proportions_and_catches(tmp_path, trips, observed):
    random, periods = np.random.default_rng(1), Periods("quarter", FishingYear())
    quarters = pd.date_range("1901-01-01", periods=320, freq="QS")
    tows = mixed_tows(quarters.repeat(trips), TRUTH, random)
    by_period = tows.groupby(periods.of_dates(tows["date"]))
    rows = observe(tows, list(TRUTH), observed, random)
    samples = written(tmp_path, "samples.csv", rows)
    samples |= {"file": [str(tmp_path / "samples.csv")], "catch_unit": "t"}
    shares = {name: [name] for name in TRUTH}
    setting = SpeciesProportions(
        species=list(TRUTH),
        period="quarter",
        samples=samples | {"bootstrap_samples": 200},
        logbook="log",
        shares=shares,
    )
    mixed = by_period["catch"].sum()
    tables = species_proportions("mix", setting, periods, mixed, 1, Notes("test"))

    found = tables["species_proportions"]
    truth = by_period[list(TRUTH)].sum().div(mixed, axis=0).to_numpy().T.ravel()
    covered = ((found["lower"] < truth) & (truth < found["upper"])).mean()
    yearly = tables["species_catch"]
    caught = tows.groupby(tows["date"].dt.year)[list(TRUTH)].sum().to_numpy().T.ravel()
    years_covered = ((yearly["lower"] < caught) & (caught < yearly["upper"])).mean()
    naive = (abs(found["proportion"] - truth) < 1.96 * found["tow_cv"] * found["proportion"]).mean()
    print(f"quarters {covered:.3f}, years {years_covered:.3f}, by the CV of tows {naive:.3f}")
    # About three standard errors of a rate from 320 quarters, and from 80 years.
    assert covered == pytest.approx(0.95, abs=0.03)
    assert years_covered == pytest.approx(0.95, abs=0.05)
    assert naive < covered
    estimated = yearly.groupby("series")["catch"].sum() / mixed.sum()
    assert estimated.tolist() == pytest.approx(tows[list(TRUTH)].sum() / mixed.sum(), abs=0.01)
