"""Whether a scenario's numbers can be used, and what a reader should know of them."""

from typing import NamedTuple

import numpy as np

from stockflow.advice.outcomes import MSY, TARGET, Outcomes
from stockflow.errors import listed
from stockflow.inference.convergence import LEAST_ESS, MOST_RHAT
from stockflow.inference.fitting import Mode
from stockflow.inference.mode import MOST_GRADIENT
from stockflow.inference.sampling import Posterior
from stockflow.model.building.assembly import StockModel

# A limit is worth a warning where it acts in more than this share of the draws.
NOTABLE_SHARE = 0.05


class Check(NamedTuple):
    """One test of a fit. A failed check that is `decisive` is the status; others are warnings."""

    check: str
    subject: str
    value: float
    passed: bool
    decisive: bool
    problem: str


def catch_check(model: StockModel, outcomes: Outcomes, subject: str) -> Check:
    """Whether the stock can give the catch, at the mode or in the median draw."""
    missed = -np.expm1(-outcomes.shortfall)
    worst = float(np.median(missed.max(axis=1)))
    year = model.years[int(missed.mean(axis=0).argmax())]
    problem = f"the stock is too small to give the catch: {worst:.0%} of it is not taken in {year}"
    tolerated = worst <= model.settings.harvest_cap.tolerated_shortfall
    return Check("catch_shortfall", subject, worst, tolerated, True, problem)


def mode_checks(model: StockModel, mode: Mode, at_mode: Outcomes, starts: int) -> list[Check]:
    """The catch, the gradient, the Hessian, the bounds, the starts and the cap."""
    gradient, definite = mode.max_gradient, mode.covariance_factor is not None
    capped = np.array(model.years)[at_mode.shortfall[0] != 0]
    catch = catch_check(model, at_mode, "mode")
    return [
        catch,
        Check(
            *("gradient", "mode", gradient, gradient <= MOST_GRADIENT, True),
            f"the search for the mode stopped at a gradient of {gradient:.2g}",
        ),
        Check(
            *("hessian", "mode", float(definite), definite, False),
            f"the Hessian is not positive definite, along {listed(mode.undetermined)}",
        ),
        Check(
            *("bounds", "mode", len(mode.at_bounds), not mode.at_bounds, False),
            f"the mode is on a bound of {listed(mode.at_bounds)}",
        ),
        Check(
            *(
                "starts",
                "mode",
                mode.agreeing_starts,
                mode.agreeing_starts >= min(2, starts),
                False,
            ),
            f"only one of {starts} starts found the mode",
        ),
        Check(
            *("harvest_cap", "mode", capped.size, capped.size == 0, False),
            f"the harvest cap acts at the mode in {listed(capped)}, "
            f"leaving up to {catch.value:.1%} of a year's catch untaken",
        ),
    ]


def posterior_checks(
    model: StockModel, posterior: Posterior, draws: Outcomes, names: list[str]
) -> list[Check]:
    """Convergence of the quantities in `names`, and the limits that act on the draws."""
    found, divergences = posterior.convergence, posterior.divergences
    rhat, ess = found.rhat_max, found.ess_min
    worst_rhat = names[int(np.nan_to_num(found.rhat).argmax())]
    worst_ess = names[
        int(np.nan_to_num(np.fmin(found.bulk_ess, found.tail_ess), nan=np.inf).argmin())
    ]
    capped = float((draws.shortfall != 0).any(axis=1).mean())
    return [
        catch_check(model, draws, "posterior"),
        Check(
            *("divergences", "posterior", divergences, divergences == 0, True),
            f"{divergences} transitions diverged, even with short steps",
        ),
        Check(
            *("rhat", worst_rhat, rhat, rhat <= MOST_RHAT, True),
            f"the chains disagree on {worst_rhat} (R-hat {rhat:.3f})",
        ),
        Check(
            *("ess", worst_ess, ess, ess >= LEAST_ESS, True),
            f"the chains mix too slowly in {worst_ess} (ESS {ess:.0f})",
        ),
        Check(
            *("harvest_cap", "posterior", capped, capped <= NOTABLE_SHARE, False),
            f"the harvest cap acts in {capped:.0%} of draws",
        ),
    ]


def reference_checks(model: StockModel, draws: Outcomes) -> list[Check]:
    """Whether MSY or the target would need a harvest rate above the cap's threshold."""
    checks = []
    for name, point in (("MSY", MSY), ("the target", TARGET)):
        highest = model.arrays.fleets.cap_threshold - 1e-6
        share = float((draws.equilibrium_rate[:, point] > highest).mean())
        problem = f"the harvest rate for {name} is held at the cap in {share:.0%} of draws"
        subject = name.removeprefix("the ").lower()
        checks.append(
            Check("reference_rate", subject, share, share <= NOTABLE_SHARE, False, problem)
        )
    return checks


def verdict(checks: list[Check]) -> tuple[str, str]:
    """The status, and the warnings."""
    failed = {check.check: check for check in reversed(checks) if not check.passed}
    ordered = [check for check in checks if failed.get(check.check) is check]
    status = "; ".join(check.problem for check in ordered if check.decisive)
    warnings = [check.problem for check in checks if not (check.passed or check.decisive)]
    return status or "ok", "; ".join(warnings)
