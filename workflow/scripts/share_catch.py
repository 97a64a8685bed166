from stockflow.jobs.jobs import job
from stockflow.jobs.proportions import share_catch

with job("species_proportions", snakemake.log[0], snakemake.params.settings) as this:
    share_catch(
        this, snakemake.input.records, snakemake.input.proportions, snakemake.output.records
    )
