"""What each stage did to the data."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Table
from stockflow.report.results import Results
from stockflow.report.wording import label


def blocks(results: Results) -> Iterator[Block]:
    """Warnings are on the first screen, and not here."""
    if len(notes := results["notes"]) and len(rows := notes[notes["level"] == "note"]):
        table = pd.DataFrame({"Stage": rows["stage"].map(label), "Note": rows["text"]})
        yield Table(table, "What each stage did to the data.")
