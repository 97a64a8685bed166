"""The catch and the biology, on one grid of years and ages with no gaps."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.importers.lowestoft.matrices import Matrix, read_matrix

FEWEST_YEARS, FEWEST_AGES = 5, 3
# A year whose missing ages would hold more of its fish than this has no age composition.
MOST_FILLED = 0.02
# How far the total catch may be from the sum of products, without a remark.
MOST_MISMATCH = 0.05


@dataclass(frozen=True)
class Stock:
    """Each table has a row for each year of catch, and a column for each age.

    Weight, natural mortality and maturity have the next year too, if their files do.
    """

    numbers: pd.DataFrame
    """The catch, in thousands of fish."""
    catch_weight: pd.DataFrame
    weight: pd.DataFrame
    natural_mortality: pd.DataFrame
    maturity: pd.DataFrame
    f_before_spawning: pd.DataFrame
    m_before_spawning: pd.DataFrame
    unknown_years: list[int]
    """Years whose catch is mostly or partly a guess, and whose ages are not fitted."""

    @property
    def catch(self) -> pd.Series:
        """Tonnes: the sum of products of thousands and kilograms."""
        return (self.numbers * self.catch_weight).sum(axis=1)


def read_stock(files: dict[str, Path], remarks: list[str]) -> Stock:
    """Read every file but the surveys'."""
    numbers, unknown = _catch_numbers(read_matrix(files["catch numbers"]), remarks)

    def on_grid(quantity: str, most: float = math.inf) -> pd.DataFrame:
        if quantity not in files:
            remarks.append(f"There is no file of the share of {quantity}, so it is taken as 0.")
            return 0 * numbers
        matrix = read_matrix(files[quantity], most)
        values = _on_grid(matrix, numbers, remarks)
        after = matrix.values.reindex([numbers.index[-1] + 1])[numbers.columns].dropna()
        if quantity in ("stock weights", "natural mortality", "maturity"):
            values = pd.concat([values, after])
        if quantity == "catch weights":
            values = values.fillna(dict.fromkeys(numbers.columns[numbers.sum() == 0], 0.0))
        if quantity.endswith("weights"):
            values = _kilograms(values, matrix, remarks)
        return _filled(values, matrix.file, remarks)

    stock = Stock(
        numbers,
        on_grid("catch weights"),
        on_grid("stock weights"),
        on_grid("natural mortality"),
        on_grid("maturity", 1),
        on_grid("F before spawning", 1),
        on_grid("M before spawning", 1),
        unknown,
    )
    for quantity, values in {
        "catch weights": stock.catch,
        "natural mortality": stock.natural_mortality.iloc[:, -1],
        "maturity": (stock.maturity * stock.weight).sum(axis=1),
    }.items():
        if not values.any():
            raise InputError(f"{files[quantity]}: the {quantity} cannot be 0.\nCorrect the file.")
    _compare_total(stock, files, remarks)
    _describe_discards(stock, files, remarks)
    return stock


def spans(years: Iterable[int]) -> str:
    """Such as "1978 to 1979, 1985"."""
    runs: list[list[int]] = []
    for year in sorted(set(years)):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return listed((" to ".join(map(str, run)) for run in runs), 20)


def _catch_numbers(matrix: Matrix, remarks: list[str]) -> tuple[pd.DataFrame, list[int]]:
    given, name = matrix.values, matrix.file.name
    fished = given.index[given.sum(axis=1) > 0]
    if len(fished) < FEWEST_YEARS or (given.sum() > 0).sum() < FEWEST_AGES:
        raise InputError(
            f"{matrix.file}: a catch-at-age model needs catches in {FEWEST_YEARS} years and at "
            f"{FEWEST_AGES} ages.\nCheck that this is the file of catch numbers."
        )
    known = given.index[given.notna().any(axis=1)]
    given = given.loc[fished[0] : known[-1]]
    if len(outside := matrix.values.index.difference(given.index)):
        remarks.append(f"{name} has no catch for {spans(outside)}, which the model leaves out.")
    if re.search("million", matrix.title, re.IGNORECASE):
        remarks.append(f"{name} is read as millions of fish, as its title says.")
        given = 1000 * given
    else:
        remarks.append(f"{name} is read as thousands of fish.")
    if len(never := given.columns[given.isna().all()]):
        remarks.append(f"{name} has no value at age {spans(never)}, so none are taken as caught.")
        given = given.fillna(dict.fromkeys(never, 0.0))
    numbers = _filled(given, matrix.file, remarks)
    guessed = numbers.where(given.isna(), 0).sum(axis=1) > MOST_FILLED * numbers.sum(axis=1)
    if guessed.any():
        remarks.append(
            f"The catch of {spans(given.index[guessed])} is too incomplete to fit, "
            "so the model estimates it."
        )
    return numbers, given.index[guessed].tolist()


def _on_grid(matrix: Matrix, numbers: pd.DataFrame, remarks: list[str]) -> pd.DataFrame:
    """The values in the years and at the ages of the catch."""
    values, years, ages = matrix.values, numbers.index, numbers.columns
    cure = "Give values for all of them, as the catch numbers do."
    if not set(ages) <= set(values.columns):
        matrix.age_line.refuse(f"ages that cover {ages[0]} to {ages[-1]}", cure)
    # Values that never change serve every year, whatever years their file names.
    if not set(years) <= set(values.index) and len(values.drop_duplicates()) > 1:
        matrix.year_line.refuse(f"years that cover {years[0]} to {years[-1]}", cure)
    if values.columns[-1] > ages[-1]:
        remarks.append(
            f"{matrix.file.name} goes on to age {values.columns[-1]}. "
            f"The plus group takes the values of age {ages[-1]}."
        )
    return values.reindex(years, method="nearest")[ages]


def _kilograms(values: pd.DataFrame, matrix: Matrix, remarks: list[str]) -> pd.DataFrame:
    if re.search(r"\b(grams?|grammes?)\b|[(:] ?g ?\)", matrix.title, re.IGNORECASE):
        remarks.append(f"{matrix.file.name} is read as grams, as its title says.")
        values = values / 1000
    # A weight of 0 means that no fish of the age was weighed that year.
    return values.mask((values == 0) & (values > 0).any())


def _filled(values: pd.DataFrame, file: Path, remarks: list[str]) -> pd.DataFrame:
    """Each gap is filled along a straight line between the nearest years at its age."""
    missing = values.isna()
    if len(empty := values.columns[missing.all()]):
        raise InputError(f"{file}: age {spans(empty)} has no value in any year.\nGive its values.")
    if missing.any(axis=None):
        remarks.append(
            f"{file.name} lacks {missing.sum().sum()} values, at age "
            f"{spans(values.columns[missing.any()])} in "
            f"{spans(values.index[missing.any(axis=1)])}. Each is filled from the nearest years."
        )
    return values.interpolate(limit_direction="both")


def _compare_total(stock: Stock, files: dict[str, Path], remarks: list[str]) -> None:
    if "total catch" not in files:
        return
    file = files["total catch"]
    total = read_matrix(file).values.iloc[:, 0]
    ratio = (total.where(total > 0) / stock.catch.where(stock.catch > 0)).dropna()
    if len(ratio) and not 0.01 < ratio.median() < 100:
        raise InputError(
            f"{file}: the total catch is {ratio.median():.3g} times the sum of numbers times "
            "weights.\nGive it in tonnes, the numbers in thousands and the weights in kilograms."
        )
    if len(far := ratio[np.abs(ratio - 1) > MOST_MISMATCH]):
        remarks.append(
            f"The catch is the sum of numbers times weights. {file.name} gives {far.min():.2f} to "
            f"{far.max():.2f} times that in {spans(far.index)}, and is not used."
        )


def _describe_discards(stock: Stock, files: dict[str, Path], remarks: list[str]) -> None:
    """The model takes the whole catch, so these files only say how much of it is landed."""
    quantities = {"share landed": 1, "landed weights": math.inf, "discarded weights": math.inf}
    read = {one: read_matrix(files[one], most) for one, most in quantities.items() if one in files}
    if "share landed" not in read:
        return
    discarded = stock.numbers * (1 - read["share landed"].values.reindex_like(stock.numbers))
    if share := discarded.sum().sum() / stock.numbers.sum().sum():
        remarks.append(
            f"By {files['share landed'].name}, {share:.0%} of the fish caught were discarded. "
            "Landings and discards are fitted as one catch, and the advised catch includes both."
        )
