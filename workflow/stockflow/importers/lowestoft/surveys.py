"""A Lowestoft tuning file, which holds any number of surveys."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.errors import InputError
from stockflow.importers.lowestoft.lines import EARLIEST, LATEST, OLDEST, Line, Lines


@dataclass(frozen=True)
class Survey:
    """One survey, or a commercial fleet that serves as one."""

    name: str
    timing: float
    """The middle of its period, as a share of the year."""
    values: pd.DataFrame
    """Catch over effort, with a row for each year and a column for each age."""
    is_biomass: bool
    """Its ages are given as -1, and it has one column."""
    has_plus_group: bool
    """Its last age is written with a plus."""


def read_surveys(file: Path, remarks: list[str]) -> list[Survey]:
    """After a title and 100 plus their number, each has a name, three lines of ranges and rows."""
    lines, surveys = Lines(file), list[Survey]()
    heading = lines.take_heading()
    count = next((line for line in heading[:3] if line.number > 1 and line.values), None)
    heading = [line for line in heading if line.number > (count.number if count else 1)]
    while lines.left or any(line.cells for line in heading):
        for line in (line for line in heading if _is_row(line)):
            after = f', after the last row of "{surveys[-1].name}"' if surveys else ""
            line.refuse(
                f"a survey's name and then its first and last year{after}",
                "Correct the line, or the range of years above it.",
            )
        # SAM lets a name start with #.
        names = [line for line in heading if line.cells] or heading
        if not names:
            lines.left[0].refuse("a survey's name")
        surveys.append(_survey(" ".join(names[-1].text.strip('#,;" \t').split()), lines, remarks))
        heading = lines.take_heading()
    if not surveys:
        raise InputError(f"{file}: it holds no survey.\nThe model needs at least one. Add it.")
    if count and 100 + len(surveys) < count.values[0] < 200:
        remarks.append(
            f"{file.name}, line {count.number}, promises {count.values[0] - 100:g} surveys, and "
            f"the file holds {len(surveys)}. Check that it is whole."
        )
    return surveys


def _is_row(line: Line) -> bool:
    return len(line.values) > 1


def _survey(name: str, lines: Lines, remarks: list[str]) -> Survey:
    years = lines.take(f'the years of "{name}"').span(f'year of "{name}"', EARLIEST, LATEST)
    period = lines.take(f'the period of "{name}"')
    if len(period.values) != 4 or not 0 <= period.values[2] <= period.values[3] <= 1:
        period.refuse(f'two codes, and the start and end of "{name}" as shares of the year')
    age_line = lines.take(f'the ages of "{name}"')
    is_biomass = bool(age_line.values) and not age_line.values[0] >= 0
    unmarked = replace(age_line, text=age_line.text.replace("+", " "))
    ages = range(1) if is_biomass else unmarked.span(f'age of "{name}"', 0, OLDEST)
    what = "the index" if is_biomass else f"ages {ages[0]} to {ages[-1]}"
    rows = []
    for year in years:
        rows.append(line := lines.take(f'the row of "{name}" for {year}'))
        if not line.values:
            line.refuse(f'the row of "{name}" for {year}', "Add it, or correct the years above.")
    width = len(ages) + 1
    # XSA's users leave old ages out by lowering the last age, and keep their columns.
    widths = {len(line.values) for line in rows}
    is_dated = all(line.values[0] == year for line, year in zip(rows, years, strict=True))
    if len(widths) == 1 and (extra := widths.pop() - width) > 0 and not is_dated:
        remarks.append(f'"{name}" has {extra} columns beyond {what}, which are left out.')
        width += extra
    if is_dated and len(years) > 1:
        rows[0].refuse(f'the effort of "{name}" first, and not the year', "Write 1 for no effort.")
    table = np.array(
        [
            line.row(width, f'the effort and {what} of "{name}" in {year}')
            for line, year in zip(rows, years, strict=True)
        ]
    )
    effort, catch = table[:, :1], table[:, 1 : len(ages) + 1]
    values = pd.DataFrame(np.where(catch >= 0, catch, np.nan), years, ages)
    values /= np.where(effort > 0, effort, np.nan)
    has_plus_group = bool(re.match(r"\W*\d+\W+\d+ ?\+", age_line.text))
    return Survey(name, sum(period.values[2:]) / 2, values, is_biomass, has_plus_group)
