import pytest

from stockflow.data.ages.samples import read_fish
from stockflow.tables.notes import Notes
from stockflow.tables.units import units_named
from tests.checked import checked_files
from tests.settings_jobs import plan_of, records

HEADERS = {
    ("weight", "kg"): ["Catch in kg", "CatchKg", "CATCHKG", "catch_kg", "Kilograms", "wt.kg"],
    ("weight", "g"): ["weight_g", "Weight (g)", "WeightG", "FishGrams", "mass [g]"],
    ("weight", "t"): ["Catch (t)", "catch_t", "Landings, tonnes", "catch_mt"],
    ("weight", "kt"): ["Catch ('000 t)", "catch (1000 tonnes)", "Thousands of tonnes", "catch_kt"],
    ("weight", "lb"): ["Pounds", "landed_lbs"],
    ("weight", None): ["Catch", "area_g", "pound net", "weight_m", "Gillnet", "skg"],
    ("length", "mm"): ["Length (mm)", "TL_mm", "FLmm", "lengthmm", "20 mm"],
    ("length", None): ["length_m", "commercial", "Length in catch"],
    ("count", "thousands"): ["Number ('000)", "numbers (000s)", "Fish, thousands"],
    ("count", None): ["number_2000", "Survey of 2000"],
}
LOGBOOK = "logbooks: {a: {file: a.csv, columns: {year: year, catch: %s}}}"
FISH = "ages: {file: a.csv, columns: {year: year, age: age, length: %s, weight: %s}}"
TOWS = """
species_proportions: {a: {species: [x], period: year, samples: {file: a.csv, catch_unit: t,
  columns: {trip: n, tow: n, date: date, species: sp, sample_weight: n, tow_catch: %s}}}}"""
CASES = [
    (
        "tables: {catch: a.csv, layouts: {catch: {columns: {catch: Catch in kg}}}}",
        "year,Catch in kg\n2020,5\n",
        'a.csv: the column "Catch in kg" is taken as t, and its header says kg.',
    ),
    ("tables: {catch: a.csv}", "year,Trawl (lb)\n2020,5\n", "its header says lb"),
    ("tables: {catch: a.csv}", "Catch in kg\nyear,trawl\n2020,5\n", "the title says kg"),
    ("tables: {catch: a.csv}", "series,year,catch,Unit\nx,2020,5,kg\n", '"Unit" says kg'),
    ("tables: {at_age: a.csv}", "age,weight_g\n1,5\n", "taken as kg, and its header says g"),
    ("tables: {at_age: a.csv}", "age,Length (mm)\n1,5\n", "its header says mm"),
    ("tables: {lengths: a.csv}", "Lengths in mm\nyear,200,210\n2020,1,2\n", "title says mm"),
    (
        "tables: {index: a.csv, layouts: {index: {columns: {cv: CV %}}}}",
        "series,year,value,CV %\nx,2020,5,15\n",
        "its header says per cent",
    ),
    (LOGBOOK % "Tonnes", "year,Tonnes\n2020,5\n", "says t. Set logbooks.a.catch_unit"),
    (LOGBOOK % "kg, hours: Minutes", "year,kg,Minutes\n2020,5,9\n", "its header says minutes"),
    (
        "logbooks: {a: {file: a.csv, catch_unit: t, columns: {date: date, catch: catch}}}",
        "date,catch\n2020-01-01,9000\n",
        "as they would be if they were in kg",
    ),
    (TOWS % "TowKg", "n,date,sp,TowKg\n1,2020-01-01,x,5\n", "its header says kg"),
    (TOWS % "tow", "n,date,sp,tow\n1,2020-01-01,x,9000\n", "if they were in kg"),
    (FISH % ("Length (mm)", "w"), "year,age,Length (mm),w\n2020,1,90,7\n", "ages.length_unit"),
    (FISH % ("l", "weight_g"), "year,age,l,weight_g\n2020,1,9,\n", "says g. Set ages.weight_unit"),
    (FISH % ("l", "w"), "year,age,l,w\n2020,1,30,270\n", "If they are in g, set ages.weight_unit"),
    (FISH % ("l", "w"), "year,age,l,w\n2020,1,150,0.03\n", "If they are in mm"),
    (FISH % ("l", "w"), "year,age,l,w\n2020,1,300,270\n", "If they are in mm"),
    (
        "length_frequencies: {file: a.csv, columns: {year: year, length: l}}",
        "year,l\n2020,0.4\n",
        "If they are in m,",
    ),
    (
        "gonads: {file: a.csv, columns: {date: date, weight: Kg, gonad_weight: Gonad (g)}}",
        "date,Kg,Gonad (g)\n2020-01-01,9,5\n",
        "taken as kg, and its header says g",
    ),
    (
        "harvest: {a: {survey: a.csv, mean_weight: 1, discard_mortality: 0}}",
        "Thousands of fish\nyear,kept,released\n2020,5,1\n",
        "the title says thousands",
    ),
]


@pytest.mark.parametrize(("quantity", "unit"), HEADERS)
def test_a_header_names_its_unit(quantity, unit):
    for header in HEADERS[quantity, unit]:
        assert units_named(header, quantity) == [unit] * bool(unit), header


@pytest.mark.parametrize(("settings", "rows", "expected"), CASES, ids=range(len(CASES)))
def test_another_unit_brings_a_warning_that_names_it(tmp_path, settings, rows, expected):
    assert expected in checked_files(tmp_path, settings, rows)[1]


@pytest.mark.parametrize(
    ("settings", "rows"),
    [
        ("tables: {catch: a.csv}", "Catch (t), once in kg\nyear,trawl\n2020,5\n"),
        ("tables: {at_age: a.csv}", "age,weight_m,Weight (kg)\n1,5,5\n"),
        (LOGBOOK % "Catch in kg", "year,Catch in kg\n2020,5\n"),
        (FISH % ("Length (cm)", "w"), "year,age,Length (cm),w\n2020,1,30,0.27\n"),
    ],
)
def test_the_right_unit_brings_none(tmp_path, settings, rows):
    assert checked_files(tmp_path, settings, rows) == ("", "")


def test_stated_units_become_centimetres_and_kilograms(tmp_path):
    fish = records(tmp_path, "fish.csv", "year,age,length,weight\n2020,1,305,270\n")
    settings = plan_of(
        tmp_path, {"ages": fish | {"length_unit": "mm", "weight_unit": "g"}}
    ).settings
    read = read_fish(settings.ages, settings.fishing_year, notes := Notes("test"))
    assert (read[["length", "weight"]].to_numpy().tolist(), notes.rows) == ([[30.5, 0.27]], [])
