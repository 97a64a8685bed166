"""The page that leads to every report of a run."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from stockflow.report.templates import fill


def index_page(answers: Mapping[str, Mapping[str, Any]]) -> str:
    """`answers` are the reports' first screens, by the names of their folders."""
    links = {name: f"{quote(name)}/report.html" for name in answers}
    return fill("index.html", title="Assessments", answers=answers, links=links)
