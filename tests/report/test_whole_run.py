"""The index and Snakemake's own report, from assessments that need no fit."""

import re
import subprocess
import sys
import zipfile

import pytest

from stockflow.runner.run import INDEX, Run

QUOTA = """
title: {name} stock
tables: {{index: index.csv}}
quota:
  last_quota: {quota}
  bases: {{all: {{rate: {{series: rate, target: 2}}}}}}
  advice: {{basis: all, rule: last_quota, root: 1}}
"""


def write_assessments(folder):
    (folder / "config").mkdir()
    (folder / "index.csv").write_text("series,year,value\nrate,2000,1\nrate,2001,1\n")
    for name, quota in (("north", 600), ("south", 80)):
        (folder / f"{name}.yaml").write_text(QUOTA.format(name=name, quota=quota))
    (folder / "config" / "config.yaml").write_text("assessments: [north.yaml]\n")


def test_one_assessment_run_alone_leaves_the_index_alone(repository, tmp_path, monkeypatch):
    write_assessments(tmp_path)
    monkeypatch.chdir(tmp_path)
    lists = ({}, {"assessments": ["north.yaml", "south.yaml"]}, {"assessments": "south.yaml"})
    assert [INDEX in Run(one, repository).targets() for one in lists] == [True, True, False]


@pytest.mark.slow
def test_the_index_follows_the_list_and_snakemakes_report_holds_the_results(repository, tmp_path):
    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", "-s", repository / "Snakefile", "-c1"]
        done = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def listed():
        page = (tmp_path / INDEX).read_text(encoding="utf-8")
        return re.findall(r'(?s)<h2><a href="(.*?)".*?class="answer">(.*?)<', page)

    write_assessments(tmp_path)
    snakemake("--config", "assessments=[north.yaml,south.yaml]")
    # Each indicator is at half of its target.
    assert listed() == [("north/report.html", "300 t"), ("south/report.html", "40 t")]
    snakemake("--report", "all.zip", "--report-after-run")
    assert listed() == [("north/report.html", "300 t")]
    with zipfile.ZipFile(tmp_path / "all.zip") as made:
        names = {name.rpartition("/")[2] for name in made.namelist()}
    assert names >= {"report.html", "tables.xlsx", "indicators_at_a_glance.png", "quota.png"}
