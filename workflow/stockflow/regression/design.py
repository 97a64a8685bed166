"""From a formula and a table to a sparse design matrix, with the columns that R would make."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from stockflow.errors import InputError
from stockflow.regression.variables import Block, Variable
from stockflow.settings.grammar import names_in, parse_expression
from stockflow.settings.syntax import FormulaParts, expression_columns
from stockflow.tables.expressions import evaluate, holds_labels

Vector = NDArray[np.float64]
# For each term, its variables, and whether each would be coded by contrasts if it is a factor.
Coding = dict[str, dict[str, bool]]

MOST_COLUMNS = 10_000
MOST_NUMBERS_IN_A_ROW = 1000


def term_names(parts: FormulaParts, place: str) -> list[str]:
    """The fixed terms, as a design names them."""
    return list(parts.terms)


def fixed_columns(parts: FormulaParts, place: str) -> list[str]:
    """The columns that the fixed effects use."""
    trees = (parse_expression(text, is_term=True) for text in parts.variables)
    return sorted({name for tree in trees for name in names_in(tree)})


def formula_columns(parts: FormulaParts, place: str) -> list[str]:
    """Every column that a formula uses."""
    computed = [
        name for text in (parts.response, *parts.offsets) for name in expression_columns(text)
    ]
    grouping = [name for group in parts.groups for name in group]
    return list(dict.fromkeys([*computed, *fixed_columns(parts, place), *grouping]))


def offset_of(parts: FormulaParts, table: pd.DataFrame, place: str) -> Vector:
    """The sum of the formula's offsets."""
    total = np.zeros(len(table))
    for text in parts.offsets:
        values = evaluate(text, table, place)
        if values.dtype.kind not in "bfiu":
            raise InputError(f'{place}: "offset{text}" is not a number.\nCorrect it.')
        total += values.to_numpy(dtype=float, na_value=np.nan)
    return total


@dataclass(frozen=True)
class Specification:
    """The recipe of a design."""

    variables: Mapping[str, Variable]
    coding: Coding

    def blocks(self, read: Mapping[str, Any], rows: int) -> dict[str, Block]:
        """Each term's columns, from what its variables read in a table."""
        intercept = Block(np.zeros((rows, 1), dtype=np.intp), np.ones((rows, 1)), ["Intercept"])
        found = {}
        for term, coding in self.coding.items():
            sides = [
                read[text]
                if self.variables[text].levels is None
                else self.variables[text].indicators(read[text], as_contrasts)
                for text, as_contrasts in coding.items()
            ]
            found[term] = reduce(Block.times, sides) if sides else intercept
        return {term: block for term, block in found.items() if block.names}

    def factor_columns(self, term: str) -> list[str]:
        """The table's columns whose levels a term crosses."""
        columns = (self.variables[text].factor_column for text in self.coding[term])
        return sorted({name for name in columns if name})


@dataclass(frozen=True)
class Design:
    """A model's columns, and the recipe that makes them for other rows."""

    matrix: sparse.csr_array
    names: list[str]
    term_of: list[frozenset[str]]
    """For each column, the table's columns that its term uses."""
    levels: dict[str, pd.Index]
    """Of each column of the table that is a factor."""
    specification: Specification
    terms: list[str]
    """For each column, its term."""
    factors: dict[str, frozenset[str]]
    """What each term is a product of. The intercept has none."""

    def rows_for(self, table: pd.DataFrame) -> sparse.csr_array:
        """The design of other rows. One with a level that is not known holds NaN."""
        read = {text: one.read(table) for text, one in self.specification.variables.items()}
        return _side_by_side(self.specification.blocks(read, len(table)), len(table))


def build_design(
    parts: FormulaParts, table: pd.DataFrame, factors: Collection[str], place: str
) -> Design:
    """Treatment contrasts, as in R. Columns of text, and those in `factors`, are factors."""
    variables = {
        text: Variable(text, name, place, factors) for text, name in parts.variables.items()
    }
    read = {text: variable.read(table) for text, variable in variables.items()}
    for name in (name for name in parts.factors if name in factors and name in variables):
        # R would read year:x beside factor(year) as a trend. Alone, year is plainly the factor.
        is_crossed = any(name in term and len(term) > 1 for term in parts.terms.values())
        if is_crossed and f"factor({name})" in variables and not holds_labels(table[name]):
            raise InputError(
                f'{place}: "{name}" is always a factor here, so the formula has it in two '
                f"spellings.\nWrite {name} for the factor, and I({name}) for the number."
            )
    _require_few_columns(parts, variables, read, place)
    specification = Specification(variables, _coding(parts, variables))
    if not (blocks := specification.blocks(read, len(table))):
        raise InputError(f"{place}: the formula has no column to fit.\nAdd a term.")
    used = {
        term: frozenset(name for text in parts.terms[term] for name in variables[text].columns)
        for term in blocks
    }
    as_factors = {*factors, *(variable.factor_column for variable in variables.values())}
    terms = [term for term, block in blocks.items() for _ in block.names]
    return Design(
        matrix=_side_by_side(blocks, len(table)),
        names=[name for block in blocks.values() for name in block.names],
        term_of=[used[term] for term in terms],
        levels={
            name: pd.Index(table[name].unique()).sort_values()
            for name in fixed_columns(parts, place)
            if name in as_factors or holds_labels(table[name])
        },
        specification=specification,
        terms=terms,
        factors={term: frozenset(parts.terms[term]) for term in blocks},
    )


def _coding(parts: FormulaParts, variables: Mapping[str, Variable]) -> Coding:
    """R's rule: a factor has contrasts where the rest of its term lies within an earlier term."""
    coding: Coding = {}
    earlier: list[set[str]] = [set()]
    for name, term in parts.terms.items():
        coding[name] = {text: any(set(term) - {text} <= one for one in earlier) for text in term}
        earlier.append(set(term))
    # With no intercept, the first factor takes its place, and so has every level.
    factors = [text for text, variable in variables.items() if variable.levels is not None]
    if "1" not in coding:
        for own, text in ((own, text) for own in coding.values() for text in factors):
            if text in own:
                own[text] = False
                break
    return coding


def _require_few_columns(
    parts: FormulaParts, variables: Mapping[str, Variable], read: Mapping[str, Any], place: str
) -> None:
    widths = {text: len(read[text].names) for text, one in variables.items() if one.levels is None}
    counts = {text: len(one.levels) for text, one in variables.items() if one.levels is not None}
    sizes = {
        name: math.prod((widths | counts)[text] for text in term)
        for name, term in parts.terms.items()
    }
    for name in (name for name, size in sizes.items() if size > MOST_COLUMNS):
        raise InputError(
            f'{place}: "{name}" has more than {MOST_COLUMNS} levels.\n'
            "Merge levels, make it a random intercept (1 | ...), or give a number a spline."
        )
    # Other contrasts give every record a number for each level.
    widths |= {text: n for text, n in counts.items() if variables[text].contrasts != "Treatment"}
    numbers = sum(math.prod(widths.get(text, 1) for text in term) for term in parts.terms.values())
    if sum(sorted(sizes.values())[:-1]) > MOST_COLUMNS or numbers > MOST_NUMBERS_IN_A_ROW:
        raise InputError(
            f"{place}: the terms pass the limit of {MOST_COLUMNS} columns besides those of the "
            f"largest, or of {MOST_NUMBERS_IN_A_ROW} numbers for one record.\n"
            "Use fewer interactions, or smaller splines."
        )


def _side_by_side(blocks: Mapping[str, Block], rows: int) -> sparse.csr_array:
    starts = np.cumsum([0, *(len(block.names) for block in blocks.values())])
    pairs = zip(blocks.values(), starts[:-1], strict=True)
    places = np.hstack([(block.places + start).astype(np.int32) for block, start in pairs])
    values = np.hstack([block.values for block in blocks.values()])
    held = values != 0
    ends = np.append(0, np.cumsum(held.sum(axis=1)))
    ends = ends.astype(np.int32) if ends[-1] < 2**31 else ends
    return sparse.csr_array((values[held], places[held], ends), shape=(rows, starts[-1]))


def rows_not_finite(matrix: sparse.csr_array) -> NDArray[np.bool_]:
    """Which rows hold an infinity or a NaN."""
    return np.asarray(~np.isfinite(abs(matrix) @ np.ones(matrix.shape[1])))
