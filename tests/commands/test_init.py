import pandas as pd
import pytest

from scripts.simulate_starter import tables
from stockflow.commands.folders import examples
from stockflow.commands.main import main
from stockflow.locations import STARTER
from stockflow.settings.loading import load_assessment


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize("name", examples())
def test_an_example_comes_with_every_file_that_it_names(name, tmp_path):
    assert main(["init", str(tmp_path), "--example", name]) == 0
    settings = load_assessment(tmp_path / "config" / f"{name}.yaml").settings
    assert "resources" in settings.model_dump_json()
    assert [folder.name for folder in (tmp_path / "resources").iterdir()] == [name]


def test_a_misspelt_example_is_named_and_nothing_is_made(tmp_path, capsys):
    assert main(["init", str(tmp_path / "new"), "--example", "horse_makerel"]) == 1
    assert 'Did you mean "horse_mackerel"?' in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_the_users_own_files_are_never_replaced(tmp_path, capsys):
    (tmp_path / "README.md").write_text("Mine.")
    assert main(["init", str(tmp_path)]) == main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "README.md").read_text() == "Mine."
    (tmp_path / "config" / "my_stock.yaml").write_text("title: Edited")
    (tmp_path / "Snakefile").unlink()
    before = contents(tmp_path)
    assert main(["init", str(tmp_path)]) == 1
    assert "has its own config/my_stock.yaml, so nothing was written" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_the_seeded_script_makes_the_starters_tables():
    for name, table in tables().items():
        shipped = pd.read_csv(STARTER / "resources" / "my_stock" / f"{name}.csv")
        pd.testing.assert_frame_equal(shipped, table, check_dtype=False)
