rule build_harvest:
    """Make series of harvest and effort."""
    input:
        tables=ask(Plan.given_series),
        records=ask(Plan.harvest_records),
        files=ask(Plan.harvest_files),
    output:
        results="results/{assessment}/work/harvest.zip",
    log:
        "results/{assessment}/logs/build_harvest.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_harvest),
        code=code_digest("harvest"),
    script:
        "../scripts/build_harvest.py"


rule gather_harvest:
    """Publish the series of harvest and effort."""
    input:
        ask(Plan.bundles, "harvest"),
    output:
        **published("harvest"),
    log:
        "results/{assessment}/logs/gather_harvest.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
