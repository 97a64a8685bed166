import ast
import re

import pytest

from scripts import draw_rules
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


def test_the_worked_example_still_applies():
    edits = [block for block in blocks(ARCHITECTURE) if block.language == "diff"]
    assert len(edits) == 7
    for edit in edits:
        ast.parse(patched((REPOSITORY / edit.file).read_text(encoding="utf-8"), edit.text))
