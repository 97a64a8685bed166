"""What was written against the first release still works."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from stockflow.commands.main import main
from tests.release.interface import RELEASED, WORKING_FOLDER, lost_columns

# Lines that a user might add to the folder's Snakefile.
LISTING = """
import json
named = {rule.name: getattr(rules, rule.name).output.items() for rule in workflow.rules}
outputs = {rule: {name: str(file) for name, file in files} for rule, files in named.items()}
json.dump(outputs, open("outputs.json", "w"))
"""
STALE = b"made by the release"


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(WORKING_FOLDER) as stored:
        stored.extractall(tmp_path)
    return tmp_path


def test_each_rule_keeps_its_name_and_the_names_and_paths_of_its_outputs(folder):
    with (folder / "Snakefile").open("a") as file:
        file.write(LISTING)
    snakemake(folder, "--list-rules")
    today = json.loads((folder / "outputs.json").read_text())
    assert len(RELEASED["rules"]) > 50
    for rule, outputs in RELEASED["rules"].items():
        assert outputs.items() <= today[rule].items(), rule


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_each_command_takes_its_arguments(command, folder, monkeypatch, capsys):
    """Each names something absent, so that it is refused for that, and not for its usage."""
    monkeypatch.chdir(folder)
    assert main(command.split()) == 1
    assert "absent" in "".join(capsys.readouterr())


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["slurm", "pbs"])
def test_the_cluster_profiles_and_targets_of_a_working_folder_are_accepted(folder, profile):
    targets = ["reports", "all", "compile_kernels", "compile_metropolis", "write_index"]
    printed = snakemake(folder, *targets, "--dry-run", "--profile", f"profiles/{profile}")
    for rule in (*targets, "fit_scenario"):
        assert f"rule {rule}:" in printed


@pytest.mark.slow
def test_a_folder_that_the_release_ran_in_is_brought_up_to_date(folder, monkeypatch):
    """Its results are stood in for, since every one of them must be made again."""
    made = [folder / name for name in RELEASED["made"]]
    for file in made:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(STALE)
    assert "my_stock: 2 of 2 scenarios are ok." in snakemake(folder, "--cores", "2")

    assert [file for file in made if file.read_bytes() == STALE] == []
    results = folder / "results" / "my_stock"
    assert lost_columns(results, "starter") == {}
    modes = pd.read_csv(results / "tables" / "quantities.csv").set_index("quantity")
    modes = modes.query("scenario == 'usual'")["mode"]
    assert modes[list(RELEASED["modes"])].to_dict() == pytest.approx(RELEASED["modes"], rel=1e-4)

    monkeypatch.chdir(folder)
    assert main(["check", "config/my_stock.yaml"]) == 0
    assert main(["archive", "config/my_stock.yaml", "2025"]) == 0
    assert Path("archives/my_stock/2025.zip").exists()


def test_a_lost_column_is_seen(tmp_path):
    for name, columns in RELEASED["columns"]["starter"].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(columns.replace("max_gradient", "slope") + ",added\n")
    lost = lost_columns(tmp_path, "starter")
    assert lost["tables/scenarios.csv"] == ["max_gradient"]
    assert "tables/quantities.csv" not in lost
