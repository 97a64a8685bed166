rule analyse_ages:
    """Make age-length keys, age compositions, growth curves and catch curves."""
    input:
        files=age_files,
    output:
        results="results/{assessment}/work/ages.zip",
    log:
        "results/{assessment}/logs/analyse_ages.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_age(plan_of(w)),
        code=code_digest("ages"),
    script:
        "../scripts/analyse_ages.py"


use rule gather_notes as gather_ages with:
    """Publish the tables of age and growth."""
    input:
        ages=planned("results/{assessment}/work/ages.zip"),
    output:
        **published("ages"),
    log:
        "results/{assessment}/logs/gather_ages.log",
    localrule: True
