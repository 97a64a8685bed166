rule locate_fishing:
    """Find fishing positions from vessels' speeds, and compare them with the logbook's."""
    input:
        files=track_files,
        records=track_records,
    output:
        polls="results/{assessment}/confidential/tracks/{key}/polls.csv",
        days="results/{assessment}/confidential/tracks/{key}/days.csv",
        mixtures="results/{assessment}/confidential/tracks/{key}/mixtures.csv",
        results="results/{assessment}/work/vessel_tracks/{key}.zip",
    log:
        "results/{assessment}/logs/locate_fishing/{key}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        settings=lambda w: job_settings.for_track(plan_of(w), w.key),
        code=code_digest("tracks"),
    script:
        "../scripts/locate_fishing.py"


use rule gather_notes as gather_tracks with:
    """Publish the summaries of speeds and positions."""
    input:
        vessel_tracks=planned("results/{assessment}/work/vessel_tracks/*.zip"),
    output:
        **published("vessel_tracks"),
    log:
        "results/{assessment}/logs/gather_tracks.log",
    localrule: True
