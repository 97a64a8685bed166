import pytest

from scripts.calibrate import ranks, summary


@pytest.mark.slow
def test_posteriors_of_stocks_drawn_from_the_priors_are_calibrated():
    table = ranks(20, seed=0)
    found = summary(table)
    assert (table["status"] == "ok").all()
    assert found["passed"].all()
    assert (found["posterior_log_sd"] < 0.7 * found["prior_log_sd"]).all()


def test_errors_far_larger_than_stated_are_not_calibrated():
    assert not summary(ranks(5, seed=0, cv=1.0, fish=4))["passed"].all()
