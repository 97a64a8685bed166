rule read_tables:
    """Check the series that the user gives ready."""
    input:
        ask(Plan.table_files),
    output:
        results="results/{assessment}/work/tables.zip",
    log:
        "results/{assessment}/logs/read_tables.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_table),
        code=code_digest("tables"),
    script:
        "../scripts/read_tables.py"
