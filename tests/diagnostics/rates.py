"""How often checks and verdicts flag simulated data sets: python -m tests.diagnostics.rates"""

import argparse
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd

from stockflow.diagnostics import profiles
from stockflow.diagnostics.verdicts import adequacy_checks, check_table, plain_verdict
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.runs import Sampling
from stockflow.simulate import from_priors
from tests import stocks
from tests.diagnostics import faults

LIKELIHOODS = {"multinomial": faults.MODEL, "default": faults.DEFAULT_MODEL}
MAKERS = (
    *(faults.clean, faults.unreported_catch, faults.drifting_catchability),
    *(faults.disagreeing_indices, faults.shifted_ages),
)
# Clustered samples of 200 fish are then worth about 40.
CONCENTRATION = 50


def planted(model, make, seed):
    return stocks.build(model, make(seed))


def no_cv(make, seed):
    tables = make(seed)
    return stocks.build(
        faults.DEFAULT_MODEL, tables | {"index": tables["index"].drop(columns="cv")}
    )


def no_ages(seed):
    return stocks.build(faults.MODEL | {"age_compositions": {}}, faults.clean(seed))


def clustered_ages(seed):
    random, tables = np.random.default_rng([1, seed]), faults.clean(seed)
    caught = faults.true_history(np.random.default_rng(seed)).catch_at_age["net"]
    shares = [random.dirichlet(CONCENTRATION * year / year.sum()) for year in caught]
    ages = stocks.by_age("net", random.multinomial(faults.FISH, shares))
    return stocks.build(faults.DEFAULT_MODEL, tables | {"ages": ages})


def drawn_from_priors(seed):
    """Another stock for each seed, with r0, steepness, M and selectivity all estimated."""
    tables = from_priors.draw_stock(np.random.default_rng(seed)).tables
    patch = {"age_compositions": {"net": {"likelihood": "effective_sample_size"}}}
    return stocks.build(patch, tables, settings=from_priors.SETTINGS)


KINDS = {
    **{
        f"{likelihood}/{make.__name__}": partial(planted, model, make)
        for likelihood, model in LIKELIHOODS.items()
        for make in MAKERS
    },
    **{f"no_cv/{make.__name__}": partial(no_cv, make) for make in MAKERS},
    **{f"other/{make.__name__}": make for make in (no_ages, clustered_ages, drawn_from_priors)},
}


def checks_of(kind, seed, depth):
    model, sampling = KINDS[kind](seed), Sampling()
    if depth == "mode":
        mode = faults.mode_of(model, sampling.starts)
        values = np.repeat(mode.outcomes().values, 2, axis=0)
        checks, _ = adequacy_checks(model, mode, values, Diagnostics(), sampling.starts)
        return check_table([*checks, plain_verdict(checks)])
    # No check rests on the other profiles.
    with mock.patch.dict(profiles.NAMES, {profiles.R0: "r0"}, clear=True):
        return faults.examined(model)["diagnostics"]


def failure_rates(checks):
    """The percentage of each kind's sets in which a check fails for any subject."""
    judged = checks.dropna(subset="passed")
    failed = ~judged.groupby(["check", "kind", "seed"], sort=False)["passed"].all()
    counts = failed.groupby(["check", "kind"], sort=False).sum().unstack(sort=False)
    return 100 * counts / checks.groupby("kind", sort=False)["seed"].nunique()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS, help=", ".join(KINDS))
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--depth",
        choices=["examination", "mode"],
        default="examination",
        help="mode draws no chains, and so leaves out the posterior's checks and the examination",
    )
    parser.add_argument("--checks", help="a CSV file to write every set's checks to")
    options = parser.parse_args()
    np.seterr(all="ignore")
    checks = pd.concat(
        checks_of(kind, seed, options.depth).assign(kind=kind, seed=seed)
        for kind in options.kinds
        for seed in range(options.first_seed, options.first_seed + options.sets)
    )
    if options.checks:
        checks.to_csv(options.checks, index=False)
    print(failure_rates(checks).round(1).to_string())


if __name__ == "__main__":
    main()
