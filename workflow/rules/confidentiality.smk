# These run in a thread. Nothing but the report depends on them.
for guarded_stage, guarded_names in withholding_plan.GUARDED_BY_STAGE.items():

    rule:
        """Publish a stage's tables without what rests on few vessels."""
        name:
            f"publish_{guarded_stage}"
        input:
            wholes=[published(guarded_stage)[name] for name in guarded_names],
            series=counted_series(guarded_stage),
        output:
            **{name: f"results/{{assessment}}/tables/{name}.csv" for name in guarded_names},
            results=f"results/{{assessment}}/work/withheld/{guarded_stage}.zip",
        log:
            f"results/{{assessment}}/logs/publish_{guarded_stage}.log",
        localrule: True
        params:
            settings=withholding_settings(guarded_stage),
            code=code_digest("withholding"),
        run:
            job = "withholding.publish_tables", "confidentiality", log[0], params.settings
            run_job(*job, input.wholes, input.series, output)


rule publish_notes:
    """Publish the notes without names, and say what is withheld."""
    input:
        whole=published("notes")["notes"],
        withheld=withheld_notes,
        records=every_logbooks_records,
    output:
        notes="results/{assessment}/tables/notes.csv",
    log:
        "results/{assessment}/logs/publish_notes.log",
    localrule: True
    params:
        settings=withholding_settings("notes"),
        code=code_digest("withholding"),
    run:
        files = input.whole, input.withheld, input.records, output.notes
        run_job("withholding.publish_notes", "confidentiality", log[0], params.settings, *files)
