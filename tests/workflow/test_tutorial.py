"""Does what docs/tutorial.md says, so that the page cannot go stale."""

import re
import shlex
import shutil
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
import pytest

from scripts import simulate_tutorial
from stockflow.commands.check import examine
from stockflow.commands.main import main
from tests.conftest import REPOSITORY
from tests.pages import blocks, patched
from tests.workflow.running import table

pytestmark = pytest.mark.slow

PAGE = REPOSITORY / "docs" / "tutorial.md"


def assert_printed(printed, shown):
    """On the page, three dots stand for anything."""
    pattern = ".*".join(map(re.escape, shown.strip().split("...")))
    assert re.fullmatch(pattern, printed.strip(), re.S), printed


def follow(command, shown, is_last, installed, move):
    match shlex.split(command.replace("$CLONE", str(REPOSITORY))):
        case ["cd", folder]:
            move(folder)
        case ["cp", "-r", source, target]:
            shutil.copytree(source, target)
        case ["stockflow", *arguments]:
            with redirect_stdout(StringIO()) as printed:
                main(arguments)
            assert_printed(printed.getvalue(), shown or "...")
        case ["snakemake", *arguments]:
            # To save time only the last run is made. The check before the first was its dry run.
            if is_last:
                lines = installed.run("snakemake", Path.cwd(), *arguments)
                assert_printed("\n".join(lines), shown)
        case _:
            pytest.fail(f"This test does not know the command: {command}")


@pytest.fixture(scope="module")
def results(installed, tmp_path_factory):
    steps = blocks(PAGE)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("tutorial"))
        for step in steps:
            file = Path(step.file)
            if step.language == "console":
                for command, shown in re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", step.text):
                    follow(command, shown, step is steps[-1], installed, patch.chdir)
            elif step.language == "csv":
                assert file.read_text().startswith(step.text)
            elif step.language == "diff":
                file.write_text(patched(file.read_text(), step.text))
                found = examine(file)
                assert found.problems == []
                assert "warning" not in [level for _, level, _ in found.notes.rows]
            else:
                file.write_text(step.text)
        return Path("results/my_stock").absolute()


def quoted(row):
    """The numbers in a row of the page's table of results."""
    (cells,) = re.findall(rf"(?m)^\| {row}.*?\|(.*)", PAGE.read_text(encoding="utf-8"))
    return [float(number) for number in re.findall(r"[\d.]+", cells)]


def test_the_tutorial_finds_its_simulated_stock_as_the_page_says(results):
    history = simulate_tutorial.true_history()
    truth = history.spawning[-2] / history.unfished_spawning
    found = table(results, "pooled_quantities").set_index("quantity").loc["depletion"]
    assert found["lower"] < truth < found["upper"]
    assert quoted("Depletion in 2024") == pytest.approx([found["median"], truth], abs=0.015)
    assert quoted("Its 95") == pytest.approx([found["lower"], found["upper"]], abs=0.02)
    (advice,) = table(results, "advice").itertuples()
    assert quoted(f"Advised catch in {advice.year}") == pytest.approx([advice.catch], rel=0.06)
    assert advice.limit_risk <= 0.05


def test_its_nominal_catch_rate_hides_a_fall_that_the_index_shows(results):
    rates = table(results, "catch_rates")
    history = simulate_tutorial.true_history()
    biomass = history.numbers[:-1] @ (simulate_tutorial.SELECTIVITY * simulate_tutorial.WEIGHT)
    truth, index, nominal = (
        np.mean(one[-5:]) / np.mean(one[:5]) for one in (biomass, rates["value"], rates["nominal"])
    )
    assert index == pytest.approx(truth, rel=0.15)
    assert nominal > 1.3 * truth


def test_the_seeded_script_makes_the_tutorials_files():
    for file, text in simulate_tutorial.texts().items():
        assert file.read_text(encoding="utf-8") == text, "Run scripts/simulate_tutorial.py."
