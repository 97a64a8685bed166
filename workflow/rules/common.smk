from stockflow.confidentiality.guards import whole_table
from stockflow.jobs.catalogue import PUBLISHED, code_digest
from stockflow.runner import job_settings, withholding_plan
from stockflow.runner.hooks import start_run
from stockflow.runner.serving import run_job

RUN = start_run(workflow, config)
WORKERS = RUN.workers


# A key is the file name of a logbook, an index, a scenario or a pool.
wildcard_constraints:
    assessment="[^/]+",
    key="[^/]+",


def plan_of(wildcards):
    """The jobs and files that an assessment's settings call for."""
    return RUN.plans[wildcards.assessment]


def planned(pattern):
    """An input function for the results that match a pattern, and that the settings call for."""
    return lambda wildcards: plan_of(wildcards).matching(pattern)


def published(stage):
    """A stage's result tables, as named outputs. Guarded ones are published by another rule."""
    return {name: f"results/{{assessment}}/{whole_table(name)}" for name in PUBLISHED[stage]}


# The user's own files. `local` keeps a module's prefix off them.


def table_files(wildcards):
    return local(plan_of(wildcards).table_files())


def logbook_files(wildcards):
    return local(plan_of(wildcards).logbook_files(wildcards.key))


def proportion_files(wildcards):
    return local(plan_of(wildcards).proportion_files(wildcards.key))


def track_files(wildcards):
    return local(plan_of(wildcards).track_files(wildcards.key))


def harvest_files(wildcards):
    return local(plan_of(wildcards).harvest_files())


def age_files(wildcards):
    return local(plan_of(wildcards).age_files())


def length_files(wildcards):
    return local(plan_of(wildcards).length_files())


def gonad_files(wildcards):
    return local(plan_of(wildcards).gonad_files())


def survival_files(wildcards):
    return local(plan_of(wildcards).survival_files())


def previous_archive(wildcards):
    return local(plan_of(wildcards).archive_files())


# A logbook's finished records: confidential/{groomed, allocated or shared}/{logbook}.zip.


def index_records(wildcards):
    return plan_of(wildcards).index_records(wildcards.key)


def track_records(wildcards):
    return plan_of(wildcards).track_records(wildcards.key)


def mixed_records(wildcards):
    return plan_of(wildcards).mixed_records(wildcards.key)


def harvest_records(wildcards):
    return plan_of(wildcards).harvest_records()


def every_logbooks_records(wildcards):
    return withholding_plan.named_records(plan_of(wildcards))


# Results that a job's own settings choose.


def mixed_catches(wildcards):
    """A logbook's records, or work/tables.zip, or nothing."""
    return plan_of(wildcards).mixed_catches(wildcards.key)


def share_proportions(wildcards):
    """work/species_proportions/{proportions}.zip, for the proportions that name this share."""
    return plan_of(wildcards).share_proportions(wildcards.key)


def given_series(wildcards):
    """work/tables.zip, and the species proportions that split its series."""
    return plan_of(wildcards).given_series()


def combined_parts(wildcards):
    """work/catch_rates/{index}.zip, for each index in the combination."""
    return plan_of(wildcards).combined_parts(wildcards.key)


def quota_data(wildcards):
    """The given series, harvest, catch rates and survival."""
    return plan_of(wildcards).quota_data()


def all_data(wildcards):
    """The results in work/ of every stage before the model."""
    return plan_of(wildcards).data_bundles()


def scenario_data(wildcards):
    """The given series and harvest, and the catch rates and ages that this scenario fits."""
    return plan_of(wildcards).scenario_data(wildcards.key)


def base_data(wildcards):
    """The base case's data."""
    return plan_of(wildcards).base_data()


def base_fit(wildcards):
    """work/fits/{base case}.zip, if there is a model."""
    return plan_of(wildcards).base_fit()


def compiled_sampler(wildcards):
    """The marker of the compiling that the assessment's sampler needs."""
    is_nuts = plan_of(wildcards).settings.sampling.sampler == "nuts"
    return "results/.kernels/compiled" if is_nuts else "results/.kernels/metropolis"


def advice_data(wildcards):
    """The data of each scenario in this pool."""
    return plan_of(wildcards).advice_data(wildcards.key)


def advice_posteriors(wildcards):
    """posteriors/{scenario}.parquet, for each scenario in this pool."""
    return plan_of(wildcards).advice_posteriors(wildcards.key)


def counted_series(stage):
    """An input function for the results whose series a stage's tables repeat."""
    return lambda wildcards: withholding_plan.counted_series(plan_of(wildcards), stage)


def withholding_settings(stage):
    """A function that gives the settings of the job that publishes a stage's tables."""
    return lambda wildcards: withholding_plan.for_withholding(plan_of(wildcards), stage)


def withheld_notes(wildcards):
    """work/withheld/{stage}.zip, for each stage that has guarded tables."""
    return withholding_plan.withheld_notes(plan_of(wildcards))


def archived_results(wildcards):
    """The tables, their confidential copies, and the base case's posterior."""
    return plan_of(wildcards).archived()
