import pytest

from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.records import ORIGIN, read_records

KINDS = {"date": "date", "year": "year", "vessel": "label", "gear": "label", "weight": "number"}


@pytest.fixture
def write(tmp_path):
    def write(content, name="log.csv"):
        path = tmp_path / "my data" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


@pytest.fixture
def read():
    """Reads the named columns of a file, into a list each."""

    def read(file, names="date vessel gear weight", named_by=None, **form):
        columns, year = {name: name for name in names.split()}, FishingYear(named_by=named_by)
        records = read_records([str(file)], columns, KINDS, FileFormat(**form), "log", year)
        if "date" in records:
            records["date"] = records["date"].dt.strftime("%Y-%m-%d")
        values = records.drop(columns=ORIGIN).astype(object)
        return values.where(values.notna(), None).to_dict("list")

    return read
