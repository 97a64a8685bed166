import pytest

from stockflow.errors import InputError
from stockflow.report.page import write_page
from stockflow.report.results import Results
from stockflow.tables.bundles import write_csv
from tests.settings_jobs import notes_of

INDEX = "series,year,value\nup,2003,5\nup,2001,1\nup,2002,3\ndown,2002,0.25\ndown,2003,0.25\n"
CATCH = "series,year,catch\nnets,2001,10\nnets,2002,30\nnets,2003,500\n"
BOTH = {"b": {name: {"series": name, "target": 1} for name in ("up", "down")}}


def one(**indicator):
    return {"last_quota": 100, "roots": [1], "bases": {"b": {"i": {"series": "up"} | indicator}}}


def test_the_maximum_holds_each_quota_and_the_overall_one_takes_the_mean_multiplier(quota_of):
    table = quota_of(INDEX, last_quota=100, maximum=150, roots=[2], bases=BOTH)["quota"]
    assert table.columns[:6].tolist() == [
        "rule",
        "root",
        "indicator",
        "target",
        "multiplier",
        "quota",
    ]
    assert table["multiplier"].tolist() == [2, 0.5, 1.25]
    assert table["quota"].tolist() == [150, 50, 125]
    assert table["capped"].tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("indicator", "years", "quota"),
    [
        ({"target": 2}, 2, 200),
        ({"target": 2}, 3, 150),
        ({"target": 2, "last_year": 2002}, 2, 100),
        ({"target": {"years": [2001, 2003]}}, 1, 500 / 3),
    ],
)
def test_years_and_targets_by_hand(quota_of, indicator, years, quota):
    table = quota_of(INDEX, **one(**indicator), years_averaged=years)["quota"]
    assert table["quota"].tolist() == pytest.approx([quota, quota])


def test_the_mean_catch_may_come_from_a_series(quota_of):
    mean = {"series": "Nets", "years": [2001, 2002]}
    table = quota_of(INDEX, CATCH, **one(target=2), mean_catch=mean)["quota"]
    assert table.groupby("rule")["quota"].first().to_dict() == {"last_quota": 200, "mean_catch": 40}


@pytest.mark.parametrize(
    ("more", "settings", "message"),
    [
        ("up,2005,1\n", one(target=1), "no value for 2004"),
        ("up,2004,\n", one(target=1), "no value for 2004"),
        ("", one(target={"years": [1999]}), "target.years.*no value for 1999"),
        ("", one(target={"years": [2001, 2001]}), "listed twice"),
        ("up,2000,0\n", one(target={"years": [2000]}), "the target is 0"),
        ("", one(target={"natural_mortality": 0.5, "times": 2}), "not a survival fraction"),
        ("", one(target=1, series="upp"), 'Did you mean "up"'),
        ("", {"bases": BOTH}, "Give last_quota, mean_catch or both"),
        ("", one(target=1) | {"bases": {"b": {"Overall": BOTH["b"]["up"]}}}, "Rename it"),
        ("", one(target=1) | {"advice": {"basis": "b", "rule": "mean_catch", "root": 1}}, "too"),
        ("", one(target=1) | {"advice": {"basis": "b", "rule": "last_quota", "root": 3}}, "roots"),
    ],
)
def test_what_would_give_a_wrong_quota_is_refused(quota_of, more, settings, message):
    with pytest.raises(InputError, match=message):
        quota_of(INDEX + more, **settings)


def test_a_target_in_another_unit_and_a_vague_indicator_are_warned_of(quota_of):
    index = "series,year,value,cv\nup,2001,40,0.9\nup,2002,41,0.1\nup,2003,39,0.5\n"
    notes = notes_of(quota_of(index, **one(target=0.4)))
    assert "in one unit" in notes
    assert '"up" in 2003, where its cv' in notes


def test_a_table_of_indicators_is_enough_for_a_report_with_advice(quota_of, tmp_path):
    advice = {"basis": "b", "rule": "last_quota", "root": 2}
    tables = quota_of(INDEX, last_quota=1000, bases=BOTH, advice=advice)
    for name, table in tables.items():
        write_csv(tmp_path / f"{name}.csv", table)
    results = Results.read([str(tmp_path / f"{name}.csv") for name in tables], [], {})
    about = {"source": None, "simulated": [], "assumed": []}
    write_page(results, "Title", about, tmp_path / "figures", tmp_path / "report.html")
    assert "The advised quota is 1,250 t" in (tmp_path / "report.html").read_text()
