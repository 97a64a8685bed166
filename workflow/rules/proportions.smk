rule estimate_proportions:
    """Estimate the species proportions of a mixed catch."""
    input:
        files=proportion_files,
        catches=mixed_catches,
    output:
        results="results/{assessment}/work/species_proportions/{key}.zip",
    log:
        "results/{assessment}/logs/estimate_proportions/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_proportion(plan_of(w), w.key),
        code=code_digest("proportions"),
    script:
        "../scripts/estimate_proportions.py"


rule share_catch:
    """Make a logbook of one share of a mixed catch."""
    input:
        records=mixed_records,
        proportions=share_proportions,
    output:
        records="results/{assessment}/confidential/shared/{key}.zip",
    log:
        "results/{assessment}/logs/share_catch/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_share(plan_of(w), w.key),
        code=code_digest("proportions"),
    script:
        "../scripts/share_catch.py"


use rule gather_notes as gather_proportions with:
    """Publish the proportions, and the catch of each share."""
    input:
        species_proportions=planned("results/{assessment}/work/species_proportions/*.zip"),
    output:
        **published("species_proportions"),
    log:
        "results/{assessment}/logs/gather_proportions.log",
    localrule: True
