"""Refits without the last years of data, and Mohn's (1999) rho."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockflow.advice.quantities import trajectories
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.peeling import kept_coordinates, peeled
from stockflow.diagnostics.refitting import Refit
from stockflow.errors import listed
from stockflow.inference.fitting import AT_BOUND, free_coordinates, target_of
from stockflow.inference.mode import (
    LEAST_CURVATURE,
    MOST_GRADIENT,
    descend,
    largest_gradient,
    polish,
)
from stockflow.inference.weighting import MOST_ROUNDS, SETTLED, francis_weights, with_multipliers
from stockflow.model.building.assembly import StockModel
from stockflow.model.structure import R0

# Hurtado-Ferro and others (2015).
LONG_LIVED, SHORT_LIVED = (-0.15, 0.20), (-0.22, 0.30)
SUBJECTS = {"ssb": "spawning biomass", "harvest_rate": "the harvest rate"}
TABLED = ("ssb", "depletion", "harvest_rate")
YEARS_BEFORE_PEELS = 10
# Searches also start from these quantiles of the first prior, with the others at their medians.
FRESH_STARTS = (0.3, 0.6, 0.9)
TIE = 1e-6


@dataclass(frozen=True)
class Peel:
    """The fit to data up to a year, or None if they leave nothing to fit. Peel 0 has them all."""

    number: int
    last_year: int
    fit: Refit | None
    paths: dict[str, Floats]
    """By year, from the first to the peel's last."""

    @property
    def usable(self) -> bool:
        """Whether it has an estimate to compare."""
        return self.fit is not None and self.fit.converged


def peel_of(number: int, fit: Refit) -> Peel:
    """A fit, with its paths."""
    paths, years = trajectories(fit.outcomes()), fit.model.years
    return Peel(number, years[-1], fit, {name: paths[name][0, : len(years)] for name in TABLED})


def fit_peels(unweighted: StockModel, mode: Refit, count: int) -> list[Peel]:
    """Peels 1 to `count`. `unweighted` is the model before any Francis weighting."""
    hessian, peels = target_of(mode.model, jacobian=False).hessian(mode.position), []
    for number in range(1, count + 1):
        last_year = unweighted.years[-1] - number
        fit = _fit_peel(unweighted, last_year, mode.position, hessian)
        peels.append(Peel(number, last_year, None, {}) if fit is None else peel_of(number, fit))
    return peels


def _fit_peel(full: StockModel, last_year: int, mode: Floats, hessian: Floats) -> Refit | None:
    if not full.arrays.fleets.amount[:, : max(last_year - full.years[0] + 1, 0)].any():
        return None
    model = peeled(full, last_year)
    if not (model.arrays.indices.weight.any() or model.arrays.compositions.weight.any()):
        return None
    kept = kept_coordinates(full, model)
    fit = _weighted_fit(model, mode[kept], hessian[np.ix_(kept, kept)])
    return None if fit.converged and _size_is_arbitrary(fit) else fit


def _weighted_fit(model: StockModel, start: Floats, near: Floats) -> Refit:
    """Francis weights begin again from 1, since the full fit's have seen the later years."""
    asked = np.array([setting.francis_weighting for _, _, setting in model.compositions], bool)
    if not asked.any():
        return _best_fit(model, start, near)
    multipliers = np.ones(asked.size)
    for _ in range(MOST_ROUNDS):
        fit = _best_fit(with_multipliers(model, multipliers), start, near)
        wanted = np.where(asked, np.fmin(francis_weights(model, fit.position), 1), 1)
        if np.allclose(wanted, multipliers, rtol=SETTLED, atol=0):
            return fit
        multipliers, start = wanted, fit.position
    return replace(fit, converged=False)


def _best_fit(model: StockModel, mode: Floats, near: Floats) -> Refit:
    """From the full mode alone, a peel would stay on the peak or bound that later data chose."""
    target, free = target_of(model, jacobian=False), free_coordinates(model)
    is_first = np.arange(model.size) == 0
    medians = model.prior_position(np.full(model.size, 0.5))
    starts = [mode]
    for prior in list(model.parameters.priors.values())[:1]:
        fresh = [np.where(is_first, prior.coordinate(share), medians) for share in FRESH_STARTS]
        starts = [*fresh, mode, mode - is_first]
    ends = [descend(target, np.where(free, start, medians), free, near) for start in starts]
    # In a tie the first wins, which owes nothing to the full mode.
    least = min(end.value for end in ends)
    best = next(end for end in ends if end.value <= least + TIE)
    if not np.isfinite(best.value):
        return Refit(model, best.position, best.value, False)
    best = polish(target, best, free)
    if largest_gradient(target, best.position, free) > MOST_GRADIENT:
        best = polish(target, descend(target, best.position, free), free)
    converged = largest_gradient(target, best.position, free) <= MOST_GRADIENT
    return Refit(model, best.position, best.value, converged)


def _size_is_arbitrary(fit: Refit) -> bool:
    """Whether r0 stayed where its search began, because nothing left depends on it."""
    if R0 not in fit.model.parameters.priors or abs(fit.position[0]) > AT_BOUND:
        return False
    curvature = target_of(fit.model, jacobian=False).hessian(fit.position)[0, 0]
    return bool(abs(curvature) < LEAST_CURVATURE)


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
        problem = f"refits to data up to {listed(stalled)} did not converge"
        return Check("peels", "converged", usable, False, problem)
    problem = f"refits to data up to {listed(empty)} (too few data)"
    return Check("peels", "converged", usable, None if empty else True, problem)


def rho_checks(full: Peel, peels: list[Peel], short_lived: bool) -> list[Check]:
    """Over the peels that can be used. With any missing, rho can fail but cannot pass."""
    (low, high), usable = SHORT_LIVED if short_lived else LONG_LIVED, [p for p in peels if p.usable]
    checks = []
    for subject, name in SUBJECTS.items():
        rho = mohns_rho(full.paths[subject], [peel.paths[subject] for peel in usable])
        passed, problem = None, f"Mohn's rho of {name} ({len(usable)} of {len(peels)} peels)"
        if full.fit and not full.fit.model.size:
            # No peel could differ from the full model, so a pass would mean nothing.
            rho, problem = np.nan, f"Mohn's rho of {name} (nothing is estimated)"
        elif rho < low or rho > high:
            passed = False
            problem = (
                f"fits to earlier data put {name} {abs(rho):.0%} "
                f"{'higher' if rho > 0 else 'lower'} than it now appears (Mohn's rho {rho:.2f})"
            )
        elif len(usable) == len(peels) and not np.isnan(rho):
            passed = True
        checks.append(Check("mohns_rho", subject, rho, passed, problem))
    return checks


def retrospective_table(full: Peel, peels: list[Peel]) -> pd.DataFrame:
    """The late years of the full fit and of each peel, with the series that a peel lost whole."""
    assert full.fit is not None
    years, everything, rows = full.fit.model.years, _sources(full.fit.model), []
    first = max(len(years) - len(peels) - YEARS_BEFORE_PEELS, 0)
    for peel in (full, *peels):
        if peel.fit is not None:
            left = _sources(peel.fit.model)
            lost = ", ".join(name for name in everything if name not in left)
            rows += [
                (peel.number, years[y], *(peel.paths[key][y] for key in TABLED), peel.usable, lost)
                for y in range(first, len(peel.fit.model.years))
            ]
    return pd.DataFrame(rows, columns=["peel", "year", *TABLED, "converged", "left_out"])


def _sources(model: StockModel) -> list[str]:
    return [
        *(f"index_{name}" for name in model.index_names),
        *(f"{kind}_{name}" for kind, name, _ in model.compositions),
    ]
