"""Computing the checked expressions of settings and formulas on a table, node by node."""

import ast
import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype

from stockflow.errors import InputError, suggestion
from stockflow.settings.grammar import (
    ARITHMETIC,
    FUNCTIONS,
    column_name,
    names_in,
    options_of,
    parse_expression,
    quoted,
)
from stockflow.settings.syntax import expression_columns
from stockflow.tables.files import fold
from stockflow.tables.records import ORIGIN

ORDERS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
MIRRORED: dict[type, type] = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.GtE: ast.LtE}
LONGEST_JOINED_LABEL = 200


def require_columns(table: pd.DataFrame, names: Iterable[str], place: str) -> None:
    """Raise an error at the setting `place` if it names a column that the table lacks."""
    for name in names:
        if name not in table:
            advice = suggestion(name, [column for column in table if column not in ORIGIN])
            raise InputError(f'{place}: there is no column "{name}".\n{advice}')


def require_numbers(table: pd.DataFrame, names: Iterable[str], place: str) -> None:
    """Raise an error at the setting `place` unless these columns hold numbers."""
    for name in names:
        require_columns(table, [name], place)
        if table[name].dtype.kind not in "fiu":
            raise InputError(f'{place}: "{name}" does not hold numbers.\nRemove it from here.')


def evaluate(text: str, table: pd.DataFrame, place: str) -> pd.Series:
    """The expression's value in each row. Labels are compared without regard to case."""
    return Evaluator(table, place).column(parse_expression(text).body)


def derived(text: str, table: pd.DataFrame, place: str) -> pd.Series:
    """A new column, which is blank where its inputs are. A comparison alone would say false."""
    values = evaluate(text, table, place)
    blank = table[expression_columns(text)].isna().any(axis=1)
    if not blank.any():
        return values
    return (values.astype("boolean") if is_bool_dtype(values) else values).mask(blank)


def select(text: str, table: pd.DataFrame, place: str) -> pd.Series:
    """Which rows meet a condition."""
    chosen = evaluate(text, table, place)
    # A product of conditions, such as (a > 0) * (b > 0), is a number that can only mean one thing.
    if not (
        is_bool_dtype(chosen) or (_kind(chosen) in "if" and chosen.dropna().isin([0, 1]).all())
    ):
        raise InputError(f'{place}: "{text}" is not a condition.\nWrite it like: catch > 0.')
    return chosen.fillna(False).astype(bool)


def holds_labels(values: Any) -> bool:
    """Whether a column or a constant is text."""
    return _kind(values) == "O"


@dataclass(frozen=True)
class Evaluator:
    """Computes trees from `parse_expression`. A value is a column, or one constant for all rows."""

    table: pd.DataFrame
    place: str
    requires_matches: bool = True
    """Whether a label that no row has is an error. Rows to predict for may well lack one."""
    rescale: Callable[[ast.Call, pd.Series], Any] | None = None
    """Computes the functions that only a formula has."""

    def column(self, node: ast.expr) -> pd.Series:
        """A value for every row."""
        require_columns(self.table, names_in(node), self.place)
        try:
            with np.errstate(all="ignore"):
                return self._series(self._value(node)).rename(None)
        except TypeError:
            raise InputError(
                f"{self.place}: {quoted(ast.unparse(node))} cannot be computed.\n"
                "Use arithmetic on columns of numbers only, and compare labels with == or in."
            ) from None

    def _series(self, value: Any) -> pd.Series:
        return value if isinstance(value, pd.Series) else pd.Series(value, index=self.table.index)

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=value):
                return value
            case ast.Name():
                return self.table[column_name(node)]
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return [self._value(item) for item in items]
            case ast.UnaryOp(op=ast.Not() | ast.Invert(), operand=operand):
                return ~self._condition(operand)
            case ast.UnaryOp(op=sign, operand=operand):
                factor = -1 if isinstance(sign, ast.USub) else 1
                return _arithmetic(ast.Mult, factor, self._value(operand))
            case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr() as sign, right=right):
                return self._joined([left, right], isinstance(sign, ast.BitAnd))
            case ast.BoolOp(op=word, values=conditions):
                return self._joined(conditions, isinstance(word, ast.And))
            case ast.BinOp(left=left, op=sign, right=right):
                return _arithmetic(type(sign), self._value(left), self._value(right))
            case ast.Compare(left=left, ops=signs, comparators=others):
                sides = pairwise((side, self._value(side)) for side in [left, *others])
                pairs = zip(signs, sides, strict=True)
                return reduce(operator.and_, (self._compared(type(s), *two) for s, two in pairs))
            case ast.Call(func=ast.Name(id=name), args=[argument, *_]) if name in FUNCTIONS:
                numbers = _numbers(self._value(argument))
                return getattr(np, name)(numbers, *options_of(node).values())
            case ast.Call(args=[argument, *_]) if self.rescale:
                return self.rescale(node, self._series(self._value(argument)))
        raise TypeError

    def _condition(self, node: ast.expr) -> pd.Series:
        """As in R, a number holds where it is not 0."""
        values = self._series(self._value(node))
        if is_bool_dtype(values):
            return values
        return (_numbers(values) != 0).astype("boolean").mask(values.isna())

    def _joined(self, conditions: list[ast.expr], needs_all: bool) -> pd.Series:
        return reduce(
            operator.and_ if needs_all else operator.or_, map(self._condition, conditions)
        )

    def _compared(
        self, sign: type, left: tuple[ast.expr, Any], right: tuple[ast.expr, Any]
    ) -> pd.Series:
        if isinstance(right[1], pd.Series):
            if not isinstance(left[1], pd.Series):
                sign, left, right = MIRRORED.get(sign, sign), right, left
            elif sign in (ast.In, ast.NotIn):
                raise TypeError
        if isinstance(left[1], list):
            raise TypeError
        name, column, other = ast.unparse(left[0]), self._series(left[1]), right[1]
        if holds_labels(column) and sign in ORDERS:
            raise InputError(
                f'{self.place}: "{name}" holds labels, which have no order.\n'
                "Compare it with ==, != or in [...]."
            )
        if isinstance(other, pd.Series):
            if holds_labels(column) != holds_labels(other):
                raise TypeError
            found = ORDERS[sign](column, other) if sign in ORDERS else column == other
        elif sign in ORDERS:
            found = ORDERS[sign](column, self._like(column, name, other))
        else:
            found = self._among(column, name, other if isinstance(other, list) else [other])
        return ~found if sign in (ast.NotEq, ast.NotIn) else found

    def _among(self, column: pd.Series, name: str, values: list[Any]) -> pd.Series:
        if not holds_labels(column):
            blank = column.isna()
            if column.dtype.kind != "M":
                values = [float(self._like(column, name, value)) for value in values]
                found = _numbers(column).isin(values)
                return found.astype("boolean").mask(blank) if column.dtype == "boolean" else found
            return column.isin([self._like(column, name, value) for value in values])
        folded = {label: fold(str(label)) for label in column.dropna().unique()}
        wanted, present = dict.fromkeys(fold(str(value)) for value in values), set(folded.values())
        # A misspelt label would match nothing, unseen.
        for label in (label for label in wanted if self.requires_matches and label not in present):
            advice = suggestion(label, folded.values())
            raise InputError(f'{self.place}: no record has {name} "{label}".\n{advice}')
        return column.isin([label for label, own in folded.items() if own in wanted])

    def _like(self, column: pd.Series, name: str, value: Any) -> Any:
        """A constant as the kind of value that a column of numbers or dates holds."""
        if column.dtype.kind == "M":
            date = pd.to_datetime(str(value), format="%Y-%m-%d", errors="coerce")
            if pd.isna(date) or not re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
                raise InputError(
                    f'{self.place}: "{name}" holds dates.\nWrite them like "2017-03-25".'
                )
            return date
        if isinstance(value, str):
            raise InputError(f'{self.place}: "{name}" holds numbers.\nRemove the quotes.')
        return _numbers(value)


def _kind(value: Any) -> str:
    """NumPy's letter: b for a condition, i and f for numbers, M for dates and O for labels."""
    if isinstance(value, pd.Series | np.generic):
        return str(value.dtype.kind).replace("u", "i").replace("U", "O")
    return {bool: "b", int: "i", float: "f"}.get(type(value), "O")


def _numbers(value: Any) -> Any:
    """As floats, which cannot wrap round or grow without end. A condition is 1 where it holds."""
    if _kind(value) not in "bif":
        raise TypeError
    return value.astype(float) if isinstance(value, pd.Series) else np.float64(value)


def _arithmetic(sign: type, left: Any, right: Any) -> Any:
    kinds = {_kind(left), _kind(right)}
    if sign is ast.Sub and kinds == {"M"}:
        return (left - right) / pd.Timedelta(days=1)
    if sign is ast.Add and kinds == {"O"}:
        joined = left + right
        if pd.Series(joined).str.len().max() > LONGEST_JOINED_LABEL:
            raise TypeError
        return joined
    result = ARITHMETIC[sign](_numbers(left), _numbers(right))
    stays_whole = kinds <= {"b", "i"} and sign not in (ast.Div, ast.Pow)
    return result.astype(np.int64) if stays_whole and np.all(abs(result) < 2**53) else result
