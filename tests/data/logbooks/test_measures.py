import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import changes, small_case, warnings_of

ROWS = """\
year,number,catch,form,cartons
2000,10,50,fillet,3
2000,0,50,fillet,3
2000,,,,2
2000,0,0,,
2000,,,,
"""
# Table 1 of the 2016 Spanish mackerel assessment: a fish, fillets to whole, and a carton.
FISH, FILLET, CARTON = 6.909, 1.608, 13 * 1.608
FILL = {"fish_weight": FISH, "carton_weight": CARTON}


def filled(folder, **fill):
    return small_case(folder, ROWS, product_forms={"fillet": FILLET}, fill=FILL | fill)


def test_weights_and_numbers_follow_the_published_conversions(tmp_path):
    case = filled(tmp_path, prefer=["number", "catch", "cartons"])
    assert case.records["catch"].tolist() == pytest.approx([69.09, 80.4, 41.808, 0])
    assert case.records["number"].tolist() == pytest.approx([10, 80.4 / FISH, 41.808 / FISH, 0])
    assert case.records["cartons"].tolist() == [3, 3, 2, 0]
    expected = {"weight from number": 1, "weight from cartons": 1, "number from weight": 2}
    assert (expected | {"no catch figure": 1}).items() <= changes(case).items()
    assert case.tables["grooming"]["catch_changed"].sum() == pytest.approx(0.191298 - 0.1)


def test_a_recorded_weight_stands_unless_another_measure_is_preferred(tmp_path):
    assert filled(tmp_path).records["catch"].tolist() == pytest.approx([80.4, 80.4, 41.808, 0])


def test_a_logbook_of_numbers_alone_gets_each_species_weight_in_its_own_unit(tmp_path):
    records = small_case(
        tmp_path,
        "year,species,number\n2000,a,100\n2000,a,300\n2000,b,50\n",
        catch_unit="t",
        species={"target": ["a"], "others": ["b"]},
        fill={"fish_weight": {"a": 5, "b": 2}},
        one_record_per=["year"],
    ).records
    assert records[["catch", "other_catch", "number"]].iloc[0].tolist() == [2, 0.1, 400]


@pytest.mark.parametrize(
    ("fill", "expected"),
    [
        ({"carton_weight": None}, "A cartons column needs carton_weight"),
        ({"prefer": ["number"]}, "List each of catch, number, cartons once"),
    ],
)
def test_a_measure_cannot_go_unused(tmp_path, fill, expected):
    with pytest.raises(InputError, match=expected):
        filled(tmp_path, **fill)


def test_a_negative_count_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 2: the number -9 is negative"):
        small_case(tmp_path, "year,number\n2000,-9\n", fill={"fish_weight": 2})


def test_a_warning_of_lost_harvest_counts_rows_that_have_no_weight_yet(tmp_path):
    rows = "year,catch,number\n2000,5,1\n,8,\n,,300\n"
    warnings = warnings_of(small_case(tmp_path, rows, fill={"fish_weight": 7}).tables)
    assert "no year (0.008 t, and the unweighed fish or cartons of 1) are not in" in warnings
