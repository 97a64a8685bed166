"""Values from Taylor (1999), and from an independent implementation of that report."""

import numpy as np
import pytest

from stockflow.advice.quantities import maximum_constant_yield
from stockflow.diagnostics.fits import fit_tables
from stockflow.diagnostics.refitting import holding
from stockflow.inference.fitting import find_mode
from stockflow.jobs.fits import fit_model
from stockflow.model.building.parameters import R0
from stockflow.settings.runs import Sampling
from tests import stocks

# Table 19. The report's R0 is that of each sex.
R0S = {"declivis": 2 * np.exp(16.2670), "novaezelandiae": 2 * np.exp(16.9054)}
B0S = {"declivis": 67_933, "novaezelandiae": 57_463}
# Table 20: each sex's unfished cohort weights (kg), at ages 1 to 27.
COHORTS = {
    "declivis": """575045 1544841 2458919 3081140 3378655 3411520 3262695 3006463 2698782 2377518
        2066084 1777522 1517953 1289151 1090332 919331 773354 649423 544637 456306 382016 319642
        267338 223520 186840 156150 130483""",
    "novaezelandiae": """1119332 2454059 3550587 4199451 4426829 4343037 4063927 3681990 3261602
        2843347 2450401 2094253 1779045 1504584 1268326 1066604 895381 750664 628730 526227 440203
        368098 307715 257182 214914 179571 150028""",
}


@pytest.fixture(scope="module")
def models(repository):
    return stocks.models_of(repository / "config" / "jack_mackerel.yaml")


def held(models, species, r0=None):
    return holding(models[f"{species}+sum_of_squares"], R0, r0 or R0S[species])


@pytest.mark.parametrize("species", R0S)
def test_cohort_weights_and_unfished_biomass(models, species):
    model = held(models, species)
    mode = find_mode(model, 1, np.random.default_rng(0))
    biology = fit_tables(model, mode, stocks.outcomes_at(model, np.zeros((1, 0))))["biology"]
    published = np.array(COHORTS[species].split(), dtype=float)
    # The table rounds down from age 20 on.
    np.testing.assert_allclose(biology["unfished_biomass"] * 1000 / 2, published, atol=1)
    # The report prints log R0 to four decimals.
    assert stocks.named_at(model)["exploitable_biomass0"] == pytest.approx(B0S[species], rel=5e-5)


@pytest.mark.parametrize(("species", "f_tenth"), [("declivis", 0.228), ("novaezelandiae", 0.329)])
def test_f_tenth_mcy_and_cay(models, species, f_tenth):
    model = held(models, species)
    found = stocks.named_at(model)
    assert found["fishing_mortality_f01"] == pytest.approx(f_tenth, abs=5e-4)
    assert found["mcy"] == pytest.approx(0.25 * f_tenth * B0S[species], rel=2.2e-3)
    rate = f_tenth / (f_tenth + 0.18) * (1 - np.exp(-f_tenth - 0.18))
    assert found["cay"] == pytest.approx(
        rate * found["exploitable_biomass_by_year"][-1], rel=2.2e-3
    )


def test_mcy_from_the_published_inputs():
    found = maximum_constant_yield(np.array([0.7149, 0.8999]), np.array(list(B0S.values())))
    np.testing.assert_allclose(found, [12_141, 12_928], atol=0.5)


def test_the_published_stock_cannot_give_its_catch(models):
    assert stocks.named_at(held(models, "declivis"))["catch_shortfall"] > 0.1


@pytest.mark.parametrize(("tonnes", "squares"), [(1e5, 28.7), (1e12, 29.1)])
def test_the_sum_of_squares_is_almost_flat(models, tonnes, squares):
    model = held(models, "declivis", R0S["declivis"] * tonnes / B0S["declivis"])
    assert stocks.named_at(model)["sum_of_squares"] == pytest.approx(squares, abs=0.05)


def test_the_other_species_fits_better_the_smaller_it_is(models):
    scales = (1, 1.2, 2, 10, 1000)
    found = [
        stocks.named_at(held(models, "novaezelandiae", R0S["novaezelandiae"] * x)) for x in scales
    ]
    assert (np.diff([one["sum_of_squares"] for one in found]) > 0).all()


@pytest.mark.parametrize("species", R0S)
def test_a_fit_says_that_the_data_do_not_determine_stock_size(models, species):
    result = fit_model(models[f"{species}+sum_of_squares"], Sampling(), np.random.default_rng(0))
    assert "the data do not determine stock size" in result.summary["warnings"]


def test_a_stock_that_its_data_determine_gets_no_such_warning():
    model = stocks.build({"recruitment": {"r0": stocks.R0_PRIOR}}, stocks.data(noise=0.05))
    result = fit_model(model, Sampling(), np.random.default_rng(0))
    assert result.tables["diagnostics"].set_index("check").loc["stock_size", "passed"]
