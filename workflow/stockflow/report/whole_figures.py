"""The figures of indices that the report must leave out, for those who may see the records."""

from pathlib import Path

import matplotlib

from stockflow.confidentiality.guards import whole_table
from stockflow.file_names import file_name
from stockflow.report.blocks import Picture
from stockflow.report.drawing import STYLE
from stockflow.report.results import Results
from stockflow.report.saving import save_figure
from stockflow.report.sections import catch_rates
from stockflow.tables.results import read_table

FOLDER = "confidential/figures"


def draw_withheld_indices(published: Results, names: tuple[str, ...], results: Path) -> None:
    """From the whole tables of these names, in an assessment's folder. Earlier figures go."""
    folder = results / FOLDER
    for stale in (*folder.glob("*.png"), *folder.glob("*.svg")):
        stale.unlink()
    if not (unseen := catch_rates.withheld_indices(published["catch_rates"])):
        return
    whole = {name: read_table(results / whole_table(name)) for name in names}
    own = {name: t[t["series"].isin(unseen)] if len(t) else t for name, t in whole.items()}
    folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        for block in catch_rates.blocks(Results(own, [], {})):
            if isinstance(block, Picture):
                save_figure(block.figure, folder, file_name(block.name))
