"""The assessments of one run of the workflow, and what is said when it ends."""

import re
import sys
import time
from collections.abc import Callable, Container, Mapping
from os.path import isfile
from pathlib import Path
from typing import Any

from stockflow.errors import InputError, suggestion
from stockflow.jobs.failed_indices import failure_reason, has_failed
from stockflow.jobs.logs import scenario_summary, stop_messages
from stockflow.runner.plan import Plan
from stockflow.runner.workers import Workers
from stockflow.settings.document import read_document
from stockflow.settings.loading import load_assessment

LIST_FILE = Path("config/config.yaml")
INDEX = "results/index.html"


class Run:
    """Loads every assessment, or exits with a short message.

    `placed` gives the path that a result has under a module's prefix.
    """

    def __init__(
        self,
        config: Mapping[str, Any],
        workflow_folder: str,
        is_module: bool = False,
        placed: Callable[[str], str] = str,
    ) -> None:
        # File times can lag the clock.
        self.began, self.placed = time.time() - 1, placed
        self.workers = Workers()
        if is_module and config:
            # Its other keys belong to the workflow that uses this one.
            config = {"assessments": config.get("assessments")}
        try:
            self.plans = _plans(assessment_files(config, Path(workflow_folder)))
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(1)
        # One assessment run alone must not shrink the index, nor lock it against another such run.
        self.has_index = len(self.plans) > 1 or not config

    def targets(self) -> list[str]:
        """What the run makes by default."""
        return self.reports() + [INDEX] * self.has_index

    def answers(self) -> list[str]:
        """Each report's first screen, from which the index is made."""
        return [f"{plan.folder}/work/answers.json" for plan in self.plans.values()]

    def reports(self) -> list[str]:
        """Each assessment's page."""
        return [f"{plan.folder}/report.html" for plan in self.plans.values()]

    def announce_results(self, outputs: Container[str] | None = None) -> None:
        """Say which scenarios and indices failed, and then where each report is.

        Files that are not among the run's `outputs` may be stale, and so are passed over.
        """

        def current(name: str) -> Path | None:
            name = str(self.placed(name))
            return Path(name) if (outputs is None or name in outputs) and isfile(name) else None

        for plan in self.plans.values():
            if table := current(f"{plan.folder}/tables/scenarios.csv"):
                print(f"{plan.name}:", "\n    ".join(scenario_summary(table)), file=sys.stderr)
        for plan in self.plans.values():
            for rule, stage, names in (
                ("standardise_catch_rates", "catch_rates", plan.indices),
                ("combine_catch_rates", "combined_catch_rates", plan.combined),
            ):
                for key, name in names.items():
                    bundle = current(f"{plan.folder}/work/{stage}/{key}.zip")
                    if bundle and has_failed(bundle):
                        why = failure_reason(
                            Path(self.placed(f"{plan.folder}/logs/{rule}/{key}.log"))
                        )
                        failure = f'{plan.name}: the index "{name}" could not be fitted.\n{why}'
                        print(failure.strip().replace("\n", "\n    "), file=sys.stderr)
        for report in filter(None, map(current, self.reports())):
            print(f"Report: {report.absolute()}", file=sys.stderr)
        if len(self.plans) > 1 and (index := current(INDEX)):
            print(f"Index: {index.absolute()}", file=sys.stderr)

    def stops(self) -> list[str]:
        """The reasons why this run's jobs stopped."""
        folders = {f"The assessment {p.file}": f"{p.folder}/logs" for p in self.plans.values()}
        folders |= {"Compiling": "results/.kernels", "The index": "results/.index"}
        return [
            f"{subject} stopped.\n{message}"
            for subject, folder in folders.items()
            for message in stop_messages(Path(self.placed(folder)), self.began)
        ]

    def announce_stops(self) -> None:
        """Print those reasons."""
        for stop in self.stops():
            print(f"\n{stop}\n", file=sys.stderr)


def assessment_files(config: Mapping[str, Any], workflow_folder: Path) -> list[Path]:
    """Those given with --config, or else those that config/config.yaml lists."""
    folder, source = Path(), "--config"
    if not config:
        if not LIST_FILE.exists():
            # A Snakefile lies beside config/, or in workflow/ beside it.
            is_inside = (
                workflow_folder.name == "workflow" and not (workflow_folder / LIST_FILE).exists()
            )
            folder = workflow_folder.parent if is_inside else workflow_folder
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
