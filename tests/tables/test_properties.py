"""Any table reads back the same from any accepted form, and any bytes give a clean error."""

import csv
import datetime
import gzip
import io
import random
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.series import read_series

NAMES = ["date", "vessel", "gear", "weight"]
LABELS = ["007", "7", "1e5", "1,5", "línea", 'the "ace"', "a;b", "o'neil|2", "$5", "true", "mar-1"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%Y%m%d", "%Y-%m-%d 06:30"]
FORMS = ["text", "text", "text", "gzip", "xlsx", "parquet"]


def any_table(rng):
    """Rows with blanks, but for the first, whose day and weight can each be read only one way."""
    rows = [[datetime.date(2017, 3, 25), "007", "línea", 1234.25]]
    for _ in range(rng.randrange(12)):
        day = datetime.date(1950, 1, 1) + datetime.timedelta(rng.randrange(30_000))
        weight = round(rng.uniform(-1, 1) * 10 ** rng.randrange(9), rng.randrange(4))
        row = [day, rng.choice(LABELS), rng.choice(LABELS), weight]
        rows.append([day] + [None if rng.random() < 0.15 else cell for cell in row[1:]])
    rng.shuffle(rows)
    return rows


def laid_out(rng, header, rows):
    """With a title, empty rows and columns, and the columns in any order."""
    order = rng.sample([*range(len(header)), None], len(header) + 1)
    header = [rng.choice([name, name.upper(), f" {name.title()} "]) for name in header]
    grid = [["" if at is None else row[at] for at in order] for row in (header, *rows)]
    grid.insert(rng.randrange(len(grid) + 1), [None] * len(order))
    return [["An extract, simulated"], []][: rng.randrange(3)] + grid


def as_text(rng, grid):
    dates, missing = rng.choice(DATES), rng.choice(["", "NA", "-", "NULL"])
    marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", " .", "'."]))
    number = rng.choice(["{:.3f}", "{:,.3f}", "{}"])

    def typed(cell):
        if isinstance(cell, float):
            # Two decimals show which mark is the decimal one.
            return ("{:.2f}" if cell % 1 == 0.25 else number).format(cell).translate(marks)
        return cell.strftime(dates) if isinstance(cell, datetime.date) else cell

    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    for row in grid:
        is_data = any(isinstance(cell, datetime.date) for cell in row)
        writer.writerow(missing if cell is None and is_data else typed(cell) for cell in row)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def saved(rng, form, header, rows):
    if form == "parquet":
        return pd.DataFrame(rows, columns=header).to_parquet()
    grid = laid_out(rng, header, rows)
    if form != "xlsx":
        text = as_text(rng, grid)
        return gzip.compress(text, mtime=0) if form == "gzip" else text
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in grid:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("seed", range(60))
def test_any_table_reads_back_the_same_from_any_form(read, write, seed):
    rng = random.Random(seed)
    rows = any_table(rng)
    expected = dict(zip(NAMES, map(list, zip(*rows, strict=True)), strict=True))
    expected["date"] = [day.isoformat() for day in expected["date"]]
    assert read(write(saved(rng, FORMS[seed % 6], NAMES, rows))) == expected


@pytest.mark.parametrize("seed", range(12))
def test_any_series_read_the_same_long_or_wide(write, seed):
    rng = random.Random(seed)
    kind, key = [("catch", "series"), ("ages", "age"), ("lengths", "length")][seed // 4]
    columns = {"series": ["línea", "net 2"], "age": [0, 1, 12], "length": [9.25, 10, 10.5]}[key]
    years, value = range(2000, rng.randrange(2001, 2006)), "catch" if kind == "catch" else "count"
    values = {(year, column): rng.randrange(10**5) / 8 for year in years for column in columns}
    values[2000, columns[0]] = 1234.25
    long = ["year", key, value], [[*place, number] for place, number in values.items()]
    wide = ["year", *map(str, columns)], [[y, *(values[y, c] for c in columns)] for y in years]
    for header, rows in (long, wide):
        file = write(saved(rng, FORMS[2 + seed % 4], header, rows))
        found = read_series(kind, Tables(**{kind: [file]}), FishingYear())
        assert found.set_index(["year", key])[value].to_dict() == values


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.randrange(1, 4)):
        at = rng.randrange(len(content))
        content[at : at + rng.randrange(3)] = rng.choice([rng.randbytes(2), b'"', b"\n", b",", b""])
    return bytes(content[: rng.choice([None, None, rng.randrange(len(content))])])


@pytest.mark.parametrize("start", [b"", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"PAR1"])
def test_arbitrary_bytes_give_an_error_that_names_the_file(read, write, start):
    rng = random.Random(start)
    for size in (0, 1, 2, 3, 5, 8, 30, 100, 1000, 10_000):
        with pytest.raises(InputError, match=r"(?s)log\.csv.*\n."):
            read(write(start + rng.randbytes(size)))


@pytest.mark.parametrize("form", sorted(set(FORMS)))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, write, form):
    rng = random.Random(form)
    content, refused = saved(rng, form, NAMES, any_table(rng)), 30
    for _ in range(refused):
        with suppress(InputError):
            read(write(damaged(rng, content)))
            refused -= 1
    assert refused >= 10
