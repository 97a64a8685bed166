rule analyse_ages:
    """Make age-length keys, age compositions, growth curves and catch curves."""
    input:
        ask(Plan.age_files),
    output:
        results="results/{assessment}/work/ages.zip",
    log:
        "results/{assessment}/logs/analyse_ages.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_age),
        code=code_digest("ages"),
    script:
        "../scripts/analyse_ages.py"


rule gather_ages:
    """Publish the tables of age and growth."""
    input:
        ask(Plan.bundles, "ages"),
    output:
        **published("ages"),
    log:
        "results/{assessment}/logs/gather_ages.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
