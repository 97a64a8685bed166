import pytest

from stockflow.data.logbooks.surveys import effort_series, survey_harvest
from stockflow.errors import InputError
from stockflow.settings.harvest import Effort, SurveyHarvest
from stockflow.settings.sources import FishingYear

SURVEY = """\
year,method,species,kept,released
2000,Diary,Tuna,300,100
2000,Diary,Bonito,100,300
2000,Diary,Mixed,200,40
2001,Phone,Tuna,1000,80
"""
SETTINGS = {
    "species": {"target": ["tuna"], "unspecified": ["mixed"], "others": ["bonito"]},
    "kept_factors": {"diary": 1, "phone": 0.4},
}


def survey(folder, text, **settings):
    (folder / "a.csv").write_text(text)
    files = [str(folder / "a.csv")]
    setting = SurveyHarvest(survey=files, mean_weight=2, discard_mortality=0.5, **settings)
    return survey_harvest(setting, FishingYear(), "harvest.a")


def effort(folder, rows):
    (folder / "a.csv").write_text("year,days,power\n" + rows)
    setting = Effort(file=[str(folder / "a.csv")], value="days * power ^ 0.5")
    return effort_series(setting, FishingYear(), "effort.a")


def test_survey_harvest_is_kept_fish_and_dead_discards_with_a_share_of_the_unspecified(tmp_path):
    table = survey(tmp_path, SURVEY, **SETTINGS)
    assert table["kept"].tolist() == [300 + 200 * 3 / 4, 1000 * 0.4]
    assert table["released"].tolist() == [100 + 40 / 4, 80]
    assert table["number"].tolist() == [505, 440]
    assert table["catch"].tolist() == pytest.approx([1.01, 0.88])


def test_the_regions_of_a_survey_add(tmp_path):
    text = "year,region,method,kept,released\n2000,north,diary,10,0\n2000,south,phone,5,2\n"
    assert survey(tmp_path, text)["number"].tolist() == [16]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2001,Phone,Tuna,900,70", "rows 5, 6: year 2001, species tuna appears more than once"),
        ("2001,Diary,Tuna,900,70", "2001 has estimates by more than one method"),
        ("2002,Diary,Mixed,9,7", "2002 has unspecified fish, and no identified ones"),
        ("2002,Diary,Tuna,9,", "row 6: the released is blank"),
        ("2002,Diary,Tuna,-9,0", "row 6: a count is negative"),
        ("2002,Ramp,Tuna,9,0", 'the method "ramp" is not listed'),
    ],
)
def test_a_survey_row_that_would_be_miscounted_is_refused(tmp_path, row, expected):
    with pytest.raises(InputError, match=expected):
        survey(tmp_path, SURVEY + row, **SETTINGS)


def test_species_are_not_added_together_unasked(tmp_path):
    with pytest.raises(InputError, match="several species"):
        survey(tmp_path, SURVEY)


def test_effort_follows_its_expression(tmp_path):
    assert effort(tmp_path, "2000,10,1\n2001,10,4\n2002,0,9")["effort"].tolist() == [10, 20, 0]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("2000,10,-1", "the effort in 2000 comes to nan"),
        ("2000,-10,1", "the effort in 2000 comes to -10"),
        ("2000,,1", "the days is blank"),
        ("2000,1,1\n2000,2,1", "more than once"),
    ],
)
def test_effort_without_one_usable_value_a_year_is_refused(tmp_path, rows, expected):
    with pytest.raises(InputError, match=expected):
        effort(tmp_path, rows)
