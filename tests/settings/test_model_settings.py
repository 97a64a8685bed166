import pytest
from pydantic import ValidationError

from stockflow.settings.model import Model
from tests import stocks

AGED = {"series": "net", "fleet": "net"}
BINS = {"first": 20, "last": 60, "width": 5}
GROWTH = {"asymptotic_length": 70, "rate": 0.4}
ByLength = {"net": {"form": "length_logistic", "length_50": 30, "width": 5}}
EFFORT = {"effort": "line", "selectivity": "net", "catchability": 0.1}
HEAVIER = {"column": "heavier"}


def validated(patch):
    return Model.model_validate(stocks.changed(stocks.SETTINGS, patch))


@pytest.mark.parametrize(
    ("patch", "message"),
    [
        ({"selectivity": ByLength, "growth": GROWTH}, "with length_sd or length_cv"),
        ({"selectivity": {"net": {"minimum_legal_size": 30}}}, "with length_sd or length_cv"),
        ({"length_compositions": {"net": AGED | {"bins": BINS}}}, "with length_sd or length_cv"),
        ({"length_compositions": {"net": AGED | {"bins": BINS | {"last": 62}}}}, "whole number"),
        ({"growth": GROWTH | {"length_sd": 3, "length_cv": 0.1}}, "not both"),
        ({"fecundity": {"polynomial": [0, 1]}}, "needs model.growth"),
        ({"age_compositions": {"net": AGED | {"sex": "male"}}}, "Add model.males"),
        ({"age_compositions": {"net": AGED | {"theta": 1}}}, "needs likelihood: dirichlet"),
        ({"age_compositions": {"net": AGED | {"francis_weighting": True}}}, "likelihood: multi"),
        (
            {"age_compositions": {"net": AGED | {"likelihood": "dirichlet_multinomial"}}},
            "Add theta",
        ),
        ({"age_compositions": {"net": AGED | {"ageing_error": {"sd": 1, "cv": 1}}}}, "Give one of"),
        ({"males": {"weight": HEAVIER}, "mid_year_weight": HEAVIER}, "their mid_year_weight too"),
        ({"males": {"mid_year_weight": HEAVIER}}, "Give the females' too"),
        ({"catch_method": "baranov", "indices": {"survey": {"timing": "before_catch"}}}, "no such"),
        ({"catch_method": "start_of_year", "fleets": {"line": EFFORT}}, "Effort lasts all year"),
        ({"initial_state": {"fishing_mortality": 0.1, "fleet": "nett"}}, 'Did you mean "net"'),
        ({"indices": {"survey": {"likelihood": "robust", "sigma": {"min": 0.1}}}}, "Give a number"),
        ({"indices": {"survey": {"catchability": "mean"}}}, "'geometric_mean' or 'median'"),
        ({"recruitment": {"steepness": 1.3}}, "at most 1"),
        ({"recruitment": {"deviations": {"sd": {"min": 0.1}, "bias_correction": True}}}, "a prior"),
        ({"reference_points": {"fleet_mix": {"net": 0}}}, "No fleet fishes"),
        ({"reference_points": {"catch_rate": {"index": "cpue", "catch_unit": "t"}}}, "no index"),
    ],
)
def test_settings_that_do_not_fit_together_say_why(patch, message):
    with pytest.raises(ValidationError, match=message):
        validated(patch)


def test_rickers_steepness_may_pass_1():
    assert (
        validated({"recruitment": {"curve": "ricker", "steepness": 1.3}}).recruitment.steepness
        == 1.3
    )


def test_a_level_may_put_mortality_at_age_in_place_of_a_prior():
    base = stocks.changed(stocks.SETTINGS, {"natural_mortality": stocks.R0_PRIOR})
    assert stocks.changed(base, {"natural_mortality": HEAVIER})["natural_mortality"] == HEAVIER
