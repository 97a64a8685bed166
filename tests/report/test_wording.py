import numpy as np
import pytest

from stockflow.report.wording import cell, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1346912.3, "1,350,000"),
        (0.69812, "0.698"),
        (0.6, "0.600"),
        (-12.345, "-12.3"),
        (8.04e-7, "8.04e-07"),
        (0.0, "0"),
        (np.nan, ""),
        (np.int64(105761), "105,761"),
        ("0.40", "0.40"),
    ],
)
def test_estimates_show_three_digits_and_counts_all(value, text):
    assert cell(value) == text


def test_a_risk_is_never_rounded_to_none_or_to_certainty():
    shown = [percent(share) for share in (0, 0.0001, 0.005, 0.126, 0.995, 1 - 1e-12)]
    assert shown == ["0 %", "<1 %", "<1 %", "13 %", ">99 %", "100 %"]
