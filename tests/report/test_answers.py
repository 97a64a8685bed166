import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.report.answers import first_answers
from stockflow.report.index import index_page
from tests.report.made_up import ABOUT, ADVICE, AWKWARD, POINTS, made_up


def answers(results):
    return first_answers(results, "Title", ABOUT)


def text(page):
    return " ".join(re.sub(r"<[^>]*>", "", page.partition("<body>")[2]).split())


def test_results_from_before_the_advised_catch_are_refused_with_the_cure():
    results = made_up()
    with pytest.raises(InputError, match="Run the workflow again"):
        answers(replace(results, tables=results.tables | {"advice": pd.DataFrame()}))


def test_status_catch_and_checks_are_those_of_the_tables():
    said = text(index_page({"x": answers(made_up())}))
    assert "Stock status in 2010 (5 of 6 scenarios pooled)" in said
    assert "45 % of unfished spawning biomass (95 % interval 36 to 54 %)" in said
    assert "below the limit (20 %) is 12 %, and at or above the target (60 %) 34 %" in said
    assert (
        "start of 2011 it is 41 % (30 to 50 %), and below the limit with a probability of 15 %"
        in said
    )
    assert (
        "Advised catch in 2011 1,230 t That is 23 % more than the last catch, 1,000 t in 2010."
        in said
    )
    assert "below the limit from 2012 to 2020 is 9 %, and 10 % is allowed." in said
    assert f"The rule. {ADVICE['rule_in_words']} It is lowered, since" in said
    assert (
        "5 of 6 scenarios converged. Of those, 2 failed other checks: retrospective bias (2)"
        in said
    )


def test_each_pool_has_its_own_status_and_catch():
    found = answers(made_up({"north": (0.3, np.nan), "south": (0.597, 80.0)}))["pools"]
    assert [(one["name"], one["median"], one["catch"]["amount"]) for one in found] == [
        ("north", "30 %", "No tonnage"),
        ("south", "just under 60 %", "80.0 t"),
    ]


def test_a_pool_with_no_scenario_left_is_named():
    depletions = {("north", "low"): 0.5, ("south", "low"): 0.99}
    results = made_up({"north": (0.5, 10.0), "south": (0.5, 80.0)}, depletions)
    said = text(index_page({"x": answers(results)}))
    assert "Stock status in 2010: north" in said
    assert "No status or advice for south." in said
    assert "80.0 t" not in said


def test_a_warning_on_the_catch_stands_beside_it():
    for pools in (None, {"north": (0.3, 10.0), "south": (0.5, 80.0)}):
        results = made_up(pools)
        results["advice"]["warning"] = "The sd of recruitment is assumed."
        said = text(index_page({"x": answers(results)}))
        assert said.count("The sd of recruitment is assumed.") == 1
    assert "Advised catch in 2011: 80.0 t. That is 92 % less than" in said


def test_no_level_is_drawn_that_is_on_another_basis_or_that_the_pool_does_not_share():
    results = made_up()
    points = POINTS | {"limit": {"depletion": 0.25, "basis": "exploitable"}}
    levels = dict.fromkeys(results.levels, points)
    levels["north+high"] = points | {"target": {"depletion": 0.4, "basis": "spawning"}}
    (pool,) = answers(replace(results, levels=levels))["pools"]
    assert pool["levels"] == {
        "limit": "25 % of exploitable biomass",
        "target": "each scenario's own",
    }
    assert set(pool["gauge"]) == {"lower", "median", "upper"}


def test_a_model_is_marked_good_only_if_its_examination_passes_too():
    results = made_up(depletions={("north", "high"): 0.65})
    assert answers(results)["checks"]["mark"] == "good"
    later = {"scenario": "north+high", "check": ["self_test", "examination"], "passed": False}
    table = pd.concat([results["diagnostics"], pd.DataFrame(later | {"value": [0.3, 1]})])
    tables = {**results.tables, "diagnostics": table.reset_index(drop=True)}
    checks = answers(replace(results, tables=tables))["checks"]
    assert checks["mark"] == "mixed"
    assert checks["sentences"] == ["Examined in depth, it failed 1 further check."]


def test_the_index_keeps_the_alarm_and_escapes_names():
    own = first_answers(made_up(undetermined=True), AWKWARD, ABOUT)
    page = index_page({"a b#c": own})
    assert 'href="a%20b%23c/report.html"' in page
    assert "<img" not in page
    assert text(page).index("The data do not determine stock size.") < text(page).index("1,230 t")


@pytest.mark.parametrize(
    ("changed", "said", "unsaid"),
    [
        (
            {"catch": np.nan},
            "No tonnage The last catch was 1,000 t in 2010. The data do not determine stock size "
            "in 75 % of the pool's weight",
            "highest yearly risk",
        ),
        (
            {"catch": 0.0, "share": 0.0, "limit_risk": 0.4, "outcome": "closing is not enough"},
            "is 40 %, and 10 % is allowed. Even with no catch at all the risk is too high",
            "The rule.",
        ),
        ({"last_catch": np.nan, "change": np.nan}, "The last catch is withheld.", "1,000"),
        ({"year": 2012, "decided_catch": 410.0}, "For 2011, 410 t is already decided.", "nan"),
    ],
)
def test_the_card_says_why_its_catch_is_what_it_is(changed, said, unsaid):
    results = made_up()
    results = replace(
        results, tables={**results.tables, "advice": results["advice"].assign(**changed)}
    )
    if "change" not in changed:
        results["advice"]["change"] = results["advice"]["catch"] / 1000 - 1
    page = html.unescape(text(index_page({"x": answers(results)})))
    assert said in page
    assert unsaid not in page


def grid(*depletions):
    """Below 0.4 a scenario is to be used with care, and at 0.99 it does not converge."""
    return {("north", f"level {i}"): depletion for i, depletion in enumerate(depletions)}


@pytest.mark.parametrize(
    ("given", "mark", "reason"),
    [
        ({"depletions": grid(0.5)}, "good", "fails no more checks than chance explains"),
        ({"depletions": grid(0.3)}, "mixed", "the model fails more checks than chance explains"),
        ({"depletions": grid(0.3, *[0.5] * 4)}, "good", "in 80 % of the pool's weight"),
        ({"depletions": grid(0.3, 0.5)}, "mixed", "explains in 50 % of the pool's weight"),
        ({"depletions": grid(0.5, 0.99)}, "mixed", "1 of 2 scenarios could not be used"),
        ({"depletions": grid(0.5), "undetermined": True}, "mixed", "do not determine stock size"),
        (
            {"pools": {"all": (0.5, np.nan)}, "undetermined": True},
            "bad",
            "do not determine stock size in every pooled scenario",
        ),
    ],
)
def test_one_sentence_says_how_far_to_trust_the_result(given, mark, reason):
    checks = answers(made_up(**given))["checks"]
    (trust,) = checks["trust"]
    assert checks["mark"] == mark
    assert trust["reason"].endswith(reason)


def test_pools_that_deserve_different_trust_are_named():
    depletions = {("north", "low"): 0.5, ("south", "low"): 0.3}
    results = made_up({"north": (0.5, 10.0), "south": (0.3, 80.0)}, depletions)
    said = text(index_page({"x": answers(results)}))
    assert "For north: The checks give no reason to doubt this result" in said
    assert "For south: Use this result with care" in said


def test_a_model_that_estimates_nothing_is_not_trusted_for_passing_its_checks():
    results = made_up(depletions=grid(0.5))
    results["scenarios"]["parameters"] = 0
    (trust,) = answers(results)["checks"]["trust"]
    assert (trust["mark"], trust["reason"]) == ("mixed", "nothing is estimated from data")
