import numpy as np
import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import small_case

ROWS = """\
date,skipper,catch
2001-06-01,Ann,1
2000-01-01,Ann,1
2000-01-01,Ann,2
2000-03-01,Bo,1
2000-03-01,,1
"""


def test_experience_counts_each_day_at_sea_once_in_order_of_time(tmp_path):
    setting = {"of": "skipper", "earlier_days": {"Bo": 364.25}}
    records = small_case(tmp_path, ROWS, experience=setting).records
    np.testing.assert_array_equal(records["days_fished"], [2, 1, 1, 365.25, np.nan])
    expected = np.log([2 / 367.25, 1 / 366.25, 1 / 366.25, 1 / 2, np.nan])
    np.testing.assert_allclose(records["experience"], expected)


def test_earlier_days_of_an_unknown_skipper_are_refused(tmp_path):
    with pytest.raises(InputError, match='no record has skipper "Anne"'):
        small_case(tmp_path, ROWS, experience={"of": "skipper", "earlier_days": {"Anne": 9}})
