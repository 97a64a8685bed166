rule locate_fishing:
    """Find fishing positions from vessels' speeds, and compare them with the logbook's."""
    input:
        files=ask_by_key(Plan.track_files),
        records=ask_by_key(Plan.track_records),
    output:
        polls="results/{assessment}/confidential/tracks/{key}/polls.csv",
        days="results/{assessment}/confidential/tracks/{key}/days.csv",
        mixtures="results/{assessment}/confidential/tracks/{key}/mixtures.csv",
        results="results/{assessment}/work/vessel_tracks/{key}.zip",
    log:
        "results/{assessment}/logs/locate_fishing/{key}.log",
    conda:
        ENVIRONMENT
    params:
        settings=ask_by_key(job_settings.for_track),
        code=code_digest("tracks"),
    script:
        "../scripts/locate_fishing.py"


rule gather_tracks:
    """Publish the summaries of speeds and positions."""
    input:
        ask(Plan.bundles, "vessel_tracks"),
    output:
        **published("vessel_tracks"),
    log:
        "results/{assessment}/logs/gather_tracks.log",
    params:
        code=code_digest("gathering"),
    run:
        from stockflow.jobs import gathering, jobs

        with jobs.job("gathering", log[0]) as this:
            gathering.gather_tables(this, input, output)
