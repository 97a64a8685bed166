rule read_tables:
    """Check the series that the user gives ready."""
    input:
        files=table_files,
    output:
        results="results/{assessment}/work/tables.zip",
    log:
        "results/{assessment}/logs/read_tables.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_table(plan_of(w)),
        code=code_digest("tables"),
    script:
        "../scripts/read_tables.py"
