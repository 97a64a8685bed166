import json

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.quotas.rules import quota_tables
from stockflow.archives.listing import WITHHELD, settings_table
from stockflow.archives.provenance import describe_inputs, describe_run, git_commit, short_names
from stockflow.archives.quota_bridging import bridge_quotas
from stockflow.archives.revisions import compare_files, compare_series, compare_settings
from stockflow.archives.steps import State
from stockflow.report.sections.changes import spans
from stockflow.settings.quota import Quota
from stockflow.tables.notes import Notes
from tests import stocks
from tests.archives.years import job_of, plan_of

# What sha256sum gives for the three bytes abc, from FIPS 180-2.
ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


def record_of(file):
    return describe_inputs(job_of(plan_of(file), "report").settings)


def yearly(values, **more):
    columns = {"year": list(values), "value": list(values.values()), "source_row": np.nan}
    return pd.DataFrame(columns | more)


def test_files_are_compared_by_checksum():
    def record(setting="tables.catch", **files):
        return {"inputs": [{"setting": setting, "file": k, "sha256": v} for k, v in files.items()]}

    table = compare_files(record(a="1", b="2", c="3", d="4"), record(a="1", b="5", e="3", f="6"))
    expected = {"a": "same", "b": "revised", "e": "renamed", "f": "new", "d": "removed"}
    assert dict(zip(table["file"], table["change"], strict=True)) == expected
    # The name of a file of records could be a vessel's.
    table = compare_files(*(record("logbooks.line.file", queen=one) for one in "12"))
    assert table[["file", "change"]].to_numpy().tolist() == [["(text withheld)", "revised"]]


def test_series_are_compared_by_year_and_keep_the_fewer_vessels():
    same = yearly({2000: 1.0})
    old = yearly({2000: 1.0, 2001: 2.0, 2002: 3.0}, vessels_behind=[9, 2, 9])
    new = yearly({2001: 2.5, 2002: 3.0 + 1e-12, 2003: 0.0}, vessels_behind=[7, 6, 3])
    table = compare_series(
        {("index", "a"): old, ("index", "b"): same, ("index", "gone"): same},
        {("index", "a"): new, ("index", "b"): same},
    )
    assert table["series"].tolist() == ["a", "a", "a", "a", "gone"]
    assert table["change"].tolist() == ["removed", "revised", "same", "new", "removed"]
    assert table.loc[1, ["year", "old", "new"]].tolist() == [2001, 2.0, 2.5]
    assert table["vessels_behind"][:4].tolist() == [9, 2, 6, 3]


def test_only_the_changed_cells_of_ages_are_listed():
    old = stocks.by_age("net", [[1, 2], [3, 4]], [2000, 2001], [1, 2])
    table = compare_series(
        {("ages", "net"): old}, {("ages", "net"): old.replace({"count": {3: 5}})}
    )
    assert table[["year", "age", "old", "new"]].to_numpy().tolist() == [[2001, 1, 3, 5]]


def test_years_are_written_as_spans():
    assert spans([1998, 1991, 1995, 1996, 1997, 1991]) == "1991, 1995 to 1998"


def test_changed_settings_leave_out_words_folders_and_defaults(tmp_path):
    axes = {"m": {"low": {}, "high": {"natural_mortality": 0.5}}}
    old = stocks.write_assessment(tmp_path / "a", {"title": "A", "scenarios": axes})
    extra = {"title": "B", "seed": 1, "scenarios": {"m": dict(reversed(axes["m"].items()))}}
    patch = {"natural_mortality": 0.4, "recruitment": {"deviations": {"sd": 0.2}}}
    new = stocks.write_assessment(tmp_path / "b", extra, patch)
    assert compare_settings(record_of(old), record_of(new)).to_numpy().tolist() == [
        ["model.natural_mortality", "0.3", "0.4"],
        ["model.recruitment.deviations.sd", "", "0.2"],
        ["the base case", "low", "high"],
    ]


LOGBOOK = """
seed: 7
logbooks:
  line:
    file: abc.csv
    columns: {date: Date, vessel: Boat, catch: Kg}
    drop_duplicates: true
catch_rates:
  plain: {logbook: line, family: gamma, formula: catch ~ year + vessel, where: vessel != "Petrel"}
  other: {logbook: line, family: gamma, formula: catch ~ year + I(vessel == 4711)}
"""


def test_a_run_is_recorded_with_no_folder_and_published_with_no_vessel(tmp_path):
    (tmp_path / "abc.csv").write_bytes(b"abc")
    (tmp_path / "x.yaml").write_text(LOGBOOK)
    record = describe_run(job_of(plan_of(tmp_path / "x.yaml"), "report").settings)
    assert record["inputs"] == [{"setting": "logbooks.line.file", "file": "abc.csv", "sha256": ABC}]
    assert (record["seed"], record["format"]) == (7, 1)
    assert record["packages"]["numpy"] == np.__version__
    assert record["settings"]["sampling"]["draws"] == 500
    assert tmp_path.name not in json.dumps(record)
    shown = settings_table(record).set_index("setting")["value"]
    assert shown["catch_rates.plain.formula"] == "catch ~ year + vessel"
    assert shown["catch_rates.plain.family"] == "gamma"
    assert shown["catch_rates.plain.where"] == shown["catch_rates.other.formula"] == WITHHELD


@pytest.mark.parametrize(
    "file", ["spotted_mackerel", "jack_mackerel", "spanish_mackerel", "stout_whiting"]
)
def test_every_file_of_a_shipped_assessment_has_a_checksum(repository, file):
    record = record_of(repository / "config" / f"{file}.yaml")
    named = {one["file"] for one in record["inputs"]}
    assert named >= {path.name for path in (repository / "resources" / file).glob("*/*.csv")}
    assert "resources/" not in json.dumps(record["settings"] | {"about": None})


def test_files_of_one_name_keep_the_folders_that_tell_them_apart():
    assert short_names(["/home/a/2019/x.csv", "/home/a/2020/x.csv"]) == ["2019/x.csv", "2020/x.csv"]


def test_an_installed_package_gives_the_commit_that_pip_took(tmp_path):
    assert git_commit(tmp_path / "stockflow") is None
    (tmp_path / "stockflow-1.dist-info").mkdir()
    content = json.dumps({"url": "private", "vcs_info": {"commit_id": "abc123"}})
    (tmp_path / "stockflow-1.dist-info" / "direct_url.json").write_text(content)
    assert git_commit(tmp_path / "stockflow") == "abc123"


def test_a_quota_is_bridged_one_indicator_at_a_time():
    def year(last_quota, **series):
        bases = {"all": {name: {"series": name, "target": 1} for name in series}}
        quota = Quota(bases=bases, last_quota=last_quota, roots=[1], years_averaged=1)
        named = {("index", name): yearly(values) for name, values in series.items()}
        return State(quota.model_dump(mode="json"), named)

    old = year(100, a={2000: 1.0}, b={2000: 1.0})
    new = year(200, a={2000: 1.0, 2001: 2.0}, b={2000: 0.5})
    stored = quota_tables(Quota(**old.settings), old.sources()["index"], [], Notes("test"))["quota"]
    assert bridge_quotas(old, new, stored)[["change", "quota"]].to_numpy().tolist() == [
        ["Last year's result", 100],
        ["Today's code", 100],
        ['Index "a": new years', 150],
        ['Index "b": revised', 125],
        ["This year's settings", 250],
        ["This year's result", 250],
    ]
