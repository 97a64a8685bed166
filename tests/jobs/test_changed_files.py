import hashlib
import json

import pytest

from stockflow.archives.provenance import describe_inputs
from stockflow.jobs.jobs import job
from stockflow.jobs.logbooks import groom_logbook
from stockflow.runner import job_settings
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
