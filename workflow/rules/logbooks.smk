rule groom_logbook:
    """Turn raw extracts into clean records with covariates."""
    input:
        ask_by_key(Plan.logbook_files),
    output:
        records="results/{assessment}/confidential/groomed/{key}.zip",
        results="results/{assessment}/work/grooming/{key}.zip",
    log:
        "results/{assessment}/logs/groom_logbook/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_logbook),
        code=code_digest("logbooks"),
    script:
        "../scripts/groom_logbook.py"


rule allocate_species:
    """Share unspecified catch between the target species and the others."""
    input:
        records=rules.groom_logbook.output.records,
    output:
        records="results/{assessment}/confidential/allocated/{key}.zip",
        results="results/{assessment}/work/allocation/{key}.zip",
    log:
        "results/{assessment}/logs/allocate_species/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_logbook),
        code=code_digest("logbooks"),
    script:
        "../scripts/allocate_species.py"


rule gather_grooming:
    """Publish what grooming, and then each index, dropped or changed."""
    input:
        ask(Plan.bundles, "grooming"),
        ask(Plan.bundles, "catch_rates"),
    output:
        **published("grooming"),
    log:
        "results/{assessment}/logs/gather_grooming.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)


rule gather_allocation:
    """Publish the yearly allocation."""
    input:
        ask(Plan.bundles, "allocation"),
    output:
        **published("allocation"),
    log:
        "results/{assessment}/logs/gather_allocation.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
