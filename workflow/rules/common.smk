from stockflow.confidentiality.guards import whole_table
from stockflow.runner import job_settings
from stockflow.jobs.catalogue import PUBLISHED, code_digest
from stockflow.runner.plan import Plan

ENVIRONMENT = os.path.join(HOME, "envs", "environment.yaml")


wildcard_constraints:
    assessment="[^/]+",
    key="[^/]+",


def answer(question, wildcards, *details):
    adjust_once()
    plan = RUN.plans[wildcards.assessment]
    found = question(plan, *details)
    if not isinstance(found, list):
        return found
    # A module's prefix is for results, and not for the user's own files.
    own = lambda item: isinstance(item, str) and not item.startswith(f"{plan.folder}/")
    return [local(item) if IS_MODULE and own(item) else item for item in found]


def ask(question, *details):
    """What the job's assessment answers to a method of Plan, or a function of one."""
    return lambda wildcards: answer(question, wildcards, *details)


def ask_by_key(question):
    """The same, for the job's own logbook, index or scenario."""
    return lambda wildcards: answer(question, wildcards, wildcards.key)


def published(stage):
    """A stage's result tables, as named outputs. Guarded ones are published by another rule."""
    return {name: f"results/{{assessment}}/{whole_table(name)}" for name in PUBLISHED[stage]}
