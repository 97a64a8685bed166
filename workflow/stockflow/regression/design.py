"""From a formula and a table to a sparse design matrix."""

import ast
import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import FormulaicError
from numpy.typing import NDArray
from pandas.api.types import is_string_dtype
from scipy import linalg, sparse

from stockflow.errors import InputError
from stockflow.regression.splines import natural_spline
from stockflow.settings import syntax
from stockflow.settings.syntax import FormulaParts, expression_columns, names_in
from stockflow.tables.expressions import evaluate

Vector = NDArray[np.float64]

MOST_COLUMNS = 10_000
# A column is aliased where the earlier ones leave less than this share of its sum of squares.
ALIASED = 1e-11
# formulaic itself gives poly, bs and I.
FUNCTIONS = {name: getattr(np, name) for name in syntax.FUNCTIONS} | {"ns": natural_spline}


def _parse(parts: FormulaParts, place: str) -> Any:
    try:
        return Formula(parts.fixed)
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{place}: the terms cannot be read ({reason}).\nCorrect them.") from None


def _columns_in(term: Any) -> set[str]:
    factors = (factor.expr for factor in term.factors)
    trees = (ast.parse(text, mode="eval") if not text.isidentifier() else text for text in factors)
    return {
        name for tree in trees for name in ([tree] if isinstance(tree, str) else names_in(tree))
    }


def term_names(parts: FormulaParts, place: str) -> list[str]:
    """The fixed terms, as a design names them."""
    return [str(term) for term in _parse(parts, place)]


def fixed_columns(parts: FormulaParts, place: str) -> list[str]:
    """The columns that the fixed effects use."""
    return sorted(set().union(*map(_columns_in, _parse(parts, place))))


def formula_columns(parts: FormulaParts, place: str) -> list[str]:
    """Every column that a formula uses."""
    computed = [
        name for text in (parts.response, *parts.offsets) for name in expression_columns(text)
    ]
    grouping = [name for group in parts.groups for name in group]
    return list(dict.fromkeys([*computed, *fixed_columns(parts, place), *grouping]))


def offset_of(parts: FormulaParts, table: pd.DataFrame, place: str) -> Vector:
    """The sum of the formula's offsets."""
    offsets = (evaluate(text, table, place).to_numpy(dtype=float) for text in parts.offsets)
    return sum(offsets, np.zeros(len(table)))


@dataclass(frozen=True)
class Design:
    """A model's columns, and the recipe that makes them for other rows."""

    matrix: sparse.csr_array
    names: list[str]
    term_of: list[frozenset[str]]
    """For each column, the table's columns that its term uses."""
    levels: dict[str, pd.Index]
    specification: Any
    terms: list[str]
    """For each column, its term."""
    factors: dict[str, frozenset[str]]
    """What each term is a product of. The intercept has none."""

    def rows_for(self, table: pd.DataFrame) -> sparse.csr_array:
        """The design of other rows, whose levels must all be known."""
        typed = _with_levels(table, self.levels)
        with np.errstate(all="ignore"):
            return sparse.csr_array(self.specification.get_model_matrix(typed, context=FUNCTIONS))


def _with_levels(table: pd.DataFrame, levels: dict[str, pd.Index]) -> pd.DataFrame:
    typed = {name: pd.Categorical(table[name], categories=known) for name, known in levels.items()}
    flags = {name: table[name].astype(float) for name in table if table[name].dtype == "boolean"}
    return table.assign(**flags | typed)


def build_design(
    parts: FormulaParts, table: pd.DataFrame, factors: Collection[str], place: str
) -> Design:
    """Treatment contrasts, as in R. Columns of text, and those in `factors`, are factors."""
    formula, used = _parse(parts, place), fixed_columns(parts, place)
    levels = {
        name: pd.Index(table[name].unique()).sort_values()
        for name in used
        if name in factors or name in parts.factors or is_string_dtype(table[name])
    }
    for term in formula:
        names = sorted(_columns_in(term) & set(levels))
        if math.prod(len(levels[name]) for name in names) > MOST_COLUMNS:
            group = ":".join(names)
            raise InputError(
                f'{place}: "{group}" has more than {MOST_COLUMNS} levels.\n'
                f"Merge levels, or use (1 | {group}) instead."
            )
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            matrix = formula.get_model_matrix(
                _with_levels(table[used], levels),
                output="sparse",
                na_action="ignore",
                context=FUNCTIONS,
            )
    except (FormulaicError, TypeError, ValueError) as error:
        raise InputError(
            f"{place}: a term cannot be computed ({str(error).splitlines()[0]}).\n"
            "Year, month and labels are factors: to use one as a number, derive a column from it."
        ) from None
    specification = matrix.model_spec
    owners = [term for term, positions in specification.term_indices.items() for _ in positions]
    columns = {term: frozenset(_columns_in(term)) for term in set(owners)}
    return Design(
        matrix=sparse.csr_array(matrix),
        names=list(specification.column_names),
        term_of=[columns[term] for term in owners],
        levels=levels,
        specification=specification,
        terms=list(map(str, owners)),
        factors={str(term): frozenset(f.expr for f in term.factors) - {"1"} for term in owners},
    )


def rows_not_finite(matrix: sparse.csr_array) -> NDArray[np.bool_]:
    """Which rows hold an infinity or a NaN."""
    return np.asarray(~np.isfinite(abs(matrix) @ np.ones(matrix.shape[1])))


def independent_columns(matrix: sparse.csr_array, order: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which columns to keep: each in `order` that those kept before it do not span."""
    gram = (matrix.T @ matrix).toarray()[np.ix_(order, order)]
    factor = np.zeros_like(gram)
    keep = np.zeros(matrix.shape[1], dtype=bool)
    for j, column in enumerate(order):
        left = gram[j:, j] - factor[j:, :j] @ factor[j, :j]
        if left[0] > ALIASED * gram[j, j]:
            factor[j:, j], keep[column] = left / np.sqrt(left[0]), True
    return keep


def estimable(matrix: sparse.csr_array, keep: NDArray[np.bool_], rows: Any) -> NDArray[np.bool_]:
    """Which predictions stay the same whichever of the aliased columns are dropped."""
    if keep.all():
        return np.ones(rows.shape[0], dtype=bool)
    gram = (matrix.T @ matrix).toarray()
    spans = linalg.cho_solve(linalg.cho_factor(gram[np.ix_(keep, keep)]), gram[np.ix_(keep, ~keep)])
    rows = sparse.csr_array(rows)
    dropped = rows[:, ~keep].toarray()
    tolerance = 1e-6 * (1 + np.abs(dropped))
    return np.asarray((np.abs(rows[:, keep] @ spans - dropped) <= tolerance).all(axis=1))
