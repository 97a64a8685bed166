from stockflow.stages.plan import PUBLISHED, Plan, code_digest
from stockflow.stages.run import Run

RUN = Run(config, workflow.basedir)
ENVIRONMENT = os.path.join(workflow.basedir, "envs", "environment.yaml")


wildcard_constraints:
    assessment="[^/]+",
    key="[^/]+",


def ask(question, *details):
    """What the job's assessment answers to one of Plan's methods."""
    return lambda wildcards: question(RUN.plans[wildcards.assessment], *details)


def ask_by_key(question):
    """The same, for the job's own logbook, index or scenario."""
    return lambda wildcards: question(RUN.plans[wildcards.assessment], wildcards.key)


def published(stage):
    """A stage's result tables, as named outputs."""
    return {name: f"results/{{assessment}}/tables/{name}.csv" for name in PUBLISHED[stage]}
