"""A formula's variables as columns of a design: factors, numbers and bases."""

import ast
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS
from pandas.api.types import is_bool_dtype

from stockflow.errors import InputError, listed, suggestion
from stockflow.labels import fold
from stockflow.regression.splines import Array, transformed
from stockflow.settings.grammar import (
    BASES,
    FACTORS,
    column_name,
    function_name,
    names_in,
    options_of,
    parse_expression,
)
from stockflow.tables.expressions import Evaluator, holds_labels

FLAGS = pd.Index([False, True])


@dataclass(frozen=True)
class Block:
    """Columns of a design, held as the few places in each row that may not be zero."""

    places: Any
    values: Array
    names: list[str]

    def times(self, other: "Block") -> "Block":
        """Each column by each of the other's. This block's change fastest, as in R."""
        shape = len(self.values), self.values.shape[1] * other.values.shape[1]
        places = other.places[:, :, None] * len(self.names) + self.places[:, None, :]
        values = other.values[:, :, None] * self.values[:, None, :]
        names = [f"{first}:{second}" for second in other.names for first in self.names]
        return Block(places.reshape(shape), values.reshape(shape), names)


@dataclass
class Variable:
    """A column or a call. It learns its levels or knots from the first table that it is given."""

    text: str
    name: str
    place: str
    factors: Collection[str]
    """The columns that are factors although they hold numbers."""
    levels: pd.Index | None = None
    states: dict[str, dict[str, Any]] = field(default_factory=dict)
    has_learnt: bool = False

    def __post_init__(self) -> None:
        self.node = parse_expression(self.text, is_term=True).body
        self.function = function_name(self.node)
        self.columns = names_in(self.node)
        is_factor = isinstance(self.node, ast.Call) and self.function in FACTORS
        self.options = options_of(cast(ast.Call, self.node)) if is_factor else {}
        self.contrasts, self.contrast_options = self.options.get("contrasts", ("Treatment", {}))
        is_wrapped = self.function in FACTORS or self.function in BASES
        self.inner = (
            self.node.args[0] if isinstance(self.node, ast.Call) and is_wrapped else self.node
        )

    @property
    def factor_column(self) -> str | None:
        """The table's column whose labels are this factor's levels."""
        is_plain = isinstance(self.inner, ast.Name) and self.levels is not None
        return self.columns[0] if is_plain and self.levels is not FLAGS else None

    def read(self, table: pd.DataFrame) -> Any:
        """A factor's level in each row, counted from 0, or else a block of numbers."""
        values = Evaluator(table, self.place, not self.has_learnt, self._rescaled).column(
            self.inner
        )
        if not self.has_learnt:
            self.levels, self.has_learnt = self._levels(values), True
        if self.levels is FLAGS:
            return values.astype(float).fillna(-1).to_numpy(dtype=np.intp)
        if self.levels is not None:
            return self.levels.get_indexer(values)
        if isinstance(self.node, ast.Call) and self.function in BASES:
            found = self._transformed(self.node, values)
            columns = {f"{self.name}[{key}]": column for key, column in found.items()}
        else:
            columns = {self.name: self._numbers(values)}
        numbers = np.column_stack(list(columns.values()))
        return Block(np.broadcast_to(np.arange(len(columns)), numbers.shape), numbers, [*columns])

    def indicators(self, codes: Any, as_contrasts: bool) -> Block:
        """A column for each level, or for each but the first. An unknown level gives NaN."""
        assert self.levels is not None
        if as_contrasts and self.contrasts != "Treatment" and len(self.levels) > 1:
            contrasts = TRANSFORMS[self.contrasts](**self.contrast_options)
            coding = contrasts.get_coding_matrix(list(self.levels))
            rows = np.where(codes[:, None] < 0, np.nan, coding.to_numpy()[codes])
            form = contrasts.get_factor_format(list(self.levels))
            names = [form.format(name=self.name, field=column) for column in coding]
            return Block(np.broadcast_to(np.arange(len(names)), rows.shape), rows, names)
        mark = "T." * as_contrasts
        names = [f"{self.name}[{mark}{level}]" for level in self.levels[as_contrasts:]]
        if self.levels is FLAGS and as_contrasts:
            names = [self.name]
        values = np.where(codes < 0, np.nan, codes >= as_contrasts)
        return Block(np.maximum(codes - as_contrasts, 0)[:, None], values[:, None], names)

    def _levels(self, values: pd.Series) -> pd.Index | None:
        if self.function in BASES:
            return None
        is_listed = isinstance(self.node, ast.Name) and column_name(self.node) in self.factors
        if self.function in FACTORS or is_listed or holds_labels(values):
            return self._ordered(pd.Index(values.dropna().unique()).sort_values())
        return FLAGS if is_bool_dtype(values) else None

    def _ordered(self, levels: pd.Index) -> pd.Index:
        """In the order of any `levels` that the formula gives, with its reference first."""
        if not self.options:
            return levels
        places = {_key(level): place for place, level in enumerate(levels)}
        order = [*map(_key, self.options.get("levels", levels))]
        if unlisted := [key for key in places if key not in order]:
            raise InputError(
                f'{self.place}: the levels of "{self.text}" lack {listed(unlisted)}.\n'
                "Add them, or leave their records out with `where`."
            )
        if "reference" in self.contrast_options:
            order.insert(0, reference := _key(self.contrast_options["reference"]))
            if reference not in places:
                raise InputError(
                    f'{self.place}: no record has the reference level of "{self.text}".\n'
                    + suggestion(reference, places)
                )
        return levels[[places[key] for key in dict.fromkeys(order) if key in places]]

    def _numbers(self, values: pd.Series) -> Array:
        if values.dtype.kind not in "bfiu":
            raise InputError(
                f'{self.place}: "{self.text}" needs numbers, and has labels or dates.\n'
                "Use a column of numbers, or write factor(...) around the column."
            )
        return values.to_numpy(dtype=float, na_value=np.nan)

    def _rescaled(self, call: ast.Call, values: pd.Series) -> pd.Series:
        if function_name(call) == "I":
            return values
        (column,) = self._transformed(call, values).values()
        return pd.Series(column, index=values.index)

    def _transformed(self, call: ast.Call, values: pd.Series) -> dict[str, Array]:
        text, numbers = ast.unparse(call), self._numbers(values)
        state = self.states.setdefault(text, {})
        try:
            with np.errstate(all="ignore"):
                found = transformed(str(function_name(call)), numbers, options_of(call), state)
            if not found:
                raise ValueError("it has no columns")
        except (ValueError, TypeError, IndexError) as error:
            raise InputError(
                f'{self.place}: "{text}" cannot be computed ({str(error).splitlines()[0]}).\n'
                "Change its degree, df or knots, or use the column as a factor."
            ) from None
        return found


def _key(level: Any) -> str:
    """Labels match without regard to case, and the number 2 matches 2.0 and the label "2"."""
    is_whole = isinstance(level, float) and level.is_integer()
    return fold(str(int(level) if is_whole else level))
