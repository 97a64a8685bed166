import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stockflow
from stockflow.interface import running
from stockflow.tables.results import read_table
from tests import stocks
from tests.conftest import REPOSITORY
from tests.pages import blocks
from tests.workflow.running import snakemake, tables

STARTER = Path(stockflow.__file__).parent / "starter"
WHITING = REPOSITORY / "config" / "stout_whiting.yaml"


def assert_rows_of_run(fit, results):
    for name in ("quantities", "trajectories", "index_fits", "removals"):
        run = read_table(results / "tables" / f"{name}.csv")
        run = run[run["scenario"] == fit.scenario].reset_index(drop=True)
        assert list(fit.tables[name]) == list(run)
        shown = ~run["withheld"]
        pd.testing.assert_frame_equal(
            fit.tables[name][shown], run[shown], check_dtype=False, rtol=1e-9, atol=0
        )


def mode(fit, quantity):
    return fit.quantities.set_index("quantity").loc[quantity, "mode"]


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.fixture
def starter():
    return stockflow.load(STARTER / "config" / "my_stock.yaml").change(diagnostics={"peels": 0})


@pytest.fixture
def from_logbooks(tmp_path):
    """Two indices of one logbook, and their combination, which follow the true biomass."""
    year = np.repeat(stocks.YEARS, 2)
    catch = np.outer(stocks.true_index(), [0.8, 1.25]).ravel()
    catch *= np.random.default_rng(0).lognormal(0, 0.02, catch.size)
    rows = pd.DataFrame({"year": year, "state": "a", "catch": catch})
    rows = pd.concat([rows, rows.assign(state="b", catch=7 * catch)])
    rows.to_csv(tmp_path / "log.csv", index=False)
    index = {"logbook": "log", "formula": "log(catch) ~ year", "family": "gaussian"}
    extra = {
        "logbooks": {"log": {"file": "log.csv", "columns": {name: name for name in rows}}},
        "harvest": {"reported": {"logbook": "log"}},
        "catch_rates": {name: index | {"where": f'state == "{name}"'} for name in "ab"},
        "combined_catch_rates": {"both": {"weights": {"a": 2, "b": 1}}},
        "diagnostics": {"peels": 0},
        "scenarios": {"index": {"both": {}, "one": {"indices": {"survey": {"series": "a"}}}}},
    }
    stocks.write_assessment(tmp_path, extra, {"indices": {"survey": {"series": "both"}}})
    return tmp_path / "toy.yaml"


def test_the_page_runs_and_writes_no_file(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := shutil.copytree(STARTER, tmp_path / "work"))
    before, names = files_in(folder), {}
    exec("\n".join(block.text for block in blocks(repository / "docs" / "python.md")[:-2]), names)
    assert files_in(folder) == before
    fit, table = names["fit"], names["comparison"].table
    assert table["status"].to_dict() == dict.fromkeys(["usual", "high", "low", "steeper"], "ok")
    # A stock that dies faster, or recruits better when low, can be fished harder.
    ratio = table["harvest_rate_over_msy"] / table["harvest_rate"]
    assert ratio["low"] > ratio["usual"] > max(ratio["high"], ratio["steeper"])
    assert names["depletion"]["median"] == pytest.approx(fit.draws["depletion"].median())
    drawn = names["history"].axes[0].lines[0].get_ydata()
    assert drawn == pytest.approx(names["biomass"]["median"])
    assert names["history"].get_suptitle() == ""
    assert names["side_by_side"].get_suptitle().startswith("Not sampled (high, low, steeper)")
    assert names["survey"]._repr_png_().startswith(b"\x89PNG")


def test_without_sampling_the_mode_is_the_same_and_nothing_is_said_of_a_posterior(starter):
    quick, whole = starter.fit(sample=False), starter.fit()
    posterior = ["median", "lower", "upper", "lower_quartile", "upper_quartile"]
    for name in ("quantities", "trajectories"):
        found, expected = quick.tables[name], whole.tables[name]
        pd.testing.assert_frame_equal(found, expected.assign(**dict.fromkeys(posterior, np.nan)))
    assert quick.draws.empty
    assert "not sampled" in quick.summary()
    assert quick.plot().get_suptitle().startswith("Not sampled")
    assert quick.trajectories["median"].isna().all()


def test_logbooks_reach_the_model_and_a_stage_runs_only_when_needed(from_logbooks, monkeypatch):
    ran = []
    for name in ("groom_logbook", "standardise_catch_rates"):
        work = getattr(running, name)
        monkeypatch.setattr(
            running,
            name,
            lambda job, *files, w=work: (ran.append(job.settings["name"]), w(job, *files)),
        )
    before, assessment = files_in(from_logbooks.parent), stockflow.load(from_logbooks)
    assert mode(assessment.fit("one", sample=False), "r0") == pytest.approx(stocks.TRUTH.r0, 0.02)
    assert ran == ["log", "a"]
    first = assessment.change(seed=1, model={"recruitment": {"steepness": 0.9}}).fit(sample=False)
    assert ran == ["log", "a", "b"]
    assert files_in(from_logbooks.parent) == before

    rows = pd.read_csv(log := from_logbooks.parent / "log.csv")
    rows.assign(catch=rows["catch"] * 1.02 ** (rows["year"] - 2000)).to_csv(log, index=False)
    assert mode(assessment.fit(sample=False), "depletion") > mode(first, "depletion") + 0.05
    assert ran[3:] == ["log", "a", "b"]


def test_the_fault_of_an_index_is_raised_only_for_a_scenario_that_needs_it(from_logbooks):
    broken = stockflow.load(from_logbooks).change(catch_rates={"b": {"where": "depth > 1"}})
    assert broken.fit("one", sample=False).status == "ok"
    with pytest.raises(stockflow.InputError, match=r"catch_rates\.b.*depth"):
        broken.fit(sample=False)


@pytest.mark.slow
def test_a_fit_has_the_rows_of_a_run_of_the_workflow(from_logbooks):
    snakemake(from_logbooks.parent, "toy.yaml", targets=tables("quantities"))
    assessment = stockflow.load(from_logbooks)
    for name in assessment.scenarios:
        assert_rows_of_run(assessment.fit(name), from_logbooks.parent / "results" / "toy")


def test_a_dictionary_may_hold_pythons_own_values_and_keeps_its_folder(starter, monkeypatch):
    settings = starter.settings
    settings["tables"]["catch"] = (Path(settings["tables"]["catch"]),)
    settings["model"]["ages"]["last"] = np.int64(10)
    curve = settings["model"]["selectivity"]["trawl"]
    curve["blocks"] = {2010: dict(curve)}
    monkeypatch.chdir(STARTER / "config")
    assessment = stockflow.load(settings)
    settings["model"]["natural_mortality"] = 0.5
    monkeypatch.chdir(STARTER)
    expected = mode(starter.fit(sample=False), "r0")
    assert mode(assessment.fit(sample=False), "r0") == pytest.approx(expected)


def test_a_change_that_a_scenario_undoes_is_warned_of(starter, recwarn):
    changed = starter.change(model={"natural_mortality": 0.2})
    assert mode(changed.fit(sample=False), "natural_mortality") == 0.2
    assert starter.settings["model"]["natural_mortality"] == 0.25
    assert not recwarn
    with pytest.warns(UserWarning, match='"high" sets model.natural_mortality itself'):
        assert mode(changed.fit("high", sample=False), "natural_mortality") == 0.3


def test_a_fit_that_fails_says_so_wherever_it_is_shown(starter):
    with pytest.warns(UserWarning, match="Do not use the fit"):
        fit = starter.change(model={"recruitment": {"r0": 2e5}}).fit()
    assert "catch" in fit.status
    assert "Do not use" in fit.summary()
    assert all("Do not use" in figure.get_suptitle() for figure in fit.figures().values())


def test_a_scenario_that_cannot_be_fitted_has_a_status_and_no_rows(starter, monkeypatch):
    usual = starter.fit(sample=False)
    monkeypatch.setattr("stockflow.jobs.fits.fit_model", lambda *_: 1 / 0)
    with pytest.warns(UserWarning, match="could not be fitted"):
        fit = starter.fit("high")
    assert fit.quantities.empty
    assert "could not be fitted" in fit.summary()
    both = stockflow.compare(usual, fit)
    assert both.table["msy"].isna().tolist() == [False, True]
    assert "high: Do not use" in both.summary()
    with pytest.raises(stockflow.InputError, match="nothing to draw"):
        both.plot()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda one: one.fit("hihg"), 'Did you mean "high"'),
        (lambda one: one.change(modle={}), 'as changed, modle: .*Did you mean "model"'),
        (lambda one: one.change(model={"natural_mortality": -1}), "changed, model.natural_mort"),
        (lambda one: one.change(model={"fleet": None}), 'model.fleet: .*Did you mean "fleets"'),
        (lambda one: one.change(tables={"catch": pd.DataFrame()}), "a table must be a file"),
        (lambda one: stockflow.load(WHITING).fit(), "no model to fit"),
        (lambda one: stockflow.load(one.settings), "settings, tables.catch: No file matches"),
        (lambda one: stockflow.load("absent.yaml"), "absent.yaml: .*Correct the path"),
        (lambda one: stockflow.load(None), "a YAML file, or a dictionary"),
        (lambda one: stockflow.compare(one, one), "two or more fits"),
        (lambda one: stockflow.compare(*[one.fit(sample=False)] * 2), "has the name usual"),
    ],
)
def test_bad_input_names_its_place_and_its_cure(starter, call, message):
    with pytest.raises(stockflow.InputError, match=message):
        call(starter)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_index_of_a_share_of_a_mixed_logbook_reaches_the_model():
    share = {"series": "simulated_declivis_winter", "selectivity": "trawl", "weight": 0}
    share |= {"timing": "mid_year"}
    assessment = stockflow.load(REPOSITORY / "config" / "jack_mackerel.yaml")
    fit = assessment.change(model={"indices": {"share": share}}).fit(sample=False)
    assert fit.tables["index_fits"].query("index == 'share'")["observed"].gt(0).sum() > 3
    assert "species_proportions" in set(fit.tables["notes"]["stage"])
