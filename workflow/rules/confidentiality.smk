from stockflow.runner import withholding_plan

# These run in a thread. Nothing but the report depends on them.
for guarded_stage, guarded_names in withholding_plan.GUARDED_BY_STAGE.items():

    rule:
        """Publish a stage's tables without what rests on few vessels."""
        name:
            f"publish_{guarded_stage}"
        input:
            wholes=[published(guarded_stage)[name] for name in guarded_names],
            series=ask(withholding_plan.counted_series, guarded_stage),
        output:
            **{name: f"results/{{assessment}}/tables/{name}.csv" for name in guarded_names},
            results=f"results/{{assessment}}/work/withheld/{guarded_stage}.zip",
        log:
            f"results/{{assessment}}/logs/publish_{guarded_stage}.log",
        localrule: True
        params:
            settings=ask(withholding_plan.for_withholding, guarded_stage),
            code=code_digest("withholding"),
        run:
            from stockflow.jobs import jobs, withholding

            with jobs.job("confidentiality", log[0], params.settings) as this:
                withholding.publish_tables(this, input.wholes, input.series, output)


rule publish_notes:
    """Publish the notes without names, and say what is withheld."""
    input:
        whole=published("notes")["notes"],
        withheld=ask(withholding_plan.withheld_notes),
        records=ask(withholding_plan.named_records),
    output:
        notes="results/{assessment}/tables/notes.csv",
    log:
        "results/{assessment}/logs/publish_notes.log",
    localrule: True
    params:
        settings=ask(withholding_plan.for_withholding, "notes"),
        code=code_digest("withholding"),
    run:
        from stockflow.jobs.jobs import job
        from stockflow.jobs.withholding import publish_notes

        with job("confidentiality", log[0], params.settings) as this:
            publish_notes(this, input.whole, input.withheld, input.records, output.notes)
