rule build_harvest:
    """Make series of harvest and effort."""
    input:
        tables=given_series,
        records=harvest_records,
        files=harvest_files,
    output:
        results="results/{assessment}/work/harvest.zip",
    log:
        "results/{assessment}/logs/build_harvest.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_harvest(plan_of(w)),
        code=code_digest("harvest"),
    script:
        "../scripts/build_harvest.py"


use rule gather_notes as gather_harvest with:
    """Publish the series of harvest and effort."""
    input:
        harvest=planned("results/{assessment}/work/harvest.zip"),
    output:
        **published("harvest"),
    log:
        "results/{assessment}/logs/gather_harvest.log",
    localrule: True
