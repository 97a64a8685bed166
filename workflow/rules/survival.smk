rule estimate_survival:
    """Fit the catch-curve mixture models, with their bootstraps."""
    input:
        files=survival_files,
    output:
        **published("survival"),
        results="results/{assessment}/work/survival.zip",
    log:
        "results/{assessment}/logs/estimate_survival.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_survival(plan_of(w)),
        code=code_digest("catch_curves"),
    script:
        "../scripts/estimate_survival.py"
