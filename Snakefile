# Stock assessments, from raw logbooks to a report. Start with README.md.

import os
import sys

from snakemake.utils import min_version
from threadpoolctl import threadpool_limits

min_version("9.27")

# In a checkout, jobs use the library beside this file, whatever else is installed.
HOME = str(workflow.current_basedir)
LIBRARY = os.path.join(HOME, "workflow")
if os.path.isdir(os.path.join(LIBRARY, "stockflow")):
    sys.path.insert(0, LIBRARY)
    paths = filter(None, [LIBRARY, os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(paths))
# For the status command of profiles/pbs.
os.environ.update(STOCKFLOW_PYTHON=sys.executable)
# Each job has one core, and results must not depend on how many there are.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
# Snakemake has loaded NumPy already, whose idle threads would take a third of the run's time.
threadpool_limits(1)


include: "workflow/rules/control.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/logbooks.smk"
include: "workflow/rules/proportions.smk"
include: "workflow/rules/tracks.smk"
include: "workflow/rules/harvest.smk"
include: "workflow/rules/catch_rates.smk"
include: "workflow/rules/ages.smk"
include: "workflow/rules/samples.smk"
include: "workflow/rules/survival.smk"
include: "workflow/rules/quotas.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/examinations.smk"
include: "workflow/rules/advice.smk"
include: "workflow/rules/confidentiality.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/yearly.smk"


rule all:
    default_target: True
    input:
        RUN.targets(),


keep_light_jobs_local()
supervise()
