"""Last year's result, this year's, and a fit at the mode after each change between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities, trajectories
from stockflow.archives.steps import State, Step, plan_steps
from stockflow.archives.storage import BaseCase
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import catch_check
from stockflow.errors import InputError
from stockflow.inference.fitting import FitError, free_coordinates, target_of
from stockflow.inference.mode import MOST_GRADIENT, gradient_left, search
from stockflow.inference.weighting import find_weighted_mode
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.notes import Notes

# No harvest rate, which would give a withheld catch away.
QUANTITIES = ("ssb0", "msy", "target_yield", "ssb", "depletion", "exploitable_depletion")
PATHS = ("ssb", "depletion", "exploitable_depletion", "recruitment")
IN_SHARED_YEAR = ("depletion", "exploitable_depletion")
COLUMNS = [
    *("order", "change", "kind", "series", "status", "objective", "last_year", *QUANTITIES),
    *("shared_year", *(f"{name}_in_shared_year" for name in IN_SHARED_YEAR)),
]
# Two searches that end further apart than this have found different results.
AGREEMENT = 1e-3
STORED, REFITTED, FINAL = "Last year's result", "Today's code", "This year's result"


@dataclass(frozen=True)
class Result:
    """One step at its mode. A step with no fit has only its status."""

    status: str
    values: Mapping[str, float] = field(default_factory=dict)
    paths: pd.DataFrame = field(default_factory=pd.DataFrame)
    position: Floats | None = None


def bridge(
    old: State, new: State, ends: tuple[BaseCase, BaseCase], starts: int, seed: int, notes: Notes
) -> TableSet:
    """The tables bridge and bridge_trajectories."""
    first, last = map(stored_result, ends)
    steps = [Step(REFITTED, lambda state: state), *plan_steps(old, new)]
    results = list(_refits(old, steps, [first, last], starts, seed))
    if _differ(first, results[0]):
        notes.warn(
            "Last year's data and settings give another result today. The bridge shows by how much."
        )
    if _differ(results[-1], last):
        notes.warn("The bridge's last fit is not at the base case's mode. Raise sampling.starts.")
    labels = [(STORED, "", ""), *((one.change, one.kind, one.series) for one in steps)]
    return _tables([*labels, (FINAL, "", "")], [first, *results, last])


def stored_result(base: BaseCase) -> Result:
    """The mode that an assessment reported."""
    tables, summary = base.tables, base.tables["scenarios"].iloc[0]
    if "quantities" not in tables:
        return Result(summary["status"])
    modes, paths = tables["quantities"].set_index("quantity")["mode"], tables["trajectories"]
    last_year = paths.loc[paths["quantity"] == "harvest_rate", "year"].max()
    return Result(
        summary["status"],
        {"objective": summary["objective"], "last_year": last_year, **modes[list(QUANTITIES)]},
        paths.loc[paths["quantity"].isin(PATHS), ["quantity", "year", "mode"]],
        tables["position"]["coordinate"].to_numpy(float, copy=True),
    )


def _refits(
    state: State, steps: Sequence[Step], known: list[Result], starts: int, seed: int
) -> Iterator[Result]:
    for step in steps:
        state = step.apply(state)
        try:
            with np.errstate(all="ignore"):
                result = _fit(state, known, starts, np.random.default_rng(seed))
        except InputError as error:
            result = Result(f"it cannot be built: {str(error).splitlines()[0]}")
        except (FitError, ArithmeticError, np.linalg.LinAlgError) as error:
            result = Result(f"it could not be fitted: {error}")
        known = [*known[:2], result]
        yield result


def _fit(state: State, known: list[Result], starts: int, random: np.random.Generator) -> Result:
    weighted = find_weighted_mode(state.build(), starts, random)
    model, mode = weighted.model, weighted.mode
    free, target = free_coordinates(model), target_of(model, jacobian=False)
    # A reported mode may lie on a peak that only its chains found.
    others = [one.position for one in known if one.position is not None]
    guesses = [np.where(free, one, mode.position) for one in others if one.size == model.size]
    best = search(target, [mode.position, *guesses], free)[0]
    outcomes = outcomes_at(model, best.position[None])
    catch, named = catch_check(model, outcomes, "mode"), quantities(model, outcomes)
    status = "ok" if catch.passed else catch.problem
    if gradient_left(target, best.position, free) > MOST_GRADIENT:
        status = "the search for the mode did not converge"
    paths = stack(
        pd.DataFrame(
            {"quantity": name, "year": model.years[0] + np.arange(path.size), "mode": path[0]}
        )
        for name, path in trajectories(outcomes).items()
        if name in PATHS
    )
    values = {"objective": best.value, "last_year": model.years[-1]}
    return Result(status, values | {x: named[x][0] for x in QUANTITIES}, paths, best.position)


def _differ(one: Result, other: Result) -> bool:
    if not (one.values and other.values):
        return False
    pairs = np.array([[result.values[name] for name in QUANTITIES] for result in (one, other)])
    return not np.allclose(pairs[0], pairs[1], rtol=AGREEMENT, atol=0, equal_nan=True)


def _tables(labels: list[tuple[str, str, str]], results: list[Result]) -> TableSet:
    table = pd.DataFrame(labels, columns=["change", "kind", "series"]).reset_index(names="order")
    table = table.join(pd.DataFrame([{"status": one.status, **one.values} for one in results]))
    paths = stack(one.paths.assign(order=step) for step, one in enumerate(results))
    paths = paths.reindex(columns=["order", "quantity", "year", "mode"])
    table = table.reindex(columns=COLUMNS)
    # Status in a later year differs because time has passed, and not only because views have.
    table["shared_year"] = year = table["last_year"].min()
    for name in IN_SHARED_YEAR:
        rows = paths[(paths["quantity"] == name) & (paths["year"] == year)]
        table[f"{name}_in_shared_year"] = rows.set_index("order")["mode"]
    years = {"last_year": "Int64", "shared_year": "Int64"}
    return {"bridge": table.astype(years), "bridge_trajectories": paths}
