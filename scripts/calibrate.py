"""Check that posteriors mean what they say, on stocks simulated from the priors.

If the model and its sampler are right, the truth's rank among the draws is uniform (Talts and
others, 2018). Run it in the project's environment: .venv/bin/python scripts/calibrate.py
"""

import argparse
import sys
import time

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from stockflow.jobs.fits import fit_model
from stockflow.model.building.assembly import build_model
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.model import Model
from stockflow.settings.runs import Sampling
from stockflow.simulate.from_priors import CV, FISH, SETTINGS, draw_stock
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series

# For each of four tests, so that a right model fails one run in about 25.
LEAST_P = 0.01


def ranks(count: int, seed: int, cv: float = CV, fish: int = FISH) -> pd.DataFrame:
    """For each data set and quantity, the share of the posterior that lies below the truth."""
    rows = []
    for number in range(count):
        random = np.random.default_rng([seed, number])
        stock = draw_stock(random, cv, fish)
        sources = {
            kind: [made_series(name, kind, own) for name, own in table.groupby("series")]
            for kind, table in stock.tables.items()
        }
        model = build_model(Model.model_validate(SETTINGS), sources, Notes("calibration"))
        with np.errstate(all="ignore"):
            fit = fit_model(model, Sampling(), random, Diagnostics(peels=0))
        about = {"data_set": number, "status": fit.summary["status"], "rejected": stock.rejected}
        for name, truth in stock.truth.items():
            draws = fit.draws[name]
            rank, spread = (draws < truth).mean(), np.log(draws).std()
            rows.append(about | {"quantity": name, "truth": truth, "rank": rank, "log_sd": spread})
    return pd.DataFrame(rows)


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Coverage and uniformity by quantity. Every fit counts, whatever its status."""
    rows = {}
    for name, own in table.groupby("quantity", sort=False):
        inside = int(own["rank"].between(0.025, 0.975).sum())
        rows[name] = {
            "cover_50": own["rank"].between(0.25, 0.75).mean(),
            "cover_95": inside / len(own),
            "p_cover_95": stats.binomtest(inside, len(own), 0.95).pvalue,
            "p_uniform": stats.kstest(own["rank"], "uniform").pvalue,
            # Draws from the prior alone would be calibrated too, so show what the data add.
            "prior_log_sd": np.log(own["truth"]).std(),
            "posterior_log_sd": own["log_sd"].median(),
        }
    found = pd.DataFrame.from_dict(rows, orient="index")
    return found.assign(passed=(found[["p_cover_95", "p_uniform"]] >= LEAST_P).all(axis=1))


def main() -> None:
    """Print the figures, and fail if the posteriors are not calibrated."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--ranks", help="a CSV file to write each data set's ranks to")
    options = parser.parse_args()
    if options.data_sets < 2 or options.seed < 0:
        parser.error("give 2 data sets or more, and a seed of 0 or more")
    threadpool_limits(1)
    table = ranks(options.data_sets, options.seed)
    if options.ranks:
        table.to_csv(options.ranks, index=False)
    fits, found = table.drop_duplicates("data_set"), summary(table)
    print(
        f"{len(fits)} data sets in {time.process_time():.0f} s of CPU time. "
        f"{(fits['status'] == 'ok').sum()} fits are ok. "
        f"{fits['rejected'].sum()} other draws from the priors could not give the catch."
    )
    print(found.round(3).to_string())
    for name, own in table.groupby("quantity", sort=False):
        print(f"Ranks of {name} by tenths:", *np.histogram(own["rank"], 10, (0, 1))[0])
    if not found["passed"].all():
        sys.exit("The posteriors are not calibrated.")


if __name__ == "__main__":
    main()
