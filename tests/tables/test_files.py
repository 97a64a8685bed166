import gzip
import unicodedata

import pandas as pd
import pytest

from stockflow.errors import InputError

CLEAN = """\
Date,Vessel,Gear,Weight
2017-03-25,007,Línea,1234.5
2017-04-02,7,Ring net,0.25
2017-04-03,7,Línea,
"""
EXPECTED = {
    "date": ["2017-03-25", "2017-04-02", "2017-04-03"],
    "vessel": ["007", "7", "7"],
    "gear": ["línea", "ring net", "línea"],
    "weight": [1234.5, 0.25, None],
}
SEMICOLONS = CLEAN.replace(",", ";")
SAME = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("0.25", '"0,25"'),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands spaces": CLEAN.replace("1234", "1\N{NO-BREAK SPACE}234"),
    "title": "Logbook extract, made in May\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "spaces": CLEAN.replace(",", " , ").replace("Ring net", "Ring  net"),
    "capitals": CLEAN.upper(),
    "accents coded two ways": CLEAN.replace("í", unicodedata.normalize("NFD", "í"), 1),
    "invisible characters": CLEAN.replace("Línea", "Línea\N{ZERO WIDTH SPACE}", 1),
    "a label on two lines": CLEAN.replace("Ring net", '"Ring\nnet"'),
    **{f"missing as {word}": CLEAN.replace(",\n", f",{word}\n") for word in ("NA", "-", "NULL")},
}


def typed_frame():
    return pd.DataFrame(EXPECTED).astype({"date": "datetime64[s]"})


@pytest.mark.parametrize("kind", SAME)
def test_a_file_reads_the_same_however_it_was_saved(read, write, kind):
    assert read(write(SAME[kind])) == EXPECTED


@pytest.mark.parametrize("index", [None, "vessel"])
def test_parquet_reads_as_the_text_file_does(read, tmp_path, index):
    frame = typed_frame().set_index(index) if index else typed_frame()
    frame.to_parquet(tmp_path / "log.parquet")
    assert read(tmp_path / "log.parquet") == EXPECTED


@pytest.mark.parametrize("header", ["Fork length", "ForkLength", "FORK_LENGTH"])
def test_a_header_may_join_its_words_in_any_way(read, write, header):
    assert read(write(f"Lengths, in cm\n{header}\n31\n"), "fork_length") == {"fork_length": [31]}


def test_two_headers_that_could_be_the_column_are_not_chosen_between(read, write):
    with pytest.raises(InputError, match='no column "fork_length"'):
        read(write("Fork length,ForkLength\n31,32\n"), "fork_length")


def test_a_workbook_is_read_from_the_sheet_that_has_the_columns(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"About": ["An extract"]}).to_excel(book, sheet_name="notes")
        typed_frame().to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
    assert read(tmp_path / "log.xlsx") == EXPECTED


def test_a_workbook_with_two_such_sheets_is_refused(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        for year in ("2016", "2017"):
            typed_frame().to_excel(book, sheet_name=year, index=False)
    with pytest.raises(InputError, match='"2016" and "2017" both'):
        read(tmp_path / "log.xlsx")


def test_stored_numbers_keep_their_value_under_a_decimal_comma(read, tmp_path):
    pd.DataFrame({"weight": [1.234, "2,5"]}).to_excel(tmp_path / "log.xlsx", index=False)
    assert read(tmp_path / "log.xlsx", "weight", decimal_mark=",") == {"weight": [1.234, 2.5]}


@pytest.mark.parametrize("text", ["1,234", "2,5"])
def test_a_comma_in_a_workbooks_text_asks_for_the_decimal_mark(read, tmp_path, text):
    pd.DataFrame({"weight": [1.5, text]}).to_excel(tmp_path / "log.xlsx", index=False)
    with pytest.raises(InputError, match=r"(?s)row 3.*log\.decimal_mark"):
        read(tmp_path / "log.xlsx", "weight")


@pytest.mark.parametrize(("encoding", "gear"), [("cp1251", "невод"), ("gbk", "拖网")])
def test_another_alphabet_is_read_only_once_its_code_page_is_named(read, write, encoding, gear):
    file = write(f"gear\n{gear}\n".encode(encoding))
    with pytest.raises(InputError, match=r"(?s)row 2.*log\.encoding"):
        read(file, "gear")
    assert read(file, "gear", encoding=encoding) == {"gear": [gear]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "the file is empty"),
        ("Date,Vessel,Gear,Weight\n", "a header and no data"),
        (CLEAN.replace("Weight", "Wieght"), 'no column "weight".\nDid you mean "Wieght"'),
        (CLEAN + ",Total,,1234.75\n", 'row 5, column "Vessel": this is a totals row'),
        (CLEAN.replace(",007,", ",Subtotal,"), 'row 2, column "Vessel": "Subtotal" marks a totals'),
        (CLEAN.replace("0.25", "12kg"), 'row 3, column "Weight": "12kg" is not a number'),
        (CLEAN + CLEAN, 'row 5, column "Date": "Date" begins the header again'),
        (CLEAN + CLEAN.replace("\n", ",x\n"), "row 5: there are 5 cells under 4 headers"),
        (CLEAN + "Source: the agency,,,\n", "this is a note under the table"),
        (CLEAN.replace("0.25", "inf"), '"inf" is not a number'),
        (CLEAN.replace("0.25", "0,25"), "row 3: there are 5 cells under 4 headers"),
        (CLEAN.replace("Weight", "Weight,gear"), 'two columns are "gear"'),
        (CLEAN.encode() + "2017-04-04,7,Línea,1".encode("cp1252"), "row 5: the text is neither"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cannot be read as a table"),
    ],
)
def test_a_malformed_file_is_refused_with_its_cause(read, write, content, expected):
    with pytest.raises(InputError, match=r"log\.csv") as caught:
        read(write(content))
    assert expected in str(caught.value)


@pytest.mark.parametrize("last", ["", '"torn net"'])
def test_a_stray_quote_cannot_swallow_the_rows_below_it(read, write, last):
    with pytest.raises(InputError, match="row 2: a quote"):
        read(write(f'weight,remark\n1,"big fish\n2,\n3,{last}\n'), "weight")
