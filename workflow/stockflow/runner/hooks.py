"""All that reaches into Snakemake's own objects. pyproject.toml bounds its version for this file.

Snakemake's `onstart`, `onsuccess` and `onerror` come too late to clear a lock or to force a job,
and are not called in a module. So three of its workflow's methods are wrapped instead.
"""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.workflow import Workflow

from stockflow.errors import InputError
from stockflow.runner import checksums, shell_words
from stockflow.runner.console import Console, say
from stockflow.runner.journal import Journal
from stockflow.runner.run import Run
from stockflow.writing import lack_of_room, refuse_if_read_only, refuse_if_superseded

# Jobs, and seconds.
DEFAULT_RATE_LIMIT = (100, 1)


def start_run(workflow: Workflow, config: Mapping[str, Any]) -> Run:
    """Load the assessments, and follow their run. A module calls this for each `use rule`."""
    is_module = not workflow.modifier.is_main_snakefile()
    run = Run(config, workflow.basedir, is_module, workflow.modifier.modify_path)
    if not workflow.is_main_process:
        refuse_if_superseded()
    if not hasattr(workflow, "stockflow_hooks"):
        workflow.stockflow_hooks = Hooks(workflow, is_module)
    workflow.stockflow_hooks.follow(run)
    return run


class Hooks:
    """What is done before and after Snakemake's own steps, once for a whole workflow."""

    def __init__(self, workflow: Workflow, is_module: bool) -> None:
        self.workflow, self.journal = workflow, Journal(Path())
        self.console = Console(self.outputs)
        self.checksums = self.journal.file.with_suffix(".checksums")
        self.runs: list[Run] = []
        self.is_running = False
        if not workflow.is_main_process:
            workflow._build_dag = self.building_a_submission()(workflow._build_dag)
            return
        workflow._prepare_dag = self.preparing()(workflow._prepare_dag)
        workflow._build_dag = self.building()(workflow._build_dag)
        settings = workflow.output_settings
        if not settings.dryrun:
            workflow.execute = self.executing()(workflow.execute)
            # The console of a workflow that uses this one as a module is its own.
            if not (is_module or settings.verbose or settings.printshellcmds):
                quiet = {one.name for one in settings.quiet or ()}
                self.console.speak_for(logger.handlers, not quiet & {"ALL", "PROGRESS"})
            logger.addHandler(self.console)

    def follow(self, run: Run) -> None:
        """Add assessments."""
        self.runs.append(run)
        self.console.follow(run)
        if not self.workflow.is_main_process:
            with self._stopping_with_a_message():
                checksums.take_over(run.plans.values())

    @contextmanager
    def executing(self) -> Iterator[None]:
        """Around a run that starts jobs: keep its journal."""
        with self._stopping_with_a_message():
            refuse_if_read_only(Path(".snakemake"))
            if self.journal.begin():
                say("The last run was killed. Carrying on from its finished jobs.")
        self.is_running = True
        try:
            yield
        finally:
            self.is_running = False
            # On a full disk the longer entry stays, which serves as well.
            with suppress(OSError):
                self.checksums.unlink(missing_ok=True)
                self.journal.end()

    @contextmanager
    def preparing(self) -> Iterator[None]:
        """Around the making of Snakemake's own folder, which even a dry run needs."""
        with self._stopping_with_a_message():
            try:
                yield
            except OSError:
                refuse_if_read_only(Path(".snakemake"))
                raise

    @contextmanager
    def building(self) -> Iterator[None]:
        """Around the choice of jobs: add what earlier runs left unmade, and vet what is chosen."""
        workflow = self.workflow
        workflow.dag.forcefiles.update(self.journal.unmade())
        yield
        if not self.is_running:
            return
        jobs = list(workflow.dag.needrun_jobs())
        folders = {Path(file).parent for job in jobs for file in (*job.output, *job.log)}
        with self._stopping_with_a_message():
            for folder in sorted(folders):
                refuse_if_read_only(folder)
            self._refuse_shell_words([job for job in jobs if not job.rule.norun])
            if jobs and not (workflow.local_exec and workflow.use_threads):
                plans = (plan for run in self.runs for plan in run.plans.values())
                checksums.hand_on(plans, self.checksums)
        self.journal.owe(self.outputs(only_unmade=True))
        if jobs and workflow.local_exec:
            self._lift_rate_limit()
            for run in self.runs:
                run.workers.expect(sum(len(plan.scenarios) for plan in run.plans.values()))

    @contextmanager
    def building_a_submission(self) -> Iterator[None]:
        """Profiles do not reach a submission, each of whose fits would start a Snakemake."""
        workflow = self.workflow
        if workflow.remote_exec:
            workflow.execution_settings.use_threads = True
            if not workflow.local_exec:
                # SLURM's middle process starts a step for each job, unless they are a group.
                names = [one.name for one in workflow.rules if one.is_run]
                workflow.group_settings.overwrite_groups = {name: name for name in names}
                workflow.group_settings.group_components = dict.fromkeys(names, 1_000_000)
            elif cores := os.getenv("SLURM_CPUS_PER_TASK"):
                # A step is told to use every core that it sees, which may be more than it has.
                workflow.register_resource("_cores", int(cores))
        yield

    def outputs(self, only_unmade: bool) -> list[str]:
        """The files of the run's jobs, or only of those that have yet to finish."""
        jobs = self.workflow.dag.needrun_jobs() if only_unmade else self.workflow.dag.jobs
        return [str(file) for job in jobs for file in job.output]

    def _refuse_shell_words(self, jobs: list[Any]) -> None:
        workflow = self.workflow
        if workflow.local_exec:
            spawned = [job for job in jobs if job.is_run and not workflow.use_threads]
        else:
            spawned = [job for job in jobs if not job.is_local]
        if spawned or any(job.is_script for job in jobs):
            shell_words.refuse_unquoted(sys.executable)
        if not spawned:
            return
        # The other jobs belong to a workflow that uses this one as a module.
        ours = [job for job in spawned if "assessment" in job.wildcards_dict]
        words = [word for job in ours for word in job.wildcards_dict.values()]
        words += [workflow.workdir_init, Path.cwd()]
        words += [workflow.main_snakefile, *workflow.overwrite_configfiles]
        if not workflow.local_exec:
            words += [file for job in ours for file in job.input]
        arguments = workflow.config_settings.config_args or ()
        shell_words.refuse_unsafe(map(str, words), arguments, not workflow.local_exec)

    def _lift_rate_limit(self) -> None:
        """No option turns off the default limit, which is meant for clusters.

        Under a limit, each finished job leaves a timer that wakes the scheduler every second.
        """
        limit = self.workflow.scheduling_settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == DEFAULT_RATE_LIMIT:
            self.workflow.scheduling_settings.max_jobs_per_timespan = None

    @contextmanager
    def _stopping_with_a_message(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            reason = str(error) if isinstance(error, InputError) else lack_of_room(error)
            if reason is None:
                raise
            self.console.refuse(reason)
            sys.exit(1)
