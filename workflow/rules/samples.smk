rule weigh_lengths:
    """Weight length frequencies, and find their variance components."""
    input:
        files=length_files,
    output:
        **published("length_frequencies"),
        results="results/{assessment}/work/length_frequencies.zip",
    log:
        "results/{assessment}/logs/weigh_lengths.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_length(plan_of(w)),
        code=code_digest("samples"),
    script:
        "../scripts/weigh_lengths.py"


rule find_spawning_season:
    """Standardise the gonad index by month."""
    input:
        files=gonad_files,
    output:
        **published("gonads"),
        results="results/{assessment}/work/gonads.zip",
    log:
        "results/{assessment}/logs/find_spawning_season.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_gonad(plan_of(w)),
        code=code_digest("samples"),
    script:
        "../scripts/find_spawning_season.py"
