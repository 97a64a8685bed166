# This and the next go to a worker, as the fits do. No fit depends on their settings.
rule pool_scenarios:
    """Weigh the scenarios, pool their posteriors, and split the spread by axis."""
    input:
        scenarios=rules.gather_fits.output.scenarios,
        diagnostics=rules.gather_fits.output.diagnostics,
        removals=rules.gather_fits.output.removals,
        posteriors=planned("results/{assessment}/posteriors/*.parquet"),
    output:
        results="results/{assessment}/work/pooling.zip",
    log:
        "results/{assessment}/logs/pool_scenarios.log",
    params:
        settings=lambda w: job_settings.for_pooling(plan_of(w)),
        code=code_digest("pooling"),
    run:
        files = dict(input.items()), input.posteriors, output.results
        WORKERS.run("pooling.pool_scenarios", "pooling", log[0], params.settings, *files)


rule give_advice:
    """Forecast one pool or scenario under each option, and advise a catch."""
    input:
        data=advice_data,
        pooled=rules.pool_scenarios.output.results,
        posteriors=advice_posteriors,
    output:
        results="results/{assessment}/work/advice/{key}.zip",
    log:
        "results/{assessment}/logs/give_advice/{key}.log",
    params:
        settings=lambda w: job_settings.for_advice(plan_of(w), w.key),
        code=code_digest("advice"),
    run:
        files = input.data, input.pooled, input.posteriors, output.results
        WORKERS.run("advice.advise", "advice", log[0], params.settings, *files)


use rule gather_notes as gather_advice with:
    """Publish the pooled results, the forecasts and the decision tables."""
    input:
        pooling=planned("results/{assessment}/work/pooling.zip"),
        advice=planned("results/{assessment}/work/advice/*.zip"),
    output:
        **published("advice"),
    log:
        "results/{assessment}/logs/gather_advice.log",
    localrule: True
