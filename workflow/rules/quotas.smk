rule set_quota:
    """Apply the quota rules to the indicators."""
    input:
        data=quota_data,
    output:
        **published("quota"),
        results="results/{assessment}/work/quota.zip",
    log:
        "results/{assessment}/logs/set_quota.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_quota(plan_of(w)),
        code=code_digest("quotas"),
    script:
        "../scripts/set_quota.py"
