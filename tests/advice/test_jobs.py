"""Pooling, advice and their part of the report, from posteriors that are known by hand."""

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities
from stockflow.jobs.advice import advise
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.gathering import gather_tables
from stockflow.jobs.pooling import pool_scenarios
from stockflow.report.blocks import Notice, Table
from stockflow.report.results import Results
from stockflow.report.sections import advice, kobe, pooling, summary
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import write_bundle, write_csv
from stockflow.tables.posteriors import write_posterior
from stockflow.tables.series import made_series
from tests import stocks
from tests.settings_jobs import job_of

# The first ends below the target and the second above it.
SIZES = {"small": 6e5, "large": 5e6, "broken": 1e6}
DRAWS = {"small": 40, "large": 4, "broken": 4}
CHECKS = [
    ("small", "stock_size", True),
    ("small", "hessian", False),
    ("large", "stock_size", False),
    ("large", "hessian", None),
]


def run(folder, patch=None, coordinate=0.0, **extra):
    """The published tables, and each scenario's own quantities."""
    levels = {name: {"recruitment": {"r0": r0}} for name, r0 in SIZES.items()}
    extra = {"advice": {"draws": 100, "catch": [0, 150], "harvest_rate": []}} | extra
    file = stocks.write_assessment(folder, {"scenarios": {"size": levels}} | extra, patch)
    plan, named = Plan(load_assessment(file)), {}
    for name, model in stocks.models_of(file).items():
        positions = np.full((DRAWS[name], model.size), coordinate)
        named[name] = quantities(model, outcomes_at(model, positions))
        write_posterior(folder / name, named[name], 4)
    fits = {
        "scenarios": pd.DataFrame({"scenario": list(SIZES), "status": ["ok", "ok", "it diverged"]}),
        "diagnostics": pd.DataFrame(CHECKS, columns=["scenario", "check", "passed"]),
        "removals": pd.DataFrame({"scenario": list(SIZES), "year": 2010, "catch": 90.0}),
    }
    files = {name: str(folder / f"{name}.csv") for name in (*fits, *PUBLISHED["advice"], "notes")}
    for name, table in fits.items():
        write_csv(files[name], table)
    data = {
        f"series_{kind}": pd.concat(made_series(x, kind, own) for x, own in rows.groupby("series"))
        for kind, rows in stocks.data().items()
    }
    write_bundle(folder / "data", data)
    bundles = [folder / "pooled", *(folder / key for key in plan.advised)]
    posteriors = [folder / name for name in SIZES]
    pool_scenarios(job_of(job_settings.for_pooling(plan)), files, posteriors, bundles[0])
    for key, (_, _, members) in plan.advised.items():
        job, posteriors = job_of(job_settings.for_advice(plan, key)), [folder / x for x in members]
        advise(job, [folder / "data"], bundles[0], posteriors, folder / key)
    gather_tables(job_of("{}"), bundles, {x: files[x] for x in files if x not in fits})
    results = Results.read(list(files.values()), ["size"], dict.fromkeys(SIZES, "spawning"))
    return results, {name: {key: x[0] for key, x in own.items()} for name, own in named.items()}


@pytest.fixture(scope="module")
def weighted(tmp_path_factory):
    weights = {"size": {"small": 1, "large": 3, "broken": 4}}
    return run(tmp_path_factory.mktemp("weighted"), pooling={"weights": weights})


def test_pooled_results_follow_the_weights_and_not_the_number_of_draws(weighted):
    results, own = weighted
    assert own["small"]["depletion"] < 0.6 < own["large"]["depletion"]
    chances = results["probabilities"].set_index("scenario")["above_target"]
    assert chances.to_dict() == {"": 0.75, "small": 0, "large": 1}
    pooled = results["pooled_quantities"].set_index("quantity")
    for name in ("msy", "ssb_msy"):
        expected = [own[size][name] for size in ("small", "large", "large")]
        assert pooled.loc[name, ["lower", "median", "upper"]].tolist() == pytest.approx(expected)
    shares = results["variance_shares"].query("quantity == 'msy'")
    assert shares["share"].tolist() == pytest.approx([1, 0, 0])
    paths = results["pooled_trajectories"].set_index(["quantity", "year"])["median"]
    for name in ("depletion", "biomass_over_msy", "harvest_rate_over_msy"):
        assert paths[name, 2010] == pytest.approx(own["large"][name], rel=1e-5)


def test_every_option_meets_the_same_recruits(weighted):
    rows = weighted[0].of_pool("forecasts", "all").query("quantity == 'recruitment' & year == 2011")
    assert (len(rows), rows["median"].nunique()) == (3, 1)
    assert (rows["upper_quartile"] > 1.2 * rows["median"]).all()


def test_the_summary_and_the_advice_say_that_size_is_not_determined(weighted):
    results = weighted[0]
    assert "1 of the 2 scenarios that passed: large." in summary.undetermined(results)
    warning = "do not determine stock size in 1 of 2 scenarios (75 % of the weight)"
    for name in ("decisions", "largest_catches", "probabilities", "pooled_quantities"):
        assert results.of_pool(name, "all")["warning"].str.contains(warning, regex=False).all()
    first = next(advice.blocks(results))
    assert isinstance(first, Notice)
    assert warning in first.caption
    assert "assumed to be 0.6" in first.caption
    assert warning in summary.outlook(results)[0]
    assert "stock size" not in results["decisions"].query("scenario == 'small'")["warning"].iloc[0]


@pytest.mark.parametrize(
    ("coordinate", "chosen", "is_warned"),
    [(3.0, {}, True), (1.5, {}, False), (3.0, {"recruitment_sd": 0.5}, False)],
)
def test_forecasts_warn_of_a_recruitment_sd_that_its_max_holds(
    tmp_path, coordinate, chosen, is_warned
):
    # The deviations' root mean square is about the min times the coordinate.
    patch = {"recruitment": {"deviations": {"sd": {"min": 0.1, "max": 0.2}}}}
    asked = {"draws": 100, "catch": [0], "harvest_rate": []} | chosen
    results, _ = run(tmp_path, patch, coordinate, advice=asked)
    for text in ("".join(results["notes"]["text"]), results["advice"]["warning"][0]):
        assert ("held at its max in 100% of draws" in text) == is_warned


def test_several_fleets_have_their_own_rows_of_catch(tmp_path):
    line = {"effort": "line", "catchability": 0.001, "selectivity": "net"}
    results, _ = run(tmp_path, {"fleets": {"line": line}})
    rows = results["forecasts"].query("scenario == 'large' | scenario == 'small'")
    first = rows.query("year == 2011").pivot(index="option", columns="quantity", values="median")
    parts = first["catch_by_net"] + first["catch_by_line"]
    assert parts.tolist() == pytest.approx(first["catch"].tolist(), rel=1e-3)
    assert first["catch_by_line"].max() > 0


def test_an_empty_pool_gives_no_advice_and_says_why(tmp_path):
    results, _ = run(tmp_path, pooling={"must_pass": ["stock_size", "hessian"]})
    notes = "\n".join(results["notes"]["text"])
    assert "since it fails hessian: 1 of 3 scenarios (small)" in notes
    assert "since its status is not ok: 1 of 3 scenarios (broken)" in notes
    assert "No scenario is left in the pool" in notes
    assert results["advice"][["pool", "outcome"]].to_numpy().tolist() == [
        ["all", "no scenario is left"]
    ]
    assert set(results["decisions"]["scenario"]) == {"small"}
    assert "left out of its pool, since it fails hessian" in results["decisions"]["warning"][0]
    assert summary.outlook(results) == []
    shown = [block for section in (pooling, kobe, advice) for block in section.blocks(results)]
    assert all(isinstance(block, Table) for block in shown)


def test_pools_that_are_kept_apart_share_nothing(tmp_path):
    results, own = run(tmp_path, pooling={"apart": "size", "must_pass": "hessian"})
    assert results.pools == {"large": ["large"]}
    assert "hessian, which has no verdict in 1 of the" in "".join(results["notes"]["text"])
    msy = results["pooled_quantities"].set_index("quantity").loc["msy"]
    assert msy[["lower", "upper"]].tolist() == pytest.approx([own["large"]["msy"]] * 2)


def test_the_report_says_when_no_catch_reaches_the_target(tmp_path):
    patch = {"reference_points": {"target": {"depletion": 0.99, "basis": "spawning"}}}
    results, _ = run(tmp_path, patch, advice={"draws": 100, "until": 2012, "recruitment_sd": 0})
    said = "No catch leaves the stock at or above the target in 2012 with a probability of 50 %"
    assert said in advice.largest_sentence(results["largest_catches"].iloc[0])
    assert results["largest_catches"]["catch"].isna().all()


MOSTLY_SMALL = {"weights": {"size": {"small": 3, "large": 1, "broken": 0}}}


def advice_of(folder, limit=0.2, **settings):
    """The results, and the row of advice, where stock size is mostly determined."""
    levels = {"limit": limit, "target": limit + 0.1}
    points = {name: {"depletion": level, "basis": "spawning"} for name, level in levels.items()}
    patch = {"reference_points": points}
    settings = {"draws": 100, "catch": [0], "harvest_rate": [], "scenarios": []} | settings
    results, _ = run(folder, patch, pooling=MOSTLY_SMALL, advice=settings)
    (row,) = results["advice"].to_dict("records")
    return results, row


def test_the_advice_agrees_with_its_own_rows_of_the_decisions_and_the_risks(tmp_path):
    rule = {"lower": 0.05, "upper": 0.1, "harvest_rate": 0.6}
    results, row = advice_of(tmp_path, rules=[rule], interim_catch=20, limit_risk=0.2)
    assert (row["pool"], row["year"], row["last_catch"]) == ("all", 2012, 90)
    assert (row["outcome"], row["decided_catch"]) == ("lowered", 20)
    own = results["decisions"].set_index("option").loc[row["option"]]
    assert (own["kind"], own["first_catch"]) == ("rule", row["catch"])
    assert row["change"] == pytest.approx(row["catch"] / 90 - 1)
    risks = results["risks"].set_index(["option", "year"])["below_limit"]
    assert 0.1 < row["limit_risk"] == risks[row["option"]].loc[2013:].max() <= 0.2
    assert row["start_below_limit"] == risks[row["option"], 2012]
    assert risks["5:10 rule, up to a rate of 0.6"].max() > 0.5


def test_no_tonnage_is_advised_where_most_of_the_weight_leaves_stock_size_open(weighted):
    results = weighted[0]
    row = results["advice"].iloc[0]
    assert np.isnan(row["catch"])
    assert (row["outcome"], row["undetermined_weight"]) == ("stock size is not determined", 0.75)
    options = results["decisions"]["option"]
    assert row["option"] in set(options)
    assert not options.str.startswith("advised").any()


def test_the_catch_is_0_where_closing_the_fishery_is_not_enough(tmp_path):
    results, row = advice_of(tmp_path, limit=0.85, recruitment_sd=0)
    assert "Even with no catch at all the risk is too high" in summary.outlook(results)[0]
    assert (row["catch"], row["limit_risk"], row["outcome"]) == (0, 0.75, "closing is not enough")


def test_a_decided_catch_that_the_stock_cannot_give_is_warned_of(tmp_path):
    results, row = advice_of(tmp_path, interim_catch=[1, 2000], recruitment_sd=0)
    (said,) = [text for text in results["notes"]["text"] if "interim_catch" in text]
    assert "2,000 t of advice.interim_catch in 2012, with a probability of 75 %" in said
    assert said in row["warning"]
    assert results["decisions"]["catch_not_taken"].min() == 0.75
