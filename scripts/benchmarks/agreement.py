"""Whether the peers' objective, gradient and mode are ours. No time counts unless they are."""

import json
from typing import Any

import numpy as np
from scipy import optimize

from benchmarks.bench import Bench
from benchmarks.cases import Case, balanced_scenarios
from benchmarks.measuring import ROOT, BenchmarkError
from benchmarks.peer_data import series_used
from benchmarks.peers import ask_stan, ask_tmb, version
from benchmarks.printing import print_table
from stockflow.advice.outcomes import outcomes_at
from stockflow.compilation import Floats
from stockflow.inference.fitting import target_of

STORED = ROOT / "tests" / "published" / "tmb_values.json"
STORED_SCENARIOS = (
    "probability_full_power+full_power+mean+both+0.57",
    "none+half_power+upper+recreational+0.42",
    "no_power+no_power+upper+commercial+0.42",
)
SHORTFALL = 0.03
CAPPED = 3
TOLERANCE = 1e-6
# Under the cap old fish are few, and our floor of 1e-12 under predicted shares begins to count.
# And a search may stop a little short of a mode that lies in a crease.
LOOSE_TOLERANCE = 1e-3


def trial_points(case: Case) -> Floats:
    """Two near the mode, one with wide deviations, one under the cap, and the priors' medians."""
    points = case.positions(case.whitened_draws(5))
    points[2, 5:] *= 4
    points[CAPPED] = _barely_capped(case, points[CAPPED])
    points[4] = 0
    return points


def _barely_capped(case: Case, point: Floats) -> Floats:
    """With r0 lowered until some catch goes untaken.

    Lower still the old ages vanish, and our floor under predicted shares, which the report and the
    peers lack, takes over.
    """
    lower = np.eye(point.size)[0]

    def excess(drop: float) -> float:
        return outcomes_at(case.model, (point - drop * lower)[None]).shortfall.max() - SHORTFALL

    return point - optimize.brentq(excess, -5, 10) * lower


def agreement(bench: Bench) -> None:
    """The largest differences from TMB and Stan, in the base case and a sample of the grid."""
    sample = balanced_scenarios(bench, bench.stan_scenarios)
    found = [_differences(Case(bench, scenario)) for scenario in (None, *sample)]
    worst = {key: np.max([one[key] for one in found]) for key in found[0]}
    print_table(
        ["Largest difference", "Base case", f"With {len(sample)} scenarios of the grid"],
        [[key, f"{found[0][key]:.0e}", f"{worst[key]:.0e}"] for key in worst],
    )
    for key, value in worst.items():
        if not value < (LOOSE_TOLERANCE if "cap" in key or "errors" in key else TOLERANCE):
            raise BenchmarkError(f"The peers and our model differ. See the row: {key}.")


def _differences(case: Case) -> dict[str, float]:
    points, mode = trial_points(case), case.reported_mode()
    tmb = ask_tmb(data=case.data, points=points)
    stan = ask_stan(
        data=case.stan_data, points=np.linalg.solve(case.factor, (points - case.centre).T).T
    )
    values, gradients = target_of(case.model, jacobian=True).at_rows(points)
    steps = np.array(tmb["mode"]["position"]) - mode.position
    return {
        **_compared("TMB", tmb["points"], *target_of(case.model, jacobian=False).at_rows(points)),
        **_compared("Stan", stan, values, gradients @ case.factor),
        "TMB: objective at its own mode": abs(tmb["mode"]["objective"] - mode.objective),
        "TMB: its mode, in standard errors": np.abs(
            steps / np.linalg.norm(case.factor, axis=1)
        ).max(),
    }


def _compared(
    peer: str, theirs: list[dict[str, Any]], values: Floats, gradients: Floats
) -> dict[str, float]:
    their_values, their_gradients = (
        [one[key] for one in theirs] for key in ("objective", "gradient")
    )
    misses = np.abs(gradients - their_gradients).max(axis=1) / np.abs(gradients).max(axis=1)
    gaps, capped = np.abs(values - their_values), np.arange(len(values)) == CAPPED
    return {
        f"{peer}: objective": gaps[~capped].max(),
        f"{peer}: gradient, over its largest entry": misses[~capped].max(),
        f"{peer}: objective where the cap acts": gaps[CAPPED],
        f"{peer}: gradient where the cap acts": misses[CAPPED],
    }


def store(bench: Bench) -> None:
    """Write TMB's values and their inputs, for tests/published/test_against_tmb.py."""
    by_name = {scenario.name: scenario for scenario in bench.plan.scenarios.values()}
    series: dict[str, dict[str, Any]] = {}
    scenarios = {}
    for name in STORED_SCENARIOS:
        case, model = Case(bench, by_name[name]), by_name[name].model
        for kind, tables in series_used(model, bench.sources).items():
            for key, table in tables.items():
                series.setdefault(kind, {})[key] = table.dropna(axis=1).to_dict("list")
        answer = ask_tmb(data=case.data, points=trial_points(case).round(3))
        for point in answer["points"]:
            point["depletion"] = point["depletion"][-1]
        answer["mode"]["depletion"] = answer["mode"]["depletion"][-1]
        scenarios[name] = {"model": model.model_dump(mode="json", exclude_unset=True)} | answer
    about = f"Values of TMB {version('TMB')} on simulated data, from scripts/benchmark.py store."
    content = {"about": about, "series": series, "scenarios": scenarios}
    STORED.write_text(json.dumps(content) + "\n", encoding="utf-8")
    print(f"Wrote {STORED.relative_to(ROOT)}.\n")
