"""The report: one page that holds its own figures."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import pandas as pd

from stockflow.file_names import file_name
from stockflow.report.blocks import Block, Notice, Picture
from stockflow.report.drawing import STYLE
from stockflow.report.results import Results
from stockflow.report.sections import (
    advice,
    ages,
    catch_rates,
    changes,
    checks,
    examinations,
    fits,
    grid,
    harvest,
    logbooks,
    pooling,
    projections,
    proportions,
    provenance,
    quota,
    reference_points,
    samples,
    sampling,
    status,
    summary,
    survival,
    tracks,
)
from stockflow.report.wording import cell

SECTIONS = {
    "Summary": summary.blocks,
    "Changes since last year": changes.blocks,
    "Logbooks": logbooks.blocks,
    "Species proportions": proportions.blocks,
    "Vessel tracks": tracks.blocks,
    "Harvest": harvest.blocks,
    "Catch rates": catch_rates.blocks,
    "Ages": ages.blocks,
    "Lengths": samples.length_blocks,
    "Spawning season": samples.gonad_blocks,
    "Survival": survival.blocks,
    "Quota": quota.blocks,
    "Fits": fits.blocks,
    "Checks": checks.blocks,
    "The fit under test": examinations.blocks,
    "Scenarios": grid.blocks,
    "Pooled scenarios": pooling.blocks,
    "Reference points": reference_points.blocks,
    "Stock status": status.blocks,
    "Advice": advice.blocks,
    "Projections by fleet": projections.blocks,
    "Sampling": sampling.blocks,
    "Provenance": provenance.blocks,
}


def write_page(
    results: Results, title: str, about: Mapping[str, Any], figures: Path, page: Path
) -> list[str]:
    """Write the page and the figures' files, and return the names of those."""
    figures.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        sections = {
            heading: [_rendered(block, figures) for block in blocks(results)]
            for heading, blocks in SECTIONS.items()
        }
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    notes = results["notes"]
    text = environment.get_template("page.html").render(
        title=title,
        about=about,
        advice=quota.advice(results),
        undetermined=summary.undetermined(results),
        outlook=summary.outlook(results),
        standing=summary.standing(results),
        warnings=summary.warnings(results),
        notes=notes[notes["level"] == "note"].to_dict("records") if len(notes) else [],
        sections={heading: blocks for heading, blocks in sections.items() if blocks},
    )
    page.write_text(text, encoding="utf-8")
    return sorted(file.name for file in figures.iterdir())


def _rendered(block: Block, figures: Path) -> dict[str, Any]:
    if isinstance(block, Notice):
        return {"notice": block.caption}
    if isinstance(block, Picture):
        file = figures / f"{file_name(block.name)}.png"
        block.figure.savefig(file, metadata={"Software": None})
        return {"caption": block.caption, "image": base64.b64encode(file.read_bytes()).decode()}
    return {
        "caption": block.caption,
        "folded": block.folded,
        "headings": list(block.rows.columns),
        "numeric": [pd.api.types.is_numeric_dtype(kind) for kind in block.rows.dtypes],
        "rows": [
            [cell(value, block.decimals) for value in row]
            for row in block.rows.itertuples(index=False)
        ],
    }
