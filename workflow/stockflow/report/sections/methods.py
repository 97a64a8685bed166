"""The methods as configured."""

from collections.abc import Iterator

from stockflow.report.blocks import Block
from stockflow.report.methods import records, samples, stock
from stockflow.report.methods.phrases import Configured
from stockflow.report.results import Results
from stockflow.report.through_time import reference_years


def blocks(results: Results) -> Iterator[Block]:
    """Each stage that the assessment has, in the order in which they run."""
    if not (settings := Configured(results.provenance.get("settings", {}))):
        return
    yield from records.blocks(settings)
    yield from samples.blocks(settings)
    yield from stock.model_blocks(
        settings, reference_years(results, results.sound.get("scenario", ()))
    )
    yield from stock.inference_blocks(settings)
