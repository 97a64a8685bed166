rule groom_logbook:
    """Turn raw extracts into clean records with covariates."""
    input:
        files=logbook_files,
    output:
        records="results/{assessment}/confidential/groomed/{key}.zip",
        results="results/{assessment}/work/grooming/{key}.zip",
    log:
        "results/{assessment}/logs/groom_logbook/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_logbook(plan_of(w), w.key),
        code=code_digest("logbooks"),
    script:
        "../scripts/groom_logbook.py"


rule allocate_species:
    """Share unspecified catch between the target species and the others."""
    input:
        records=rules.groom_logbook.output.records,
    output:
        records="results/{assessment}/confidential/allocated/{key}.zip",
        results="results/{assessment}/work/allocation/{key}.zip",
    log:
        "results/{assessment}/logs/allocate_species/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_logbook(plan_of(w), w.key),
        code=code_digest("logbooks"),
    script:
        "../scripts/allocate_species.py"


use rule gather_notes as gather_grooming with:
    """Publish what grooming, and then each index, dropped or changed."""
    input:
        grooming=planned("results/{assessment}/work/grooming/*.zip"),
        catch_rates=planned("results/{assessment}/work/catch_rates/*.zip"),
    output:
        **published("grooming"),
    log:
        "results/{assessment}/logs/gather_grooming.log",
    localrule: True


use rule gather_notes as gather_allocation with:
    """Publish the yearly allocation."""
    input:
        allocation=planned("results/{assessment}/work/allocation/*.zip"),
    output:
        **published("allocation"),
    log:
        "results/{assessment}/logs/gather_allocation.log",
    localrule: True
