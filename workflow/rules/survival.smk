rule estimate_survival:
    """Fit the catch-curve mixture models, with their bootstraps."""
    input:
        ask(Plan.survival_files),
    output:
        **published("survival"),
        results="results/{assessment}/work/survival.zip",
    log:
        "results/{assessment}/logs/estimate_survival.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_survival),
        code=code_digest("catch_curves"),
    script:
        "../scripts/estimate_survival.py"
