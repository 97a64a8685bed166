"""The assessments of one run of the workflow, and what is said when it ends."""

import re
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stockflow.errors import InputError, suggestion
from stockflow.settings.document import read_document
from stockflow.settings.loading import load_assessment
from stockflow.stages.logs import scenario_summary, stop_messages
from stockflow.stages.plan import Plan

LIST_FILE = Path("config/config.yaml")


class Run:
    """Loads every assessment, or exits with a short message."""

    def __init__(self, config: Mapping[str, Any], workflow_folder: str) -> None:
        # File times can lag the clock.
        self.began = time.time() - 1
        try:
            self.plans = _plans(assessment_files(config, Path(workflow_folder)))
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(1)

    def reports(self) -> list[str]:
        """What the run makes by default."""
        return [f"{plan.folder}/report.html" for plan in self.plans.values()]

    def announce_results(self) -> None:
        """Say where each report is, and which scenarios failed."""
        for plan, report in zip(self.plans.values(), self.reports(), strict=True):
            table = Path(plan.folder, "tables", "scenarios.csv")
            if Path(report).exists():
                lines = scenario_summary(table) if table.exists() else ()
                print(report, *lines, sep="\n    ", file=sys.stderr)

    def announce_stops(self) -> None:
        """Give the reasons why jobs stopped, after all that Snakemake says of them."""
        for plan in self.plans.values():
            for message in stop_messages(Path(plan.folder, "logs"), self.began):
                print(f"\nThe assessment {plan.file} stopped.\n{message}\n", file=sys.stderr)


def assessment_files(config: Mapping[str, Any], workflow_folder: Path) -> list[Path]:
    """Those given with --config, or else those that config/config.yaml lists."""
    folder, source = Path(), "--config"
    if not config:
        folder = folder if LIST_FILE.exists() else workflow_folder
        source, config = (folder / LIST_FILE).as_posix(), read_document(folder / LIST_FILE).content
    for key in (key for key in config if key != "assessments"):
        raise InputError(f'{source}: "{key}" is not a setting. {suggestion(key, ["assessments"])}')
    given = config.get("assessments")
    files = given if isinstance(given, list) else [given]
    if not given or not all(isinstance(file, str) for file in files):
        raise InputError(f"{source}: set assessments to a YAML file, or to a list of them.")
    return [folder / Path(str(file)).expanduser() for file in files]


def _plans(files: list[Path]) -> dict[str, Plan]:
    plans: dict[str, Plan] = {}
    for file in files:
        if re.search(r"[{}]|^\.", file.stem):
            raise InputError(f"{file}: rename it without braces or a leading dot.")
        if file.stem.casefold() in map(str.casefold, plans):
            raise InputError(
                f"{file}: another assessment writes to results/{file.stem}. Rename one."
            )
        plans[file.stem] = Plan(load_assessment(file))
    return plans
