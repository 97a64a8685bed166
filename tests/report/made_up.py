"""Result tables made by hand, with no fit: two stocks by three levels of mortality."""

import numpy as np
import pandas as pd

from stockflow.report.results import Results
from stockflow.report.sections.summary import HEADLINES

AWKWARD = '</script><img src="http://example.invalid/x">&amp;'
ABOUT = {"source": None, "simulated": ["catch"], "assumed": []}
YEARS = np.arange(2001, 2011)
# Each scenario's last depletion. The last one fails.
DEPLETIONS = {
    ("north", "low"): 0.15,
    ("north", "high"): 0.65,
    ("north", AWKWARD): 0.45,
    ("south", "low"): 0.35,
    ("south", "high"): 0.75,
    ("south", AWKWARD): 0.99,
}
POINTS = {
    "target": {"depletion": 0.6, "basis": "spawning"},
    "limit": {"depletion": 0.2, "basis": "spawning"},
}
MSY_OVER_DEPLETION = 2000
ADVICE = {
    **{"year": 2011, "option": "advised: a rule", "outcome": "lowered", "share": 0.57},
    **{"last_catch": 1000.0, "last_catch_year": 2010, "decided_catch": np.nan},
    **{"limit_risk": 0.09, "allowed_risk": 0.1, "risk_from": 2012, "risk_until": 2020},
    **{"start_depletion": 0.41, "start_lower": 0.3, "start_upper": 0.5, "start_below_limit": 0.15},
    **{"undetermined_weight": 0.75, "warning": ""},
    "rule_in_words": "Fish at 57 % of the harvest rate that holds the stock at its target while "
    "spawning biomass is at or above 60 % of unfished. Below that, the rate falls in a line to 0 "
    "at 20 %.",
}


def spread(median):
    return {"mode": median, "median": median, "lower": 0.8 * median, "upper": 1.2 * median}


def estimates(depletion):
    names = dict.fromkeys(HEADLINES, depletion) | {"msy": MSY_OVER_DEPLETION * depletion}
    return pd.DataFrame({"quantity": list(names), **spread(np.array([*names.values()]))})


def paths(depletion):
    line = spread(np.linspace(1, depletion, YEARS.size))
    names = ("depletion", "ssb", "recruitment", "harvest_rate")
    return pd.concat(pd.DataFrame({"quantity": name, "year": YEARS, **line}) for name in names)


def verdict_of(depletion, status):
    if status != "ok":
        return f"Do not use: {status}."
    return "Use with care: it is biased." if depletion < 0.4 else "Passes all 2 checks."


def of_scenario(depletion, status):
    biased = depletion < 0.4
    checks = [
        ("rhat", "r0", 1.002, status == "ok"),
        ("mohns_rho", "ssb", 0.5 if biased else 0.01, not biased),
        ("mase", "survey", np.nan, np.nan),
        ("verdict", verdict_of(depletion, status), biased, not biased),
    ]
    survey = {"index": "survey", "measures": "biomass", "year": [2008, 2009, 2010], "weight": 1}
    survey |= {"observed": [4, np.nan, 2], "predicted": 3, "lower": 2, "upper": 5}
    lengths = {"composition": "line", "year": [2009, 2009, 2010, 2010], "length": [30, 34] * 2}
    lengths |= {"effective_size": [30, 30, 10, 10], "observed": [1, 0, 0, 1], "predicted": 0.5}
    return {
        "quantities": estimates(depletion),
        "trajectories": paths(depletion),
        "removals": pd.DataFrame({"year": YEARS, "catch": 100}),
        "diagnostics": pd.DataFrame(checks, columns=["check", "subject", "value", "passed"]).astype(
            {"value": float}
        ),
        "index_fits": pd.DataFrame(survey),
        "length_fits": pd.DataFrame(lengths),
    }


def chances(below_limit, above_target):
    return pd.DataFrame({"year": [2010], "below_limit": below_limit, "above_target": above_target})


def of_pool(depletion, catch):
    whole = {"probabilities": chances(0.12, 0.34), "decisions": pd.DataFrame({"warning": [""]})}
    advice = ADVICE | {"catch": catch, "change": catch / ADVICE["last_catch"] - 1}
    return {name: table.assign(scenario="") for name, table in whole.items()} | {
        "advice": pd.DataFrame([advice]),
        "pooled_quantities": estimates(depletion),
        "pooled_trajectories": paths(depletion),
    }


def made_up(pools=None, depletions=DEPLETIONS, undetermined=False, warnings=0):
    """`pools` gives each pool's depletion and advised catch. With several, each is one stock."""
    pools, parts, rows = pools or {"all": (0.45, 1234.0)}, {}, []

    def add(tables, **labels):
        for name, table in tables.items():
            parts.setdefault(name, []).append(table.assign(**labels))

    for (stock, mortality), depletion in depletions.items():
        name, pool = f"{stock}+{mortality}", stock if len(pools) > 1 else "all"
        status = "R-hat is 1.3" if depletion == 0.99 else "ok"
        rows.append((name, stock, mortality, status, "", verdict_of(depletion, status)))
        add(of_scenario(depletion, status), scenario=name)
        weight = {"weight": [float(status == "ok")], "size_undetermined": undetermined}
        weight["last_year"] = 2010 if status == "ok" else np.nan
        weight["left_out"] = "" if status == "ok" else "its status is not ok"
        add({"pool_weights": pd.DataFrame(weight)}, scenario=name, pool=pool)
        if status == "ok":
            own = chances(float(depletion < 0.2), float(depletion >= 0.6))
            add({"probabilities": own}, scenario=name, pool=pool)
    for pool, (depletion, catch) in pools.items():
        add(of_pool(depletion, catch), pool=pool)
    tables = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
    weights = tables["pool_weights"]
    weights["weight"] /= weights.groupby("pool")["weight"].transform("sum").clip(lower=1)
    columns = ["scenario", "stock", "mortality", "status", "warnings", "verdict"]
    tables["scenarios"] = pd.DataFrame(rows, columns=columns).assign(parameters=3)
    texts = [f"Warning {i} of a stage, which goes on. " * 4 for i in range(warnings)]
    tables["notes"] = pd.DataFrame({"stage": "grooming", "level": "warning", "text": texts})
    names = tables["scenarios"]["scenario"]
    bases, levels = dict.fromkeys(names, "spawning"), dict.fromkeys(names, POINTS)
    return Results(tables, ["stock", "mortality"], bases, levels)
