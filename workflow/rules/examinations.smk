# In a worker, as the fits are.
rule examine_scenario:
    """Profile and refit one scenario, and test it on data of its own making."""
    input:
        data=ask_by_key(Plan.scenario_data),
        fit="results/{assessment}/work/fits/{key}.zip",
        posterior="results/{assessment}/posteriors/{key}.parquet",
    output:
        results="results/{assessment}/work/examinations/{key}.zip",
    log:
        "results/{assessment}/logs/examine_scenario/{key}.log",
    priority: 1
    params:
        settings=ask_by_key(job_settings.for_examination),
        code=code_digest("examinations"),
    run:
        files = input.data, input.fit, input.posterior, output.results
        WORKERS.run("examinations.examine_scenario", "model", log[0], params.settings, *files)


rule gather_examinations:
    """Publish the profiles, refits and residuals."""
    input:
        ask(Plan.bundles, "examinations"),
    output:
        **published("examinations"),
    log:
        "results/{assessment}/logs/gather_examinations.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
