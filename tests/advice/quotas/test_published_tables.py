"""Tables 2 to 7 of O'Neill and Leigh (2016), from the shipped settings and indicators."""

import pytest
import yaml

MULTIPLIERS = {
    3: [0.9665, 0.9609, 1.0007, 0.9534, 0.9471, 0.9657],
    2: [0.9502, 0.9419, 1.0010, 0.9309, 0.9217, 0.9491],
    1: [0.9029, 0.8872, 1.0021, 0.8665, 0.8494, 0.9016],
}
TABLES = {
    "table_2": ("last_quota", 3, [1112, 1105, 1151, 1096, 1089, 1111]),
    "table_3": ("last_quota", 2, [1093, 1083, 1151, 1070, 1060, 1092]),
    "table_4": ("last_quota", 1, [1038, 1020, 1152, 996, 977, 1037]),
    "table_5": ("mean_catch", 3, [822, 817, 851, 810, 805, 821]),
    "table_6": ("mean_catch", 2, [808, 801, 851, 791, 783, 807]),
    "table_7": ("mean_catch", 1, [767, 754, 852, 737, 722, 766]),
}


@pytest.fixture(scope="module")
def published(repository, quota_of):
    quota = yaml.safe_load((repository / "config/stout_whiting.yaml").read_text())["quota"]
    index = (repository / "resources/stout_whiting/published_indicators.csv").read_text()
    return quota_of(index, **quota | {"bases": {"published": quota["bases"]["published"]}})["quota"]


@pytest.mark.parametrize("name", TABLES)
def test_a_published_table_is_matched_to_a_tonne(published, name):
    rule, root, quotas = TABLES[name]
    rows = published[(published["rule"] == rule) & (published["root"] == root)]
    assert rows["quota"].tolist() == pytest.approx(quotas, abs=1)
    # The report prints its indicators to four decimals, and computed with more.
    assert rows["multiplier"].tolist() == pytest.approx(MULTIPLIERS[root], abs=2e-4)
    targets = [0.4055, 0.4127, 0.3569, 0.4127, 1]
    assert rows["target"].iloc[:5].tolist() == pytest.approx(targets, abs=5e-5)


def test_one_row_is_advised(published):
    (row,) = published[published["advised"]].itertuples()
    assert (row.indicator, row.source, round(row.quota)) == ("overall", "given", 821)


def test_lengths_weighted_by_area_give_the_quotas_of_appendix_iv(quota_of):
    indicators = {str(target): {"series": "s", "target": target} for target in (0.4055, 0.4127)}
    index = "series,year,value\ns,2012,0.326\ns,2013,0.370\n"
    table = quota_of(index, last_quota=1150, roots=[1], bases={"area": indicators})["quota"]
    assert table["quota"].iloc[:2].tolist() == pytest.approx([987, 970], abs=1)
