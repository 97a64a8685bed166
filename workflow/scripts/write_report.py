from stockflow.stages.jobs import job
from stockflow.stages.report import write_report

with job("report", snakemake.log[0], snakemake.params.settings) as this:
    write_report(this, snakemake.input, snakemake.output.figures, snakemake.output.page)
