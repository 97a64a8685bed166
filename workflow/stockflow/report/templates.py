"""The pages' templates, style and scripts."""

from pathlib import Path
from typing import Any

import jinja2

FOLDER = Path(__file__).parent / "web"


def fill(template: str, **values: Any) -> str:
    """A page that holds its own style and scripts. Every value is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["own_file"] = lambda name: (FOLDER / name).read_text(encoding="utf-8")
    return environment.get_template(template).render(**values)
