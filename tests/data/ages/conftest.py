import pandas as pd
import pytest

from stockflow.jobs.ages import analyse_ages
from tests.data.logbooks.cases import run_job


@pytest.fixture
def analyse(tmp_path):
    """The result tables for these fish (text or a table), whose headers are our column names."""

    def analyse(fish, fishing_year=None, **settings):
        text = fish if isinstance(fish, str) else pd.DataFrame(fish).to_csv(index=False)
        (tmp_path / "fish.csv").write_text(text)
        columns = {name: name for name in text.splitlines()[0].split(",")}
        ages = {"file": [str(tmp_path / "fish.csv")], "columns": columns} | settings
        return run_job(analyse_ages, ages=ages, fishing_year=fishing_year or {})

    return analyse
