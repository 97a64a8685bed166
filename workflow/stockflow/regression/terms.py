"""Which terms matter: drop-one tests, and stepwise selection."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from scipy import special

from stockflow.regression.fitting import FittedModel, Mask
from stockflow.regression.inverses import wald_statistic

# The published rule: three models in a row with the same R-squared, to two decimals.
FLAT_RUN, DECIMALS = 3, 2


def drop_one(model: FittedModel) -> pd.DataFrame:
    """A Wald test of each term that no other contains. F is the Wald statistic over its df.

    The p-value is that of F where a dispersion is estimated, and otherwise of chi-squared.
    """
    design, rows = model.design, []
    for term, factors in design.factors.items():
        own = (np.array(design.terms) == term)[model.kept]
        if factors and own.any() and not any(factors < other for other in design.factors.values()):
            wald, count = _wald(model, own), int(own.sum())
            by_f = special.fdtrc(count, model.freedom, wald / count)
            p_value = by_f if model.family.estimates_dispersion else special.chdtrc(count, wald)
            rows.append((term, count, wald, wald / count, p_value))
    return pd.DataFrame(rows, columns=["term", "df", "wald", "f", "p_value"])


def f_statistic(model: FittedModel, column: str) -> tuple[float, int]:
    """Wald's statistic of a main effect over its degrees of freedom, and those."""
    own = np.array([term == {column} for term in model.design.term_of])[model.kept]
    count = int(own.sum())
    return _wald(model, own) / count, count


def _wald(model: FittedModel, own: Mask) -> float:
    return wald_statistic(model.estimates.coefficients, own, model.estimates.covariance)


def select_terms(full: FittedModel, forced: Collection[str], significance: float) -> pd.DataFrame:
    """Choose among the terms of a fit with every candidate, as Taylor (1999) did.

    Terms enter while AIC falls. Those that a sequential F test finds significant are then added
    again in that order, until R-squared stops rising. A row is a term, in order of entry.
    """
    base = [term for term, factors in full.design.factors.items() if term in forced or not factors]
    entered = _forward(full, base)
    table = _sequence(full, base, entered)
    significant = table.loc[table["p_value"] <= significance, "term"].tolist()
    significant = [term for term in significant if _is_ready(full, term, [*base, *significant])]
    again = _sequence(full, base, significant)
    rounded = [round(value, DECIMALS) for value in (_explained(full, base), *again["r_squared"])]
    runs = (rounded[start : start + FLAT_RUN] for start in range(len(rounded) - FLAT_RUN + 1))
    count = next((start for start, run in enumerate(runs) if run[0] == run[-1]), len(significant))
    outcomes = dict.fromkeys(entered, "not significant")
    outcomes |= dict.fromkeys(significant, "adds too little")
    outcomes |= dict.fromkeys(significant[:count], "chosen")
    never = [term for term in full.design.factors if term not in (*base, *entered)]
    table = pd.concat([table, pd.DataFrame({"term": never})], ignore_index=True) if never else table
    return table.assign(
        outcome=[outcomes.get(term, "does not lower AIC") for term in table["term"]]
    )


def _fit(full: FittedModel, terms: Sequence[str]) -> FittedModel:
    return full.reduced(np.isin(full.design.terms, terms))


def _is_ready(full: FittedModel, term: str, present: Sequence[str]) -> bool:
    """An interaction waits for the terms that it contains."""
    factors = full.design.factors
    return all(other in present for other in factors if factors[other] < factors[term])


def _forward(full: FittedModel, base: list[str]) -> list[str]:
    """AIC is the deviance over the full model's dispersion, plus twice the coefficients."""

    def aic(terms: list[str]) -> float:
        model = _fit(full, terms)
        return model.deviance() / full.estimates.dispersion + 2 * int(model.kept.sum())

    terms, best = list(base), aic(base)
    while True:
        waiting = [t for t in full.design.factors if t not in terms and _is_ready(full, t, terms)]
        value, term = min(((aic([*terms, term]), term) for term in waiting), default=(np.inf, ""))
        if not value < best - 1e-9:
            return terms[len(base) :]
        terms, best = [*terms, term], value


def _explained(full: FittedModel, terms: Sequence[str]) -> float:
    """The share of the deviance about one mean that some terms explain."""
    constant = [term for term, factors in full.design.factors.items() if not factors]
    return 1 - _fit(full, terms).deviance() / _fit(full, constant).deviance()


def _sequence(full: FittedModel, base: list[str], added: list[str]) -> pd.DataFrame:
    """The analysis of deviance, with each term after those before it."""
    models = [_fit(full, base + added[:count]) for count in range(len(added) + 1)]
    deviances = np.array([model.deviance() for model in models])
    counts, last = -np.diff([model.freedom for model in models]), models[-1]
    f = -np.diff(deviances) / np.maximum(counts, 1) / last.estimates.dispersion
    null = deviances[0] / (1 - _explained(full, base))
    columns = {"df": counts, "f": f, "p_value": special.fdtrc(counts, last.freedom, f)}
    return pd.DataFrame({"term": added} | columns | {"r_squared": 1 - deviances[1:] / null})
