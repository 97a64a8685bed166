import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.simulate.large_logbook import DEPTH_SLOPE, YEAR_EFFECTS, large_logbook
from stockflow.tables.files import BATCH_ROWS
from tests.data.logbooks.cases import small_case


def test_the_generator_is_seeded_and_has_the_effects_that_it_states():
    records = large_logbook(100_000)
    pd.testing.assert_frame_equal(records, large_logbook(100_000))
    assert records[["vessel", "area"]].nunique().tolist() == [5000, 8]
    log_catch = np.log(records["catch"])
    # Each limit is about four standard errors.
    slope = np.polyfit(np.log(records["depth"]), log_catch, 1)[0]
    assert slope == pytest.approx(DEPTH_SLOPE, abs=0.02)
    years = log_catch.groupby(records["date"].dt.year).mean() - log_catch.mean()
    np.testing.assert_allclose(years, YEAR_EFFECTS - YEAR_EFFECTS.mean(), atol=0.05)


def test_a_file_of_several_batches_keeps_its_values_and_row_numbers(tmp_path):
    rows = large_logbook(2 * BATCH_ROWS + 1)
    records = small_case(tmp_path, rows).records
    pd.testing.assert_frame_equal(records[list(rows)], rows, check_dtype=False)
    with pytest.raises(InputError, match=f'row {len(rows) + 3}, column "catch"'):
        small_case(tmp_path, rows.to_csv(index=False) + "\n2000-01-01,v1,a,1,1,12kg\n")
