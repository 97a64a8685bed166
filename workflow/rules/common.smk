from stockflow.stages import job_settings
from stockflow.stages.catalogue import PUBLISHED, code_digest
from stockflow.stages.plan import Plan
from stockflow.stages.run import Run

RUN = Run(config, workflow.basedir)
ENVIRONMENT = os.path.join(workflow.basedir, "envs", "environment.yaml")


wildcard_constraints:
    assessment="[^/]+",
    key="[^/]+",


def ask(question, *details):
    """What the job's assessment answers to a method of Plan, or a function of one."""
    return lambda wildcards: question(RUN.plans[wildcards.assessment], *details)


def ask_by_key(question):
    """The same, for the job's own logbook, index or scenario."""
    return lambda wildcards: question(RUN.plans[wildcards.assessment], wildcards.key)


def published(stage):
    """A stage's result tables, as named outputs."""
    return {name: f"results/{{assessment}}/tables/{name}.csv" for name in PUBLISHED[stage]}
