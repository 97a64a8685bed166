import numpy as np
import pytest

from stockflow.data.logbooks.allocation import adjusted, allocate
from stockflow.errors import InputError
from stockflow.tables.notes import Notes
from tests.data.logbooks.cases import small_case, spotted_mackerel, spotted_mackerel_table

SPECIES = {"target": ["tuna"], "unspecified": ["mixed"], "others": ["bonito"]}
# The target is 3 in 4 of the identified line catches, and 1 in 6 of the net catches.
IDENTIFIED = (
    "year,gear,depth,species,catch\n"
    + "2000,line,1,tuna,10\n2000,line,2,tuna,10\n2000,line,3,tuna,10\n2000,line,2,bonito,10\n"
    + "2000,net,2,tuna,10\n"
    + "2000,net,1,bonito,10\n2000,net,3,bonito,10\n" * 2
    + "2000,net,2,bonito,10\n"
)
MIXED = "2000,line,1,mixed,100\n2000,net,1,mixed,600\n"


def allocated(folder, rows, formula="target ~ gear", **allocation):
    allocation = {"periods": [{"formula": formula}], "threshold": 0} | allocation
    return small_case(folder, rows, species=SPECIES, allocation=allocation)


def test_unspecified_catch_is_shared_as_identified_catches_are(tmp_path):
    case = allocated(tmp_path, IDENTIFIED + MIXED)
    assert case.records["allocated_catch"].tolist() == pytest.approx([0] * 10 + [75, 100])
    names = ["recorded", "unspecified", "allocated", "remaining", "total"]
    expected = [0.04, 0.7, 0.175, 0.525, 0.215]
    assert case.tables["allocation"][names].iloc[0].tolist() == pytest.approx(expected)


def test_the_false_negative_adjustment_follows_its_equation(tmp_path):
    # Prevalence is 0.4, and one record in ten is a target predicted below 0.5.
    line, net = 3 / 4 + 0.1 * (5 / 12 - 15 / 8), 1 / 6 + 0.1 * (25 / 18 - 5 / 12)
    records = allocated(tmp_path, IDENTIFIED + MIXED, threshold=0.5).records
    assert records["allocated_catch"][10:].tolist() == pytest.approx([100 * line, 600 * net])


def test_adjusted_shares_stay_between_none_and_all():
    assert adjusted(np.array([0.0, 1.0]), 0.5, 0.6).tolist() == [1, 0]


def test_each_period_has_its_own_model(tmp_path):
    later = "2001,line,1,tuna,1\n2001,line,1,bonito,1\n2001,line,1,mixed,10\n"
    periods = [{"until": 2000, "formula": "target ~ gear"}, {"formula": "target ~ 1"}]
    records = allocated(tmp_path, IDENTIFIED + MIXED + later, periods=periods).records
    assert records["allocated_catch"][10:].tolist() == pytest.approx([75, 100, 0, 0, 5])


@pytest.mark.parametrize(
    ("rows", "formula", "expected"),
    [
        ("2000,trap,1,mixed,5", "target ~ gear", 'row 12: no identified catch has the gear "trap"'),
        ("2000,,1,mixed,5", "target ~ gear", "row 12: unspecified catch has no gear"),
        ("2000,net,0,mixed,5", "target ~ log(depth)", "row 12: a term has no finite value"),
        (
            "2001,line,1,tuna,5\n2001,net,1,mixed,5",
            "target ~ year * gear",
            "row 13: too few identified catches to predict gear net, year 2001",
        ),
        (MIXED, "catch ~ gear", "start it with `target ~`"),
    ],
)
def test_catch_that_the_model_cannot_predict_is_refused(tmp_path, rows, formula, expected):
    with pytest.raises(InputError, match=expected):
        allocated(tmp_path, IDENTIFIED + rows, formula)


def species_totals(repository, threshold):
    """The estimated and the true yearly tonnes."""
    case = spotted_mackerel(repository)
    setting = case.settings.logbooks[case.name].allocation.model_copy(
        update={"threshold": threshold}
    )
    catch = case.records["catch"] + allocate(case.records, setting, "a", Notes("test"))
    hidden = spotted_mackerel_table(repository, "truth.csv")["unspecified_spotted"].dropna()
    recorded = spotted_mackerel_table(repository, "published_totals.csv")["recorded"]
    return catch.groupby(case.records["year"]).sum() / 1000, recorded + hidden


@pytest.mark.slow
def test_allocation_recovers_the_true_species_total_in_every_year(repository):
    found, truth = species_totals(repository, threshold=0)
    assert found.sum() == pytest.approx(truth.sum(), rel=0.02)
    assert found.to_numpy() == pytest.approx(truth.to_numpy(), rel=0.05)


def test_with_the_adjustment_allocation_recovers_the_total_over_all_years(repository):
    found, truth = species_totals(repository, threshold=0.5)
    assert found.sum() == pytest.approx(truth.sum(), rel=0.03)


def test_allocated_and_remaining_make_up_the_published_unspecified_catch(repository):
    case = spotted_mackerel(repository)
    table = case.tables["allocation"]
    published = spotted_mackerel_table(repository, "published_totals.csv")["unspecified"]
    both = table["allocated"] + table["remaining"]
    assert both.to_numpy() == pytest.approx(published.to_numpy(), abs=0.005)
    assert case.records["allocated_catch"].between(0, case.records["unspecified_catch"]).all()
