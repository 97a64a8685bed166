"""The first release's functions and classes, under their old paths and parameters.

names.txt has a line for each module of commit 2d0f12c. Never make it again: where a test fails, add
a row to stockflow/moves.py. It leaves out compiled kernels, their arrays, what only makes or takes
those, and the workers' insides. A name with no brackets holds a kernel or its arrays.
"""

import inspect
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from pydantic import BaseModel

import stockflow
from stockflow.moves import MOVES

LINES = Path(__file__).with_name("names.txt").read_text(encoding="utf-8").splitlines()
RELEASED = dict(line.split(": ") for line in LINES)
# Results, which only the library builds. Their old fields can be read.
RESULTS = ("Conditional", "Mode", "Outcomes", "Prediction")


def faults_of(module, entry):
    """Why a call that was written against the release would fail."""
    name, bracket, listed = entry.rstrip(")").partition("(")
    if (found := getattr(import_module(f"stockflow.{module}"), name, None)) is None:
        return [f"{name} is gone"]
    if not bracket or (inspect.isclass(found) and issubclass(found, Exception) and not listed):
        return []
    old = listed.split(",") if listed else []
    if inspect.isclass(found) and issubclass(found, BaseModel):
        return [f"{name} lost {one}" for one in old if one not in found.model_fields]
    today = inspect.signature(found).parameters
    if name in RESULTS:
        return [f"{name} lost {one}" for one in old if one not in today and not hasattr(found, one)]
    owner = f"{found.__module__.removeprefix('stockflow.')}:{found.__name__}"
    old = [MOVES.get(f"{owner}:{one}", one) for one in old]
    named = {key: one for key, one in today.items() if "VAR" not in one.kind.name}
    if inspect.isclass(found) and not old:
        return []
    needed = [key for key, one in named.items() if one.default is one.empty and key not in old]
    return [f"{name} takes {list(named)}"] if needed or list(named)[: len(old)] != old else []


def test_every_name_imports_and_takes_its_parameters_in_their_order():
    entries = [(module, entry) for module, line in RELEASED.items() for entry in line.split()]
    assert len(entries) > 800
    faults = [f"{module}: {fault}" for module, one in entries for fault in faults_of(module, one)]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("entry", ["gone()", "listed(things)", "listed(most,items)", "listed()"])
def test_a_lost_name_or_parameter_is_seen(entry):
    assert faults_of("errors", entry)
    assert not faults_of("errors", "listed(items)")


def test_every_row_of_moves_leads_somewhere():
    for old in MOVES:
        module, *names = old.split(":")
        found = import_module(f"stockflow.{module}")
        assert not names or hasattr(found, names[0]), old


def test_a_renamed_function_takes_a_renamed_parameter():
    from stockflow.model.building.observations import view_at

    assert view_at(timing="before_catch", model=None) == "before_catch"
    assert pickle.loads(pickle.dumps(view_at)) is view_at
    with pytest.raises(TypeError, match="multiple values"):
        view_at(timing="before_catch", setting="mid_catch", model=None)


def test_a_patch_on_an_old_path_reaches_the_library(monkeypatch):
    import stockflow.stages.fits as old

    from stockflow.jobs import fits

    monkeypatch.setattr(old, "fit_model", np.sum)
    monkeypatch.setattr("stockflow.stages.fits.read_sources", np.mean)
    assert (fits.fit_model, fits.read_sources) == (np.sum, np.mean)


def test_every_way_of_importing_works_in_a_new_process():
    code = f"""
import pickle, sys
sys.path.insert(0, {str(Path(stockflow.__file__).parents[1])!r})
plan = pickle.loads(b"cstockflow.stages.plan\\nPlan\\n.")
import stockflow.stages.catalogue
import stockflow.stages.progress as progress
from stockflow.stages import journal
from stockflow.stages.plan import *
from stockflow.runner import plan as today
assert plan is Plan is today.Plan
assert stockflow.stages.catalogue.PUBLISHED is stockflow.jobs.catalogue.PUBLISHED
assert (progress, journal) == (stockflow.runner.progress, stockflow.runner.journal)
assert today.__spec__.name == "stockflow.runner.plan"
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_what_never_existed_does_not_import():
    with pytest.raises(ModuleNotFoundError, match=r"stockflow\.stages\.absent"):
        import_module("stockflow.stages.absent")
    with pytest.raises(ImportError, match="absent"):
        from stockflow.inference.mode import absent  # noqa: F401
