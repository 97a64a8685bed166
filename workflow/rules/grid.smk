rule compile_kernels:
    """Compile once, before the grid fans out."""
    output:
        marker="results/.kernels/compiled",
    log:
        "results/.kernels/compile.log",
    priority: 10
    conda:
        ENVIRONMENT
    params:
        code=code_digest("models"),
    script:
        "../scripts/compile_kernels.py"


# A rule of its own, so that choosing it for one assessment refits no other.
use rule compile_kernels as compile_metropolis with:
    input:
        rules.compile_kernels.output.marker,
    output:
        marker="results/.kernels/metropolis",
    log:
        "results/.kernels/metropolis.log",
    params:
        code=code_digest("models"),
        sampler="metropolis",


COMPILED = {
    "nuts": rules.compile_kernels.output.marker,
    "metropolis": rules.compile_metropolis.output.marker,
}


# The fits do not wait for this, or a change to one scenario would fit them all again.
rule check_models:
    """Check every scenario against its data."""
    input:
        ask(Plan.data_bundles),
    output:
        results="results/{assessment}/work/checks.zip",
    log:
        "results/{assessment}/logs/check_models.log",
    priority: 5
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_check),
        code=code_digest("models"),
    script:
        "../scripts/check_models.py"


# This and the next go to a worker, since a process takes longer to start than the fit takes.
# Never mark an input ancient: when its job reruns, Snakemake overlooks changes to this job.
rule fit_scenario:
    """Find one scenario's mode, and sample its posterior."""
    input:
        data=ask_by_key(Plan.scenario_data),
        compiled=ask(lambda plan: COMPILED[plan.settings.sampling.sampler]),
    output:
        posterior="results/{assessment}/posteriors/{key}.parquet",
        results="results/{assessment}/work/fits/{key}.zip",
    log:
        "results/{assessment}/logs/fit_scenario/{key}.log",
    # An examination is long, and would run alone at the end if its fit came last.
    priority: ask_by_key(Plan.is_examined)
    params:
        settings=ask_by_key(job_settings.for_fit),
        code=code_digest("fits"),
    run:
        files = input.data, output.posterior, output.results
        WORKERS.run("fits.fit_scenario", "model", log[0], params.settings, *files)


rule project_scenario:
    """Run one scenario into each future."""
    input:
        data=ask_by_key(Plan.scenario_data),
        fit=rules.fit_scenario.output.results,
        posterior=rules.fit_scenario.output.posterior,
    output:
        results="results/{assessment}/work/projections/{key}.zip",
    log:
        "results/{assessment}/logs/project_scenario/{key}.log",
    params:
        settings=ask_by_key(job_settings.for_projection),
        code=code_digest("projections"),
    run:
        files = input.data, input.fit, input.posterior, output.results
        WORKERS.run("projections.project_scenario", "model", log[0], params.settings, *files)


rule gather_fits:
    """Publish every scenario's estimates, fits and checks."""
    input:
        ask(Plan.bundles, "fits"),
        ask(Plan.bundles, "examinations"),
    output:
        **published("fits"),
    log:
        "results/{assessment}/logs/gather_fits.log",
    params:
        order=ask(job_settings.for_order),
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)


rule gather_traces:
    """Publish the chains of the scenario that the report features."""
    input:
        scenarios=rules.gather_fits.output.scenarios,
        posteriors=ask(Plan.posteriors),
    output:
        **published("traces"),
    log:
        "results/{assessment}/logs/gather_traces.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_traces(this, input.scenarios, input.posteriors, output.traces)


rule gather_projections:
    """Publish the projections."""
    input:
        ask(Plan.bundles, "projections"),
    output:
        **published("projections"),
    log:
        "results/{assessment}/logs/gather_projections.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
