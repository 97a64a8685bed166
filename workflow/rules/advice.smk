# This and the next go to a worker, as the fits do. No fit depends on their settings.
rule pool_scenarios:
    """Weigh the scenarios, pool their posteriors, and split the spread by axis."""
    input:
        scenarios=rules.gather_fits.output.scenarios,
        diagnostics=rules.gather_fits.output.diagnostics,
        removals=rules.gather_fits.output.removals,
        posteriors=ask(Plan.posteriors),
    output:
        results="results/{assessment}/work/pooling.zip",
    log:
        "results/{assessment}/logs/pool_scenarios.log",
    params:
        settings=ask(job_settings.for_pooling),
        code=code_digest("pooling"),
    run:
        files = dict(input.items()), input.posteriors, output.results
        WORKERS.run("pooling.pool_scenarios", "pooling", log[0], params.settings, *files)


rule give_advice:
    """Forecast one pool or scenario under each option, and find the largest catch."""
    input:
        data=ask_by_key(Plan.advice_data),
        pooled=rules.pool_scenarios.output.results,
        posteriors=ask_by_key(Plan.advice_posteriors),
    output:
        results="results/{assessment}/work/advice/{key}.zip",
    log:
        "results/{assessment}/logs/give_advice/{key}.log",
    params:
        settings=ask_by_key(job_settings.for_advice),
        code=code_digest("advice"),
    run:
        files = input.data, input.pooled, input.posteriors, output.results
        WORKERS.run("advice.advise", "advice", log[0], params.settings, *files)


rule gather_advice:
    """Publish the pooled results, the forecasts and the decision tables."""
    input:
        ask(Plan.bundles, "pooling"),
        ask(Plan.bundles, "advice"),
    output:
        **published("advice"),
    log:
        "results/{assessment}/logs/gather_advice.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
