import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.mixed_linear_model import MixedLM

from stockflow.errors import InputError
from stockflow.jobs.samples import weigh_lengths
from stockflow.runner import job_settings
from tests.settings_jobs import notes_of, plan_of, records, results_of

TALLIES = """year,sample,area,catch,length,count
2001,a,north,100,10,30
2001,a,north,100,20,10
2001,b,north,100,10,40
2001,c,south,800,20,20
2002,a,north,5,20,7
"""
AREAS = {"area_weights": {"North": 3, "South": 1}}


@pytest.fixture
def weigh(tmp_path):
    def weigh(rows, fishing_year=None, **settings):
        section = records(tmp_path, "lengths.csv", rows) | settings
        plan = plan_of(
            tmp_path, {"length_frequencies": section, "fishing_year": fishing_year or {}}
        )
        return results_of(weigh_lengths, job_settings.for_length(plan))

    return weigh


def long_fish(tables):
    rows = tables["length_frequencies"].query("year == 2001 and length_class == 20")
    return rows.set_index("weighting")["proportion"].to_dict()


def test_each_weighting_by_hand(weigh):
    tables = weigh(TALLIES, **AREAS)
    expected = {"none": 30 / 100, "catch": (25 + 800) / 1000, "area": 0.75 * 10 / 80 + 0.25}
    assert long_fish(tables) == pytest.approx(expected)
    means = tables["mean_lengths"].query("year == 2001").set_index("weighting")["mean"]
    assert means.to_dict() == pytest.approx({name: 10 + 10 * p for name, p in expected.items()})
    assert "no sample in 2002" in notes_of(tables)


def test_a_sample_weight_raises_fish_to_the_numbers_caught(weigh):
    rows = "year,sample,catch,sample_weight,length,count\n2001,a,100,5,10,80\n2001,b,100,4,20,16\n"
    assert long_fish(weigh(rows))["catch"] == pytest.approx(400 / (1600 + 400))


def test_calendar_years_set_aside_the_fishing_year(weigh):
    rows, year = "date,length\n2001-09-01,10\n", {"first_month": 7, "named_by": "second_year"}
    assert weigh(rows, year)["mean_lengths"]["year"].tolist() == [2002]
    assert weigh(rows, year, calendar_years=True)["mean_lengths"]["year"].tolist() == [2001]


def test_rows_that_are_left_out_are_counted_and_a_slip_is_named(weigh):
    rows = "year,fish,gear,length\n1,1,net,10\n1,1,net,10\n1,2,net,\n1,3,line,9\n1,4,net,11\n"
    rows = (rows + "1,5,net,120\n").replace("\n1,", "\n2001,")
    tables = weigh(rows, drop_duplicates=True, where='gear == "net"')
    assert tables["mean_lengths"]["fish"].tolist() == [3]
    for text in ("1 of 6 rows repeat", "1 of 5 rows have no length", "1 of 4 rows do not meet"):
        assert text in notes_of(tables)
    assert "row 7: a length of 120" in notes_of(tables)


@pytest.mark.parametrize(
    ("row", "settings", "message"),
    [
        ("2001,a,north,90,15,1", {}, "more than one catch"),
        ("2001,d,north,,15,1", {}, "row 7: the catch is blank"),
        ("2001,d,north,9,15,", {}, "row 7: the count is blank"),
        ("2001,d,north,9,15,-1", {}, "the count is -1"),
        ("2001,d,north,9,0,1", {}, "the length is 0"),
        ("2001,d,east,9,15,1", AREAS, '"east" is not listed'),
        ("2001,d,,9,15,1", AREAS, "the area is blank"),
        ("2001,d,,9,15,1", {"where": 'area != "south"'}, "cannot judge"),
        ("", {"drop_duplicates": True}, "Two fish may be alike"),
        ("", {"variance_components": ["vessel"]}, "columns is vessel"),
    ],
)
def test_bad_rows_and_settings_are_refused(weigh, row, settings, message):
    with pytest.raises(InputError, match=message):
        weigh(TALLIES + row, **settings)


def test_balanced_components_and_errors_are_those_of_the_analysis_of_variance(weigh):
    random, areas, each = np.random.default_rng(1), 8, 25
    lengths = 20 + random.normal(0, 1, (areas, 1)) + random.normal(0, 2, (areas, each))
    rows = {"year": 2001, "area": np.repeat(range(areas), each), "length": lengths.ravel()}
    table = weigh(rows, variance_components=["area"])["length_variance"]
    between, within = each * lengths.mean(1).var(ddof=1), lengths.var(1, ddof=1).mean()
    of_between, of_within = 2 * between**2 / (areas - 1), 2 * within**2 / (areas * (each - 1))
    assert table["variance"].tolist() == pytest.approx([(between - within) / each, within], 1e-4)
    errors = [np.sqrt(of_between + of_within) / each, np.sqrt(of_within)]
    assert table["standard_error"].tolist() == pytest.approx(errors, rel=2e-3)


def test_crossed_components_of_tallies_match_statsmodels(weigh):
    random = np.random.default_rng(2)
    fish = pd.DataFrame(random.integers(0, [3, 5, 6], (500, 3)), columns=["year", "area", "vessel"])
    effects = sum(random.normal(0, 1, 6)[fish[name]] for name in fish)
    fish = fish.assign(length=random.normal(20 + effects, 1.5).round(), year=fish["year"] + 2001)
    tallies = fish.value_counts().reset_index()
    table = weigh(tallies, variance_components=["area", "vessel"])["length_variance"]
    groups = {name: f"0 + C({name})" for name in ("area", "vessel")}
    peer = MixedLM.from_formula("length ~ C(year)", fish, groups=np.ones(500), vc_formula=groups)
    peer = peer.fit()
    assert table["variance"][:3].tolist() == pytest.approx([*peer.vcomp, peer.scale], rel=5e-3)
    years = peer.fe_params.to_numpy()[1:]
    wald = years @ np.linalg.solve(peer.cov_params().to_numpy()[1:3, 1:3], years)
    assert table["f"].iloc[-1] == pytest.approx(wald / 2, rel=5e-3)


def test_vessels_that_each_have_their_own_area_are_refused(weigh):
    area = np.repeat(range(5), 20)
    rows = {"year": 2001, "area": area, "vessel": area, "length": 15 + area + np.arange(100) % 3}
    with pytest.raises(InputError, match="cannot tell these variances apart"):
        weigh(rows, variance_components=["area", "vessel"])
