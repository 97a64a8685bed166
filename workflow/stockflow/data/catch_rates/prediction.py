"""A fitted model's predictions for each year and area, with every other term at its mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.imputation import imputing_matrix
from stockflow.data.catch_rates.parts import Part
from stockflow.errors import InputError, listed
from stockflow.regression.design import Vector, fixed_columns
from stockflow.regression.fitting import FittedModel
from stockflow.regression.inverses import Covariance


@dataclass(frozen=True)
class Prediction:
    """Each cell's expected value, and the covariance of those values."""

    value: Vector
    covariance: Vector

    @property
    def slopes(self) -> Vector:
        """The identity, so that slopes @ covariance @ slopes.T is the values' covariance."""
        return np.eye(len(self.value))


class CellPredictor:
    """Predicts on the scale of catch. Random intercepts are zero, and offsets at their mean."""

    def __init__(self, part: Part, cells: pd.DataFrame, least_records: int | None) -> None:
        self.model, self.scale, records, place = part.model, part.scale, part.rows, part.place
        # A month of days with and without a catch counts as its days.
        counts = pd.Series(self.model.data.weights, index=records.index)
        counts = counts.groupby([records[name] for name in cells]).sum().rename("count")
        self.records = cells.join(counts, on=list(cells))["count"].fillna(0).to_numpy(dtype=int)
        self.known = self.records >= (least_records or 0)
        self.imputing, known = imputing_matrix(cells, self.known, place), cells[self.known]
        _require_cells(self.model, records, known, place)
        self.rows = _mean_rows(self.model, records, known, place)
        _require_year_effects(self.model, self.rows, known, place)
        if (own := self.model.log_variance) is not None:
            _require_cells(own, records, known, place)
            self.variance_rows = _mean_rows(own, records, known, place)

    def predict(self, model: FittedModel) -> Prediction:
        """From the part's own model, or from one reduced from it."""
        own, count = model.log_variance, len(self.rows)
        if own is None:
            variance = np.full(count, model.estimates.dispersion)
            variance_rows = np.ones((count, 1))
            of_variance: Covariance = np.full((1, 1), 2 / model.freedom)
        else:
            variance = np.exp(own.predictor(self.variance_rows))
            variance_rows, of_variance = self.variance_rows[:, own.kept], own.estimates.covariance
        predictor = model.predictor(self.rows) + model.data.offset.mean()
        value, by_predictor, by_variance = self.scale.expected(model, predictor, variance)
        of_mean = self.imputing @ (by_predictor[:, None] * self.rows[:, model.kept])
        of_spread = self.imputing @ (by_variance[:, None] * variance_rows)
        covariance = of_mean @ (model.estimates.covariance @ of_mean.T)
        covariance += of_spread @ (of_variance @ of_spread.T)
        return Prediction(self.imputing @ value, covariance)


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
    if not moves.any():
        return rows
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
    for term in design.factors:
        names = design.specification.factor_columns(term)
        if keys.isdisjoint(names):
            continue
        wanted = cells[[name for name in names if name in keys]].drop_duplicates()
        for name in (name for name in names if name not in keys):
            wanted = wanted.merge(pd.DataFrame({name: design.levels[name]}), how="cross")
        needed = pd.MultiIndex.from_frame(wanted[names])
        empty = needed[~needed.isin(pd.MultiIndex.from_frame(records[names]))]
        if len(empty):
            named = [
                " with ".join(f"{n} {v}" for n, v in zip(names, cell, strict=True))
                for cell in empty
            ]
            raise InputError(
                f"{place}: there are no records for {listed(named, 5)}.\n"
                "Merge levels, drop the interaction, leave these out with where, or for an area "
                "set areas.least_records."
            )
