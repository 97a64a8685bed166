import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from stockflow.data.logbooks.history import reconstructed_harvest
from stockflow.data.logbooks.inflation import inflated_harvest
from stockflow.errors import InputError
from stockflow.settings.harvest import InflatedHarvest, ReconstructedHarvest
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series
from tests.data.logbooks.cases import small_case, warnings_of

LOGGED = "year,catch\n2000,100\n2001,200\n2002,100\n2003,50\n"
DOCKETS = "series,year,catch\ndockets,2001,20\ndockets,2002,30\ndockets,2003,1\n"
COMPLETE = {"series": "dockets", "last_year": 2002}
LATER = {1989: 90.0, 1990: 110.0, 1991: 100.0, 1992: 500.0}


def series(name, catches, **more):
    table = pd.DataFrame({"year": list(catches), "catch": list(catches.values()), **more})
    return made_series(name, f"{name}.csv", table)


def inflated(folder, dockets_table=DOCKETS, **setting):
    (folder / "catch.csv").write_text(dockets_table)
    harvest = {"logged": {"logbook": "log"}, "raised": {"inflates": "logged"} | setting}
    sections = {"tables": {"catch": "catch.csv"}, "harvest": harvest}
    return small_case(folder, LOGGED, sections, catch_unit="t").harvest()


def logistic(early, **more):
    given = {"extends": "later", "back_to": 1940, "trend_until": 1991, "early_catch": "early"}
    setting = ReconstructedHarvest(shape="logistic", **given | more)
    return reconstructed_harvest(setting, [series("later", LATER), series("early", early)], "h")


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ({"factor": 1.75}, [175, 350, 175, 87.5]),
        # The dockets add 10 % and 30 %, and so 20 % in the other years.
        ({"dockets": COMPLETE}, [120, 220, 130, 60]),
        ({"dockets": COMPLETE, "factor": 2}, [240, 440, 260, 120]),
        ({"dockets": COMPLETE | {"first_year": 2002}}, [130, 260, 130, 65]),
    ],
)
def test_harvest_is_raised_by_a_factor_or_by_dockets(tmp_path, setting, expected):
    table = inflated(tmp_path, **setting)["series_catch"].query("series == 'raised'")
    assert table["catch"].tolist() == pytest.approx(expected)


def test_unused_dockets_that_exceed_the_estimate_are_a_warning(tmp_path):
    tables = inflated(tmp_path, DOCKETS.replace("2003,1", "2003,11"), dockets=COMPLETE)
    assert "unused dockets of 2003 show more catch" in warnings_of(tables)


def test_inflation_keeps_gaps_and_errors_and_raises_numbers():
    survey = series("a", {1990: 1.0, 1995: 2.0}, number=[10, 20], cv=[0.1, 0.2])
    table = inflated_harvest(InflatedHarvest(inflates="a", factor=2), [survey], "h", Notes(""))
    expected = [[1990, 2, 20, 0.1], [1995, 4, 40, 0.2]]
    assert table[["year", "catch", "number", "cv"]].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ({}, "Say by how much"),
        ({"dockets": COMPLETE | {"first_year": 2000}}, '"dockets" has no catch for 2000'),
        ({"dockets": COMPLETE | {"first_year": 2003}}, "runs from 2001 to 2003"),
        (
            {"dockets": {"series": "dockets"}, "dockets_table": DOCKETS + "dockets,2004,1"},
            "no catch in 2004 to compare",
        ),
    ],
)
def test_an_inflation_without_grounds_is_refused(tmp_path, setting, expected):
    with pytest.raises(InputError, match=expected):
        inflated(tmp_path, **setting)


def test_a_logistic_rise_is_recovered_from_a_few_of_its_years():
    truth = {year: 100 * special.expit(0.5 * (year - 1958)) for year in range(1940, 1989)}
    table = logistic({year: truth[year] for year in (1955, 1957, 1960, 1962)})
    assert table["catch"].tolist() == pytest.approx([*truth.values(), *LATER.values()], rel=1e-3)


@pytest.mark.parametrize(("estimate", "level"), [("mean", 0.5), ("upper", 0.975)])
def test_a_logistic_history_agrees_with_statsmodels(estimate, level):
    early = {1957: 30.0, 1960: 25.0, 1975: 70.0, 1979: 55.0}
    shares, years = [0.3, 0.25, 0.7, 0.55, 1, 1, 1], np.array([*early, 1989, 1990, 1991])
    peer = GLM(shares, np.vander(years - 1970, 2), Binomial()).fit(scale="X2", tol=1e-12)
    line = peer.get_prediction(np.vander(np.arange(1940, 1989) - 1970, 2), which="linear")
    expected = 100 * special.expit(line.predicted + stats.t.ppf(level, 5) * line.se)
    np.testing.assert_allclose(logistic(early, estimate=estimate)["catch"][:49], expected, 1e-4)


@pytest.mark.parametrize(
    ("early", "expected"),
    [
        ({1960: 10.0, 1970: 101.0}, "in 1970 is above the later mean, 100 t"),
        ({1950: 0.0, 1960: 10.0}, "needs two years"),
        ({1960: 10.0, 1970: 20.0, 1989: 50.0}, "outside the years 1940 to 1988"),
        ({1940: 100.0, 1941: 99.0, 1987: 1.0, 1988: 1.0}, "do not rise"),
    ],
)
def test_early_catches_that_make_no_logistic_rise_are_refused(early, expected):
    with pytest.raises(InputError, match=expected):
        logistic(early)
