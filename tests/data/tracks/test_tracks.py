import re

import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.simulate.tracks import tracked_fleet
from tests.data.observers.cases import notes_of, tracks

POLLS = """vessel,date,latitude,longitude,speed
007,2020-01-01 10:00,0.5,179.9,1
007,2020-01-01 11:00,1.5,-179.9,2
007,2020-01-01 11:00,1.5,-179.9,2
007,2020-01-01 3:00 PM,9,170,8
007,2020-01-02 10:00,0,170,1.5
007,2020-01-02 11:00,0,170,
7,2020-01-01 10:00,5,170,1.5
"""
LOGBOOK = """vessel,date,latitude,longitude,catch,gear
007,2020-01-01,0,180,10,otter
007,2020-01-02,0,170.25,10,otter
007,2020-01-03,0,170,10,otter
"""
GIVEN = {"fishing_speeds": {"all": {"slowest": 1, "fastest": 2}}}
KM_PER_DEGREE = 111.195


def test_days_are_compared_by_hand_across_the_date_line(tmp_path):
    tables = tracks(tmp_path, POLLS, LOGBOOK, **GIVEN)
    expected = [KM_PER_DEGREE, KM_PER_DEGREE / 4, np.nan]
    assert tables["days"]["distance"].tolist() == pytest.approx(expected, rel=1e-5, nan_ok=True)
    counts = ["logbook_days", "tracked_days", "compared_days", "within_one_cell"]
    assert tables["track_agreement"].loc[0, counts].tolist() == [3, 2, 2, 0.5]
    assert tables["fishing_grounds"].empty
    assert "1 polls have no speed" in notes_of(tables)
    assert "only 50 % of the logbook positions" in notes_of(tables)
    assert "1 polls repeat another" in notes_of(tables, "note")
    assert "1 polls are of days with no logbook record" in notes_of(tables, "note")


def test_added_hours_move_late_polls_to_the_next_day(tmp_path):
    tables = tracks(tmp_path, POLLS, LOGBOOK, add_hours=10, **GIVEN)
    assert tables["days"]["polls"].tolist() == [2, 2, 0]


def test_dates_that_are_all_midnight_have_no_time_to_add_to(tmp_path):
    polls = re.sub(r" \d+:00( PM)?", " 00:00:00", POLLS)
    with pytest.raises(InputError, match="has no time of day"):
        tracks(tmp_path, polls, LOGBOOK, add_hours=10, **GIVEN)


def test_where_and_days_of_two_gears_leave_days_out(tmp_path):
    logbook = LOGBOOK + "007,2020-01-02,0,170,10,seine\n"
    given = {"fishing_speeds": {"Otter": {"fastest": 2}}}
    tables = tracks(tmp_path, POLLS, logbook, gear="gear", where='date < "2020-01-03"', **given)
    assert tables["days"]["date"].tolist() == ["2020-01-01"]
    assert "2 logbook records are of days with two gears" in notes_of(tables)


def test_a_logbook_with_no_positions_still_gets_them_from_the_tracks(tmp_path):
    tables = tracks(tmp_path, POLLS, "vessel,date,catch\n007,2020-01-02,5\n", **GIVEN)
    assert tables["days"].loc[0, ["latitude", "longitude"]].tolist() == [0, 170]
    assert "no latitude and longitude to compare" in notes_of(tables)


def test_fishing_and_the_logbooks_error_are_recovered(tmp_path):
    polls, logbook = tracked_fleet(6, 40, np.random.default_rng(1), ground=(-40, 180))
    tables = tracks(tmp_path, polls, logbook)
    found, truth = tables["polls"]["fishing"], polls["fishing"]
    print(f"fishing found {found[truth].mean():.3f}, others taken {found[~truth].mean():.4f}")
    assert found[truth].mean() > 0.9
    assert found[~truth].mean() < 0.01
    agreed = tables["track_agreement"].iloc[0]
    # An error of 0.05 degrees on grounds that spread by 0.6 and 0.25.
    expected = [spread / np.hypot(spread, 0.05) for spread in (0.6, 0.25)]
    correlations = agreed[["latitude_correlation", "longitude_correlation"]].tolist()
    assert correlations == pytest.approx(expected, abs=0.007)
    # The median of Rayleigh's distribution, with degrees of longitude shortened.
    deviation = 0.05 * KM_PER_DEGREE * np.cos(np.radians(40)) ** 0.5
    assert agreed["median_distance"] == pytest.approx(deviation * np.log(4) ** 0.5, rel=0.12)
    assert notes_of(tables) == ""
    cells = tables["fishing_grounds"]
    assert cells["vessels"].min() >= 3
    assert np.ptp(cells["west"]) < 3
    assert tables["track_speeds"]["polls"].sum() == len(polls)


def test_a_fleet_that_mostly_steams_is_warned_of_and_can_be_steered(tmp_path):
    fleet = tracked_fleet(3, 15, np.random.default_rng(1), activity=(0.1, 0.3, 0.6))
    assert "Set look_between" in notes_of(tracks(tmp_path, *fleet))
    steered = tracks(tmp_path, *fleet, look_between={"slowest": 0.5, "fastest": 4})
    truth = fleet[0].query("fishing")["speed"].mean()
    assert steered["fishing_speeds"]["mean"][0] == pytest.approx(truth, abs=0.02)


def test_coarse_cells_hold_every_day_once(tmp_path):
    fleet = tracked_fleet(2, 5, np.random.default_rng(1), ground=(-25, 155))
    cells = tracks(tmp_path, *fleet, grid_minutes=600, fewest_vessels=2)["fishing_grounds"]
    expected = pd.DataFrame({"south": [-30.0] * 3, "west": 150.0, "vessels": 2, "days": 10.0})
    pd.testing.assert_frame_equal(cells[list(expected)], expected)


@pytest.mark.parametrize(
    ("old", "new", "settings", "message"),
    [
        ("9,170,8", "9,170,102.3", GIVEN, "(?s)row 5: the speed 102.3 is not.*missing_values"),
        ("9,170,8", "170,9,8", GIVEN, "row 5: the latitude 170 is not -90 to 90"),
        ("007", "x", GIVEN, "same vessel codes"),
        (" 3:00 PM", "", GIVEN | {"add_hours": 10}, "row 5: .* has no time of day"),
        ("", "", {}, "(?s)no vessel shows a fishing speed.*fewest_polls"),
        ("", "", GIVEN | {"gear": "gear"}, 'no poll has the gear "all"'),
        ("", "", {"gear": "vessel"}, "would be published"),
        ("", "", {"look_between": {"slowest": 3, "fastest": 2}}, "slowest must be below"),
    ],
)
def test_faults_are_named(tmp_path, old, new, settings, message):
    with pytest.raises(InputError, match=message):
        tracks(tmp_path, POLLS.replace(old, new), LOGBOOK, **settings)
