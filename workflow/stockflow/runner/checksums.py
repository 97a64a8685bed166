"""Handing a run's checksums to its submissions, each of which plans the run again.

Without them, a submission would take a file that was saved since the run began for the planned one.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from stockflow.digests import file_checksum
from stockflow.errors import changed_during_run
from stockflow.runner.plan import Plan
from stockflow.writing import replacing

VARIABLE = "STOCKFLOW_CHECKSUMS"


def hand_on(plans: Iterable[Plan], record: Path) -> None:
    """Write those of the settings and the data, and tell later processes where they are."""
    checksums: dict[str, str] = {}
    for plan in plans:
        checksums |= plan.checksums([plan.file, *plan.input_files()])
    with replacing(record) as partial:
        partial.write_text(json.dumps(checksums))
    os.environ[VARIABLE] = str(record.absolute())


def take_over(plans: Iterable[Plan]) -> None:
    """Hold a submission's jobs to them. Settings that have changed stop it here."""
    if not os.path.isfile(record := os.environ.get(VARIABLE, "")):
        return
    checksums = json.loads(Path(record).read_bytes())
    for plan in plans:
        if plan.file in checksums and checksums[plan.file] != file_checksum(plan.file):
            raise changed_during_run(plan.file)
        plan.known_checksums.update(checksums)
