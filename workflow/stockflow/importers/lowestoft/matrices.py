"""A Lowestoft file of one quantity by year and age."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.importers.lowestoft.lines import EARLIEST, LATEST, OLDEST, Line, Lines

# For each format code: whether it has a row for each year, and a column for each age.
FORMATS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}


@dataclass(frozen=True)
class Matrix:
    """What one file holds."""

    file: Path
    title: str
    values: pd.DataFrame
    """A row for each year and a column for each age. Missing values are blank."""
    year_line: Line
    age_line: Line


def read_matrix(file: Path, most: float = math.inf) -> Matrix:
    """After a title and a line of codes come the years, the ages, the format and the values."""
    lines = Lines(file)
    heading = [
        one for one in lines.take_heading() if one.number > 2 and re.match(r"\W*\d", one.content)
    ]
    if heading and (len(heading) > 1 or not lines.left):
        heading[0].refuse("the first and last year")
    year_line = lines.take("the first and last year")
    years = year_line.span("year", EARLIEST, LATEST)
    age_line = lines.take("the first and last age")
    ages = _ages(age_line)
    code = lines.take("the format code")
    if len(code.values) != 1 or code.values[0] not in FORMATS:
        code.refuse(
            "the format code: 1 (by year and age), 2 (by age), 3 (one value) or 5 (by year)"
        )
    by_year, by_age = FORMATS[int(code.values[0])]
    of_ages = f"ages {ages[0]} to {ages[-1]} in " * by_age
    rows = []
    for year in years if by_year else ["every year"]:
        line = _without_year(lines.take(f"the row for {year}"), year, len(ages) if by_age else 1)
        rows.append(row := line.row(len(ages) if by_age else 1, f"{of_ages}{year}"))
        if any(value > most for value in row):
            line.refuse(f"values of at most {most:g}", "Give shares, and not per cent (%).")
    for line in (line for line in lines.left if line.values):
        line.refuse(
            f"no more rows after that for {years[-1] if by_year else 'every year'}",
            f"Correct the years on line {year_line.number}, or the format on line {code.number}.",
        )
    values = pd.DataFrame(np.broadcast_to(rows, (len(years), len(ages))), years, ages)
    return Matrix(file, lines.title, values.where(values >= 0), year_line, age_line)


def _ages(line: Line) -> range:
    """The last is a plus group, whether or not it is marked as one."""
    return Line(line.file, line.number, line.text.replace("+", " ")).span("age", 0, OLDEST)


def _without_year(line: Line, year: int | str, count: int) -> Line:
    """Some people start each row with its year."""
    if len(line.values) == count + 1 and line.values[0] == year:
        return Line(line.file, line.number, " ".join(line.cells[1:]))
    return line
