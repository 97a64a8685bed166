import ast
import re
import subprocess
import sys

import pandas as pd
import pytest

from scripts.describe_settings import documents
from stockflow.digests import LIBRARY, kernel_files

# Each folder imports only from those before it.
LAYERS = (
    *("settings", "tables", "regression", "data"),
    *("autodiff", "model", "inference", "advice", "diagnostics", "importers", "archives"),
    *("confidentiality", "report", "jobs", "runner", "checking", "commands", "interface"),
)


def imports(folder):
    found = set()
    for file in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                found.add(node.module)
            elif isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
    return {name.removeprefix("stockflow.").partition(".")[0] for name in found}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(repository, layer):
    later = {*LAYERS[LAYERS.index(layer) + 1 :], "simulate"}
    assert imports(repository / "workflow" / "stockflow" / layer) & later == set()


def test_one_file_of_the_library_imports_snakemake():
    importing = re.compile(r"(?m)^\s*(from|import) snakemake\b")
    files = [file for file in LIBRARY.rglob("*.py") if importing.search(file.read_text("utf-8"))]
    assert files == [LIBRARY / "runner" / "hooks.py"]


def test_every_folder_of_the_library_is_a_layer():
    folders = {file.parent.name for file in LIBRARY.glob("*/__init__.py")}
    assert folders - {"simulate"} == set(LAYERS)


def test_the_simulator_shares_no_code_with_the_model(repository):
    assert "model" not in imports(repository / "workflow" / "stockflow" / "simulate")


def test_kernels_take_constants_only_from_files_that_name_the_cache():
    """Otherwise an edit to a constant would leave stale machine code in use."""
    sources = set()
    for file in kernel_files():
        for node in ast.walk(ast.parse((LIBRARY / file).read_text(encoding="utf-8"))):
            is_ours = isinstance(node, ast.ImportFrom) and node.module.startswith("stockflow.")
            if is_ours and any(alias.name.isupper() for alias in node.names):
                sources.add(node.module.removeprefix("stockflow.").replace(".", "/") + ".py")
    assert "autodiff/lanes.py" in sources
    assert sources <= set(kernel_files())


def test_the_settings_reference_and_schema_are_in_step_with_the_code():
    for path, text in documents().items():
        assert path.read_text(encoding="utf-8") == text, "Run scripts/describe_settings.py."


@pytest.mark.slow
def test_the_seeded_script_makes_the_shipped_extracts(repository, tmp_path):
    script = repository / "scripts" / "simulate_spotted_mackerel.py"
    subprocess.run([sys.executable, script, "--folder", tmp_path], check=True)
    shipped = repository / "resources" / "spotted_mackerel"
    names = {path.relative_to(shipped) for path in shipped.rglob("*.csv")}
    made = {path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")}
    assert {name.name for name in names ^ made} == {"published_totals.csv"}
    for name in made:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(shipped / name))
