import pytest

from tests.data.logbooks.cases import small_case


@pytest.fixture
def standardise(tmp_path):
    """The result tables of an index of these rows."""

    def standardise(rows, formula, family="gaussian", logbook=None, **setting):
        index = {"logbook": "log", "formula": formula, "family": family} | setting
        sections = {"catch_rates": {"index": index}}
        return small_case(tmp_path, rows, sections, **logbook or {}).index("index")

    return standardise
