rule standardise_catch_rates:
    """Fit one index of abundance."""
    input:
        records=index_records,
    output:
        results="results/{assessment}/work/catch_rates/{key}.zip",
    log:
        "results/{assessment}/logs/standardise_catch_rates/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_index(plan_of(w), w.key),
        code=code_digest("catch_rates"),
    script:
        "../scripts/standardise_catch_rates.py"


rule combine_catch_rates:
    """Make one index of several."""
    input:
        parts=combined_parts,
    output:
        results="results/{assessment}/work/combined_catch_rates/{key}.zip",
    log:
        "results/{assessment}/logs/combine_catch_rates/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_combined(plan_of(w), w.key),
        code=code_digest("catch_rates"),
    script:
        "../scripts/combine_catch_rates.py"


use rule gather_notes as gather_catch_rates with:
    """Publish the indices and their models."""
    input:
        catch_rates=planned("results/{assessment}/work/catch_rates/*.zip"),
        combined_catch_rates=planned("results/{assessment}/work/combined_catch_rates/*.zip"),
    output:
        **published("catch_rates"),
    log:
        "results/{assessment}/logs/gather_catch_rates.log",
    localrule: True
