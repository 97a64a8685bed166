"""Whether a scenario's numbers can be used, and what a reader should know of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from stockflow.advice.outcomes import Outcomes
from stockflow.advice.reference_points import MSY, TARGET
from stockflow.errors import listed
from stockflow.inference.convergence import LEAST_ESS, MOST_RHAT
from stockflow.inference.fitting import Mode
from stockflow.inference.mode import MOST_GRADIENT
from stockflow.inference.sampling import Posterior
from stockflow.inference.weighting import Weighted
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.parameters import R0

# A test of significance fails below this chance.
LEAST_P = 0.05
ERROR = "error"
# A limit is worth a warning where it acts in more than this share of the draws.
NOTABLE_SHARE = 0.05
FAR_OFF = 2
MOST_BEYOND_RIDGE = 0.002
# With no data, this share of the draws would lie above the same share of the prior.
PRIOR_TAIL = 0.1
MOST_IN_PRIOR_TAIL = 0.025


class Check(NamedTuple):
    """One test of a fit. A failed check that is `decisive` is the status; others are warnings.

    `passed` is None where there is no verdict. Then `problem` says why, or is empty for a row
    that only informs.
    """

    check: str
    subject: str
    value: float
    passed: bool | None
    problem: str
    decisive: bool = False
    chance: float | None = None
    """Of so bad a value under a right model. None for a finding that is no chance event, and NaN
    for a check that passed, where it is dear to work out."""
    remark: bool = False
    """Whether a failure is worth knowing, but no reason to doubt the posterior."""


@contextmanager
def guarded(what: str, checks: list[Check]) -> Iterator[None]:
    """Whatever goes wrong in making a diagnostic becomes a failed check, and stops nothing else."""
    try:
        yield
    except Exception as error:
        why = ": ".join([type(error).__name__, *str(error).splitlines()[:1]])
        problem = f"{what} could not be made ({why})"
        checks.append(Check(ERROR, problem, np.nan, False, problem))


def catch_check(model: StockModel, outcomes: Outcomes, subject: str) -> Check:
    """Whether the stock can give the catch, at the mode or in the median draw."""
    # Most draws take all their catch.
    is_short = outcomes.shortfall.any(axis=1)
    missed, most = -np.expm1(-outcomes.shortfall[is_short]), np.zeros(is_short.size)
    most[is_short] = missed.max(axis=1)
    worst, year = float(np.median(most)), model.years[int(missed.sum(axis=0).argmax())]
    problem = f"the stock is too small to give the catch: {worst:.0%} of it is not taken in {year}"
    tolerated = worst <= model.settings.harvest_cap.tolerated_shortfall
    return Check("catch_shortfall", subject, worst, tolerated, problem, decisive=True)


def mode_checks(model: StockModel, mode: Mode, at_mode: Outcomes) -> list[Check]:
    """The catch, the gradient, the Hessian, the bounds, the starts and the cap."""
    at_bounds, definite = [*mode.at_bounds, *_held_sigmas(model, at_mode)], not mode.flat.size
    capped, agreeing = np.array(model.years)[at_mode.shortfall[0] != 0], mode.agreeing_starts
    catch = catch_check(model, at_mode, "mode")
    flat = f"the Hessian is not positive definite, along {listed(mode.undetermined)}"
    bounded = f"the mode is on a bound of {listed(at_bounds)}"
    size_is_free = "r0" not in mode.at_bounds
    held = (
        f"the harvest cap acts at the mode in {listed(capped)}, "
        f"leaving up to {catch.value:.1%} of a year's catch untaken"
    )
    return [
        catch,
        *_gradient_checks(mode),
        Check("hessian", "mode", float(definite), definite, flat),
        Check("bounds", "mode", len(at_bounds), not at_bounds, bounded, remark=size_is_free),
        Check(
            "starts",
            "mode",
            agreeing,
            agreeing > 1 or not model.size,
            "only one start found the mode",
            remark=True,
        ),
        Check("harvest_cap", "mode", capped.size, capped.size == 0, held),
    ]


def _gradient_checks(mode: Mode) -> list[Check]:
    """In a crease no gradient is zero. There the gradient along the crease decides."""
    name = (
        "gradient"
        if mode.max_gradient <= MOST_GRADIENT or not mode.converged
        else "crease_gradient"
    )
    value = mode.max_gradient if name == "gradient" else mode.gradient_left
    stalled = f"the search for the mode stopped at a gradient of {value:.2g}"
    deciding = Check(name, "mode", value, mode.converged, stalled, decisive=True)
    if name == "gradient":
        return [deciding]
    return [Check("gradient", "mode", mode.max_gradient, None, ""), deciding]


def _held_sigmas(model: StockModel, at_mode: Outcomes) -> list[str]:
    """Standard deviations in closed form that their min or max holds."""
    arrays, spreads = model.arrays, {}
    for (name, index), sigma in zip(arrays.indices.items(), at_mode.sigma[0], strict=True):
        spreads[f"sigma_{name}"] = index.spread, sigma, index.weight
    for (name, one), sigma in zip(
        arrays.compositions.items(), at_mode.composition_sigma[0], strict=True
    ):
        spreads[f"sigma_{name}"] = (
            one.spread,
            sigma,
            one.weight * (one.likelihood == "punt_kennedy"),
        )
    spreads["recruitment_sd"] = (
        arrays.deviations.spread,
        at_mode.recruitment_sd[0, 0],
        len(model.deviation_years),
    )
    return [
        f"{name} (its {end} of {bound:g})"
        for name, (spread, sigma, is_fitted) in spreads.items()
        if is_fitted and spread.parameter is None and spread.low < spread.high
        for end, bound in (("min", spread.low), ("max", spread.high))
        if np.isclose(sigma, bound, rtol=1e-9, atol=0)
    ]


def posterior_checks(
    model: StockModel, posterior: Posterior, draws: Outcomes, names: list[str]
) -> list[Check]:
    """Convergence of the quantities in `names`, and the limits that act on the draws."""
    found, count = posterior.convergence, posterior.divergences
    rhat, ess = found.rhat_max, found.ess_min
    least_mixed = names[int(np.nan_to_num(found.rhat).argmax())]
    sizes = np.nan_to_num(np.fmin(found.bulk_ess, found.tail_ess), nan=np.inf)
    slowest, capped = names[int(sizes.argmin())], float(draws.shortfall.any(axis=1).mean())
    diverged = f"{count} transitions diverged"
    apart = f"the chains disagree on {least_mixed} (R-hat {rhat:.3f})"
    slow = f"the chains mix too slowly in {slowest} (ESS {ess:.0f})"
    held = f"the harvest cap acts in {capped:.0%} of draws"
    beyond = posterior.beyond_ridge
    tail = f"{beyond:.1%} of draws of {names[0]} lie past the sampler's map: its tail may be cut"
    return [
        catch_check(model, draws, "posterior"),
        Check("divergences", "posterior", count, count == 0, diverged, decisive=True),
        Check("rhat", least_mixed, rhat, rhat <= MOST_RHAT, apart, decisive=True),
        Check("ess", slowest, ess, ess >= LEAST_ESS, slow, decisive=True),
        Check("harvest_cap", "posterior", capped, capped <= NOTABLE_SHARE, held, remark=True),
        Check("tail", names[0], beyond, beyond <= MOST_BEYOND_RIDGE, tail),
    ]


def reference_checks(model: StockModel, draws: Outcomes) -> list[Check]:
    """Whether MSY or the target would need a harvest rate above the cap's threshold."""
    checks, highest = [], model.arrays.fishery.cap_threshold - 1e-6
    for subject, name, point in (("msy", "MSY", MSY), ("target", "the target", TARGET)):
        share = float((draws.equilibrium_rate[:, point] > highest).mean())
        problem = f"the harvest rate for {name} is held at the cap in {share:.0%} of draws"
        passed = share <= NOTABLE_SHARE
        checks.append(Check("reference_rate", subject, share, passed, problem, remark=True))
    return checks


def scale_checks(model: StockModel, draws: Outcomes) -> list[Check]:
    """Whether the model keeps to the level of each series that should fix the stock's scale.

    An estimated sigma lets a fit explain a series away as noise, however far off it lies.
    """
    checks, residuals = [], model.by_index(draws.residual)
    for name, index in model.arrays.indices.items():
        if index.weight > 0 and index.catchability is not None:
            ratios = np.exp(-residuals[name].mean(axis=1))
            share = float((np.fmax(ratios, 1 / ratios) > FAR_OFF).mean())
            problem = (
                f"the model misses the level of {name} by over {FAR_OFF} times in {share:.0%} of "
                f"draws (median {np.median(ratios):.2g} times the data), so that series does not "
                "hold the stock's size"
            )
            checks.append(Check("scale", name, share, share <= NOTABLE_SHARE, problem))
    return checks


def size_checks(model: StockModel, posterior: Posterior) -> list[Check]:
    """Whether the data rule out the largest stocks that the prior allows.

    If they do not, the upper end of every interval of size is the prior's and not theirs.
    """
    if R0 not in model.parameters.priors:
        return []
    prior, sizes = model.parameters.priors[R0], posterior.positions[..., 0]
    share, at_top = (float((sizes > prior.coordinate(1 - PRIOR_TAIL**n)).mean()) for n in (1, 2))
    if share > MOST_IN_PRIOR_TAIL > at_top / share:
        # The same test passes within the prior's tail: the stock is large, but the data bound it.
        problem = (
            f"stock size ({share:.0%} of draws of r0 lie high in its prior, but not at its top)"
        )
        return [Check("stock_size", "r0", share, None, problem)]
    problem = (
        f"the data do not determine stock size: {share:.0%} of draws of r0 lie in the top "
        f"{PRIOR_TAIL:.0%} of its prior, so the prior decides how large the stock "
        "and its yields may be"
    )
    return [Check("stock_size", "r0", share, share <= MOST_IN_PRIOR_TAIL, problem)]


def weighting_checks(weighted: Weighted) -> list[Check]:
    """The multipliers of Francis weighting, and whether they settled."""
    return [
        Check(
            "francis_multiplier",
            name,
            value,
            weighted.settled,
            f"the Francis weight of {name} did not settle",
        )
        for name, value in weighted.multipliers.items()
    ]


def verdict(checks: list[Check]) -> tuple[str, str]:
    """The status, and the warnings."""
    checks = [check for check in checks if check.problem]
    failed = {check.check: check for check in reversed(checks) if not check.passed}
    ordered = [check for check in checks if failed.get(check.check) is check]
    status = "; ".join(check.problem for check in ordered if check.decisive)
    warnings = [check.problem for check in checks if not (check.passed or check.decisive)]
    return status or "ok", "; ".join(warnings)
