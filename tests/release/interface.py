"""What the first release (commit 2d0f12c) offered to those who run it.

interface.json has its rules with their outputs, its commands, the columns of its tables and the
modes of its starter. working_folder.zip is a folder as its `stockflow init` wrote it, less the
schema, with the .snakemake/metadata of a run of it. Never make either again.
"""

import csv
import json
from pathlib import Path

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))
WORKING_FOLDER = Path(__file__).with_name("working_folder.zip")


def lost_columns(results, case):
    """The columns that the release published for this case, and that these results lack."""
    lost = {}
    for name, columns in RELEASED["columns"][case].items():
        with (results / name).open(encoding="utf-8", newline="") as file:
            header = next(csv.reader(file))
        if missing := [one for one in columns.split(",") if one not in header]:
            lost[name] = missing
    return lost
