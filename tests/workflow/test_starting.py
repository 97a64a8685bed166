import re
import shutil
import subprocess
from importlib.metadata import distributions

import pytest
import yaml

from stockflow.commands.main import main
from tests.workflow.installed import POSTERIORS, RESULTS, Installed, pip
from tests.workflow.running import table

# The tests that share one run of the starter are not marked slow, so that every check has one run.

PARENT = """\
from stockflow.locations import SNAKEFILE

module assessment:
    snakefile: SNAKEFILE
    config: config
    prefix: "stocks"

use rule * from assessment as stock_*
"""
DEPLOYED = """\
configfile: "config/config.yaml"

module stockflow:
    snakefile: "{snakefile}"
    config: config

use rule * from stockflow
"""


def test_the_starter_runs_from_a_wheel_and_finds_its_simulated_stock(undisturbed):
    results = undisturbed[0] / RESULTS
    assert table(results, "scenarios")["status"].tolist() == ["ok", "ok"]
    r0 = table(results, "quantities").set_index(["scenario", "quantity"]).loc["usual", "r0"]
    assert r0["lower"] < 2e6 < r0["upper"]
    assert "Simulated: catch" in (results / "report.html").read_text(encoding="utf-8")


def test_a_run_says_little_and_ends_with_the_path_of_its_report(undisturbed):
    folder, lines = undisturbed
    assert len(lines) < 20
    assert re.fullmatch(r"(\d+) of \1 jobs done, after .*", lines[-3])
    report = folder / RESULTS / "report.html"
    assert lines[-2:] == ["my_stock: 2 of 2 scenarios are ok.", f"Report: {report}"]
    (log,) = folder.glob(".snakemake/log/*")
    assert log.read_text(encoding="utf-8").count("rule fit_scenario:") == 2


def test_the_installed_copy_uses_the_kernels_that_the_checkout_does(installed, undisturbed):
    assert not list(installed.folder.rglob("*.nbi"))
    log = (undisturbed[0] / "results" / ".kernels" / "compile.log").read_text(encoding="utf-8")
    assert installed.environment["STOCKFLOW_CACHE"] in log


@pytest.mark.slow
def test_a_git_url_installs_the_command_and_the_examples(repository, tmp_path):
    if subprocess.call(["git", "cat-file", "-e", "HEAD"], cwd=repository):
        pytest.skip("this is not a git checkout")
    pip("install", f"git+{repository.as_uri()}", "--target", tmp_path / "packages")
    (package,) = distributions(path=[str(tmp_path / "packages")])
    assert package.entry_points["stockflow"].value == "stockflow.commands.main:main"
    ours = Installed(tmp_path / "packages")
    ours.run("stockflow", tmp_path, "init", "horse", "--example", "horse_mackerel")
    lines = ours.run("stockflow", tmp_path / "horse", "check", "config/horse_mackerel.yaml")
    assert lines[0] == "config/horse_mackerel.yaml: no problems in the settings and 3 data files."
    assert "12 fit_scenario" in map(str.strip, lines)
    assert not (tmp_path / "horse" / ".snakemake").exists()


@pytest.mark.slow
def test_a_module_with_a_prefix_and_new_names_gives_the_same_draws(
    installed, undisturbed, tmp_path
):
    main(["init", str(tmp_path)])
    (tmp_path / "Snakefile").write_text(PARENT)
    config = ["--config", "assessments=config/my_stock.yaml", "theirs=1"]
    lines = installed.snakemake(tmp_path, f"stocks/{POSTERIORS[0]}", *config)
    assert "localrule stock_fit_scenario:" in lines
    made, expected = tmp_path / "stocks" / POSTERIORS[0], undisturbed[0] / POSTERIORS[0]
    assert made.read_bytes() == expected.read_bytes()
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_directory_takes_the_results_elsewhere(installed, undisturbed, tmp_path):
    main(["init", str(tmp_path / "here")])
    target = f"{RESULTS}/work/tables.zip"
    installed.snakemake(tmp_path / "here", target, "--directory", tmp_path / "there")
    assert (tmp_path / "there" / target).exists()
    assert not (tmp_path / "here" / "results").exists()


@pytest.mark.slow
def test_a_deployment_from_the_catalogue_plans_the_reports(installed, repository, tmp_path):
    """It is a module of workflow/Snakefile, which is given the folder's own list of assessments."""
    main(["init", str(tmp_path)])
    shutil.rmtree(tmp_path / "profiles")
    shipped = installed.folder / "stockflow" / "shipped" / "workflow" / "Snakefile"
    (tmp_path / "Snakefile").write_text(DEPLOYED.format(snakefile=shipped.as_posix()))
    usage = yaml.safe_load((repository / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    lines = installed.snakemake(tmp_path, "--dry-run", *usage["mandatory-flags"]["flags"].split())
    assert lines[lines.index("rule all:") + 1] == f"    input: {RESULTS}/report.html"
