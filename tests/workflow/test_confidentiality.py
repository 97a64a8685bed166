"""A fishery with planted names and a thin year, from its logbook to the report."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text

from stockflow.confidentiality.guards import GUARDED, whole_table
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.withholding import publish_tables
from stockflow.report.blocks import Picture
from stockflow.report.page import SECTIONS
from stockflow.report.results import Results
from stockflow.runner import job_settings, withholding_plan
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle
from tests import stocks
from tests.confidentiality.fleet import PLANTED, THIN, UNDATED_TONNES, write_assessment
from tests.settings_jobs import job_of
from tests.workflow.running import snakemake, table

pytestmark = pytest.mark.slow

BY_YEAR = {
    "allocation": "total",
    "harvest": "catch",
    "catch_rates": "value",
    "catch_rate_steps": "value",
    "catch_rate_influence": "influence",
    "control_chart": "mean",
    "quota_series": "value",
    "index_fits": "observed",
    "hindcasts": "observed",
    "removals": "catch",
    "retrospectives": "harvest_rate",
}
OF_CATCH = ("allocation", "harvest", "removals", "retrospectives")
# All the other years have as many vessels, so an index gives up the earliest but its first.
PARTNER = stocks.YEARS[1]


def whole(results, name):
    return pd.read_csv(results / whole_table(name), keep_default_na=False, na_values=[""])


def plan_in(results):
    plan = Plan(load_assessment(results.parents[1] / "toy.yaml"))
    plan.folder = results.as_posix()
    return plan


def report_of(plan, tables):
    """The report's blocks, from these files."""
    settings = json.loads(job_settings.for_report(plan))
    found = Results.read(tables, settings["axes"], settings["bases"], settings["levels"])
    return [block for blocks in SECTIONS.values() for block in blocks(found)]


def republished(results, folder, fewest):
    """The files of every table, published again under another limit."""
    plan = plan_in(results)
    files = {Path(file).stem: file for file in plan.tables()}
    for stage, names in withholding_plan.GUARDED_BY_STAGE.items():
        if files.keys() >= set(names):
            job = job_of(withholding_plan.for_withholding(plan, stage))
            job.settings["confidentiality"]["fewest_vessels"] = fewest
            files |= {name: folder / "tables" / f"{name}.csv" for name in names}
            wholes = [results / whole_table(name) for name in names]
            series = withholding_plan.counted_series(plan, stage)
            publish_tables(job, wholes, series, files | {"results": folder / "notes.zip"})
    return list(files.values())


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    write_assessment(folder)
    assert "1 of 1 scenarios are ok" in snakemake(folder, "toy.yaml")
    return folder / "results" / "toy"


def test_no_name_leaves_the_confidential_folder(results):
    records = read_bundle(results / "confidential" / "groomed" / "line.zip")["records"]
    assert all(name in records.to_csv().lower() for name in PLANTED)
    files = [file for file in results.rglob("*") if file.is_file()]
    for file in (file for file in files if results / "confidential" not in file.parents):
        content = file.name.encode() + file.read_bytes()
        if file.suffix == ".xlsx":
            with zipfile.ZipFile(file) as book:
                content = b"".join(map(book.read, book.namelist()))
        elif zipfile.is_zipfile(file):
            content = "".join(one.to_csv() for one in read_bundle(file).values()).encode()
        assert not [name for name in PLANTED if name.encode() in content.lower()], file


def test_no_figure_holds_a_name_and_gaps_are_marked(results):
    plan = plan_in(results)
    texts = {
        block.name: " ".join(text.get_text() for text in block.figure.findobj(Text)).lower()
        for block in report_of(plan, plan.tables())
        if isinstance(block, Picture)
    }
    assert "reef" in texts["catch_rate_areas_main"]
    assert not [figure for figure, text in texts.items() for name in PLANTED if name in text]
    for figure in ("harvest", "catch_rates", "index_fits", "removals", "quota_indicators"):
        assert "withheld" in texts[figure]


@pytest.mark.parametrize(("name", "column"), BY_YEAR.items())
def test_just_the_thin_year_and_an_indexs_partner_are_withheld(results, name, column):
    public, full = table(results, name), whole(results, name)
    thin = full["year"].isin([THIN] if name in OF_CATCH else [THIN, PARTNER])
    assert thin.any()
    assert full[column].notna().all()
    pd.testing.assert_series_equal(public[column], full[column].mask(thin))
    assert public["withheld"][thin].all()


def test_the_thin_years_values_come_back_in_no_table(results):
    fits, catches = (whole(results, n).query("year == @THIN") for n in ("index_fits", "harvest"))
    rate = whole(results, "trajectories").query("year == @THIN and quantity == 'harvest_rate'")
    secrets = [*fits["observed"], *catches["catch"], *rate["mode"], UNDATED_TONNES]
    for file in (results / "tables").iterdir():
        values = pd.read_csv(file).select_dtypes("number").to_numpy().ravel()
        assert not [one for one in secrets if (abs(values / one - 1) < 1e-8).any()], file
    assert f"{UNDATED_TONNES} t" in whole(results, "notes").to_csv()
    notes = table(results, "notes").to_csv()
    assert "no date (a withheld amount)" in notes
    assert "fewer than 5 vessels" in (results / "report.html").read_text(encoding="utf-8")


def test_an_indexs_mean_of_one_does_not_give_its_thin_year_away(results):
    secrets = whole(results, "catch_rates").query("year == @THIN").set_index("series")["value"]
    values = table(results, "catch_rates").groupby("series")["value"]
    assert ((values.size() - values.sum()) / secrets > 1.1).all()


def test_an_area_of_two_boats_and_a_sample_of_two_are_withheld(results):
    parts = table(results, "harvest_parts").query("by == 'zone' and year != @THIN")
    assert parts.query("part == 'reef'")["catch"].isna().all()
    assert (parts.groupby("year")["catch"].count() == 1).all()
    assert table(results, "catch_rate_areas").query("area == 'reef'")["value"].isna().all()
    # The intercept is that of one skipper.
    terms = table(results, "catch_rate_coefficients").query("series == 'main'").set_index("term")
    blank = {"Intercept", "zone[T.reef]", f"year[T.{THIN}]", f"year[T.{PARTNER}]"}
    assert set(terms.index[terms["estimate"].isna()]) == blank
    assert table(results, "species_proportions")["proportion"].isna().all()
    quotas = table(results, "quota")
    assert quotas["quota"].notna().tolist() == (quotas["indicator"] == "overall").tolist()


def test_a_new_limit_refits_nothing_and_a_limit_of_one_withholds_no_value(results, tmp_path):
    folder = results.parents[1]
    republished(results, tmp_path, 1)
    for name in sorted(GUARDED.keys() - {"notes", *PUBLISHED["changes"]}):
        public = table(tmp_path, name)
        assert not public.pop("withheld").any()
        pd.testing.assert_frame_equal(public, whole(results, name)[public.columns])

    file = folder / "toy.yaml"
    settings = file.read_text()
    file.write_text(f"{settings}confidentiality: {{fewest_vessels: 2}}\n")
    try:
        planned = snakemake(folder, "toy.yaml", dry_run=True)
    finally:
        file.write_text(settings)
    rules = {
        line.split()[1] for line in planned.splitlines() if line.startswith(("rule ", "localrule "))
    }
    assert {"publish_fits:", "write_report:"} <= rules
    assert {rule for rule in rules if not rule.startswith("publish_")} == {"write_report:", "all:"}


def test_the_report_is_drawn_when_everything_is_withheld(results, tmp_path):
    blocks = report_of(plan_in(results), republished(results, tmp_path, 100))
    for name, column in BY_YEAR.items():
        assert table(tmp_path, name)[column].isna().all()
    assert table(tmp_path, "fishing_grounds").empty
    assert table(tmp_path, "kobe_draws")["harvest_rate_over_msy"].isna().all()
    assert not table(tmp_path, "decisions")["option"].str.contains("last catch").any()
    assert table(tmp_path, "advice")[["last_catch", "change"]].isna().all(axis=None)
    figures = {block.name: block.figure for block in blocks if isinstance(block, Picture)}
    assert "catch_rates" not in figures
    assert any("confidential/figures" in block.caption for block in blocks)
    for name in ("harvest_parts", "quota", "fishing_mortality", "kobe_plot"):
        figures[name].draw_without_rendering()
