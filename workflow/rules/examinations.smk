# In a worker, as the fits are.
rule examine_scenario:
    """Profile and refit one scenario, and test it on data of its own making."""
    input:
        data=scenario_data,
        fit=rules.fit_scenario.output.results,
        posterior=rules.fit_scenario.output.posterior,
    output:
        results="results/{assessment}/work/examinations/{key}.zip",
    log:
        "results/{assessment}/logs/examine_scenario/{key}.log",
    priority: 1
    params:
        settings=lambda w: job_settings.for_examination(plan_of(w), w.key),
        code=code_digest("examinations"),
    run:
        files = input.data, input.fit, input.posterior, output.results
        WORKERS.run("examinations.examine_scenario", "model", log[0], params.settings, *files)


use rule gather_notes as gather_examinations with:
    """Publish the profiles, refits and residuals."""
    input:
        examinations=planned("results/{assessment}/work/examinations/*.zip"),
    output:
        **published("examinations"),
    log:
        "results/{assessment}/logs/gather_examinations.log",
    localrule: True
