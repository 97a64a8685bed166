import hashlib
import json

import pytest

from stockflow.archives.provenance import describe_inputs
from stockflow.errors import InputError
from stockflow.jobs.jobs import job
from stockflow.jobs.logbooks import groom_logbook
from stockflow.runner import checksums, job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle
from tests.settings_jobs import plan_of, records

PLANNED = "year,catch\n2020,5\n"


def test_no_result_is_made_from_other_bytes_than_provenance_names(tmp_path):
    plan = plan_of(tmp_path, {"logbooks": {"line": records(tmp_path, "log.csv", PLANNED)}})
    settings, log = job_settings.for_logbook(plan, "line"), tmp_path / "log.txt"

    def groom():
        with job("grooming", str(log), settings) as this:
            groom_logbook(this, tmp_path / "records.zip", tmp_path / "results.zip")

    (tmp_path / "log.csv").write_text("year,catch\n2020,9\n")
    with pytest.raises(SystemExit):
        groom()
    assert "log.csv: it has changed since this run began" in log.read_text()
    assert not list(tmp_path.glob("*.zip"))

    (tmp_path / "log.csv").write_text(PLANNED)
    groom()
    assert read_bundle(tmp_path / "records.zip")["records"]["catch"].tolist() == [5]
    (recorded,) = describe_inputs(json.loads(job_settings.for_report(plan)))["inputs"]
    assert recorded["sha256"] == hashlib.sha256(PLANNED.encode()).hexdigest()


def test_a_submission_is_held_to_the_files_that_its_run_began_with(tmp_path, monkeypatch):
    monkeypatch.setenv(checksums.VARIABLE, "")
    plan = plan_of(tmp_path, {"logbooks": {"line": records(tmp_path, "log.csv", PLANNED)}})
    checksums.hand_on([plan], tmp_path / "checksums")
    (tmp_path / "log.csv").write_text("year,catch\n2020,9\n")
    checksums.take_over([again := Plan(load_assessment(plan.file))])
    assert job_settings.for_logbook(again, "line") == job_settings.for_logbook(plan, "line")

    with open(plan.file, "a") as settings:
        settings.write("seed: 2\n")
    with pytest.raises(InputError, match=r"case\.yaml: it has changed since this run began"):
        checksums.take_over([again])
