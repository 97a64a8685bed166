"""The page that leads to every report of a run."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from stockflow.report.templates import fill


def index_page(answers: Mapping[str, Mapping[str, Any]], others: Sequence[str]) -> str:
    """`answers` are the reports' first screens by folder. `others` get a link and no numbers."""
    links = {name: f"{quote(name)}/report.html" for name in (*answers, *others)}
    return fill("index.html", title="Assessments", answers=answers, others=others, links=links)
