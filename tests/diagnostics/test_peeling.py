import numpy as np
import pytest

from stockflow.diagnostics.hindcasts import hindcasts
from stockflow.diagnostics.peeling import peeled
from stockflow.diagnostics.retrospectives import fit_peels
from stockflow.inference.fitting import coordinate_names
from stockflow.jobs.fits import fit_model
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.runs import Sampling
from tests import stocks
from tests.diagnostics import faults
from tests.model.random_stocks import CHANGING, RandomStock, seeds

DEVIATIONS = "recruitment deviations"
AMOUNTS = ("catch", "number", "effort", "value", "cv", "count")


def searched(model):
    return [name for i, name in enumerate(coordinate_names(model)) if i not in model.held]


def up_to(tables, year):
    return {kind: t[~(t["year"] > year)] if "year" in t else t for kind, t in tables.items()}


def changed_after(tables, year):
    random, changed = np.random.default_rng(1), {}
    for kind, table in tables.items():
        changed[kind] = table = table.copy()
        for column in (name for name in AMOUNTS if name in table and "year" in table):
            table[column] *= np.where(table["year"] > year, random.uniform(0.5, 1.5, len(table)), 1)
    return changed


@pytest.mark.parametrize("seed", seeds(12, quick=4) + seeds(10, quick=1, first=CHANGING))
def test_a_peel_is_the_model_that_would_have_been_built_in_its_year(seed):
    stock = RandomStock(seed)
    year = (2007 if stock.changes else 2005, int(stock.years[-2]))[seed % 2]
    year = min(year, int(stock.years[-2]))
    peel = peeled(stock.model, year)
    then = stocks.build(tables=up_to(stock.kept, year), settings=stock.settings)
    # A block of selectivity has innovations for the years outside it, which no data inform.
    informed = searched(peeled(then, year)) if stock.changes else coordinate_names(then)
    assert (searched(peel), peel.years) == (informed, then.years)
    names, later = coordinate_names(then), len(then.estimated_names)
    places = [peel.estimated_names.index(name) for name in names[:later]]
    places += range(len(peel.estimated_names), len(peel.estimated_names) + then.size - later)
    position, padded = stock.position[: then.size], np.zeros(peel.size)
    padded[places] = position
    ours, gradient, _ = stocks.evaluate(peel, padded)
    theirs, their_gradient, _ = stocks.evaluate(then, position)
    assert np.isfinite(ours)
    assert ours == pytest.approx(theirs, rel=1e-12)
    np.testing.assert_allclose(gradient[places], their_gradient, rtol=1e-9, atol=1e-9)


def test_a_peel_drops_a_block_and_a_series_that_begin_later():
    late = {"form": "logistic", "age_50": {"prior": "uniform", "low": 1, "high": 5}, "width": 1}
    own_q = {"catchability": {"prior": "log_uniform", "low": 1e-4, "high": 1}}
    patch = stocks.changed(
        faults.MODEL,
        {"selectivity": {"net": {"blocks": {2008: late}}}, "indices": {"catch_rate": own_q}},
    )
    tables = faults.clean()
    index = tables["index"]
    tables["index"] = index[(index["series"] == "survey") | (index["year"] >= 2008)]
    full = stocks.build(patch, tables)
    assert searched(peeled(full, 2008))[:4] == ["r0", "age_50_net_2008", "q_catch_rate", DEVIATIONS]
    peel = peeled(full, 2007)
    assert (searched(peel)[:2], peel.fitted_sources) == (["r0", DEVIATIONS], ["survey", "ages_net"])
    plain = stocks.changed(faults.MODEL, {"indices": {"catch_rate": None}})
    then = stocks.build(plain, up_to(tables, 2007))
    assert stocks.evaluate(peel)[0] == pytest.approx(stocks.evaluate(then)[0], rel=1e-12)


@pytest.mark.parametrize("seed", [*range(20, 25), *seeds(2, quick=0, first=CHANGING + 20)])
def test_changing_the_peeled_years_of_any_model_moves_no_peel(seed):
    stock = RandomStock(seed)
    other = stocks.build(tables=changed_after(stock.kept, stock.years[-2]), settings=stock.settings)
    assert stocks.evaluate(other)[0] != stocks.evaluate(stock.model)[0]
    with np.errstate(all="ignore"):
        (ours,), (theirs,) = (fit_peels(model, 1, 1) for model in (stock.model, other))
    np.testing.assert_array_equal(ours.fit.position, theirs.fit.position)
    np.testing.assert_equal(ours.paths, theirs.paths)


def test_later_data_reach_no_peel_through_weights_sigmas_catchabilities_or_starts():
    patch = {
        "age_compositions": {"net": {"francis_weighting": True}},
        "indices": {"catch_rate": {"sigma": {"min": 0.01, "divisor": "n-1"}}},
    }
    tables = faults.clean()
    # Overstated, so that Francis weighting has work to do.
    tables["ages"]["count"] *= 5
    results = [
        fit_model(
            stocks.build(stocks.changed(faults.MODEL, patch), own),
            Sampling(draws=100, max_draws=100),
            np.random.default_rng(seed),
            Diagnostics(peels=3),
        ).tables["retrospectives"]
        for seed, own in enumerate((tables, changed_after(tables, 2008)))
    ]
    before, after = (dict(list(table.groupby("peel"))) for table in results)
    assert [before[peel].equals(after[peel]) for peel in range(4)] == [False, False, True, True]


def test_the_mean_that_an_index_was_scaled_by_moves_no_peel():
    """A standardised index has a mean of 1 over all its years, the later ones too."""
    tables = faults.clean()
    scaled = tables | {"index": tables["index"].assign(value=tables["index"]["value"] / 7)}
    (ours,), (theirs,) = (fit_peels(stocks.build(faults.MODEL, t), 1, 1) for t in (tables, scaled))
    np.testing.assert_allclose(ours.paths["ssb"], theirs.paths["ssb"], rtol=1e-4)


def test_a_forecast_does_not_see_the_value_that_it_forecasts():
    tables = faults.clean()
    other = tables | {key: changed_after(tables, 2009)[key] for key in ("index", "ages")}
    models = [stocks.build(faults.MODEL, own) for own in (tables, other)]
    ours, theirs = (hindcasts(model, fit_peels(model, 1, 1)) for model in models)
    assert [one.forecast for one in ours] == [one.forecast for one in theirs]
    assert ours[0].observed != theirs[0].observed
