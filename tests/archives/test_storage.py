import json
import zipfile

import pandas as pd
import pytest

from stockflow.archives.revisions import by_name
from stockflow.archives.storage import archive_path, read_archive, write_archive
from stockflow.commands.check import examine
from stockflow.errors import InputError
from tests import stocks
from tests.archives.years import FORMAT_1


def altered(tmp_path, name, change):
    with zipfile.ZipFile(FORMAT_1) as old, zipfile.ZipFile(tmp_path / "a.zip", "w") as new:
        for member in old.namelist():
            content = change(old.read(member)) if member == name else old.read(member)
            if content is not None:
                new.writestr(member, content)
    return tmp_path / "a.zip"


def test_an_archive_of_format_1_opens_whole():
    archive = read_archive(FORMAT_1)
    assert (archive.label, archive.base.name, archive.provenance["seed"]) == ("2009", "base", 1)
    assert set(archive.files) == {"provenance.json", "settings.yaml", "tables/quantities.csv"}
    assert json.loads(archive.files["provenance.json"]) == archive.provenance
    assert set(archive.base.tables) == {"scenarios", "quantities", "trajectories", "position"}
    assert archive.base.model["natural_mortality"] == 0.3
    assert len(archive.provenance["inputs"]) == 5
    series = by_name(archive.series)
    assert {kind for kind, _ in series} == {"catch", "effort", "index", "ages", "at_age"}
    assert series["catch", "net"]["catch"].tolist() == pytest.approx(stocks.CATCH[:-1])


def test_what_is_written_reads_back_and_is_never_replaced(tmp_path):
    archive, path = read_archive(FORMAT_1), archive_path(tmp_path, "toy", "Final-1")
    write_archive(path, archive)
    stored, again = path.read_bytes(), read_archive(path)
    assert (again.files, again.provenance) == (archive.files, archive.provenance)
    pd.testing.assert_frame_equal(again.series["ages"][0], archive.series["ages"][0])
    with pytest.raises(InputError, match="never replaced"):
        write_archive(path, archive)
    with pytest.raises(InputError, match="never replaced"):
        archive_path(tmp_path, "toy", "final-1")
    assert [(one.name, one.read_bytes()) for one in path.parent.iterdir()] == [(path.name, stored)]


@pytest.mark.parametrize("label", ["", "../up", "a/b", ".hidden", "two words", "end."])
def test_a_label_must_be_a_plain_name(tmp_path, label):
    with pytest.raises(InputError, match="cannot be a label"):
        archive_path(tmp_path, "toy", label)


def test_a_newer_archive_asks_for_an_upgrade(tmp_path):
    with pytest.raises(InputError, match=r"(?s)a\.zip: this archive has format 2.*Upgrade"):
        read_archive(altered(tmp_path, "archive.json", lambda _: b'{"format": 2}'))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("archive.json", None),
        ("archive.json", b"[]"),
        ("archive.json", b'{"format": 1, "members": {}}'),
        ("series/catch/0.parquet", None),
        ("results/tables/quantities.csv", b"edited"),
    ],
)
def test_a_missing_or_edited_member_is_damage(tmp_path, name, content):
    with pytest.raises(InputError, match="damaged"):
        read_archive(altered(tmp_path, name, lambda _: content))


def test_a_cut_or_flipped_byte_is_an_error_or_changes_nothing(tmp_path):
    whole, expected, refused = FORMAT_1.read_bytes(), read_archive(FORMAT_1), 0
    for place in range(0, len(whole), len(whole) // 60):
        flipped = whole[:place] + bytes([whole[place] ^ 255]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            (tmp_path / "a.zip").write_bytes(content)
            try:
                assert read_archive(tmp_path / "a.zip").provenance == expected.provenance
            except InputError:
                refused += 1
    assert refused > 100


def test_the_check_command_finds_a_damaged_archive(tmp_path):
    (tmp_path / "a.zip").write_bytes(FORMAT_1.read_bytes()[:1000])
    findings = examine(stocks.write_assessment(tmp_path, {"previous_archive": "a.zip"}))
    assert ["damaged" in problem for problem in findings.problems] == [True]
