from stockflow.jobs.jobs import job
from stockflow.jobs.models import check_models

with job("model", snakemake.log[0], snakemake.params.settings) as this:
    check_models(this, snakemake.input, snakemake.output.results)
