from stockflow.jobs.jobs import job
from stockflow.jobs.samples import weigh_lengths

with job("length_frequencies", snakemake.log[0], snakemake.params.settings) as this:
    weigh_lengths(this, dict(snakemake.output.items()))
