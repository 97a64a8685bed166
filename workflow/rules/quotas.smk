rule set_quota:
    """Apply the quota rules to the indicators."""
    input:
        ask(Plan.quota_data),
    output:
        **published("quota"),
        results="results/{assessment}/work/quota.zip",
    log:
        "results/{assessment}/logs/set_quota.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask(job_settings.for_quota),
        code=code_digest("quotas"),
    script:
        "../scripts/set_quota.py"
