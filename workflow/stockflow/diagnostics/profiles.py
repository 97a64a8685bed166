"""Likelihood profiles: each source's best fit as one parameter is held at a range of values."""

import numpy as np
import pandas as pd
from scipy import special

from stockflow.advice.quantities import quantities
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.fits import likelihood_table
from stockflow.diagnostics.refitting import Refit, holding, refit, starts_near
from stockflow.model.building.parameters import NATURAL_MORTALITY, R0, RECRUITMENT_SHAPE

STEPS_EACH_WAY = 7
# Half the 95 % point of chi-squared with one degree of freedom.
SIGNIFICANT_RISE = 1.92
# A profile reaches this far past the draws, and at least this far from the mode.
MARGIN, LEAST_REACH = 1.1, 1.5
STEEPNESS_RANGE = (0.25, 0.99)
REPORTED = ("ssb0", "exploitable_biomass0", "depletion", "msy", "catch_shortfall", "sum_of_squares")
NAMES = {R0: "r0", RECRUITMENT_SHAPE: "steepness", NATURAL_MORTALITY: "natural_mortality"}


def profiles(mode: Refit, hessian: Floats, draws: Floats) -> pd.DataFrame:
    """Over r0, steepness and M. `draws` has a row a draw and a column a parameter's slot."""
    tables, values = [], mode.outcomes().values[0]
    for slot in NAMES:
        below, above = _sides(mode, slot, values[slot], draws[:, slot])
        tables.append(profile(mode, hessian, slot, [below, np.append(values[slot], above)]))
    return pd.concat(tables, ignore_index=True)


def profile(mode: Refit, hessian: Floats, slot: int, walks: list[Floats]) -> pd.DataFrame:
    """A row for each value and component. Along a walk, each search starts where the last ended.

    The parameter's own prior is left out, so that the profile shows what the data say.
    """
    kept = np.ones(mode.model.size, dtype=bool)
    kept[: len(mode.model.parameters.priors)] = [
        own != slot for own in mode.model.parameters.priors
    ]
    rows = []
    for walk in walks:
        start = mode.position[kept]
        for value in walk:
            held = holding(mode.model, slot, value)
            found = refit(held, starts_near(held, start), hessian[np.ix_(kept, kept)])
            if np.isfinite(found.objective):
                start = found.position
                rows.append(_rows(found, NAMES[slot]))
    table = pd.concat(rows, ignore_index=True).sort_values("value", kind="stable")
    # A search that stopped short may suit one source better than any real fit does.
    trusted = table["loss"].where(table["converged"])
    by_part = trusted.groupby([table["component"], table["subject"]])
    return table.assign(change=table["loss"] - by_part.transform("min"))


def _rows(found: Refit, name: str) -> pd.DataFrame:
    named = quantities(found.model, found.outcomes())
    parts = pd.DataFrame(likelihood_table(found.model, found.run(), found.objective))
    parts.loc[len(parts)] = ("total", "all", found.objective)
    parts = parts.rename(columns={"value": "loss"})
    parts.insert(0, "value", named[name][0])
    parts.insert(0, "parameter", name)
    return parts.assign(
        converged=found.converged, **{key: named[key][0] for key in REPORTED if key in named}
    )


def _sides(mode: Refit, slot: int, centre: float, draws: Floats) -> tuple[Floats, Floats]:
    """Values below the mode and above it, each from the nearest outwards."""
    form = mode.model.arrays.recruitment
    low = min(draws.min() / MARGIN, centre / LEAST_REACH)
    high = max(draws.max() * MARGIN, centre * LEAST_REACH)
    if slot == RECRUITMENT_SHAPE:
        ends = np.array(STEEPNESS_RANGE)
        if form.shape_parameter == "compensation_ratio":
            ends = (5 * ends) ** 1.25 if form.curve == "ricker" else 4 * ends / (1 - ends)
        low = min(ends[0], centre)
        high = max(ends[1], high if form.curve == "ricker" else centre)
    below, above = (np.geomspace(centre, end, STEPS_EACH_WAY + 1)[1:] for end in (low, high))
    return below[below < centre * (1 - 1e-6)], above[above > centre * (1 + 1e-6)]


def profile_checks(table: pd.DataFrame, mode: Refit) -> list[Check]:
    """Whether the data bound r0 from above, and whether any two sources disagree on it."""
    rows = table[(table["parameter"] == "r0") & table["converged"]]
    if R0 not in mode.model.parameters.priors or rows.empty:
        return []
    total = rows[rows["component"] == "total"]
    rise = float(total["change"].iloc[-1] - total["change"].min())
    flat = f"the profile of r0 rises by only {rise:.2f}, so the data do not determine stock size"
    checks = [Check("profile", "r0", rise, rise >= SIGNIFICANT_RISE, flat)]
    # A stock too small to give the catch is no option, however well it suits a source.
    is_possible = rows["catch_shortfall"] <= mode.model.settings.harvest_cap.tolerated_shortfall
    data = rows[is_possible & rows["component"].isin(["index", "ages", "lengths"])]
    by_source = data.pivot_table(index="value", columns=["component", "subject"], values="loss")
    changes = by_source - by_source.min()
    changes = changes.loc[:, changes.max() > 0]
    if changes.shape[1] > 1:
        # The least that must be given up, beyond each source's own best, to please them all.
        conflict = float(changes.max(axis=1).min())
        apart = "no value of r0 suits every source of data"
        # At the true r0, each source lies above its own best by half a chi-squared value.
        chance = min(changes.shape[1] * float(special.chdtrc(1, 2 * conflict)), 1)
        passed = conflict < SIGNIFICANT_RISE
        checks.append(Check("data_conflict", "r0", conflict, passed, apart, chance=chance))
    return checks
