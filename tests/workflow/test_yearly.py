import json
import re
import shutil
from fnmatch import fnmatch
from pathlib import Path

import pytest
import yaml

from stockflow.archives.storage import read_archive
from stockflow.commands.main import main
from stockflow.errors import InputError
from stockflow.jobs.archives import store_results
from stockflow.jobs.bridging import bridge_from_archive
from stockflow.jobs.clearing import PATTERNS
from stockflow.jobs.comparing import compare_with_archive
from stockflow.tables.bundles import read_bundle
from tests import stocks
from tests.archives.years import FORMAT_1, job_of, plan_of, until
from tests.release.interface import lost_columns
from tests.workflow.running import snakemake, table

pytestmark = pytest.mark.slow

FILE, ARCHIVE, TARGET = "toy.yaml", "archives/toy/2010.zip", "results/toy/archive/2010"
EARLIER = ("work/projections/usual.zip", "posteriors/gone.parquet", "tables/quota.csv")
CATCH = stocks.data()["catch"]


def edit(folder, **sections):
    content = yaml.safe_load((folder / FILE).read_text()) | sections
    kept = {key: value for key, value in content.items() if value is not None}
    (folder / FILE).write_text(yaml.safe_dump(kept, sort_keys=False))


@pytest.fixture(scope="module")
def updated(tmp_path_factory):
    """Run in 2009. Then an extract and a row come, a level and a section go, and it is archived."""
    folder = tmp_path_factory.mktemp("yearly")
    extra = {
        "previous_archive": "2009.zip",
        "diagnostics": {"self_tests": 10},
        "scenarios": {"case": {"usual": {}, "gone": {"natural_mortality": 0.35}}},
        "projections": {"until": "last + 5", "catch": {"net": 100}},
        "quota": {"last_quota": 9, "bases": {"a": {"b": {"series": "survey", "target": 1000}}}},
    }
    patch = {"recruitment": {"deviations": {"first": 2003, "last": "last - 2", "sd": 0.2}}}
    stocks.write_assessment(folder, extra, patch, until(2009))
    edit(folder, tables={"catch": "catch*.csv", "index": "index.csv", "at_age": "at_age.csv"})
    shutil.copy(FORMAT_1, folder / "2009.zip")
    snakemake(folder, FILE, targets=[f"results/toy/{name}" for name in EARLIER])
    CATCH[-1:].to_csv(folder / "catch_2010.csv", index=False)
    index = stocks.data()["index"]
    index.loc[index["year"] == 2008, "value"] *= 1.5
    index.to_csv(folder / "index.csv", index=False)
    edit(folder, scenarios={"case": {"usual": {}}}, quota=None)
    snakemake(folder, FILE, targets=[TARGET])
    return folder


@pytest.fixture
def copy(updated, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(updated, tmp_path / "copy"))
    return Path.cwd()


def test_years_deviations_and_projections_follow_an_extract_and_a_row(updated):
    results = updated / "results" / "toy"
    named = table(results, "quantities")["quantity"]
    deviations = named[named.str.startswith("recruitment_deviation_")].str[-4:]
    assert deviations.astype(int).tolist() == list(range(2003, 2009))
    last = {name: table(results, name)["year"].max() for name in ("removals", "projections")}
    assert last == {"removals": 2010, "projections": 2015}


def test_the_tables_of_changes_have_their_released_columns(updated):
    assert lost_columns(updated / "results" / "toy", "yearly") == {}


def test_a_removed_level_and_section_leave_nothing(updated):
    results = updated / "results" / "toy"
    assert "removed posteriors/gone.parquet" in (results / "logs" / "write_report.log").read_text()
    files = [file for file in results.rglob("*.*") if "logs" not in file.parts]
    assert [file.name for file in files if re.match(r"gone|quota(?!_bridge)", file.name)] == []
    tables = [file.name for file in results.glob("tables/*") if "gone" in file.read_text()]
    assert tables == []


def test_the_report_shows_what_changed_and_what_it_was_made_from(updated):
    results = updated / "results" / "toy"
    files = table(results, "revised_files").set_index("file")["change"].to_dict()
    same = dict.fromkeys(["catch.csv", "at_age.csv"], "same")
    gone = dict.fromkeys(["effort.csv", "ages.csv"], "removed")
    assert files == same | gone | {"catch_2010.csv": "new", "index.csv": "revised"}
    series = table(results, "revised_series").query("change in ('new', 'revised')")
    changes = [["net", 2010, "new"], ["survey", 2008, "revised"], ["survey", 2010, "new"]]
    assert series[["series", "year", "change"]].to_numpy().tolist() == changes
    modes = table(results, "quantities").set_index("quantity")["mode"]
    ends = table(results, "bridge")["depletion"][-2:].tolist()
    assert ends == [pytest.approx(modes["depletion"], rel=1e-5), modes["depletion"]]
    page = (results / "report.html").read_text(encoding="utf-8")
    record = json.loads((results / "provenance.json").read_bytes())
    for text in ("Changes since last year", "Provenance", record["code"]["source_digest"]):
        assert text in page
    published = [results / "report.html", results / "provenance.json", *results.glob("tables/*")]
    assert [file for file in published if updated.name in file.read_text("utf-8")] == []


def test_a_new_title_does_not_compare_or_bridge_again(copy):
    before = plan_of(FILE)
    edit(copy, title="New")
    for name in ("comparison", "bridge"):
        assert job_of(plan_of(FILE), name).settings == job_of(before, name).settings


def test_against_its_own_archive_nothing_has_changed(copy):
    plan = plan_of(FILE)
    compare_with_archive(job_of(plan, "comparison"), ARCHIVE, plan.data_bundles(), "a.zip")
    bridge_from_archive(
        job_of(plan, "bridge"), ARCHIVE, plan.base_data(), *plan.base_fit(), "b.zip"
    )
    found = read_bundle("a.zip") | read_bundle("b.zip")
    assert set(found["revised_files"]["change"]) == {"same"}
    # The archive that this run was compared with is older than advice.csv.
    assert table(copy / "results" / "toy", "previous_advice").empty
    advised = table(copy / "results" / "toy", "advice")["catch"].tolist()
    assert found["previous_advice"]["catch"].tolist() == advised
    assert (len(found["revised_series"]), len(found["changed_settings"])) == (0, 0)
    assert found["bridge"]["msy"].tolist() == pytest.approx([found["bridge"]["msy"][0]] * 3)


def test_the_target_never_replaces_an_archive(copy):
    before = (copy / ARCHIVE).read_bytes()
    printed = snakemake(copy, FILE, succeeds=False, targets=[TARGET])
    assert "an archive is never replaced" in printed
    assert (copy / ARCHIVE).read_bytes() == before


def test_the_command_archives_finished_results_and_refuses_a_removed_extract(copy, capsys):
    assert main(["archive", FILE, "again"]) == 0
    stored = read_archive("archives/toy/again.zip").files
    assert stored["report.html"] == Path("results/toy/report.html").read_bytes()
    Path("catch_2010.csv").unlink()
    assert main(["archive", FILE, "later"]) == 1
    assert re.search("not up to date: a run would start .*read_tables", capsys.readouterr().err)
    assert not Path("archives/toy/later.zip").exists()


@pytest.mark.parametrize(
    ("file", "content", "problem"),
    [
        ("index.csv", "series,year,value\n", "have changed since"),
        ("results/toy/tables/quantities.csv", None, "lacks tables/quantities.csv"),
        ("results/toy/confidential/provenance.json", '{"format": 2}', "have format 2"),
        ("results/toy/confidential/provenance.json", "{", "damaged"),
    ],
)
def test_stale_or_partial_results_are_not_stored(copy, file, content, problem):
    Path(file).write_text(content) if content else Path(file).unlink()
    with pytest.raises(InputError, match=problem):
        store_results(job_of(plan_of(FILE), "archive").settings, Path("results/toy"), "again")


def test_no_output_of_a_shipped_assessment_would_be_cleared(repository, tmp_path):
    names = ("jack_mackerel", "spanish_mackerel", "stout_whiting")
    files = [repository / "config" / f"{name}.yaml" for name in names]
    printed = snakemake(tmp_path, json.dumps([file.as_posix() for file in files]), dry_run=True)
    made = {one for line in re.findall(r"output: (.*)", printed) for one in line.split(", ")}
    made = {one for one in made if any(fnmatch(one, f"results/*/{form}") for form in PATTERNS)}
    plans = map(plan_of, files)
    current = {
        f"{x.folder}/{one}" for x in plans for one in job_of(x, "report").settings["current"]
    }
    assert {re.sub(r"(/tracks/.*)/.*", r"\1", one) for one in made} == current
