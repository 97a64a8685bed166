"""Evaluating the expressions of `where` and `derive` on a table."""

import ast
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_string_dtype

from stockflow.errors import InputError, suggestion
from stockflow.settings.syntax import expression_columns, parse_expression
from stockflow.tables.files import fold
from stockflow.tables.records import ORIGIN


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
    names = expression_columns(text)
    require_columns(table, names, place)
    tree = parse_expression(text)
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            _match_labels(node, table, place)
    try:
        with np.errstate(all="ignore"):
            values = table[names].eval(ast.unparse(tree), engine="python")
    except (TypeError, ValueError, NotImplementedError, ZeroDivisionError):
        raise InputError(
            f'{place}: "{text}" cannot be computed.\n'
            "Use arithmetic on columns of numbers only, and compare labels with == or in."
        ) from None
    return pd.Series(values, index=table.index)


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
    if not is_bool_dtype(chosen):
        raise InputError(f'{place}: "{text}" is not a condition.\nWrite it like: catch > 0.')
    return chosen.fillna(False).astype(bool)


def _match_labels(comparison: ast.Compare, table: pd.DataFrame, place: str) -> None:
    """Spell compared values as the column does. A misspelt label would match nothing, unseen."""
    sides = [comparison.left, *comparison.comparators]
    columns = [side.id for side in sides if isinstance(side, ast.Name)]
    if len(columns) != 1:
        return
    column = table[columns[0]]
    values = [item for side in sides for item in getattr(side, "elts", [side])]
    for value in (value for value in values if isinstance(value, ast.Constant)):
        if is_string_dtype(column):
            if any(isinstance(op, ast.Lt | ast.LtE | ast.Gt | ast.GtE) for op in comparison.ops):
                raise InputError(
                    f'{place}: "{columns[0]}" holds labels, which have no order.\n'
                    "Compare it with ==, != or in [...]."
                )
            value.value = label = fold(str(value.value))
            if not (column == label).any():
                advice = suggestion(label, column.dropna().unique())
                raise InputError(f'{place}: no record has {columns[0]} "{label}".\n{advice}')
        elif isinstance(value.value, str) and column.dtype.kind in "fiu":
            raise InputError(f'{place}: "{columns[0]}" holds numbers.\nRemove the quotes.')
        elif column.dtype.kind == "M" and not re.fullmatch(r"\d{4}-\d\d-\d\d", str(value.value)):
            raise InputError(f'{place}: "{columns[0]}" holds dates.\nWrite them like "2017-03-25".')
