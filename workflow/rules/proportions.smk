rule estimate_proportions:
    """Estimate the species proportions of a mixed catch."""
    input:
        files=ask_by_key(Plan.proportion_files),
        catches=ask_by_key(Plan.mixed_catches),
    output:
        results="results/{assessment}/work/species_proportions/{key}.zip",
    log:
        "results/{assessment}/logs/estimate_proportions/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_proportion),
        code=code_digest("proportions"),
    script:
        "../scripts/estimate_proportions.py"


rule share_catch:
    """Make a logbook of one share of a mixed catch."""
    input:
        records=ask_by_key(Plan.mixed_records),
        proportions=ask_by_key(Plan.share_proportions),
    output:
        records="results/{assessment}/confidential/shared/{key}.zip",
    log:
        "results/{assessment}/logs/share_catch/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_share),
        code=code_digest("proportions"),
    script:
        "../scripts/share_catch.py"


rule gather_proportions:
    """Publish the proportions, and the catch of each share."""
    input:
        ask(Plan.bundles, "species_proportions"),
    output:
        **published("species_proportions"),
    log:
        "results/{assessment}/logs/gather_proportions.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
