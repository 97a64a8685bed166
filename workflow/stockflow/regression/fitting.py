"""One way in to every regression: a formula, a family and a table."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg

from stockflow.errors import InputError
from stockflow.regression.aliasing import estimable, independent_columns
from stockflow.regression.design import (
    MOST_COLUMNS,
    Design,
    Vector,
    build_design,
    formula_columns,
    offset_of,
    rows_not_finite,
)
from stockflow.regression.dispersion import CollapseError, fit_with_dispersion
from stockflow.regression.families import FAMILIES, GAUSSIAN, Family
from stockflow.regression.glm import Estimates, fit_glm, fit_glm_and_shape, likeliest_spread
from stockflow.regression.groups import Codes
from stockflow.regression.laplace import fit_laplace
from stockflow.regression.likelihood import Spread
from stockflow.regression.mixed import fit_mixed
from stockflow.settings.syntax import FormulaParts, split_formula
from stockflow.tables.expressions import evaluate, require_columns

Mask = NDArray[np.bool_]

# Random intercepts tie all the fixed effects together, so that their matrix is dense.
MOST_COLUMNS_IF_MIXED = 3000


@dataclass(frozen=True)
class Observations:
    """What a model is fitted to, besides its design."""

    response: Vector
    offset: Vector
    weights: Vector
    codes: list[Codes]
    """Each record's level in each set of random intercepts."""


@dataclass(frozen=True)
class FittedModel:
    """A regression's estimates, which cover the design's kept columns."""

    parts: FormulaParts
    family: Family
    design: Design
    kept: Mask
    estimates: Estimates
    data: Observations
    log_variance: "FittedModel | None" = None
    """The dispersion's own model, if it has one."""

    @property
    def aliased(self) -> list[str]:
        """The columns that were dropped because others span them."""
        return [name for name, kept in zip(self.design.names, self.kept, strict=True) if not kept]

    @property
    def freedom(self) -> int:
        """Records less coefficients."""
        return self.data.response.size - int(self.kept.sum())

    def predictor(self, rows: Any) -> Vector:
        """The fixed part of the linear predictor, for rows of the whole design."""
        coefficients = np.zeros(self.kept.size)
        coefficients[self.kept] = self.estimates.coefficients
        return np.asarray(rows @ coefficients)

    def random_parts(self) -> list[Vector]:
        """Each record's random intercept, in each set."""
        pairs = zip(self.estimates.intercepts, self.data.codes, strict=True)
        return [intercepts[codes] for intercepts, codes in pairs]

    def fitted(self) -> Vector:
        """Each record's mean, with its offset and its random intercepts."""
        fixed = self.predictor(self.design.matrix) + self.data.offset
        return self.family.mean(sum(self.random_parts(), fixed))

    def deviance(self) -> float:
        """Of the fitted means."""
        return float(
            self.data.weights @ self.family.unit_deviance(self.data.response, self.fitted())
        )

    def can_estimate(self, rows: Any) -> Mask:
        """Which rows' predictions the data determine."""
        return estimable(self.design.matrix, self.kept, rows)

    def reduced(self, columns: Mask) -> "FittedModel":
        """A GLM of some of the columns, with the same shape and no random intercepts."""
        order = np.append(np.flatnonzero(columns & self.kept), np.flatnonzero(columns & ~self.kept))
        data = replace(self.data, codes=[])
        kept = columns if self.kept.all() else independent_columns(self.design.matrix, order)
        matrix = self.design.matrix[:, kept]
        estimates = fit_glm(matrix, data.response, self.family, data.offset, data.weights)
        parts = replace(self.parts, groups=())
        return FittedModel(parts, self.family, self.design, kept, estimates, data)


def fit_formula(
    formula: str,
    family_name: str,
    table: pd.DataFrame,
    place: str,
    factors: Collection[str] = (),
    weights: Vector | None = None,
    keep_first: str | None = None,
    *,
    shape: float | None = None,
    dispersion: str | None = None,
    restricted: bool = True,
) -> FittedModel:
    """Fit a model to every row. Where columns are aliased, the main effect `keep_first` stays.

    A shape that is not given is estimated. `dispersion` holds the terms of a log variance.
    """
    try:
        parts, family = split_formula(formula), FAMILIES[family_name]
    except ValueError as error:
        raise InputError(f"{place}: the formula cannot be read.\n{error}") from None
    is_weighted = weights is not None and bool((weights != 1).any())
    if dispersion is not None and (is_weighted or parts.groups):
        raise ValueError("A model of the dispersion takes no weights or random intercepts.")
    if is_weighted and parts.groups and family is GAUSSIAN:
        raise ValueError("A Gaussian mixed model takes no weights.")
    design, kept = _checked_design(parts, table, factors, keep_first, place)
    codes = [table.groupby(list(group)).ngroup().to_numpy() for group in parts.groups]
    weights = np.ones(len(table)) if weights is None else weights
    response, offset = response_of(parts, table, place), offset_of(parts, table, place)
    data, matrix = Observations(response, offset, weights, codes), design.matrix
    _check_response(data, family, place)
    _check_groups(parts, codes, place)
    if codes and kept.sum() > MOST_COLUMNS_IF_MIXED:
        raise InputError(
            f"{place}: {kept.sum()} coefficients pass the limit of {MOST_COLUMNS_IF_MIXED} beside "
            "random intercepts.\nMake the largest factor a random intercept too, or use none."
        )
    matrix, log_variance = matrix if kept.all() else matrix[:, kept], None
    try:
        if dispersion is None:
            estimates = _estimate(matrix, data, family, shape, restricted)
        else:
            own = split_formula(f"{parts.response} ~ {dispersion}")
            own_design, own_kept = _checked_design(own, table, factors, None, place)
            of_variance = own_design.matrix[:, own_kept]
            estimates, spread = fit_with_dispersion(matrix, response - offset, of_variance)
            log_variance = FittedModel(own, FAMILIES["gamma"], own_design, own_kept, spread, data)
        converged = estimates.converged
    except CollapseError:
        raise InputError(
            f"{place}: the dispersion model lets the variance of some records fall to 0.\n"
            "Merge its levels that have few records. If zeros are many, take I(catch == 0) out of "
            "it, and use tweedie or a presence model."
        ) from None
    except linalg.LinAlgError:
        converged = False
    if not converged:
        raise InputError(
            f"{place}: the fit did not converge.\n"
            "Look for terms that nearly repeat one another, or levels with very few records."
        )
    family = family if estimates.shape is None else family.with_shape(estimates.shape)
    return FittedModel(parts, family, design, kept, estimates, data, log_variance)


def _estimate(
    matrix: Any, data: Observations, family: Family, shape: float | None, restricted: bool
) -> Estimates:
    response, offset, weights = data.response, data.offset, data.weights
    if data.codes and family is GAUSSIAN:
        return fit_mixed(matrix, response - offset, data.codes, restricted)
    free_shape = family.shape is not None and shape is None
    family = family if shape is None else family.with_shape(shape)
    plain = (fit_glm_and_shape if free_shape else fit_glm)(
        matrix, response, family, offset, weights
    )
    if not data.codes:
        return plain
    family = family if plain.shape is None else family.with_shape(plain.shape)
    spread = Spread(family, plain.dispersion, free_shape)
    if spread.free_dispersion:
        mean = family.mean(matrix @ plain.coefficients + offset)
        spread = likeliest_spread(spread, response, mean, weights)
    return fit_laplace(matrix, response, offset, weights, data.codes, plain.coefficients, spread)


def response_of(parts: FormulaParts, table: pd.DataFrame, place: str) -> Vector:
    """The response as numbers. A condition is 1 where it holds."""
    values = evaluate(parts.response, table, place)
    if values.dtype.kind not in "bfiu":
        raise InputError(f'{place}: the response "{parts.response}" is not a number.\nCorrect it.')
    return values.to_numpy(dtype=float)


def _checked_design(
    parts: FormulaParts,
    table: pd.DataFrame,
    factors: Collection[str],
    keep_first: str | None,
    place: str,
) -> tuple[Design, Mask]:
    require_columns(table, formula_columns(parts, place), place)
    design = build_design(parts, table, factors, place)
    _require_finite(~rows_not_finite(design.matrix), place)
    order = np.argsort([not term <= {keep_first} for term in design.term_of], kind="stable")
    kept = independent_columns(design.matrix, order)
    if len(table) <= kept.sum():
        raise InputError(
            f"{place}: {len(table)} rows are too few for {len(kept)} coefficients.\n"
            "Use fewer terms, or more records."
        )
    return design, kept


def _require_finite(finite: Mask, place: str) -> None:
    if not finite.all():
        raise InputError(
            f"{place}: a term has no finite value in some rows.\nLeave those rows out."
        )


def _check_response(data: Observations, family: Family, place: str) -> None:
    response, (low, high) = data.response, family.support
    _require_finite(np.isfinite(response + data.offset), place)
    if response.min() < low or response.max() > high:
        raise InputError(
            f"{place}: the response runs from {response.min():g} to {response.max():g}, but the "
            f"{family.name} family needs {low:g} to {high:g}.\nChange the response or the family."
        )
    if family.name == "gamma" and response.min() == 0:
        raise InputError(
            f"{place}: the gamma family cannot give the response of 0 in {(response == 0).sum()} "
            "rows.\nUse tweedie, or leave the zeros to a presence model."
        )


def _check_groups(parts: FormulaParts, codes: list[Codes], place: str) -> None:
    for group, code in zip(parts.groups, codes, strict=True):
        if not 0 < code.max() < code.size - 1:
            raise InputError(
                f'{place}: "{":".join(group)}" has one level, or one for every record, so its '
                "variance cannot be estimated.\nRemove that random intercept."
            )
    # All but the largest grouping may be held in a dense matrix.
    if sum(sorted(code.max() + 1 for code in codes)[:-1]) > MOST_COLUMNS:
        raise InputError(
            f"{place}: besides the largest, the groupings have more than {MOST_COLUMNS} levels.\n"
            "Remove a random intercept."
        )
