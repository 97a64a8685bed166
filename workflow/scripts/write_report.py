from stockflow.jobs.jobs import job
from stockflow.jobs.report import write_report
from stockflow.writing import replacing

with (
    job("report", snakemake.log[0], snakemake.params.settings) as this,
    replacing(snakemake.output.page) as page,
    replacing(snakemake.output.workbook) as workbook,
):
    output = snakemake.output
    write_report(
        this,
        snakemake.input,
        output.figures,
        str(page),
        output.provenance,
        workbook,
        output.answers,
    )
