import json

from stockflow.runner.run import INDEX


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
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)


rule write_report:
    """Draw the figures, write the page and the workbook, and record what they were made from."""
    input:
        ask(Plan.tables),
    output:
        page=report(
            "results/{assessment}/report.html",
            category="{assessment}",
            subcategory="Report and tables",
            labels={"file": "The report"},
        ),
        workbook=report(
            "results/{assessment}/tables.xlsx",
            category="{assessment}",
            subcategory="Report and tables",
            labels={"file": "The tables, as a workbook"},
        ),
        answers="results/{assessment}/work/answers.json",
        provenance="results/{assessment}/provenance.json",
        whole_record="results/{assessment}/confidential/provenance.json",
        figures=report(
            directory("results/{assessment}/figures"),
            patterns=["{figure}.png"],
            category="{assessment}",
            subcategory="Figures",
            labels={"figure": "{figure}"},
        ),
    log:
        "results/{assessment}/logs/write_report.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_report),
        code=code_digest("report"),
    script:
        "../scripts/write_report.py"


rule write_index:
    """Set the first answers of the run's reports on one page."""
    input:
        RUN.answers(),
    output:
        page=INDEX,
    log:
        "results/.index/write_index.log",
    localrule: True
    params:
        settings=json.dumps({"assessments": list(RUN.plans)}),
        code=code_digest("index"),
    run:
        from stockflow.jobs.index import write_index
        from stockflow.jobs.jobs import job

        with job("index", log[0], params.settings) as this:
            write_index(this, input, output.page)
