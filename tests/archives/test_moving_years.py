import pandas as pd
import pytest
from pydantic import ValidationError

from stockflow.advice.quotas.indicators import read_indicator
from stockflow.errors import InputError
from stockflow.jobs.advice import forecast_years
from stockflow.jobs.models import check_horizon
from stockflow.settings.advice import Advice
from stockflow.settings.quota import Indicator
from stockflow.settings.runs import Projections
from stockflow.tables.notes import Notes
from tests import stocks
from tests.archives.years import until


@pytest.mark.parametrize(
    ("given", "before", "after"),
    [
        ({}, (1991, 2009), (1991, 2010)),
        ({"first": 1995, "last": "last - 2"}, (1995, 2007), (1995, 2008)),
        ({"first": "last-9", "last": "last + 1"}, (2000, 2010), (2001, 2011)),
        ({"last": "2005"}, (1991, 2005), (1991, 2005)),
    ],
)
def test_deviations_follow_added_rows_unless_they_are_pinned(given, before, after):
    for year, (first, last) in ((2009, before), (2010, after)):
        notes, patch = Notes("test"), {"recruitment": {"deviations": given | {"sd": 0.2}}}
        assert stocks.build(patch, until(year), notes).deviation_years == range(first, last + 1)
        assert any("would follow the data" in row[2] for row in notes.rows) == (last == 2005)


@pytest.mark.parametrize("text", ["next", "last + x", "last * 2", "last - 1.5", "5 + last"])
def test_other_words_are_no_year(text):
    with pytest.raises(ValidationError, match="follow the data with last"):
        Projections(until=text)


def test_a_projection_must_end_after_the_catch():
    check_horizon(stocks.build(), Projections(until="last + 1"))
    with pytest.raises(InputError, match="the catch ends in 2010"):
        check_horizon(stocks.build(), Projections(until="last"))


def test_advice_follows_the_last_catch():
    assert forecast_years(Advice(until="last + 5"), 2011) == range(2012, 2017)
    assert forecast_years(Advice(target_year=[2015, "last + 20"]), 2011) == range(2012, 2032)
    with pytest.raises(InputError, match="2031 is after until, which is 2030"):
        forecast_years(Advice(until=2030, target_year="last + 20"), 2011)


def test_an_indicators_years_follow_its_series():
    rows = pd.DataFrame({"series": "a", "year": [2000, 2001, 2002, 2003], "value": [1.0, 2, 3, 5]})
    setting = Indicator(series="a", last_year="last - 1", target={"years": [2000, "last"]})
    reading = read_indicator(rows, setting, 2, "quota", Notes("test"))
    assert (reading.last_year, reading.value, reading.target) == (2002, 2.5, 3)
    twice = Indicator(series="a", target={"years": [2000, "last - 3"]})
    with pytest.raises(InputError, match="two of these years are 2000"):
        read_indicator(rows, twice, 2, "quota", Notes("test"))
