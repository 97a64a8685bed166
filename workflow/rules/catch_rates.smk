rule standardise_catch_rates:
    """Fit one index of abundance."""
    input:
        records=ask_by_key(Plan.index_records),
    output:
        results="results/{assessment}/work/catch_rates/{key}.zip",
    log:
        "results/{assessment}/logs/standardise_catch_rates/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_index),
        code=code_digest("catch_rates"),
    script:
        "../scripts/standardise_catch_rates.py"


rule combine_catch_rates:
    """Make one index of several."""
    input:
        ask_by_key(Plan.combined_parts),
    output:
        results="results/{assessment}/work/combined_catch_rates/{key}.zip",
    log:
        "results/{assessment}/logs/combine_catch_rates/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_combined),
        code=code_digest("catch_rates"),
    script:
        "../scripts/combine_catch_rates.py"


rule gather_catch_rates:
    """Publish the indices and their models."""
    input:
        ask(Plan.bundles, "catch_rates"),
        ask(Plan.bundles, "combined_catch_rates"),
    output:
        **published("catch_rates"),
    log:
        "results/{assessment}/logs/gather_catch_rates.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
