rule compile_kernels:
    """Compile once, before the grid fans out."""
    output:
        marker="results/.kernels/compiled",
    log:
        "results/.kernels/compile.log",
    priority: 10
    conda:
        "../../envs/environment.yaml"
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


# The fits do not wait for this, or a change to one scenario would fit them all again.
rule check_models:
    """Check every scenario against its data."""
    input:
        data=all_data,
    output:
        results="results/{assessment}/work/checks.zip",
    log:
        "results/{assessment}/logs/check_models.log",
    priority: 5
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_check(plan_of(w)),
        code=code_digest("models"),
    script:
        "../scripts/check_models.py"


# This and the next go to a worker, since a process takes longer to start than the fit takes.
# Never mark an input ancient: when its job reruns, Snakemake overlooks changes to this job.
rule fit_scenario:
    """Find one scenario's mode, and sample its posterior."""
    input:
        data=scenario_data,
        compiled=compiled_sampler,
    output:
        posterior="results/{assessment}/posteriors/{key}.parquet",
        results="results/{assessment}/work/fits/{key}.zip",
    log:
        "results/{assessment}/logs/fit_scenario/{key}.log",
    # An examination is long, and would run alone at the end if its fit came last.
    priority: lambda w: plan_of(w).is_examined(w.key)
    params:
        settings=lambda w: job_settings.for_fit(plan_of(w), w.key),
        code=code_digest("fits"),
    run:
        files = input.data, output.posterior, output.results
        WORKERS.run("fits.fit_scenario", "model", log[0], params.settings, *files)


rule project_scenario:
    """Run one scenario into each future."""
    input:
        data=scenario_data,
        fit=rules.fit_scenario.output.results,
        posterior=rules.fit_scenario.output.posterior,
    output:
        results="results/{assessment}/work/projections/{key}.zip",
    log:
        "results/{assessment}/logs/project_scenario/{key}.log",
    params:
        settings=lambda w: job_settings.for_projection(plan_of(w), w.key),
        code=code_digest("projections"),
    run:
        files = input.data, input.fit, input.posterior, output.results
        WORKERS.run("projections.project_scenario", "model", log[0], params.settings, *files)


use rule gather_notes as gather_fits with:
    """Publish every scenario's estimates, fits and checks."""
    input:
        fits=planned("results/{assessment}/work/fits/*.zip"),
        examinations=planned("results/{assessment}/work/examinations/*.zip"),
    output:
        **published("fits"),
    log:
        "results/{assessment}/logs/gather_fits.log",
    localrule: True
    params:
        order=lambda w: job_settings.for_order(plan_of(w)),


rule gather_traces:
    """Publish the chains of the scenario that the report features."""
    input:
        scenarios=rules.gather_fits.output.scenarios,
        posteriors=planned("results/{assessment}/posteriors/*.parquet"),
    output:
        **published("traces"),
    log:
        "results/{assessment}/logs/gather_traces.log",
    localrule: True
    params:
        code=code_digest("gathering"),
    run:
        files = input.scenarios, input.posteriors, output.traces
        run_job("gathering.gather_traces", "gathering", log[0], "{}", *files)


use rule gather_notes as gather_projections with:
    """Publish the projections."""
    input:
        projections=planned("results/{assessment}/work/projections/*.zip"),
    output:
        **published("projections"),
    log:
        "results/{assessment}/logs/gather_projections.log",
    localrule: True
