"""The workflow's own jobs for one scenario, run in turn with their results in memory."""

import json
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from stockflow.jobs.ages import analyse_ages
from stockflow.jobs.catch_rates import combine_catch_rates, standardise_catch_rates
from stockflow.jobs.fits import fit_scenario
from stockflow.jobs.harvest import build_harvest
from stockflow.jobs.jobs import Job
from stockflow.jobs.logbooks import allocate_species, groom_logbook
from stockflow.jobs.models import check_models
from stockflow.jobs.proportions import estimate_proportions, share_catch
from stockflow.jobs.tables import read_tables
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.tables.bundles import TableSet, collect, read_bundle, stack
from stockflow.tables.input_files import planned_checksums
from stockflow.tables.notes import Notes
from stockflow.tables.posteriors import read_posterior
from stockflow.writing import in_memory

# For a job's first output: all that decided the job, and the bytes of each of its outputs.
Finished = dict[str, tuple[object, dict[str, bytes]]]
Inputs = str | list[str]


class MemoryRun:
    """Makes the files of a plan, as the rules do. A job in `finished` is not run again."""

    def __init__(self, plan: Plan, finished: Finished) -> None:
        self.plan, self.finished = plan, finished
        self.files: dict[str, bytes] = {}

    def fit(self, key: str, sample: bool) -> tuple[TableSet, pd.DataFrame]:
        """A scenario's tables, with the notes of every job behind them, and its draws."""
        plan, scenario = self.plan, self.plan.scenarios[key]
        data, checks = plan.scenario_data(key), plan.bundles("checks")
        draws, results = f"{plan.folder}/posteriors/{key}.parquet", self._work("fits", key)
        check = json.loads(job_settings.for_check(plan))
        # Another scenario's fleets may take a series that this one leaves.
        check["catch_is_for_fleets"] &= len(plan.scenarios) == 1
        check |= {"models": {scenario.name: check["models"][scenario.name]}, "projections": None}
        fit = json.loads(job_settings.for_fit(plan, key)) | {"sample": sample}
        # A job of the workflow has one thread, and its sums are rounded accordingly.
        with in_memory(self.files), threadpool_limits(1):
            self._run(check_models, "model", json.dumps(check), [data], checks)
            self._run(fit_scenario, "model", json.dumps(fit), [data], [draws, results])
            notes = collect((path for path in self.files if path != draws), ["notes"])["notes"]
            tables = {"notes": stack(notes).drop_duplicates(ignore_index=True)}
            return read_bundle(results) | tables, read_posterior(draws)

    def _make(self, path: str) -> None:
        """Run the job that writes this file. Each case is a rule of workflow/rules."""
        plan, run, given = self.plan, self._run, job_settings
        place = PurePosixPath(path.removeprefix(f"{plan.folder}/"))
        key = place.stem
        match place.parts[1].removesuffix(".zip"):
            case "tables":
                run(read_tables, "tables", given.for_table(plan), [], [path])
            case "groomed":
                outputs = [path, self._work("grooming", key)]
                run(groom_logbook, "grooming", given.for_logbook(plan, key), [], outputs)
            case "allocated":
                groomed = f"{plan.folder}/confidential/groomed/{key}.zip"
                settings, outputs = (
                    given.for_logbook(plan, key),
                    [path, self._work("allocation", key)],
                )
                run(allocate_species, "allocation", settings, [groomed], outputs)
            case "species_proportions":
                settings, catches = given.for_proportion(plan, key), plan.mixed_catches(key)
                run(estimate_proportions, "species_proportions", settings, [catches], [path])
            case "shared":
                mixed: list[Inputs] = [plan.mixed_records(key), plan.share_proportions(key)]
                run(share_catch, "species_proportions", given.for_share(plan, key), mixed, [path])
            case "harvest":
                catch: list[Inputs] = [plan.given_series(), plan.harvest_records()]
                run(build_harvest, "harvest", given.for_harvest(plan), catch, [path])
            case "catch_rates":
                # The scenario needs this index, so its fault is raised and not just recorded.
                index = json.loads(given.for_index(plan, key)) | {"has_others": False}
                records = plan.index_records(key)
                run(standardise_catch_rates, "catch rates", json.dumps(index), [records], [path])
            case "combined_catch_rates":
                settings, parts = given.for_combined(plan, key), plan.combined_parts(key)
                run(combine_catch_rates, "catch_rates", settings, [parts], [path])
            case "ages":
                run(analyse_ages, "ages", given.for_age(plan), [], [path])
            case stage:
                raise NotImplementedError(f"the stage {stage} cannot be run from Python")

    def _run(
        self,
        work: Callable[..., None],
        stage: str,
        settings: str,
        inputs: list[Inputs],
        outputs: list[str],
    ) -> None:
        paths = [path for one in inputs for path in ([one] if isinstance(one, str) else one)]
        for path in paths:
            if path not in self.files:
                self._make(path)
        # The settings hold the checksums of the user's files.
        causes = settings, [self.files[path] for path in paths]
        earlier, made = self.finished.get(outputs[0], (None, {}))
        if earlier == causes:
            self.files |= made
            return
        given: dict[str, Any] = json.loads(settings)
        with planned_checksums(given.get("checksums", {})):
            work(Job(given, Notes(stage), []), *inputs, *outputs)
        self.finished[outputs[0]] = causes, {path: self.files[path] for path in outputs}

    def _work(self, stage: str, key: str) -> str:
        return f"{self.plan.folder}/work/{stage}/{key}.zip"
