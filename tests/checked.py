"""What `stockflow check` finds in a small assessment."""

from pathlib import Path

import yaml

from stockflow.checking.findings import Findings
from stockflow.checking.inputs import check_inputs
from stockflow.checking.settings import check_settings


def checked(file):
    """Its problems and its warnings, each as one text."""
    findings = Findings()
    if settings := check_settings(Path(file), findings).settings:
        check_inputs(settings, findings)
    warnings = findings.notes.table().query("level == 'warning'")["text"]
    return "\n".join(findings.problems), "\n".join(warnings)


def checked_files(folder, settings, *texts):
    """The same for settings, in YAML, whose files are a.csv, b.csv and so on."""
    for letter, text in zip("abc", texts, strict=False):
        Path(folder, f"{letter}.csv").write_text(text)
    # Tables alone are no assessment.
    Path(folder, "days.csv").write_text("year,days\n2020,1\n")
    content = {"effort": {"days": {"file": "days.csv", "value": "days"}}} | yaml.safe_load(settings)
    Path(folder, "case.yaml").write_text(yaml.safe_dump(content))
    return checked(Path(folder, "case.yaml"))
