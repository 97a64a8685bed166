from stockflow.stages.jobs import job
from stockflow.stages.models import check_models

with job("model", snakemake.log[0], snakemake.params.settings) as this:
    check_models(this, snakemake.input, snakemake.output.results)
