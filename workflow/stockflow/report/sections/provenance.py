"""What the results were made from."""

from collections.abc import Iterator

import pandas as pd

from stockflow.archives.listing import WITHHELD, file_label, settings_table
from stockflow.report.blocks import Block, Table
from stockflow.report.results import Results

# Of a checksum. provenance.json has them all.
DIGITS = 16


def blocks(results: Results) -> Iterator[Block]:
    """The code, the packages, the inputs and the settings."""
    if not (record := results.provenance):
        return
    code = record["code"]
    facts = {
        "Made (UTC)": record["made"].replace("T", " ").removesuffix("+00:00"),
        "stockflow": code["version"],
        "Digest of its source": code["source_digest"],
        "Git commit": code["git_commit"],
        "Python": f"{record['python']}, on {record['system']}",
        "Packages": ", ".join(f"{name} {version}" for name, version in record["packages"].items()),
        "Seed": record["seed"],
        "Format of the results": record["format"],
    }
    rows = [(name, str(value)) for name, value in facts.items() if value is not None]
    caption = "The code and the seed. Each job's random numbers follow from the seed and its name."
    yield Table(pd.DataFrame(rows, columns=["Item", "Value"]), caption)
    files = [
        (one["setting"], file_label(one["setting"], one["file"]), one["sha256"][:DIGITS])
        for one in record["inputs"]
    ]
    table = pd.DataFrame(files, columns=["Setting", "File", "SHA-256 begins"])
    yield Table(table, "Input files and their checksums.", folded=True)
    settings = settings_table(record).rename(columns=str.capitalize)
    caption = "The settings that were given. All others have their defaults."
    if (settings["Value"] == WITHHELD).any():
        caption += " Text that could name a vessel or a fisher is withheld."
    yield Table(settings, caption, folded=True)
