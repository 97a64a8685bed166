"""One way in to every regression: a formula, a family and a table."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg

from stockflow.errors import InputError
from stockflow.regression.design import (
    MOST_COLUMNS,
    Design,
    Vector,
    build_design,
    estimable,
    formula_columns,
    independent_columns,
    offset_of,
    rows_not_finite,
)
from stockflow.regression.families import FAMILIES, Family
from stockflow.regression.glm import Estimates, fit_glm
from stockflow.regression.mixed import fit_mixed
from stockflow.settings.syntax import FormulaParts, split_formula
from stockflow.tables.expressions import evaluate, require_columns


@dataclass(frozen=True)
class FittedModel:
    """A regression's estimates, which cover the design's kept columns."""

    parts: FormulaParts
    family: Family
    design: Design
    kept: NDArray[np.bool_]
    estimates: Estimates

    @property
    def aliased(self) -> list[str]:
        """The columns that were dropped because others span them."""
        return [name for name, kept in zip(self.design.names, self.kept, strict=True) if not kept]

    def predictor(self, rows: Any) -> Vector:
        """The fixed part of the linear predictor, for rows of the whole design."""
        return np.asarray(rows[:, self.kept] @ self.estimates.coefficients)

    def can_estimate(self, rows: Any) -> NDArray[np.bool_]:
        """Which rows' predictions the data determine."""
        return estimable(self.design.matrix, self.kept, rows)


def fit_formula(
    formula: str,
    family_name: str,
    table: pd.DataFrame,
    place: str,
    factors: Collection[str] = (),
    weights: Vector | None = None,
    keep_first: str | None = None,
) -> FittedModel:
    """Fit a model to every row. Where columns are aliased, the main effect `keep_first` stays."""
    parts, family = split_formula(formula), FAMILIES[family_name]
    require_columns(table, formula_columns(parts, place), place)
    design, offset = build_design(parts, table, factors, place), offset_of(parts, table, place)
    response = response_of(parts, table, place)
    if rows_not_finite(design.matrix).any() or not np.isfinite(response + offset).all():
        raise InputError(
            f"{place}: a term has no finite value in some rows.\nLeave those rows out."
        )
    low, high = family.support
    if response.min() < low or response.max() > high:
        raise InputError(
            f"{place}: the response runs from {response.min():g} to {response.max():g}, but the "
            f"{family_name} family needs {low:g} to {high:g}.\nChange the response or the family."
        )
    order = np.argsort([not term <= {keep_first} for term in design.term_of], kind="stable")
    kept = independent_columns(design.matrix, order)
    if len(table) <= kept.sum():
        raise InputError(
            f"{place}: {len(table)} rows are too few for {len(kept)} coefficients.\n"
            "Use fewer terms, or more records."
        )
    matrix = design.matrix[:, kept]
    try:
        if parts.groups:
            codes = [table.groupby(list(group)).ngroup().to_numpy() for group in parts.groups]
            _check_groups(parts, codes, place)
            estimates = fit_mixed(matrix, response - offset, codes)
        else:
            weights = np.ones(len(table)) if weights is None else weights
            estimates = fit_glm(matrix, response, family, offset, weights)
        converged = estimates.converged
    except linalg.LinAlgError:
        converged = False
    if not converged:
        raise InputError(
            f"{place}: the fit did not converge.\n"
            "Look for terms that nearly repeat one another, or levels with very few records."
        )
    return FittedModel(parts, family, design, kept, estimates)


def response_of(parts: FormulaParts, table: pd.DataFrame, place: str) -> Vector:
    """The response as numbers. A condition is 1 where it holds."""
    values = evaluate(parts.response, table, place)
    if values.dtype.kind not in "bfiu":
        raise InputError(f'{place}: the response "{parts.response}" is not a number.\nCorrect it.')
    return values.to_numpy(dtype=float)


def _check_groups(parts: FormulaParts, codes: list[Any], place: str) -> None:
    for group, code in zip(parts.groups, codes, strict=True):
        if not 0 < code.max() < code.size - 1:
            raise InputError(
                f'{place}: "{":".join(group)}" has one level, or one for every record, so its '
                "variance cannot be estimated.\nRemove that random intercept."
            )
    # All but the largest grouping are held in a dense matrix.
    if sum(sorted(code.max() + 1 for code in codes)[:-1]) > MOST_COLUMNS:
        raise InputError(
            f"{place}: besides the largest, the groupings have more than {MOST_COLUMNS} levels.\n"
            "Remove a random intercept."
        )
