# These run in a thread, since a process would take longer to start.
rule compare_with_archive:
    """Find the files, series and settings that differ from last year's."""
    input:
        archive=ask(Plan.archive_files),
        data=ask(Plan.data_bundles),
    output:
        results="results/{assessment}/work/changes.zip",
    log:
        "results/{assessment}/logs/compare_with_archive.log",
    priority: 5
    params:
        settings=ask(job_settings.for_comparison),
        code=code_digest("comparing"),
    run:
        from stockflow.jobs.comparing import compare_with_archive
        from stockflow.jobs.jobs import job

        with job("changes", log[0], params.settings) as this:
            compare_with_archive(this, input.archive[0], input.data, output.results)


rule bridge_from_archive:
    """Refit from last year's base case to this year's, one change at a time."""
    input:
        archive=ask(Plan.archive_files),
        data=ask(Plan.base_data),
        fit=ask(Plan.base_fit),
    output:
        results="results/{assessment}/work/bridge.zip",
    log:
        "results/{assessment}/logs/bridge_from_archive.log",
    params:
        settings=ask(job_settings.for_bridge),
        code=code_digest("bridging"),
    run:
        from stockflow.jobs import bridging, jobs

        with jobs.job("changes", log[0], params.settings) as this:
            bridging.bridge_from_archive(this, *input.archive, input.data, *input.fit, *output)


rule gather_changes:
    """Publish what changed since last year."""
    input:
        ask(Plan.bundles, "changes"),
    output:
        **published("changes"),
    log:
        "results/{assessment}/logs/gather_changes.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)


rule gather_bridge:
    """Publish the bridge."""
    input:
        ask(Plan.bundles, "bridge"),
    output:
        **published("bridge"),
    log:
        "results/{assessment}/logs/gather_bridge.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)


# The output is only a receipt. Were it the archive, Snakemake would delete that to make it again.
rule archive_assessment:
    """Bring the results up to date, and store them as archives/{assessment}/{key}.zip."""
    input:
        ask(Plan.archived),
        ask(Plan.data_bundles),
        ask(Plan.base_fit),
        page="results/{assessment}/report.html",
        whole_record="results/{assessment}/confidential/provenance.json",
    output:
        receipt="results/{assessment}/archive/{key}",
    log:
        "results/{assessment}/logs/archive_assessment/{key}.log",
    localrule: True
    params:
        settings=ask(job_settings.for_archive),
        # A receipt proves nothing of what the archive holds now, so each request runs.
        asked=RUN.began,
    run:
        from stockflow.jobs.archives import archive_assessment
        from stockflow.jobs.jobs import job

        with job("archive", log[0], params.settings) as this:
            archive_assessment(this, wildcards.key, input.page, output.receipt)
