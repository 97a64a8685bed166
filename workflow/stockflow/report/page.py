"""The report: one page that holds its own figures."""

import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import matplotlib

from stockflow.report.answers import first_answers
from stockflow.report.blocks import Block
from stockflow.report.drawing import STYLE
from stockflow.report.opening import opening_picture
from stockflow.report.rendering import Renderer
from stockflow.report.results import Results
from stockflow.report.sections import (
    advice,
    ages,
    by_year,
    catch_rates,
    changes,
    checks,
    coverage,
    examinations,
    explorer,
    fits,
    gonads,
    grid,
    harvest,
    lengths,
    logbooks,
    methods,
    notes,
    pooling,
    projections,
    proportions,
    provenance,
    quota,
    reference_points,
    sampling,
    status,
    summary,
    survival,
    tracks,
)
from stockflow.report.templates import fill
from stockflow.report.workbook import write_workbook

MOST_BYTES = 14_500_000
# The page's parts, and the sections of each. One that gives no blocks is left out.
PARTS: dict[str, dict[str, Callable[[Results], Iterable[Block]]]] = {
    "Summary": {"Summary": summary.blocks},
    "Data": {
        "Data by year": coverage.blocks,
        "Logbooks": logbooks.blocks,
        "Species proportions": proportions.blocks,
        "Vessel tracks": tracks.blocks,
        "Harvest": harvest.blocks,
    },
    "Catch rates": {"Catch rates": catch_rates.blocks},
    "Ages and lengths": {
        "Ages": ages.blocks,
        "Lengths": lengths.blocks,
        "Spawning season": gonads.blocks,
        "Survival": survival.blocks,
    },
    "Fits": {"Fits": fits.blocks, "Change through time": by_year.blocks},
    "The grid": {
        "Scenario explorer": explorer.blocks,
        "Scenarios": grid.blocks,
        "Pooled scenarios": pooling.blocks,
    },
    "Stock status": {"Stock status": status.blocks, "Reference points": reference_points.blocks},
    "Diagnostics": {
        "Checks": checks.blocks,
        "The fit under test": examinations.blocks,
        "Sampling": sampling.blocks,
    },
    "Projections": {"Advice": advice.blocks, "Projections by fleet": projections.blocks},
    "Quota": {"Quota": quota.blocks},
    "Changes since last year": {"Changes since last year": changes.blocks},
    "Methods as configured": {"Methods as configured": methods.blocks, "Notes": notes.blocks},
    "Provenance": {"Provenance": provenance.blocks},
}
SECTIONS = {heading: blocks for own in PARTS.values() for heading, blocks in own.items()}


def write_page(
    results: Results,
    title: str,
    about: Mapping[str, Any],
    figures: Path,
    page: Path,
    workbook: Path | None = None,
) -> list[str]:
    """Write the page, the figures' files and any workbook, and return the figures' names."""
    figures.mkdir(parents=True, exist_ok=True)
    renderer = Renderer(figures)
    with matplotlib.rc_context(STYLE):
        picture = opening_picture(results)
        opening = picture and renderer.render(picture)
        parts = [_part(heading, results, renderer) for heading in PARTS]
    values = {
        "title": title,
        "answers": first_answers(results, title, about),
        "opening": opening,
        "parts": [part for part in parts if part["sections"]],
    }
    text = fill("page.html", **values).encode()
    if len(text) > MOST_BYTES:
        renderer.shed(len(text) - MOST_BYTES)
        text = fill("page.html", **values).encode()
    page.write_bytes(text)
    if workbook:
        write_workbook(workbook, title, renderer.tables, results.tables)
    return sorted(file.name for file in figures.iterdir())


def _part(heading: str, results: Results, renderer: Renderer) -> dict[str, Any]:
    """A section that has its part's name needs no heading of its own."""
    sections = [
        _headed("" if name == heading else name) | {"blocks": rendered}
        for name, blocks in PARTS[heading].items()
        if (rendered := [renderer.render(block) for block in blocks(results)])
    ]
    return _headed(heading) | {"sections": sections}


def _headed(heading: str) -> dict[str, Any]:
    return {"heading": heading, "anchor": re.sub(r"\W+", "-", heading.lower())}
