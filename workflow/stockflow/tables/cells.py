"""From cells of text to numbers, years, dates and labels. What reads two ways is refused."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
import pandas as pd

from stockflow.errors import InputError, correct_or_list
from stockflow.settings.base import FIRST_YEAR, LAST_YEAR, OLDEST_AGE
from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.error_cells import ERRORS
from stockflow.tables.files import Sheet, fold

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "\N{EN DASH}", "\N{EM DASH}"}
TOTALS = re.compile(r"(grand |sub-?)?totals?:?|sum:?")
GROUPING = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
TIME = r"(?:[ T]\d{1,2}:\d{2}.*)?"
YEAR_FIRST = rf"^(\d{{4}})[-/.](\d{{1,2}})[-/.](\d{{1,2}}){TIME}$"
YEAR_LAST = rf"^(\d{{1,2}})[-/.](\d{{1,2}})[-/.](\d{{4}}){TIME}$"
NAMED_MONTH_FORMATS = ("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
SPREADSHEET_EPOCH, EPOCH_1904 = pd.Timestamp("1899-12-30"), pd.Timestamp("1904-01-01")
SERIAL = r"-?\d{1,5}(\.\d+)?"
# A spreadsheet's number for 1970-01-01. Below it, a number is as likely R's or Stata's for today.
LEAST_PLAIN_SERIAL = 25_569


def _number_pattern(decimal: str) -> str:
    grouping, point = GROUPING + ("," if decimal == "." else "."), f"[{decimal}]"
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping}][0-9]{{3}})+)"
    return f"[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?"


NUMBER = {mark: _number_pattern(mark) for mark in ".,"}


def _by_distinct(text: pd.Series, convert: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Convert each different cell once: a million records hold few dates or vessels."""
    codes, distinct = text.factorize()
    values = convert(pd.Series(distinct, dtype=str)).array.take(codes, allow_fill=True)
    return pd.Series(values, index=text.index)


def _as_numbers(text: pd.Series, decimal: str) -> pd.Series:
    """Each cell's number under one decimal mark, or NaN."""
    grouping = f"[{GROUPING}{',' if decimal == '.' else '.'}]"

    def convert(cells: pd.Series) -> pd.Series:
        typed = cells.str.replace("\N{MINUS SIGN}", "-")
        numbers = typed.where(typed.str.fullmatch(NUMBER[decimal]))
        return numbers.str.replace(grouping, "", regex=True).str.replace(decimal, ".").astype(float)

    return _by_distinct(text, convert).replace([np.inf, -np.inf], np.nan)


def _span_start(text: pd.Series) -> pd.Series:
    """2016 for 2016-17, and NaN for what is not two years in a row."""
    spans = text.str.extract(r"^(\d{4})\s*[-/\N{EN DASH}]\s*(\d{2}|\d{4})$").astype(float)
    return spans[0].where((spans[0] + 1) % 100 == spans[1] % 100)


def _marks_shown(text: pd.Series) -> Counter[str]:
    """For each decimal mark, how many different cells are numbers under it alone."""
    cells = text[text.str.contains("[.,]")].drop_duplicates()
    if cells.empty:
        return Counter()
    point, comma = (_as_numbers(cells, mark).notna() for mark in ".,")
    return +Counter({".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())})


@dataclass(frozen=True)
class Cells:
    """A sheet's columns as typed values. `setting` names its settings in messages."""

    sheet: Sheet
    form: FileFormat
    setting: str

    def text(self, header: str) -> pd.Series:
        """A column as typed, with missing values as NaN."""
        self.sheet.read.add(fold(header))
        column = self.sheet.cells[fold(header)]
        lower, codes = column.str.lower(), {fold(value) for value in self.form.missing_values}
        # In text, #N/A is one more way to write no value. In a workbook, a look-up has failed.
        errors = (
            {error.lower() for error in ERRORS} - codes - (set() if self.sheet.name else MISSING)
        )
        cure = (
            "Mend its formula and save the file in a spreadsheet program, "
            f"or list it in quotes under {self.setting}.missing_values."
        )
        self.refuse(header, lower.isin(errors), "is a spreadsheet's error", cure)
        return column.mask(lower.isin(MISSING | codes))

    def refuse(self, header: str, wrong: pd.Series, problem: str, cure: str) -> None:
        """Raise an error at the first wrong cell, if there is one."""
        if wrong.any():
            self._fail(header, wrong, problem, cure)

    def refuse_totals(self, labels: Iterable[str]) -> None:
        """Refuse totals, footnotes, repeated headers, and subtotals in the columns `labels`."""
        table = self.sheet.cells
        last, first = table.iloc[-1], table.columns[0]
        filled = last[last != ""]
        for header, cell in filled.items():
            is_total = TOTALS.fullmatch(fold(cell))
            is_note = len(filled) == 1 < len(last) and re.search(r"[^\W\d]\S* +\S", cell)
            if (is_total or is_note) and (table[header] == cell).sum() == 1:
                what = "a totals row" if is_total else "a note under the table"
                raise InputError(
                    f"{self.sheet.place(last.name, header)}: this is {what}.\nRemove it."
                )
        alike = table[table[first] == self.sheet.headers[first]]
        if len(alike):
            repeated = (alike == pd.Series(self.sheet.headers)).all(axis=1)
            cure = "Remove the row, or keep each extract in its own file and list those."
            self.refuse(first, repeated, "begins the header again", cure)
        for header in labels:
            cells = self.sheet.cells[fold(header)]
            totals = _by_distinct(cells, lambda c: c.str.lower().str.fullmatch(TOTALS.pattern))
            self.refuse(header, totals, "marks a totals row", "Remove the row.")

    def is_mostly_numbers(self, header: str) -> bool:
        """Whether a column of unknown kind should be read as numbers."""
        text = self.text(header).dropna()
        readable = _as_numbers(text, ".").notna()
        if not readable.all():
            readable |= _as_numbers(text, ",").notna()
        return bool(text.empty or readable.mean() > 0.5)

    def is_all_words(self, header: str) -> bool:
        """Whether a column has text, none of which begins like a number."""
        text = self.text(header).dropna()
        return bool(len(text) and text.str[0].str.isalpha().all())

    def numbers(self, header: str, cure: str = "") -> pd.Series:
        """A column of numbers."""
        text = self.text(header)
        self._refuse_merged(header)
        mark = self.form.decimal_mark or self._decimal_mark(text)
        values = _as_numbers(text, mark or ".")
        unread, set_mark = text.notna() & values.isna(), f"{self.setting}.decimal_mark"
        if mark is None:
            other = _as_numbers(text, ",")
            both = values.notna() & other.notna() & (values != other)
            problem = "could have a decimal mark or a thousands separator"
            self.refuse(header, both, problem, f'Set {set_mark} to "." or ",".')
        if mark != "," and unread.any() and _as_numbers(text[unread], ",").notna().any():
            cure += f' If the file has decimal commas, set {set_mark} to ",".'
        cure = f"Correct the cell, or list it under {self.setting}.missing_values.{cure}"
        self.refuse(header, unread, "is not a number", cure)
        if not self.form.missing_values:
            return values
        # A code such as -99 may be written -99.0.
        codes = _as_numbers(pd.Series(self.form.missing_values, dtype=str), ".")
        return values.mask(values.isin(codes))

    def whole_numbers(self, header: str) -> pd.Series:
        """A column of whole numbers, held as floats so that a value may be missing."""
        values = self.numbers(header)
        self.refuse(header, values % 1 > 0, "is not a whole number", "Correct the cell.")
        return values

    def ages(self, header: str) -> pd.Series:
        """Whole years. A code such as -9 would otherwise be counted as a young fish."""
        values = self.whole_numbers(header)
        cure = correct_or_list(self.setting)
        wrong = (values < 0) | (values > OLDEST_AGE)
        self.refuse(header, wrong, f"is not an age from 0 to {OLDEST_AGE}", cure)
        return values

    def years(self, header: str, fishing_year: FishingYear) -> pd.Series:
        """Years typed as 2017, or as 2016-17."""
        text = self.text(header)
        began = _by_distinct(text, _span_start)
        is_span = began.notna()
        if fishing_year.named_by is None:
            cure = "Set fishing_year.named_by to first_year or second_year."
            self.refuse(header, is_span, "spans two years", cure)
        values = _as_numbers(text, ".").mask(
            is_span, began + (fishing_year.named_by == "second_year")
        )
        wrong = text.notna() & ~(values.between(FIRST_YEAR, LAST_YEAR) & (values % 1 == 0))
        self.refuse(header, wrong, "is not a year", "Write it with four digits, as in 2017.")
        return values

    def spans_years(self, header: str) -> pd.Series:
        """Which cells are typed as 2016-17 is."""
        return _by_distinct(self.text(header), _span_start).notna()

    def dates(self, header: str) -> pd.Series:
        """ISO, day-first, month-first and spreadsheet dates, without the time of day."""
        text = self.text(header)
        dates = _by_distinct(text, lambda cells: self._as_dates(header, cells))
        wrong = text.notna() & ~dates.dt.year.between(1700, 2200)
        self.refuse(header, wrong, "is not a date", "Write it as in 2017-03-25.")
        return dates.astype("datetime64[s]")

    def labels(self, header: str, not_missing: Iterable[str] = ()) -> pd.Series:
        """Labels in lower case, so that "Line " and "line" are one. 007 and 7 stay two."""
        text, typed = self.text(header), self.sheet.cells[fold(header)]
        if kept := {fold(word) for word in (*not_missing, *self.form.not_missing)}:
            text = text.mask(typed.str.lower().isin(kept), typed)
        return _by_distinct(text, lambda cells: cells.map(fold).astype(str))

    def _refuse_merged(self, header: str) -> None:
        """One weight across two rows may be each row's, or the sum of both."""
        position = self.sheet.positions[fold(header)]
        if rows := [row for row, column in self.sheet.merged if column == position]:
            merged = self.sheet.cells.index.to_series().isin(rows)
            cure = "Unmerge the cells, and give each its own number."
            self.refuse(header, merged, "is merged with another cell", cure)

    def _as_dates(self, header: str, text: pd.Series) -> pd.Series:
        parts = text.str.extract(YEAR_FIRST).astype(float)
        year_last = text.str.extract(YEAR_LAST).astype(float)
        if year_last[0].notna().any():
            order = [2, 1, 0] if self._is_day_first(header, year_last) else [2, 0, 1]
            parts = parts.fillna(year_last[order].set_axis([0, 1, 2], axis=1))
        digits = (parts[0] * 10_000 + parts[1] * 100 + parts[2]).astype("Int64").astype(str)
        digits = digits.fillna(text.where(text.str.fullmatch(r"\d{8}")))
        dates = pd.to_datetime(digits, format="%Y%m%d", errors="coerce")
        rest = text[dates.isna()].dropna()
        if len(rest):
            serial = rest[rest.str.fullmatch(SERIAL)]
            days = pd.to_timedelta(serial.astype(float) // 1, unit="D")
            dates = dates.fillna(self._day_zero(header, serial) + days)
            rest = rest.str.replace(r"[ T,]+\d{1,2}:\d{2}.*$", "", regex=True)
            for form in NAMED_MONTH_FORMATS:
                dates = dates.fillna(pd.to_datetime(rest, format=form, errors="coerce"))
        return dates

    def _day_zero(self, header: str, serials: pd.Series) -> pd.Timestamp:
        """The date from which a column's bare numbers count."""
        if self.form.days_since:
            return pd.Timestamp(self.form.days_since)
        days = serials.astype(float)
        # Beside later days, an early one is a spreadsheet's too, unless it could be a bare year.
        doubtful = serials[(days < 10_000) | (days.max() < LEAST_PLAIN_SERIAL)]
        if len(doubtful):
            cure = (
                f"Write it as in 2017-03-25. If it counts days, set {self.setting}.days_since: "
                "1970-01-01 for R, 1960-01-01 for SAS or Stata, 1899-12-30 for a spreadsheet."
            )
            wrong = self.text(header).isin(doubtful)
            self._fail(header, wrong, "is not a date, or counts days from an unknown one", cure)
        return EPOCH_1904 if self.sheet.counts_from_1904 else SPREADSHEET_EPOCH

    @cached_property
    def _marks_in_file(self) -> set[str]:
        columns = [column for _, column in self.sheet.cells.items()]
        return set(_marks_shown(pd.concat(columns, ignore_index=True)))

    def _decimal_mark(self, text: pd.Series) -> str | None:
        """The mark that the file's numbers agree on, or else the one that this column shows."""
        separator = self.sheet.separator
        if separator is None:
            # Stored numbers hold no comma, and say nothing of how the cells of text were typed.
            typed = text[text.str.contains(",")]
            return "." if typed.empty or "." in _marks_shown(typed) else None
        # Where commas separate cells, "1,2" in another column is more likely a list than a number.
        if self._marks_in_file == {"."} or (self._marks_in_file == {","} and separator != ","):
            return next(iter(self._marks_in_file))
        if shown := _marks_shown(text):
            return shown.most_common(1)[0][0]
        plain = separator == "," and not (self._marks_in_file or text.str.contains(",").any())
        return "." if plain else None

    def _is_day_first(self, header: str, parts: pd.DataFrame) -> bool:
        if self.form.date_order:
            return self.form.date_order == "day_first"
        if (parts[0] > 12).any() or (parts[1] > 12).any():
            return bool((parts[0] > 12).sum() >= (parts[1] > 12).sum())
        cure = f"Set {self.setting}.date_order to day_first or month_first."
        doubtful = self.text(header).str.match(YEAR_LAST)
        self._fail(header, doubtful, "could be day-first or month-first", cure)

    def _fail(self, header: str, wrong: pd.Series, problem: str, cure: str) -> NoReturn:
        row = wrong.idxmax()
        cell = str(self.sheet.cells.at[row, fold(header)])[:60]
        shown = f'"{cell}"' if cell else "the blank cell"
        others = f" ({wrong.sum()} such cells)" if wrong.sum() > 1 else ""
        is_lone_word = wrong.sum() == 1 and not any(map(str.isdigit, cell))
        if row == self.sheet.header_row + 1 and is_lone_word:
            cure += " If this row is part of the header, such as its units, remove it."
        raise InputError(f"{self.sheet.place(row, header)}: {shown} {problem}{others}.\n{cure}")
