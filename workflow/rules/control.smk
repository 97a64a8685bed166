# All that reaches into Snakemake's own objects. The tests in tests/workflow cover each.

from functools import cache
from pathlib import Path

from snakemake.logging import logger as snakemake_logger

from stockflow.runner.journal import Journal
from stockflow.runner.run import Run
from stockflow.runner.supervision import Supervisor
from stockflow.runner.workers import Workers
from stockflow.writing import refuse_if_superseded

IS_MODULE = not workflow.modifier.is_main_snakefile()
RUN = Run(config, workflow.basedir, IS_MODULE, workflow.modifier.modify_path)
WORKERS = Workers()
# Jobs, and seconds.
DEFAULT_RATE_LIMIT = (100, 1)


def planned_outputs(only_unmade):
    jobs = workflow.dag.needrun_jobs() if only_unmade else workflow.dag.jobs
    return [str(file) for job in jobs for file in job.output]


def supervise():
    settings = workflow.output_settings
    if not workflow.is_main_process:
        refuse_if_superseded()
    elif not settings.dryrun:
        known = [one for one in snakemake_logger.handlers if isinstance(one, Supervisor)]
        supervisor = known[0] if known else Supervisor(planned_outputs)
        supervisor.follow(RUN)
        # The console of a workflow that uses this one as a module is its own.
        if not (IS_MODULE or settings.verbose or settings.printshellcmds):
            quiet = {one.name for one in settings.quiet or ()}
            supervisor.speak_for(snakemake_logger.handlers, not quiet & {"ALL", "PROGRESS"})
        snakemake_logger.addHandler(supervisor)


@cache
def adjust_once():
    """Called from input functions, since what it changes does not exist until they are."""
    if workflow.is_main_process:
        workflow.dag.forcefiles.update(Journal(Path()).unmade())
        if workflow.local_exec:
            lift_rate_limit()
            WORKERS.expect(sum(len(plan.scenarios) for plan in RUN.plans.values()))
    elif workflow.remote_exec:
        share_one_process()


def lift_rate_limit():
    """No option turns off the default limit, which is meant for clusters.

    Under a limit each finished job leaves a timer that wakes the scheduler every second from then on.
    """
    limit = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
    if limit and (limit.max_jobs, limit.timespan) == DEFAULT_RATE_LIMIT:
        workflow.scheduling_settings.max_jobs_per_timespan = None


def share_one_process():
    """Profiles do not reach a submission, each of whose fits would start a Snakemake of its own."""
    workflow.execution_settings.use_threads = True
    if not workflow.local_exec:
        # This is SLURM's middle process, which starts a step for each job unless they are a group.
        names = [one.name for one in workflow.rules if one.is_run]
        workflow.group_settings.overwrite_groups = {name: name for name in names}
        workflow.group_settings.group_components = dict.fromkeys(names, 1_000_000)
    elif cores := os.getenv("SLURM_CPUS_PER_TASK"):
        # A step is told to use every core that it can see, which may be more than it was given.
        workflow.register_resource("_cores", int(cores))


def keep_light_jobs_local():
    """These take a second or two, which is less than a cluster takes to start them."""
    for name, proxy in vars(rules)["_rules"].items():
        if name.startswith("gather_") or name in (
            "read_tables",
            "set_quota",
            "compare_with_archive",
        ):
            workflow.localrules(proxy.rule.name)
