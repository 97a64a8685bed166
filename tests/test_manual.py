import ast
import os
import re
import shutil
import subprocess
import sys

import pytest

from scripts import draw_rules
from stockflow.kernel_cache import cache_folder
from tests.conftest import REPOSITORY
from tests.pages import anchors, blocks, links, patched
from tests.test_repository import LAYERS

ARCHITECTURE = REPOSITORY / "docs" / "architecture.md"
PATTERNS = ("*.md", "results/*.md", "config/**/*.md", "docs/**/*.md", "resources/**/*.md")
PAGES = sorted(page for pattern in PATTERNS for page in REPOSITORY.glob(pattern))


def broken_links(page):
    return [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not (target := page.parent / (path or page.name)).exists()
        or (anchor and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(REPOSITORY).as_posix())
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_missing_page_or_heading_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# Next year's `data`\n[a](#next-years-data) [b](a.md#last) ![c](c.png)\n")
    assert broken_links(page) == ["a.md#last", "c.png#"]


def test_the_rule_graph_names_every_rule_and_no_other():
    drawn = draw_rules.DRAWN.search(ARCHITECTURE.read_text(encoding="utf-8"))[0]
    named = set(re.findall(r"(?<=[ `])[a-z]+_\w+", drawn))
    assert "fit_scenario" in named
    assert named == draw_rules.rule_names(), "Run scripts/draw_rules.py."


def test_the_graph_loses_only_arrows_that_a_longer_path_implies():
    chain = {("a", "b"), ("b", "c"), ("c", "d"), ("e", "d")}
    assert draw_rules.without_shortcuts(chain | {("a", "d"), ("b", "d")}) == chain


def test_the_architecture_lists_the_layers_in_their_order():
    section = ARCHITECTURE.read_text(encoding="utf-8").partition("| Folder | Job |")[2]
    cells = re.findall(r"(?m)^\| (`.*?`) \|", section.partition("\n\n")[0])
    listed = re.findall(r"\w+", " ".join(cells))
    assert listed == list(LAYERS)


def worked_example():
    """Each file that it touches, as it leaves it."""
    edits = (block for block in blocks(ARCHITECTURE) if block.language == "diff")
    return {
        edit.file: patched((REPOSITORY / edit.file).read_text(encoding="utf-8"), edit.text)
        for edit in edits
    }


def test_the_worked_example_applies_to_a_setting_a_function_and_a_test():
    files = worked_example()
    assert len(files) == 3
    for text in files.values():
        ast.parse(text)


@pytest.mark.slow
def test_the_worked_example_passes_its_tests_and_is_fitted_to_a_known_truth(tmp_path):
    for part in ("workflow", "tests"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(REPOSITORY / part, tmp_path / part, ignore=ignored)
    for file, text in worked_example().items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    library = {
        "PYTHONPATH": str(tmp_path / "workflow"),
        "STOCKFLOW_CACHE": str(cache_folder().parent),
    }
    tests = (
        "tests/model/test_selectivity.py",
        "tests/model/test_every_setting_matters.py",
        "tests/fit_of_the_example.py",
    )
    command = [sys.executable, "-m", "pytest", *tests, "-k", "bell or every_key_of_the or finds"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | library, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    # Its own test, one for each of its two keys, the count of all keys, and the fit.
    assert "5 passed" in done.stdout
