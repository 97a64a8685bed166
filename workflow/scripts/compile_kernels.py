from stockflow.jobs.jobs import job
from stockflow.jobs.models import compile_kernels

with job("model", snakemake.log[0]) as this:
    compile_kernels(this, snakemake.output.marker, snakemake.params.get("sampler", "nuts"))
