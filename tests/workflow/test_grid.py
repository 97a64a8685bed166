import os
import re
import shutil

import pandas as pd
import pytest
import yaml

from stockflow.runner.workers import FEWEST_SCENARIOS
from stockflow.tables.posteriors import read_posterior
from tests import stocks
from tests.workflow.running import snakemake, table, tables

pytestmark = pytest.mark.slow

AWKWARD = "$a/b_{<i>$"
LEVELS = {
    "no": {},
    "0.40": {"natural_mortality": 0.4},
    AWKWARD: {"recruitment": {"steepness": 0.9}},
    "none": {"recruitment": {"r0": 1000}},
}
FILE = "my stock/toy.yaml"


def write(folder, levels=LEVELS):
    extra = {
        "title": "Toy <script>",
        "scenarios": {"case": levels},
        "projections": {"until": 2020, "catch": {"net": [0, 2000]}},
    }
    stocks.write_assessment(
        folder / "my stock", extra, {"recruitment": {"deviations": {"sd": 0.2}}}
    )


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with spaces")
    write(folder)
    return folder, snakemake(folder, FILE), folder / "results" / "toy"


def test_result_tables_have_the_promised_columns(first):
    summary = ["scenario", "quantity", "mode", "median", "lower", "upper"]
    promised = {
        "scenarios": [
            *("scenario", "case", "status", "objective", "max_gradient", "rhat_max", "ess_min"),
            *("divergences", "seconds", "sampling_seconds"),
        ],
        "quantities": summary,
        "trajectories": [*summary, "year"],
        "diagnostics": ["scenario", "check", "subject", "value", "passed"],
    }
    for name, columns in promised.items():
        assert set(columns) <= set(table(first[2], name).columns)
    named = set(table(first[2], "quantities")["quantity"])
    assert named >= {"r0", "steepness", "natural_mortality", "q_survey", "ssb0", "depletion", "msy"}


def test_quantiles_are_those_of_the_stored_draws(first):
    draws = read_posterior(first[2] / "posteriors" / "no.parquet")
    row = table(first[2], "quantities").set_index(["scenario", "quantity"]).loc["no", "msy"]
    expected = draws["msy"].quantile([0.025, 0.5, 0.975]).tolist()
    assert row[["lower", "median", "upper"]].tolist() == pytest.approx(expected, rel=1e-6)
    assert draws["chain"].nunique() == 4


def test_a_failed_scenario_stops_nothing_and_is_named_at_the_end(first):
    _, printed, results = first
    scenarios = table(results, "scenarios")
    assert scenarios["scenario"].tolist() == list(LEVELS)
    assert (scenarios["status"] == "ok").tolist() == [True, True, True, False]
    assert "3 of 4 scenarios are ok" in printed
    assert "none: the stock is too small to give the catch" in printed
    assert "Left out of every summary: none" in (results / "report.html").read_text("utf-8")


def test_the_report_holds_its_figures_and_keeps_names_as_text(first):
    page = (first[2] / "report.html").read_text(encoding="utf-8")
    assert "<h1>Toy &lt;script&gt;</h1>" in page
    assert "<i>" not in page
    assert "&lt;i&gt;" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert page.count("<img") == len(list(first[2].glob("figures/*.png"))) > 8
    assert "the stock cannot give this catch in full" in page


def test_a_second_run_does_nothing(first):
    folder, _, results = first
    before = {path: path.stat().st_mtime_ns for path in results.rglob("*")}
    assert "Nothing to be done" in snakemake(folder, FILE)
    assert {path: path.stat().st_mtime_ns for path in results.rglob("*")} == before


def test_estimates_depend_on_neither_the_cores_nor_the_other_scenarios(first, tmp_path):
    fewer = {name: LEVELS[name] for name in (AWKWARD, "no")}
    write(tmp_path, fewer)
    snakemake(tmp_path, FILE, cores=1, targets=tables("quantities", "trajectories"))
    for name in ("quantities", "trajectories"):
        ours, theirs = (
            table(results, name).set_index("scenario").loc[list(fewer)]
            for results in (tmp_path / "results" / "toy", first[2])
        )
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_a_grid_large_enough_for_workers_gives_the_same_results(first, tmp_path):
    # Too small a stock is soon fitted, and is left out of the pool.
    write(tmp_path, LEVELS | {f"tiny{i}": LEVELS["none"] for i in range(FEWEST_SCENARIOS)})
    compared = ("quantities", "trajectories", "profiles", "projections", "decisions")
    snakemake(tmp_path, FILE, targets=tables(*compared))
    results = tmp_path / "results" / "toy"
    for name in compared:
        ours, theirs = table(results, name), table(first[2], name)
        ours = ours[~ours["scenario"].fillna("").str.startswith("tiny")]
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert "Nothing to be done" in snakemake(tmp_path, FILE, targets=tables(*compared))


def refitted(printed):
    return set(re.findall(r"rule fit_scenario:.*?key=(\S+)", printed, re.S))


def test_a_new_or_changed_level_fits_only_its_own_scenario(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "moved")
    file = folder / FILE
    text = file.read_text().replace("natural_mortality: 0.4", "natural_mortality: 0.35")
    file.write_text(text.replace("    none:\n", "    new:\n"))
    assert refitted(snakemake(folder, FILE, targets=tables("quantities"))) == {"0.40", "new"}
    modes = table(folder / "results" / "toy", "quantities").set_index(["quantity", "scenario"])
    expected = {"no": 0.3, "0.40": 0.35, AWKWARD: 0.3, "new": 0.3}
    assert modes["mode"]["natural_mortality"].to_dict() == expected


def test_pooling_and_advice_settings_refit_nothing(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "moved")
    assert table(first[2], "pool_weights")["weight"].tolist() == pytest.approx([1 / 3] * 3 + [0])
    with (folder / FILE).open("a") as file:
        file.write("pooling: {weights: {case: {'no': 0}}}\nadvice: {catch: [123]}\n")
    printed = snakemake(folder, FILE, dry_run=True)
    assert set(re.findall(r"rule (\w+):", printed)) == {
        *("pool_scenarios", "give_advice", "gather_advice", "gather_notes", "write_report", "all"),
        *("publish_advice", "publish_notes"),
    }


def test_revised_data_reach_the_results(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "moved")
    index = pd.read_csv(folder / "my stock" / "index.csv")
    index.assign(value=2 * index["value"]).to_csv(folder / "my stock" / "index.csv", index=False)
    assert len(refitted(snakemake(folder, FILE, targets=tables("quantities")))) == len(LEVELS)
    before, after = (
        table(one / "results" / "toy", "quantities").set_index(["scenario", "quantity"])["mode"]
        for one in (first[0], folder)
    )
    assert after["no", "q_survey"] == pytest.approx(2 * before["no", "q_survey"], rel=1e-5)


def would_run(folder):
    return set(re.findall(r"rule (\w+):", snakemake(folder, FILE, dry_run=True))) - {"all"}


def test_a_new_title_reruns_only_the_report(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "moved")
    (folder / FILE).write_text((folder / FILE).read_text().replace("Toy <script>", "Other"))
    assert would_run(folder) == {"write_report"}


def test_a_new_order_of_levels_is_gathered_again_with_no_fit(first, tmp_path):
    folder = shutil.copytree(first[0], tmp_path / "moved")
    content = yaml.safe_load((folder / FILE).read_text())
    content["scenarios"]["case"] = {name: LEVELS[name] for name in ("no", "none", AWKWARD, "0.40")}
    (folder / FILE).write_text(yaml.safe_dump(content, sort_keys=False))
    assert would_run(folder) & {"gather_fits", "fit_scenario"} == {"gather_fits"}


def test_an_edited_file_with_its_old_date_and_size_is_read_again(first, tmp_path):
    file = shutil.copytree(first[0], tmp_path / "moved") / "my stock" / "catch.csv"
    before = file.stat()
    file.write_bytes(file.read_bytes().replace(b"1991,40.0", b"1991,41.0"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert {"read_tables", "fit_scenario", "write_report"} <= would_run(tmp_path / "moved")
