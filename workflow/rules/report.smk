rule gather_notes:
    """Publish what each stage did to the data, or warns of."""
    input:
        ask(Plan.data_bundles),
        ask(Plan.bundles, "checks"),
        ask(Plan.bundles, "examinations"),
        ask(Plan.bundles, "projections"),
        ask(Plan.bundles, "changes"),
        ask(Plan.bundles, "bridge"),
        ask(Plan.bundles, "pooling"),
        ask(Plan.bundles, "advice"),
    output:
        **published("notes"),
    log:
        "results/{assessment}/logs/gather_notes.log",
    conda:
        ENVIRONMENT
    params:
        code=code_digest("gathering"),
    script:
        "../scripts/gather_tables.py"


rule write_report:
    """Draw the figures, write the page, and record what it was made from."""
    input:
        ask(Plan.tables),
    output:
        page="results/{assessment}/report.html",
        provenance="results/{assessment}/provenance.json",
        figures=directory("results/{assessment}/figures"),
    log:
        "results/{assessment}/logs/write_report.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_report),
        code=code_digest("report"),
    script:
        "../scripts/write_report.py"
