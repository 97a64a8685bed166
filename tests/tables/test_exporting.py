import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from stockflow.errors import InputError
from stockflow.tables.exporting import to_arviz
from stockflow.tables.posteriors import write_posterior


def test_a_posterior_of_format_1_opens_in_arviz_chain_by_chain(tmp_path):
    stats = pytest.importorskip("arviz_stats")
    values = np.random.default_rng(1).normal(size=(4, 200)).astype(np.float32)
    apart = values + np.arange(4, dtype=np.float32)[:, None]
    chain, draw = np.indices(values.shape, dtype=np.int32).reshape(2, -1)
    columns = {"chain": chain, "draw": draw, "r0": values.ravel(), "q_a/b": apart.ravel()}
    table = pa.table(columns, metadata={b"stockflow_posterior_format": "1"})
    pq.write_table(table, tmp_path / "old.parquet")

    opened = to_arviz(tmp_path / "old.parquet")
    assert opened.posterior["r0"].dims == ("chain", "draw")
    np.testing.assert_array_equal(opened.posterior["r0"], values)
    rhat = stats.summary(opened, round_to="none")["r_hat"]
    assert rhat["r0"] < 1.02 < 1.3 < rhat["q_a%2Fb"]


def test_a_scenario_with_no_draws_says_where_to_look(tmp_path):
    write_posterior(tmp_path / "failed.parquet", {}, 4)
    with pytest.raises(InputError, match=r"there are no draws\. tables/scenarios\.csv says why"):
        to_arviz(tmp_path / "failed.parquet")
