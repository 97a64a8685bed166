import json

from stockflow.runner.run import INDEX


rule write_report:
    """Draw the figures, write the page and the workbook, and record what they were made from."""
    input:
        tables=planned("results/{assessment}/tables/*.csv"),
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
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_report(plan_of(w)),
        code=code_digest("report"),
    script:
        "../scripts/write_report.py"


rule write_index:
    """Set the first answers of the run's reports on one page."""
    input:
        answers=RUN.answers(),
    output:
        page=INDEX,
    log:
        "results/.index/write_index.log",
    localrule: True
    params:
        settings=json.dumps({"assessments": list(RUN.plans)}),
        code=code_digest("index"),
    run:
        run_job("index.write_index", "index", log[0], params.settings, input.answers, output.page)
