import numpy as np
import pandas as pd
from scipy import linalg

from stockflow.regression.fitting import fit_formula
from stockflow.regression.terms import select_terms


def outcomes(**shares):
    """Of orthogonal terms that explain exactly these shares of the variance."""
    columns = linalg.hadamard(64)[:, 1:].repeat(400, axis=0).T
    table = pd.DataFrame(dict(zip(shares, columns, strict=False)))
    noise = np.sqrt(1 - sum(shares.values())) * columns[-1]
    table["catch"] = table.to_numpy() @ np.sqrt(list(shares.values())) + noise
    full = fit_formula(f"catch ~ {' + '.join(sorted(shares))}", "gaussian", table, "a")
    return list(select_terms(full, ["a"], 1e-5)[["term", "outcome"]].itertuples(index=False))


def test_selection_stops_before_two_terms_that_leave_r_squared_the_same():
    # R-squared runs 0.10, 0.30, 0.336, 0.340, 0.343 and 0.3455.
    found = outcomes(a=0.1, z=0.2, y=0.036, x=0.004, w=0.003, v=0.0025, u=0.0002, t=0.0)
    assert found == [
        ("z", "chosen"),
        ("y", "chosen"),
        *((term, "adds too little") for term in "xwv"),
        ("u", "not significant"),
        ("t", "does not lower AIC"),
    ]


def test_one_term_that_leaves_r_squared_the_same_stays_if_the_next_raises_it():
    # R-squared runs 0.10, 0.306, 0.313 and 0.319.
    assert outcomes(a=0.1, z=0.206, y=0.007, x=0.006) == [(term, "chosen") for term in "zyx"]
