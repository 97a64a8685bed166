import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import small_case

ROWS = """\
year,ground,species,catch
2000,1001,mixed,1000
2001,1001,mixed,1000
2001,1002,stout,1000
2001,1003,mixed,2000
2001,1004,mixed,1000
"""
# The 2016 stout whiting assessment's ratios, which are zero in the zones to the south.
ZONES = {"by": "ground", "ratios": {1001: 0.68, 1002: 0.59, 1003: 0.2}, "ratio": 0}
HARVEST = {"harvest": {"all": {"logbook": "log"}}}


def shared(folder, period=ZONES, target=("stout",), rows=ROWS, **more):
    mixed = [label for label in ("mixed", "stout") if label not in target]
    species = {"target": list(target), "unspecified": mixed}
    allocation = {"periods": [{"until": 2000, "ratio": 0.5}, period]} | more
    return small_case(folder, rows, HARVEST, species=species, allocation=allocation)


@pytest.mark.parametrize(("target", "tonnes"), [(["stout"], 2.08), ([], 1.67)])
def test_catch_is_shared_by_the_ratio_of_its_period_and_zone(tmp_path, target, tonnes):
    case = shared(tmp_path, target=target)
    assert case.harvest()["harvest"]["catch"].tolist() == pytest.approx([0.5, tonnes])
    assert case.tables["allocation"]["remaining"].tolist() == pytest.approx([0.5, 5 - tonnes])


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"period": ZONES | {"ratio": None}}, 'row 6: the ground "1004" is not listed'),
        ({"period": ZONES | {"ratios": {1010: 0.6}}}, 'no record has ground "1010"'),
        ({"rows": ROWS + "2001,,mixed,5\n"}, "row 7: unspecified catch has no ground"),
        ({"period": ZONES | {"formula": "target ~ year"}}, "Give either a formula"),
        ({"period": {"by": "ground", "ratio": 1}}, "by and ratios go together"),
        ({"threshold": 0.5}, "Fixed ratios have no use for it"),
    ],
)
def test_no_catch_takes_a_ratio_by_accident(tmp_path, more, expected):
    with pytest.raises(InputError, match=expected):
        shared(tmp_path, **more)
