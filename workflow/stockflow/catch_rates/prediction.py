"""A fitted model's predictions for each year and area, with every other term at its mean."""

import ast
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.regression.design import Vector, fixed_columns, offset_of
from stockflow.regression.families import GAUSSIAN
from stockflow.regression.fitting import FittedModel
from stockflow.settings.syntax import expression_columns, parse_expression


@dataclass(frozen=True)
class Prediction:
    """Each cell's expected value, and its slopes in coefficients that have this covariance."""

    value: Vector
    slopes: Vector
    covariance: Vector


def predict_cells(
    model: FittedModel, records: pd.DataFrame, cells: pd.DataFrame, place: str
) -> Prediction:
    """Predictions on the scale of catch. Random intercepts are zero, and offsets at their mean."""
    _require_cells(model, records, cells, place)
    rows = _mean_rows(model, records, cells, place)
    _require_year_effects(model, rows, cells, place)
    predictor = model.predictor(rows) + offset_of(model.parts, records, place).mean()
    added = log_response_constant(model.parts.response, place) if model.family is GAUSSIAN else None
    if added is None:
        value = model.family.mean(predictor)
        slope = model.family.variance(value)
    else:
        slope = np.exp(predictor)
        value = slope - added
    return Prediction(value, slope[:, None] * rows[:, model.kept], model.estimates.covariance)


def log_response_constant(response: str, place: str) -> float | None:
    """For a response log(x + c), the number c. None for a response that is not transformed."""
    body = parse_expression(response).body
    match body:
        case ast.Call(
            func=ast.Name(id="log"),
            args=[
                ast.BinOp(op=ast.Add(), right=ast.Constant(value=int() | float() as added))
                | ast.BinOp(op=ast.Add(), left=ast.Constant(value=int() | float() as added))
            ],
        ):
            return float(added)
        case ast.Call(func=ast.Name(id="log")):
            return 0.0
    if any(isinstance(node, ast.Call | ast.Pow) for node in ast.walk(body)):
        raise InputError(
            f'{place}: an index cannot be recovered from the response "{response}".\n'
            "Use a catch rate, or one log(...) around it, and put the rest in offset(...)."
        )
    return None


def refuse_hidden_transform(response: str, derive: Mapping[str, str], place: str) -> None:
    """A log or root taken under `derive` would not be undone, and the index would be flattened."""
    for name in (name for name in expression_columns(response) if name in derive):
        if re.search(r"\b(log|log10|sqrt)\s*\(|\*\*|\^", derive[name]):
            raise InputError(
                f'{place}: the response "{name}" is derived with a log or a power, which the index '
                "would not undo.\nDerive the plain catch rate, and write log(...) in the formula."
            )
        refuse_hidden_transform(derive[name], {k: v for k, v in derive.items() if k != name}, place)


def _mean_rows(
    model: FittedModel, records: pd.DataFrame, cells: pd.DataFrame, place: str
) -> Vector:
    """The design's mean row, had every record been in each cell in turn."""
    design, keys = model.design, set(cells.columns)
    moves = np.array([bool(term & keys) for term in design.term_of])
    partners = sorted(set().union(*(term for term in design.term_of if term & keys)) - keys)
    # Only what interacts with year or area needs more than one stand-in record.
    stand_ins, shares = records[fixed_columns(model.parts, place)].iloc[:1], np.ones(1)
    if partners:
        counts = records[partners].value_counts(normalize=True)
        others = stand_ins.drop(columns=partners)
        stand_ins, shares = (
            counts.index.to_frame(index=False).merge(others, how="cross"),
            counts.to_numpy(),
        )
    stand_ins = stand_ins.drop(columns=list(keys), errors="ignore")
    rows = np.tile(design.matrix.mean(axis=0), (len(cells), 1))
    batch = max(1, 100_000 // len(stand_ins))
    for start in range(0, len(cells), batch):
        matrix = design.rows_for(cells.iloc[start : start + batch].merge(stand_ins, how="cross"))
        for i, top in enumerate(range(0, matrix.shape[0], len(stand_ins))):
            rows[start + i, moves] = (shares @ matrix[top : top + len(stand_ins)])[moves]
    return rows


def _require_year_effects(
    model: FittedModel, rows: Vector, cells: pd.DataFrame, place: str
) -> None:
    """Where a column of a term in year is dropped, a year's value may depend on which one was."""
    dropped = zip(model.design.term_of, model.kept, strict=True)
    if any("year" in term and not kept for term, kept in dropped):
        lost = cells["year"][~model.can_estimate(rows)].unique()
        if len(lost):
            raise InputError(
                f"{place}: the year effect of {listed(lost)} cannot be told from the terms that "
                "interact with year.\nDrop the interaction, or leave these years out with where."
            )


def _require_cells(
    model: FittedModel, records: pd.DataFrame, cells: pd.DataFrame, place: str
) -> None:
    """A term in year or area must have records in each combination that is predicted."""
    design, keys = model.design, set(cells.columns)
    for term in dict.fromkeys(term for term in design.term_of if term & keys):
        names = sorted(name for name in term if name in design.levels)
        levels = [cells[name].unique() if name in keys else design.levels[name] for name in names]
        needed = pd.MultiIndex.from_product(levels, names=names)
        empty = needed[~needed.isin(pd.MultiIndex.from_frame(records[names]))]
        if len(empty):
            named = [
                " with ".join(f"{n} {v}" for n, v in zip(names, cell, strict=True))
                for cell in empty
            ]
            raise InputError(
                f"{place}: there are no records for {listed(named, 5)}.\n"
                "Merge levels, drop the interaction, or leave these out with where."
            )
