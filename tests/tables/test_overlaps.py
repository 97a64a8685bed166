"""Ready series and sampled fish that are given as several files."""

import pytest

from stockflow.data.ages.samples import read_fish
from stockflow.data.samples.reading import read_samples
from stockflow.errors import InputError
from stockflow.settings.ages import AgeSamples
from stockflow.settings.samples import LengthFrequencies
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.notes import Notes
from stockflow.tables.series import read_series


@pytest.fixture
def files(write):
    def files(header, *parts):
        return [write("\n".join([header, *p.split()]), f"{n}.csv") for n, p in enumerate(parts, 1)]

    return files


def test_a_year_repeated_in_a_later_table_counts_once(files):
    notes, given = Notes("t"), files("year,net", "2000,1 2001,2", "2001,2 2002,3")
    table = read_series("catch", Tables(catch=given), FishingYear(), notes)
    assert table["catch"].tolist() == [1, 2, 3]
    assert "tables: 1 rows are repeated in a later file, and count once." in set(notes.table().text)


def test_a_later_table_revises_a_whole_sample_only_where_the_settings_allow(files):
    given = files("series,year,age,count", "a,2000,1,5 a,2001,1,4 a,2001,2,3", "a,2001,1,7")
    with pytest.raises(InputError, match=r"(?s)1\.csv, row 3 and .*2\.csv, row 2.*tables.extracts"):
        read_series("ages", Tables(ages=given), FishingYear())
    notes = Notes("t")
    table = read_series("ages", Tables(ages=given, extracts="overlapping"), FishingYear(), notes)
    assert table[["year", "count"]].to_numpy().tolist() == [[2000, 5], [2001, 7]]
    assert 'revises 2 rows of "a" (2 in 2001)' in notes.table()["text"].item()


def test_files_that_each_become_a_series_by_their_name_are_warned_of(files):
    notes = Notes("t")
    read_series("ages", Tables(ages=files("year,1", "2000,5", "2001,6")), FishingYear(), notes)
    assert "tables.layouts.ages.series" in notes.table().query("level == 'warning'")["text"].item()


def aged(given, header, notes):
    settings = AgeSamples(file=given, columns={name: name for name in header.split(",")})
    return read_fish(settings, FishingYear(), notes)


def test_numbered_fish_count_once_with_their_latest_age(files):
    header, notes = "year,fish,length,age", Notes("t")
    given = files(
        header, "2000,1,30,2 2000,2,30,2 2000,3,41,", "2000,2,30,2 2000,3,41,4 2001,1,9,0"
    )
    assert aged(given, header, notes)["age"].tolist() == [2, 2, 4, 0]
    assert "2.csv revises 1 record" in "".join(notes.table().query("level == 'warning'")["text"])


def test_fish_that_are_alike_by_chance_are_all_kept(files):
    header, notes = "year,length,age", Notes("t")
    given = files(header, "2000,30,2 " * 3 + "2000,31,2", "2000,30,2 " * 2 + "2000,35,3")
    assert len(aged(given, header, notes)) == 7
    assert "Both are kept" in notes.table()["text"].item()


def test_a_day_of_lengths_given_again_counts_once(files):
    day = "2016-05-01,30 " * 3 + "2016-05-01,31 "
    given = files("date,length", day, day + "2017-05-01,30")
    settings = LengthFrequencies(file=given, columns={"date": "date", "length": "length"})
    rows = read_samples(settings, ["length"], "lengths", FishingYear(), Notes("t"))
    assert rows["length"].tolist() == [30, 30, 30, 31, 30]
