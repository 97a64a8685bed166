"""Making a working folder from another program's files."""

import os
import re
from pathlib import Path

from stockflow.commands.folders import write_folder
from stockflow.importers.formats import import_folder


def import_assessment(source: Path, folder: Path) -> tuple[str, list[str]]:
    """Returns the assessment's path within the folder, and what was assumed or left out."""
    name = _name(source)
    imported = import_folder(source, name)
    files = {f"config/{name}.yaml": imported.settings}
    for file, table in imported.tables.items():
        text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        files[f"resources/{name}/{file}"] = text
    settings = write_folder(folder, name, {path: text.encode() for path, text in files.items()})
    return settings, imported.remarks


def _name(source: Path) -> str:
    """The source's last part, in letters that need no quoting in a shell or in YAML."""
    name = re.sub(r"[^\w.-]+", "_", Path(os.path.abspath(source)).name).lstrip(".-")
    # config.yaml is the list of assessments.
    return "stock" if name.lower() in ("", "config") else name
