import pytest

from stockflow.errors import InputError
from tests.data.observers.cases import notes_of, planned, proportions, written

# Trip 1: (10 x 0.2 + 30 x 0.6) / 40 = 0.5 of 100 t. Trip 2: 0.9 of 300 t. Together, 0.8.
SAMPLES = """trip,tow,date,species,sample_weight,tow_catch,trip_catch
1,1,2001-01-10,A,2,10,100
1,1,2001-01-10,B,8,10,100
1,2,2001-01-11,A,30,30,100
1,2,2001-01-11,B,20,30,100
2,1,2001-02-20,A,9,20,300
2,1,2001-02-20,B,1,20,300
3,1,2001-08-01,B,5,10,50
"""
LOGBOOK = """date,catch,hours
2001-01-10,400000,4
2001-03-31,200000,2
2001-04-01,100000,5
2001-08-01,50000,1
"""
SHARES = {"first": ["A"], "second": ["B"]}


def sampled(folder, samples=SAMPLES, log=LOGBOOK, options=None, sections=None, **split):
    derive = {"rate": "catch / hours", "double": "2 * rate"}
    logbooks = {"log": written(folder, "log.csv", log) | {"derive": derive}}
    files = written(folder, "samples.csv", samples) | {"catch_unit": "t"} | (options or {})
    usual = {"species": ["A", "B"], "period": "quarter", "logbook": "log", "shares": SHARES}
    split = usual | {"samples": files} | split
    return proportions(folder, split, logbooks=logbooks, **(sections or {}))


def published(folder, table, sections=None, options=None, **split):
    (folder / "p.csv").write_text(table)
    usual = {"species": ["A", "B"], "period": "year"}
    files = {"file": "p.csv"} | (options or {})
    return proportions(folder, usual | {"published": files} | split, **(sections or {}))


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    return sampled(tmp_path_factory.mktemp("worked"))


def test_samples_are_scaled_to_tows_and_then_to_trips(worked):
    rows = worked["species_proportions"].query("species == 'A'")
    assert rows["proportion"].tolist() == pytest.approx([0.8, 0.4, 0])
    assert rows["basis"].tolist() == ["sampled", "interpolated", "sampled"]
    counts = ["trips", "tows", "sampled_catch", "observed_catch", "mixed_catch"]
    assert rows.iloc[0][counts].tolist() == [2, 3, 60, 400, 600]
    # Tows of 0.2, 0.6 and 0.9 have the mean 17/30 and the variance 37/300.
    assert rows["tow_cv"].iloc[0] == pytest.approx((37 / 900 * (1 - 60 / 600)) ** 0.5 * 30 / 17)


def test_one_logbook_gives_two_species_and_derived_columns_follow(worked):
    first, second = worked["first"], worked["second"]
    assert first["catch"].tolist() == pytest.approx([320_000, 160_000, 40_000, 0])
    assert second["catch"].tolist() == pytest.approx([80_000, 40_000, 60_000, 50_000])
    assert first["double"].tolist() == pytest.approx([160_000, 160_000, 16_000, 0])


def test_numbers_of_fish_are_shared_too(tmp_path):
    records = sampled(tmp_path, log="date,catch,hours,number\n2001-01-10,400000,4,50\n")["first"]
    assert records.loc[0, ["number", "mixed_catch"]].tolist() == pytest.approx([40, 400_000])


def test_sharing_does_not_undo_grooming_unseen(tmp_path):
    log = written(tmp_path, "log.csv", LOGBOOK) | {"derive": {"rate": "catch / hours"}}
    log["ranges"] = {"rate": {"max": 60_000, "outside": "blank"}}
    table, sections = "year,A,B\n2001,0.5,0.5\n", {"logbooks": {"log": log}}
    with pytest.raises(InputError, match='"rate" derives from the catch'):
        published(tmp_path, table, sections, logbook="log", shares=SHARES)


def test_an_unknown_error_is_blank_and_warned_of(worked):
    year = worked["species_catch"].iloc[0]
    assert year[["mixed_catch", "catch", "filled_catch"]].tolist() == pytest.approx([750, 520, 40])
    assert year[["cv", "lower", "upper"]].isna().all()
    assert "one trip decides 2001 quarter 3" in notes_of(worked)
    assert "interpolated for 2001 quarter 2, with 13.3 % of the mixed catch" in notes_of(worked)


def test_unsampled_tows_scale_a_trip_as_its_total_does(tmp_path):
    rows = [line.rpartition(",")[0] for line in SAMPLES.splitlines()]
    rows += ["1,3,2001-01-12,,,60", "2,2,2001-02-21,,,280", "4,1,2001-02-21,,,99"]
    tables = sampled(tmp_path, "\n".join(rows))
    assert tables["species_proportions"]["proportion"][0] == pytest.approx(0.8)
    assert "1 tows are not used" in notes_of(tables, "note")


def test_a_trip_that_spans_two_periods_is_divided_by_its_tows(tmp_path):
    table = sampled(tmp_path, SAMPLES.replace("2001-01-11", "2001-04-01"))["species_proportions"]
    assert table["proportion"][:2].tolist() == pytest.approx([(25 * 0.2 + 270) / 325, 0.6])


def test_quarters_are_those_of_the_fishing_year(tmp_path):
    year = {"fishing_year": {"first_month": 7, "named_by": "second_year"}}
    rows = sampled(tmp_path, sections=year)["species_proportions"][:3]
    expected = [[2001, 3, 1], [2001, 4, 4], [2002, 1, 7]]
    assert rows[["year", "number", "first_month"]].to_numpy().tolist() == expected


def test_the_bootstrap_follows_the_seed_and_not_other_periods(tmp_path, worked):
    def cv(tables):
        return tables["species_proportions"].query("year == 2001")["cv"].iloc[0]

    earlier = SAMPLES + "8,1,2000-11-01,A,5,10,50\n9,1,2000-11-01,B,5,10,50\n"
    assert cv(sampled(tmp_path, earlier)) == cv(worked)
    assert cv(sampled(tmp_path, sections={"seed": 2})) != cv(worked)


def test_ignored_species_do_not_dilute_the_rest(tmp_path):
    tables = sampled(tmp_path, SAMPLES + "2,1,2001-02-20,X,90,20,300\n", options={"ignore": ["x"]})
    assert tables["species_proportions"]["proportion"][0] == pytest.approx(0.8)


def test_more_observed_than_caught_earns_no_correction(tmp_path):
    tables = sampled(tmp_path, log=LOGBOOK.replace("000,", ","))
    assert "observed trips caught more than the whole fishery" in notes_of(tables)
    assert tables["species_proportions"]["tow_cv"][0] == pytest.approx((37 / 900) ** 0.5 * 30 / 17)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20,A,9", "20,C,9", 'row 6: the species "c" is not listed'),
        ("20,A,9", "20,A,", "row 6: the sample_weight is blank"),
        ("20,A,9", "20,,9", "row 6: the species is blank"),
        ("20,A,9", "20,A,-9", "row 6: the sample_weight is negative"),
        ("20,A,9", "20,B,9", "rows 6, 7: trip 2, tow 1, species b appears more than once"),
        ("A,9,20", "A,9,21", 'rows 6, 7: the tow_catch differs within tow "1"'),
        ("A,9,20,300", "A,9,20,30", 'the trip_catch differs within trip "2"'),
        ("B,5,10", "B,5,0", "row 8: the tow_catch is 0"),
        ("2001-08-01", "2001-05-01", "(?s)catch of 2001 quarter 3 lies before.*extend_ends"),
    ],
)
def test_faulty_samples_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        sampled(tmp_path, SAMPLES.replace(old, new))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shares": {"first": ["Z"]}}, 'no species "Z"'),
        ({"shares": {"LOG": ["A"]}}, "has this name"),
        ({"logbook": None}, "needs a mixed catch"),
        ({"logbook": "lg"}, 'Did you mean "log"'),
        ({"logbook": None, "catch_series": "all"}, "yearly"),
        ({"published": {"file": "log.csv"}}, "one of samples and published"),
    ],
)
def test_faulty_settings_are_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        sampled(tmp_path, **change)


def test_published_proportions_split_a_catch_series(tmp_path):
    rows = "".join(f"all,{year},1000\n" for year in range(1981, 1985))
    (tmp_path / "catch.csv").write_text("series,year,catch\n" + rows)
    tables = published(
        tmp_path,
        "Year,A,B\n1982,0.44,0.56\n1983,NA,NA\n1984,0.68,0.32\n",
        {"tables": {"catch": "catch.csv"}},
        catch_series="all",
        shares={"First": ["A"], "both": ["A", "B"]},
        extend_ends=True,
    )
    series = tables["series_catch"].groupby("series")["catch"].agg(list)
    assert series["first"] == pytest.approx([440, 440, 560, 680])
    assert series["both"] == pytest.approx([1000] * 4)
    assert "extended for 1981" in notes_of(tables)


def test_shares_of_a_catch_series_are_given_to_harvests(tmp_path):
    (tmp_path / "catch.csv").write_text("series,year,catch\n")
    split = {"species": ["A"], "period": "year", "published": {"file": "catch.csv"}}
    split |= {"catch_series": "all", "shares": {"a": ["A"]}}
    settings = {"tables": {"catch": "catch.csv"}, "species_proportions": {"mix": split}}
    expected = [f"{tmp_path}/work/{name}.zip" for name in ("tables", "species_proportions/mix")]
    assert planned(tmp_path, settings).given_series() == expected


def test_published_quarters_must_say_which_years_they_count(tmp_path):
    table, october = "year,quarter,A,B\n1995,4,0.3,0.78\n", {"first_month": 10}
    year = {"fishing_year": october | {"named_by": "second_year"}}
    with pytest.raises(InputError, match="Set counted_in"):
        published(tmp_path, table, year, period="quarter")
    for counted_in, expected in (("calendar_years", [1996, 10]), ("fishing_years", [1995, 7])):
        tables = published(tmp_path, table, year, {"counted_in": counted_in}, period="quarter")
        assert tables["species_proportions"].loc[0, ["year", "first_month"]].tolist() == expected
        assert "do not add up to 1" in notes_of(tables)


@pytest.mark.parametrize(("row", "message"), [("44,56", "percentage"), ("0.4,", "B is blank")])
def test_faulty_published_proportions_are_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        published(tmp_path, f"year,A,B\n1982,{row}\n")


def test_an_assessment_without_these_sections_gains_nothing(tmp_path):
    plan = planned(tmp_path, {"logbooks": {"log": written(tmp_path, "log.csv", LOGBOOK)}})
    assert plan.data_bundles() == [f"{tmp_path}/work/grooming/log.zip"]
    assert plan.tables() == [f"{tmp_path}/tables/{name}.csv" for name in ("grooming", "notes")]
