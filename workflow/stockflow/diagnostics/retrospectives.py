"""Refits without the last years of data, and Mohn's (1999) rho."""

from dataclasses import dataclass, replace

import numpy as np

from stockflow.advice.quantities import trajectories
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.peeling import peeled
from stockflow.diagnostics.refitting import (
    Refit,
    refit,
    starts_across,
    why_unconverged,
)
from stockflow.diagnostics.revisions import around_peak, revision_chance
from stockflow.errors import listed
from stockflow.inference.fitting import AT_BOUND, free_coordinates, target_of
from stockflow.inference.mode import LEAST_CURVATURE, MOST_GRADIENT, descend
from stockflow.inference.target import DIFFERENCE, Target
from stockflow.inference.weighting import reweighted
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.parameters import R0
from stockflow.tables.rows import Columns, as_columns

# Hurtado-Ferro and others (2015).
LONG_LIVED, SHORT_LIVED = (-0.15, 0.20), (-0.22, 0.30)
SUBJECTS = {"ssb": "spawning biomass", "harvest_rate": "the harvest rate"}
TABLED = ("ssb", "depletion", "harvest_rate")
YEARS_BEFORE_PEELS = 10
# So far above the least curvature that no way of measuring it could matter.
PLAIN_CURVATURE = 1.0


@dataclass(frozen=True)
class Peel:
    """The fit to data up to a year, or None if they leave nothing to fit. Peel 0 has them all."""

    number: int
    last_year: int
    fit: Refit | None
    paths: dict[str, Floats]
    """By year, from the first to the peel's last."""
    catchability: dict[str, float]
    """Of each series that the peel keeps."""

    @property
    def usable(self) -> bool:
        """Whether it has an estimate to compare."""
        return self.fit is not None and self.fit.converged


def peel_of(number: int, fit: Refit) -> Peel:
    """A fit, with its paths."""
    outcomes, years = fit.outcomes(), fit.model.years
    paths = trajectories(outcomes, slice(len(years)))
    pairs = zip(fit.model.arrays.indices.items(), outcomes.catchability[0], strict=True)
    kept = {name: q for (name, index), q in pairs if index.weight > 0}
    return Peel(number, years[-1], fit, {name: paths[name][0] for name in TABLED}, kept)


def fit_peels(unweighted: StockModel, count: int, starts: int) -> list[Peel]:
    """Peels 1 to `count`. `unweighted` is the model before any Francis weighting.

    Nothing of the full fit comes here, since even a starting point could carry later data back.
    """
    peels = []
    for number in range(1, count + 1):
        last_year = unweighted.years[-1] - number
        fit = _fit_peel(unweighted, last_year, starts)
        peels.append(peel_of(number, fit) if fit else Peel(number, last_year, None, {}, {}))
    return peels


def _fit_peel(full: StockModel, last_year: int, starts: int) -> Refit | None:
    count = max(last_year - full.years[0] + 1, 0)
    if not any(fleet.amount[:count].any() for fleet in full.arrays.fishery.fleets.values()):
        return None
    model = peeled(full, last_year)
    if not model.fitted_sources:
        return None
    fit, target = _weighted_fit(model, starts)
    return None if fit.converged and _size_is_arbitrary(fit, target) else fit


def _weighted_fit(model: StockModel, starts: int) -> tuple[Refit, Target]:
    """Francis weights begin again from 1, since the full fit's have seen the later years."""

    def fresh(weighted: StockModel) -> tuple[Floats, tuple[Refit, Target]]:
        found = _fresh_fit(weighted, starts)
        return found[0].position, found

    (fit, target), _, settled = reweighted(model, fresh)
    return fit if settled else replace(fit, converged=False), target


def _fresh_fit(model: StockModel, starts: int) -> tuple[Refit, Target]:
    """From the priors' medians. The Jacobian keeps the first descent off the bounds."""
    sampled, target = (target_of(model, jacobian) for jacobian in (True, False))
    medians = model.prior_position(np.full(model.size, 0.5))
    peak = descend(sampled, medians, free_coordinates(model)).position
    across, near = starts_across(model, peak, starts), sampled.hessian(peak)
    return refit(model, across, near, tolerance=MOST_GRADIENT, target=target), target


def _size_is_on_a_bound(fit: Refit) -> bool:
    if (prior := fit.model.parameters.priors.get(R0)) is None:
        return False
    bound = prior.high if fit.position[0] > 0 else prior.low
    return bool(np.isfinite(bound) and abs(fit.position[0]) > AT_BOUND)


def _size_is_arbitrary(fit: Refit, target: Target) -> bool:
    """Whether r0 stayed where its search began, because nothing left depends on it."""
    if R0 not in fit.model.parameters.priors or _size_is_on_a_bound(fit):
        return False
    step = DIFFERENCE * np.eye(fit.model.size)[0]
    gradients = target.at_rows(fit.position + np.array([-step, 0 * step, step]))[1][:, 0]
    # Three gradients settle most cases. The Hessian takes many more, but allows for a crease.
    if (np.diff(gradients) > PLAIN_CURVATURE * DIFFERENCE).all():
        return False
    return bool(abs(target.hessian(fit.position)[0, 0]) < LEAST_CURVATURE)


def mohns_rho(full: Floats, peels: list[Floats]) -> float:
    """The mean of (peel - full) / full in each peel's last year, unless the full fit is 0 then."""
    errors = [peel[-1] / full[peel.size - 1] - 1 for peel in peels if full[peel.size - 1] > 0]
    return float(np.mean(errors)) if errors else np.nan


def peel_check(peels: list[Peel]) -> Check:
    """The value is the number of peels that can be used. One that does not converge fails."""
    stalled = [one.last_year for one in peels if one.fit and not one.fit.converged]
    empty = [one.last_year for one in peels if one.fit is None]
    usable = len(peels) - len(stalled) - len(empty)
    if stalled:
        cause = why_unconverged(one.fit for one in peels if one.fit)
        problem = f"refits to data up to {listed(stalled)} did not converge{cause}"
        return Check("peels", "converged", usable, False, problem, remark=True)
    problem = f"refits to data up to {listed(empty)} (too few data)" if empty else ""
    return Check("peels", "converged", usable, None if empty else True, problem)


def rho_checks(full: Peel, peels: list[Peel], short_lived: bool) -> list[Check]:
    """Over the peels that can be used. With any missing, rho can fail but cannot pass.

    A peel that removes no observation agrees whatever the data say, and so counts as missing.
    """
    assert full.fit is not None
    low, high = SHORT_LIVED if short_lived else LONG_LIVED
    converged, observed = [peel for peel in peels if peel.usable], _last_observed(full.fit.model)
    usable = [peel for peel in converged if peel.last_year < observed]
    used = f"{len(usable)} of {len(peels)} peels"
    if idle := len(converged) - len(usable):
        used += f", since no observation is removed by {idle}"
    checks, near = [], list[dict[str, Floats]]()
    for subject, name in SUBJECTS.items():
        rho = mohns_rho(full.paths[subject], [peel.paths[subject] for peel in usable])
        passed, chance, problem = None, np.nan, f"Mohn's rho of {name} ({used})"
        if not full.fit.model.size:
            # No peel could differ from the full model, so a pass would mean nothing.
            rho, problem = np.nan, f"Mohn's rho of {name} (nothing is estimated)"
        elif rho < low or rho > high:
            near = near or [_paths_around_peak(peel) for peel in (full, *usable)]
            whole, *shorter = (paths[subject] for paths in near)
            passed, chance = False, revision_chance(whole, shorter)
            problem = (
                f"fits to earlier data put {name} {abs(rho):.0%} "
                f"{'higher' if rho > 0 else 'lower'} than it now appears (Mohn's rho {rho:.2f})"
            )
        elif _size_is_on_a_bound(full.fit):
            # Peels on the same bound agree whatever the data say.
            problem = f"Mohn's rho of {name} (r0 is on a bound)"
        elif usable and np.isnan(rho):
            problem = f"Mohn's rho of {name} (it is 0 in those years)"
        elif full.usable and len(usable) == len(peels):
            passed = True
        checks.append(Check("mohns_rho", subject, rho, passed, problem, chance=chance))
    return checks


def _last_observed(model: StockModel) -> int:
    """The last year in which a fitted series has a value."""
    years = np.append(model.observation_columns["year"], model.sample_columns["year"])
    weights = np.concatenate([[], *(one.weight * one.counted for _, one in model.arrays.series)])
    return int(years[weights > 0].max(initial=0))


def _paths_around_peak(peel: Peel) -> dict[str, Floats]:
    assert peel.fit is not None
    return trajectories(around_peak(peel.fit), slice(len(peel.fit.model.years)))


def retrospective_table(full: Peel, peels: list[Peel]) -> Columns:
    """The late years of the full fit and of each peel, with the series that a peel lost whole."""
    assert full.fit is not None
    years, rows = full.fit.model.years, []
    first = max(len(years) - len(peels) - YEARS_BEFORE_PEELS, 0)
    for peel in (full, *peels):
        if peel.fit is not None:
            series = peel.fit.model.arrays.series
            lost = ", ".join(name for name, one in series if not one.counted.any())
            rows += [
                (peel.number, years[y], *(peel.paths[key][y] for key in TABLED), peel.usable, lost)
                for y in range(first, len(peel.fit.model.years))
            ]
    kinds: dict[str, type] = {"peel": int, "year": int, **dict.fromkeys(TABLED, float)}
    return as_columns(rows, kinds | {"converged": bool, "left_out": object})
