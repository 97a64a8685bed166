"""What the parts share: the options, and the spotted mackerel assessment in a folder of its own."""

import hashlib
import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from benchmarks.measuring import THIS_VERSION, BenchmarkError, Usage, Version, snakemake
from stockflow.jobs.models import read_sources
from stockflow.model.building.context import Sources
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment

NAME = "spotted_mackerel"
FILE = Path("config", f"{NAME}.yaml")
MARKER = "benchmark.txt"


@dataclass
class Bench:
    """The options are described in scripts/benchmark.py."""

    folder: Path
    reuse: Path | None = None
    hold: Sequence[str] = ()
    repeats: int = 3
    records: int = 1_000_000
    draws: int = 500
    thinning: int = 10
    stan_scenarios: int = 12
    scenarios: int = 252
    release: Path | None = None
    version: Version = THIS_VERSION

    def __post_init__(self) -> None:
        # Parts delete results in order to time their making, so it must not be a user's folder.
        self.folder.mkdir(parents=True, exist_ok=True)
        if any(self.folder.iterdir()) and not (self.folder / MARKER).exists():
            raise BenchmarkError(f"{self.folder} holds other files. Name a new or empty folder.")
        (self.folder / MARKER).write_text("scripts/benchmark.py may replace anything here.\n")

    @property
    def project(self) -> Path:
        """Where the assessment runs. Each subset of the grid has a place of its own."""
        return self.folder / "-".join(["grid", *sorted(self.hold)])

    @property
    def results(self) -> Path:
        """The assessment's results."""
        return self.project / "results" / NAME

    @cached_property
    def plan(self) -> Plan:
        """The shipped assessment, less the axes that are held at their first level."""
        settings = yaml.safe_load((self.version.root / FILE).read_text(encoding="utf-8"))
        axes = settings["scenarios"]
        if unknown := set(self.hold) - set(axes):
            raise BenchmarkError(f"--hold: {min(unknown)} is not among {', '.join(axes)}.")
        for axis in self.hold:
            axes[axis] = dict(list(axes[axis].items())[:1])
        (self.project / FILE).parent.mkdir(parents=True, exist_ok=True)
        (self.project / FILE).write_text(
            yaml.safe_dump(settings, sort_keys=False), encoding="utf-8"
        )
        extracts = Path("resources", NAME)
        shutil.copytree(self.version.root / extracts, self.project / extracts, dirs_exist_ok=True)
        return Plan(load_assessment(self.project / FILE))

    @cached_property
    def sources(self) -> Sources:
        """The data stages' series. The stages run only if their results are not at hand."""
        bundles = [str(self.project / bundle) for bundle in self.plan.data_bundles()]
        if not all(map(os.path.exists, bundles)):
            if self.reuse:
                self._copy_data_stages(self.reuse)
            else:
                self.snakemake(*self.plan.data_bundles())
        return read_sources(bundles)

    def _copy_data_stages(self, finished: Path) -> None:
        records = [path.relative_to(finished) for path in finished.glob("confidential/*/*.zip")]
        bundles = [Path(one).relative_to(self.plan.folder) for one in self.plan.data_bundles()]
        now = time.time()
        for file in (*records, *bundles):
            if not (finished / file).exists():
                raise BenchmarkError(f"--reuse: {finished / file} is absent. Name results/{NAME}.")
            (self.results / file).parent.mkdir(parents=True, exist_ok=True)
            # With one time for all, Snakemake finds none older than its inputs.
            os.utime(shutil.copyfile(finished / file, self.results / file), (now, now))

    def snakemake(self, *targets: str, cores: int = 2) -> Usage:
        """Run the assessment up to some targets, or to its report."""
        return snakemake(self.project, FILE, *targets, cores=cores, version=self.version)

    def remembered(self, name: str, depends_on: object, measure: Callable[[], Any]) -> Any:
        """A slow measurement, made again only when something that it depends on has changed."""
        digest = hashlib.sha256(repr(depends_on).encode()).hexdigest()[:16]
        file = self.folder / "measured" / f"{name}-{digest}.json"
        if file.exists():
            print(f"Reusing {file}", file=sys.stderr)
        else:
            file.parent.mkdir(exist_ok=True)
            file.write_text(json.dumps(measure()))
        return json.loads(file.read_text())
