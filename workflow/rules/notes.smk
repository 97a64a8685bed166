# Each stage's own gather rule has this body: it stacks the tables that its outputs name.
rule gather_notes:
    """Publish what each stage did to the data, or warns of."""
    input:
        data=all_data,
        checks=planned("results/{assessment}/work/checks.zip"),
        examinations=planned("results/{assessment}/work/examinations/*.zip"),
        projections=planned("results/{assessment}/work/projections/*.zip"),
        changes=planned("results/{assessment}/work/changes.zip"),
        bridge=planned("results/{assessment}/work/bridge.zip"),
        pooling=planned("results/{assessment}/work/pooling.zip"),
        advice=planned("results/{assessment}/work/advice/*.zip"),
    output:
        **published("notes"),
    log:
        "results/{assessment}/logs/gather_notes.log",
    localrule: True
    params:
        code=code_digest("gathering"),
    run:
        run_job("gathering.gather_tables", "gathering", log[0], "{}", input, output)
