import ast
import os
import re
from functools import cache

import pytest

from stockflow.digests import LIBRARY, kernel_files
from stockflow.jobs import catalogue
from stockflow.jobs.catalogue import code_digest, code_files
from stockflow.jobs.clearing import clear_stale
from tests.archives.years import job_of, plan_of
from tests.conftest import REPOSITORY

RULES = {
    name: text
    for file in sorted((REPOSITORY / "workflow" / "rules").glob("*.smk"))
    for name, text in re.findall(r"(?ms)^rule (\w+):(.*?)(?=^\S|\Z)", file.read_text("utf-8"))
}


@cache
def imported(file):
    """By Python's own parser, where the library uses a pattern."""
    names = set()
    for node in ast.walk(ast.parse((LIBRARY / file).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    ours = (name.removeprefix("stockflow.") for name in names if name.startswith("stockflow."))
    return {path for name in ours if (LIBRARY / (path := name.replace(".", "/") + ".py")).is_file()}


# An archive is made whenever it is asked for.
@pytest.mark.parametrize("rule", sorted(RULES.keys() - {"archive_assessment"}))
def test_a_rules_digest_covers_all_that_its_job_imports(rule):
    text = RULES[rule]
    files = set(code_files(re.search(r'code_digest\("(\w+)"\)', text)[1]))
    if script := re.search(r'"\.\./(scripts/\w+\.py)"', text):
        text = (REPOSITORY / "workflow" / script[1]).read_text(encoding="utf-8")
    called = {f"jobs/{name}.py" for name in re.findall(r"from stockflow\.jobs\.(\w+) ", text)}
    if sent := re.search(r'"(\w+)\.\w+", "\w+", log\[0\]', text):
        called |= {"jobs/jobs.py", f"jobs/{sent[1]}.py"}
    assert len(called) > 1
    assert called <= files
    assert {one for file in files if file.endswith(".py") for one in imported(file)} <= files


def test_each_pattern_of_planned_inputs_is_some_rules_output():
    """A misspelt one would match nothing, in silence."""
    text = "".join(file.read_text("utf-8") for file in REPOSITORY.glob("workflow/rules/*.smk"))
    patterns = set(re.findall(r'planned\("(.*?)"\)', text))
    outputs = re.findall(r'(?<!planned\()"(results/\{+assessment\}+/.*?)"', text)
    outputs = {re.sub(r"\{(key|name)\}", "*", one) for one in outputs}
    assert len(patterns) > 10
    assert patterns <= {one.replace("{{assessment}}", "{assessment}") for one in outputs}


def test_planned_inputs_keep_the_order_of_the_settings_and_skip_absent_sections():
    plan = plan_of(REPOSITORY / "config" / "stout_whiting.yaml")
    assert plan.matching("results/{assessment}/work/grooming/*.zip") == [
        f"results/stout_whiting/work/grooming/{name}.zip" for name in plan.settings.logbooks
    ]
    assert plan.matching("results/{assessment}/work/fits/*.zip") == []


def test_a_digest_covers_little_else():
    assert set(kernel_files()) <= set(code_files("models"))
    assert {"report/web/index.html", "report/web/page.css"} <= set(code_files("index"))
    assert not [file for file in code_files("fits") if file.startswith(("report/", "archives/"))]
    assert not [file for file in code_files("logbooks") if file.startswith("model/")]


def test_a_new_numpy_refits_and_a_new_matplotlib_only_redraws(monkeypatch):
    def digests(upgraded):
        monkeypatch.setattr(catalogue, "installed_version", lambda name: name == upgraded)
        return code_digest("fits"), code_digest("report")

    before = digests(None)
    for package, changed in {"numpy": [True, True], "matplotlib": [False, True]}.items():
        assert [a != b for a, b in zip(before, digests(package), strict=True)] == changed


@pytest.mark.parametrize(
    "name", ["spotted_mackerel", "jack_mackerel", "spanish_mackerel", "stout_whiting"]
)
def test_some_data_job_has_the_checksum_of_every_input(name):
    plan = plan_of(REPOSITORY / "config" / f"{name}.yaml")
    jobs = [job_of(plan, one) for one in ("table", "harvest", "age", "length", "gonad", "survival")]
    keyed = {"logbook": plan.logbooks, "proportion": plan.proportions, "track": plan.tracks}
    jobs += [job_of(plan, one, key) for one, keys in keyed.items() for key in keys]
    named = re.findall(r'"([^"]*resources/[^"]*\.csv)"', plan.settings.model_dump_json())
    assert {file for job in jobs for file in job.settings["checksums"]} == set(named) != set()


def test_only_results_that_the_settings_no_longer_make_are_cleared(tmp_path):
    kept = ["posteriors/a.parquet", "tables/harvest.csv", "confidential/tracks/a/polls.csv"]
    own = ["posteriors/notes.txt", "tables/mine.csv", "confidential/mine.zip"]
    stale = [
        *("confidential/groomed/b.zip", "confidential/tracks/b/polls.csv", "posteriors/b.parquet"),
        *("tables/quota.csv", "work/catch_rates/b.zip", "work/quota.zip"),
    ]
    for name in (*kept, *own, *stale):
        os.makedirs((tmp_path / name).parent, exist_ok=True)
        (tmp_path / name).touch()
    assert clear_stale(tmp_path, [*kept[:2], "confidential/tracks/a"]) == stale
    assert [(tmp_path / name).exists() for name in (*kept, *own, *stale)] == [True] * 6 + [
        False
    ] * 6
