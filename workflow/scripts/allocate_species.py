from stockflow.jobs.jobs import job
from stockflow.jobs.logbooks import allocate_species

with job("allocation", snakemake.log[0], snakemake.params.settings) as this:
    allocate_species(
        this, snakemake.input.records, snakemake.output.records, snakemake.output.results
    )
