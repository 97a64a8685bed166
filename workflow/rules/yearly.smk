# These run in a thread, since a process would take longer to start.
rule compare_with_archive:
    """Find the files, series and settings that differ from last year's."""
    input:
        archive=previous_archive,
        data=all_data,
    output:
        results="results/{assessment}/work/changes.zip",
    log:
        "results/{assessment}/logs/compare_with_archive.log",
    priority: 5
    localrule: True
    params:
        settings=lambda w: job_settings.for_comparison(plan_of(w)),
        code=code_digest("comparing"),
    run:
        files = *input.archive, input.data, output.results
        run_job("comparing.compare_with_archive", "changes", log[0], params.settings, *files)


rule bridge_from_archive:
    """Refit from last year's base case to this year's, one change at a time."""
    input:
        archive=previous_archive,
        data=base_data,
        fit=base_fit,
    output:
        results="results/{assessment}/work/bridge.zip",
    log:
        "results/{assessment}/logs/bridge_from_archive.log",
    params:
        settings=lambda w: job_settings.for_bridge(plan_of(w)),
        code=code_digest("bridging"),
    run:
        files = *input.archive, input.data, *input.fit, output.results
        run_job("bridging.bridge_from_archive", "changes", log[0], params.settings, *files)


use rule gather_notes as gather_changes with:
    """Publish what changed since last year."""
    input:
        changes=planned("results/{assessment}/work/changes.zip"),
    output:
        **published("changes"),
    log:
        "results/{assessment}/logs/gather_changes.log",
    localrule: True


use rule gather_notes as gather_bridge with:
    """Publish the bridge."""
    input:
        bridge=planned("results/{assessment}/work/bridge.zip"),
    output:
        **published("bridge"),
    log:
        "results/{assessment}/logs/gather_bridge.log",
    localrule: True


# The output is only a receipt. Were it the archive, Snakemake would delete that to make it again.
rule archive_assessment:
    """Bring the results up to date, and store them as archives/{assessment}/{key}.zip."""
    input:
        results=archived_results,
        data=all_data,
        fit=base_fit,
        page="results/{assessment}/report.html",
        whole_record="results/{assessment}/confidential/provenance.json",
    output:
        receipt="results/{assessment}/archive/{key}",
    log:
        "results/{assessment}/logs/archive_assessment/{key}.log",
    localrule: True
    params:
        settings=lambda w: job_settings.for_archive(plan_of(w)),
        # A receipt proves nothing of what the archive holds now, so each request runs.
        asked=RUN.began,
    run:
        files = wildcards.key, input.page, output.receipt
        run_job("archives.archive_assessment", "archive", log[0], params.settings, *files)
