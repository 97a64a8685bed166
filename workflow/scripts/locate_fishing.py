from stockflow.jobs.jobs import job
from stockflow.jobs.tracks import locate_fishing

with job("vessel_tracks", snakemake.log[0], snakemake.params.settings) as this:
    outputs = dict(snakemake.output.items())
    locate_fishing(this, snakemake.input.records, outputs, snakemake.output.results)
